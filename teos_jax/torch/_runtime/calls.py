"""Align tensors for a program, and hand its results back."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from torch import Tensor

from teos_jax._boundary.layout import Positions, layout
from teos_jax._numerics.shapes import common_shape
from teos_jax._positions import TARGET, Position

# Of the dtype's name, the names of the arrays that were given, and the levels and targets.
Chooser = Callable[[str, tuple[str, ...], int, int], Callable[..., Sequence[Tensor]]]


def aligned_call(
    choose: Chooser,
    positions: Positions,
    results: Sequence[Position],
    axis: Any,
    arrays: Sequence[Tensor | None],
) -> tuple[Tensor, ...]:
    """The results of a pointwise function have no positions."""
    given = {name: x for name, x in zip(positions, arrays, strict=True) if x is not None}
    shapes = {name: tuple(x.shape) for name, x in given.items()}
    dtype = str(next(iter(given.values())).dtype).removeprefix("torch.")
    if not results:
        shape = common_shape(shapes)
        return tuple(choose(dtype, tuple(given), 0, 0)(*(x.expand(shape) for x in given.values())))
    if not hasattr(axis, "__index__"):
        raise TypeError(f"axis must be an integer, got {axis!r}")
    plan = layout(positions, shapes, operator.index(axis))
    found = choose(dtype, tuple(given), plan.levels, plan.targets)(
        *(
            x.reshape(plan.shapes[name])
            .movedim(plan.axis, 0)
            .expand(plan.rows(positions[name]), *plan.columns)
            for name, x in given.items()
        )
    )
    pairs = zip(found, results, strict=True)
    return tuple(plan.in_users_layout(y, own, Tensor.movedim).contiguous() for y, own in pairs)


def broadcast_call(
    choose: Chooser, positions: Positions, arrays: Sequence[Tensor | None]
) -> tuple[Tensor, ...]:
    """For a method whose one program takes every input whole, as (batch, rows, columns)."""
    given = {name: x for name, x in zip(positions, arrays, strict=True) if x is not None}
    (batch, _, *columns), levels = next(iter(given.values())).shape, given["wet"].shape[1]
    targets = max((x.shape[1] for n, x in given.items() if positions[n] == TARGET), default=0)
    dtype = next(str(x.dtype) for x in given.values() if x.is_floating_point())
    broadcast = (
        x.expand(batch, *at.shape(at.length(levels, targets), columns, keepdims=True))
        for x, at in zip(given.values(), map(positions.__getitem__, given), strict=True)
    )
    return tuple(choose(dtype.removeprefix("torch."), tuple(given), levels, targets)(*broadcast))
