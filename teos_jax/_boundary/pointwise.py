"""Publish a function that treats every cell on its own."""

from collections.abc import Callable
from functools import cache
from typing import Any

import jax.numpy as jnp
from jax import Array

from teos_jax._boundary import checks
from teos_jax._boundary.built_in import EXACT, TEOS10
from teos_jax._boundary.definition import Definition, define
from teos_jax._boundary.equation_of_state import Family, check_closures
from teos_jax._numerics.arguments import promote, share_devices
from teos_jax._numerics.guard import guard
from teos_jax._numerics.shapes import common_shape
from teos_jax._xla.compiling import jit
from teos_jax._xla.operation import usual_promotion


def pointwise(
    function: Callable[..., Any],
    returns: str | None = None,
    module: str = "teos_jax",
    family: Family = TEOS10,
) -> Callable[..., Any]:
    """The public form of a definition."""
    return checks.checked(define(function, returns, family), compiled, module)


def exact(
    function: Callable[..., Any], returns: str | None = None, name: str | None = None
) -> Callable[..., Any]:
    """The public form of a definition with `eos=EXACT`, by default named `*_CT_exact`."""
    name = name or f"{function.__name__}_CT_exact"
    return checks.checked(define(function, returns, name=name, eos=EXACT), compiled, "teos_jax")


@cache
def compiled(definition: Definition, options: checks.Options) -> Callable[..., Any]:
    """The guarded, jit-compiled function of (potential, *arrays)."""
    names = definition.arrays

    def cells(eos: Any, *arrays: Array) -> Any:
        arguments = dict(zip(names, arrays, strict=True)) | dict(options)
        return definition.function(**arguments, **({} if eos is None else {"eos": eos}))

    guarded = guard(cells, list(map(definition.envelope, names)))

    def kernel(eos: Any, *arrays: Array) -> Any:
        common_shape({name: jnp.shape(x) for name, x in zip(names, arrays, strict=True)})
        with usual_promotion():
            alike = jnp.broadcast_arrays(*share_devices(promote(arrays), eos))
            check_closures(eos, alike[0].dtype)
            return guarded(eos, *alike)

    kernel.__name__ = definition.name
    return jit(kernel)
