"""Publish a function of whole columns."""

import dataclasses
import inspect
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._boundary import checks, surveyed, tuning
from teos_jax._boundary.built_in import TEOS10
from teos_jax._boundary.definition import Definition, define
from teos_jax._boundary.equation_of_state import Family, check_closures
from teos_jax._boundary.layout import Layout, layout
from teos_jax._boundary.meshes import Arrays, on_each_device
from teos_jax._numerics.arguments import promote, share_devices
from teos_jax._numerics.down import tiled
from teos_jax._numerics.guard import nan_unless
from teos_jax._xla.compiling import jit
from teos_jax._xla.operation import usual_promotion


def columnwise(
    function: Callable[..., Any],
    returns: str | None = None,
    module: str = "teos_jax",
    family: Family = TEOS10,
    keyword_axis: bool = False,
) -> Callable[..., Any]:
    """The public form of a definition that works along axis 0, with `axis` added."""
    definition = define(function, returns, family)
    declared, parameters = definition.declared, list(definition.signature.parameters.values())
    new = inspect.Parameter("axis", inspect.Parameter.KEYWORD_ONLY, default=declared.axis)
    if keyword_axis:
        parameters.append(new)
    else:  # where gsw has it
        later = [p for p in parameters if p.kind == p.KEYWORD_ONLY or p.name in declared.after_axis]
        parameters.insert(len(parameters) - len(later), new.replace(kind=new.POSITIONAL_OR_KEYWORD))
    signature, options = inspect.Signature(parameters), {**definition.options, "axis": int}
    definition = dataclasses.replace(definition, signature=signature, options=options)
    return checks.checked(definition, compiled, module)


@cache
def compiled(definition: Definition, options: checks.Options) -> Callable[..., Any]:
    """The jit-compiled function of (potential, *arrays).

    With None for the axis, arrays and results all have their rows first, and one rank.
    """
    settings = dict(options)
    axis = settings.pop("axis")
    on_columns = on_aligned_arrays(definition, settings)

    @usual_promotion()
    def kernel(eos: Any, *arrays: Array | None) -> Any:
        given = {n: x for n, x in zip(definition.arrays, arrays, strict=True) if x is not None}
        alike = share_devices(promote(list(given.values())), eos)
        check_closures(eos, alike[0].dtype)
        given = dict(zip(given, alike, strict=True))
        if axis is None:
            return definition.packed(on_columns(eos, given))
        plan = layout(definition.positions, {name: x.shape for name, x in given.items()}, axis)
        results = on_columns(eos, {n: _aligned(definition, n, x, plan) for n, x in given.items()})
        pairs = zip(results, definition.results, strict=True)
        return definition.packed([plan.in_users_layout(*x, jnp.moveaxis) for x in pairs])

    kernel.__name__ = definition.name
    return jit(kernel)


def on_aligned_arrays(
    definition: Definition, settings: dict[str, Any], horizontal: int = 0
) -> Callable[[Any, Arrays], Any]:
    """The results for arrays with their rows first.

    An ocean adds its own to the arguments, and says how many of the last axes are horizontal.
    """

    @jax.jit  # to be traced once, though tiles and their derivatives each ask for it
    @usual_promotion()
    def untiled(eos: Any, arrays: Arrays) -> list[Array]:
        ocean = {name: x for name, x in arrays.items() if name not in definition.arrays}
        own = {name: x for name, x in arrays.items() if name in definition.arrays}
        clean = {n: nan_unless(definition.envelope(n).contains(x), x) for n, x in own.items()}
        keywords = settings | ({"eos": eos} if eos else {})
        if ocean:
            return surveyed.on_an_ocean(definition, clean, ocean, keywords, horizontal)
        if definition.column:
            return surveyed.from_values(definition, clean, keywords)
        # This also stops a NaN cotangent from coming in.
        results = jax.tree.leaves(definition.function(**clean, **keywords))
        return [nan_unless(jnp.isfinite(y), y) for y in results]

    def in_tiles(eos: Any, arrays: Arrays) -> list[Array]:
        return tiled(untiled, eos, arrays, tuning.work(definition, settings | arrays))

    return partial(on_each_device, in_tiles) if definition.is_independent else untiled


def _aligned(definition: Definition, name: str, x: Array, plan: Layout) -> Array:
    """With the rows first. What all columns share is not repeated for each."""
    x = jnp.moveaxis(x.reshape(plan.shapes[name]), plan.axis, 0)
    rows = (
        x.shape[0]
        if name in definition.declared.unbroadcast
        else plan.rows(definition.positions[name])
    )
    return x if rows == x.shape[0] else jnp.broadcast_to(x, (rows, *x.shape[1:]))
