"""The ValueErrors that gsw raises for the values of an argument. Lazy data is not looked at."""

from typing import Any

import numpy as np

from teos_jax._boundary.definition import Definition
from teos_jax._boundary.layout import layout
from teos_jax._numerics.shapes import common_shape
from teos_jax.gsw._calls.arrays import Call, has_unknown_size, is_lazy


def checks_values(definition: Definition) -> bool:
    """Whether `check_values` has anything to look at."""
    return definition.along_axis or definition.declared.refuses is not None


def check_values(call: Call, arrays: dict[str, Any]) -> None:
    """Raise where `teos_jax` itself, which may be traced, would give NaN."""
    definition = call.definition
    if not checks_values(definition):
        return
    known = {name: x for name, x in arrays.items() if x is not None and not is_lazy(x)}
    shapes = {name: x.shape for name, x in arrays.items() if x is not None}
    if definition.along_axis and (unsized := [n for n in shapes if has_unknown_size(arrays[n])]):
        raise ValueError(f"{unsized[0]} has chunks of unknown size: call its compute_chunk_sizes()")
    if (refusal := definition.declared.refuses) and known.keys() >= set(refusal.arguments):
        common_shape({name: shapes[name] for name in refusal.arguments})
        if _any(refusal.is_wrong(*(known[name] for name in refusal.arguments))):
            raise ValueError(refusal.message)
    if definition.is_local:
        return
    plan = layout(definition.positions, shapes, dict(call.options)["axis"])
    for name in sorted(name for name in known if definition.quantity(name).increases):
        values = known[name].reshape(plan.shapes[name]).swapaxes(0, plan.axis)
        is_out_of_order = np.less if definition.quantity(name).may_repeat else np.less_equal
        if _any(is_out_of_order(values[1:], values[:-1])):
            raise ValueError(f"{name} must be increasing along the specified axis")


def _any(condition: Any) -> bool:
    return bool(np.ma.filled(condition, False).any())
