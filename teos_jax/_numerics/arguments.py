"""Turn what a user passed into arrays of one floating dtype, or say what is wrong with it."""

from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from teos_jax._xla.internals import refuse_jet


def as_numeric(name: str, value: Any, advice: str = "") -> Any:
    """`value` in a form that `jax.jit` accepts without changing its meaning.

    Arrays with a mask, labels or units are refused, with `advice`: those would be lost.
    """
    if isinstance(value, float):
        return value
    if isinstance(value, int):
        return float(value)
    if isinstance(value, Array):
        if type(value).__name__ == "JetTracer":
            refuse_jet()
        require_real(name, value)
        return value
    if isinstance(value, np.ma.MaskedArray) or has_units(value) or _is_labelled(value):
        raise TypeError(f"{name} is a {type(value).__name__}. {advice}")
    leaves = jax.tree.leaves(value) if isinstance(value, list | tuple) else []
    for leaf in leaves:
        if not isinstance(leaf, float | int):
            as_numeric(name, leaf, advice)
    try:
        traced = any(isinstance(leaf, Array) for leaf in leaves)
        array = jnp.asarray(value) if traced else np.asanyarray(value)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not a rectangular array of numbers: {error}") from None
    require_real(name, array, value)
    if traced:
        return array
    if np.ma.is_masked(array):  # read from a file
        raise TypeError(f"{name} is a {type(value).__name__} with masked cells. {advice}")
    array = np.asarray(array)
    if array.dtype.kind in "iu" and jnp.result_type(float) == jnp.float32:
        return array.astype(np.float32)  # JAX would wrap a 64-bit fill value round to a small int
    if array.dtype == np.longdouble:
        return array.astype(np.float64)
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def has_units(value: Any) -> bool:
    """Whether arithmetic on it keeps track of units, as with pint, astropy and unyt.

    A variable in a file also has `units`, but only as a note.
    """
    kind = type(value)
    computes = hasattr(kind, "__array_ufunc__") and not _is_labelled(value)
    return computes and any(
        hasattr(kind, n) or n in getattr(value, "__dict__", ()) for n in ("unit", "units")
    )


def _is_labelled(value: Any) -> bool:
    return hasattr(value, "dims") or hasattr(value, "iloc")


def require_real(name: str, array: Any, original: Any = None) -> None:
    """Raise a TypeError unless the array holds real numbers."""
    dtype = array.dtype
    if getattr(dtype, "kind", "") in ("f", "i", "u", "b") or dtype == jnp.bfloat16:
        return
    scalar = array.ndim == 0 and not isinstance(array, Array)
    found = repr(array.item() if original is None else original) if scalar else f"dtype {dtype}"
    raise TypeError(f"{name} must hold real numbers, got {found}")


def promote(arrays: Sequence[Array]) -> list[Array]:
    """Cast to the common floating dtype by JAX's rules, with half precision raised to float32."""
    dtypes = {None if getattr(x, "weak_type", True) else x.dtype.char for x in arrays}
    if len(dtypes) == 1 and dtypes <= set("fdFD"):
        return list(arrays)  # as nearly always, at a fraction of the cost
    dtype = jnp.promote_types(jnp.result_type(*arrays, float), jnp.float32)
    return [jnp.asarray(array).astype(dtype) for array in arrays]


def share_devices(arrays: Sequence[Array], others: Any = None) -> list[Array]:
    """Inside `shard_map`, mark all as varying where any does, so that loops keep one type."""
    varying = [jax.typeof(array).manual_axis_type.varying for array in arrays]
    also = (jax.typeof(x).manual_axis_type.varying for x in jax.tree.leaves(others))
    everywhere = frozenset().union(*varying, *also)
    return [
        jax.lax.pcast(array, tuple(everywhere - own), to="varying") if everywhere - own else array
        for array, own in zip(arrays, varying, strict=True)
    ]


def is_concrete(x: Any) -> bool:
    """Whether its values can be read now, by this process."""
    return not isinstance(x, jax.core.Tracer) and getattr(x, "is_fully_addressable", True)
