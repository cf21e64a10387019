"""Line tensors up for a program, and hand its results back."""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from torch import Tensor

from teos_jax._boundary.layout import layout
from teos_jax._numerics.shapes import common_shape

# Of the dtype's name, the names of the arrays that were given, and the levels and targets.
Chooser = Callable[[str, tuple[str, ...], int, int], Callable[..., Sequence[Tensor]]]


def lined_up_call(
    choose: Chooser,
    roles: Mapping[str, str],
    rows: str | None,
    axis: Any,
    arrays: Sequence[Tensor | None],
) -> tuple[Tensor, ...]:
    """`rows` says what the results have along the axis, and is None for a pointwise function."""
    given = {name: x for name, x in zip(roles, arrays, strict=True) if x is not None}
    shapes = {name: tuple(x.shape) for name, x in given.items()}
    dtype = str(next(iter(given.values())).dtype).removeprefix("torch.")
    if rows is None:
        shape = common_shape(shapes)
        return tuple(choose(dtype, tuple(given), 0, 0)(*(x.expand(shape) for x in given.values())))
    if not hasattr(axis, "__index__"):
        raise TypeError(f"axis must be an integer, got {axis!r}")
    plan = layout(roles, shapes, operator.index(axis))
    results = choose(dtype, tuple(given), plan.levels, plan.targets)(
        *(
            x.reshape(plan.shapes[name])
            .movedim(plan.axis, 0)
            .expand(plan.rows[name], *plan.columns)
            for name, x in given.items()
        )
    )
    return tuple(y[0] if rows == "none" else y.movedim(0, plan.axis).contiguous() for y in results)
