"""What `Ocean.locate` returns in JAX."""

from types import SimpleNamespace
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from teos_jax._boundary import sampling
from teos_jax._boundary.definition import register_result
from teos_jax._boundary.geometry import Geometry
from teos_jax._boundary.registry import FUNCTIONS
from teos_jax._boundary.sampling import Arrays, Observed, Setting
from teos_jax._numerics.arguments import as_numeric, is_concrete, promote
from teos_jax._xla.compiling import jit
from teos_jax._xla.operation import usual_promotion

register_result(Observed)


@jax.tree_util.register_pytree_node_class
class Located:
    """Observations that have been found in an `Ocean`. It is immutable and a pytree."""

    _arrays: Arrays
    _setting: Setting
    _records: int  # not in the pytree, or new observations would be compiled anew

    def __init__(self, arrays: Arrays, setting: Setting, records: int):
        vars(self).update(_arrays=arrays, _setting=setting, _records=records)

    @property
    def found(self) -> Array:
        """Whether each position lies in the model's water. Elsewhere every result is `land`."""
        return self._arrays["found"]

    def sample(self, x: Any) -> Array:
        """A field at the positions, after any batch. A bad value that has weight gives NaN."""
        return _sample(self, self._checked("x", x))

    def observe(self, S: Any, T: Any) -> Observed:
        """SP, t, SA and CT, as an instrument would report the model's own S and T."""
        return _observe(self, self._checked("S", S), self._checked("T", T))

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("located observations cannot be changed: call ocean.locate again")

    def __getstate__(self) -> tuple[Any, ...]:
        return jax.device_get(self._arrays), *self._setting, self._records

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        arrays, field, variables, records = state
        arrays = jax.tree.map(jnp.asarray, arrays)
        Located.__init__(self, arrays, Setting(field, variables), records)

    def tree_flatten(self) -> tuple[list[Any], Setting]:
        """Part of JAX's pytree protocol."""
        return [self._arrays], self._setting

    @classmethod
    def tree_unflatten(cls, setting: Setting, children: Any) -> Self:
        """Part of JAX's pytree protocol."""
        return cls(children[0], setting, int("records" in children[0]))

    def _checked(self, name: str, x: Any) -> Any:
        x = as_numeric(name, x, "Pass its values as a plain array.")
        sampling.check_field(name, np.shape(x), self._setting.field, self._records)
        return x

    def _in_precision(self, dtype: Any) -> Arrays:
        floats = {n: x for n, x in self._arrays.items() if jnp.issubdtype(x.dtype, jnp.floating)}
        return {**self._arrays, **{name: x.astype(dtype) for name, x in floats.items()}}


def located(
    geometry: Geometry, map_: Arrays, variables: tuple[str, ...], given: dict[str, Any]
) -> Located:
    """NumPy does all that it can, so that nothing is compiled for a number of observations."""
    given = {n: as_numeric(n, x, "Pass a plain array.") for n, x in given.items() if x is not None}
    vertical = {name: given.pop(name) for name in sampling.VERTICAL if name in given}
    for name in (name for name, x in given.items() if not is_concrete(x)):
        raise TypeError(f"{name} must be concrete: call locate outside jit, and pass its result in")
    found = sampling.searched(geometry, map_, given, vertical)
    with usual_promotion():
        depth, p = sampling.depth_and_pressure(_functions(), vertical, found["lat"])
        if all(map(is_concrete, [*geometry.arrays.values(), depth])):
            geometry = geometry._replace(arrays=jax.device_get(geometry.arrays), library=np)
            arrays = sampling.stencil(geometry, found, jax.device_get(depth), np.maximum.accumulate)
        else:
            arrays = sampling.stencil(geometry, found, depth, jax.lax.cummax)
    arrays = {n: jnp.asarray(x, "int32" if n == "cells" else None) for n, x in arrays.items()}
    setting = Setting(geometry.shape[not vertical :], variables)
    return Located(arrays | {"p": jnp.asarray(p)}, setting, sampling.records_needed(found))


def _functions() -> Any:
    return SimpleNamespace(**FUNCTIONS)


@jit
@usual_promotion()
def _sample(places: Located, x: Array) -> Array:
    (x,) = promote([x])
    return sampling.sampled(jnp, places._in_precision(x.dtype), x, len(places._setting.field))


@jit
@usual_promotion()
def _observe(places: Located, S: Array, T: Array) -> Observed:
    S, T = promote([S, T])
    arrays = places._in_precision(S.dtype)
    return sampling.observed(jnp, _functions(), arrays, places._setting, S, T)
