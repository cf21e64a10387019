"""How the arguments of a column function line up, and how its results are handed back.

It works on shapes and positions alone, so that a module written for PyTorch can hold a copy.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from teos_jax._numerics.shapes import common_shape
from teos_jax._positions import COLUMN, INTERFACE, STATION, TARGET, Position

Shape = tuple[int, ...]
Positions = Mapping[str, Position]


class Layout(NamedTuple):
    """The axis to work on, counted from the front, and each shape with all the dimensions."""

    axis: int
    shapes: dict[str, Shape]
    columns: Shape
    levels: int
    targets: int

    def rows(self, position: Position) -> int:
        """The length along the axis, once broadcast."""
        return position.length(self.levels, self.targets)

    def in_users_layout(self, y: Any, position: Position, moveaxis: Callable[..., Any]) -> Any:
        """A result that has its rows first, in the user's layout."""
        if position.spans == "line":
            return y[(slice(None), *[0] * (y.ndim - 1))]
        return y[0] if position.counts is None else moveaxis(y, 0, self.axis)


def layout(positions: Positions, shapes: Mapping[str, Shape], axis: int) -> Layout:
    """Align the arguments, or raise a ValueError that names those that do not fit."""
    stations = {name: shape for name, shape in shapes.items() if positions[name] == STATION}
    plan = _down(positions, {name: x for name, x in shapes.items() if name not in stations}, axis)
    return _across(plan, stations) if stations else plan


def _down(positions: Positions, shapes: Mapping[str, Shape], axis: int) -> Layout:
    fields = [name for name in shapes if positions[name].is_vertical]
    ndim = max(len(shapes[name]) for name in fields)
    if not -ndim <= axis < ndim:
        raise ValueError(f"axis {axis} is out of range: {', '.join(fields)} have {ndim} dimensions")
    axis %= ndim
    full = {name: _expand(name, x, ndim, axis, positions[name]) for name, x in shapes.items()}
    along = {name: shape[axis] for name, shape in full.items()}
    interfaces = {n: along[n] for n in fields if positions[n] == INTERFACE and shapes[n]}
    along |= {name: count + 1 for name, count in interfaces.items() if count != 1}
    try:
        (levels,) = common_shape({name: (along[name],) for name in fields})
        if 0 in interfaces.values() and levels != 1:
            raise ValueError("only a single layer has no interface")
        targets = common_shape({n: (along[n],) for n in full if positions[n] == TARGET})
        columns = common_shape({name: s[:axis] + s[axis + 1 :] for name, s in full.items()})
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        fewer = (name for name, position in positions.items() if position == INTERFACE)
        hints = "".join(f"; {name} has one row fewer than the layers" for name in fewer)
        raise ValueError(f"shapes do not line up along axis {axis}: {listed}{hints}") from None
    if 1 in interfaces.values() and levels == 1:
        levels = 2  # one interface, and a thickness for both its layers
    return Layout(axis, full, columns, levels, targets[0] if targets else 0)


def _across(down: Layout, stations: Mapping[str, Shape]) -> Layout:
    """Along the stations of a section: the last axis but the vertical, or else the only one."""
    shape = (*down.columns[: down.axis], down.levels, *down.columns[down.axis :])
    axis = max((i for i in range(len(shape)) if i != down.axis), default=0)
    if any(own != (shape[axis],) for own in stations.values()):
        raise ValueError(
            f"{' and '.join(f'{name} {own}' for name, own in stations.items())} must be 1-D, with "
            f"a value for each of the {shape[axis]} stations of {next(iter(down.shapes))}"
        )
    lines = {name: _expand(name, own, len(shape), axis, STATION) for name, own in stations.items()}
    return Layout(axis, down.shapes | lines, shape[:axis] + shape[axis + 1 :], shape[axis], 0)


def _expand(name: str, shape: Shape, ndim: int, axis: int, position: Position) -> Shape:
    if len(shape) > ndim:
        raise ValueError(f"{name} {shape} has more dimensions than the {ndim} of the columns")
    if position.spans != "field" and len(shape) == 1:
        return (1,) * axis + shape + (1,) * (ndim - axis - 1)
    if position == COLUMN and len(shape) < ndim:
        padded = (1,) * (ndim - 1 - len(shape)) + shape
        return (*padded[:axis], 1, *padded[axis:])
    if position == COLUMN and shape[axis] != 1:
        raise ValueError(f"{name} {shape} must have one value for each column, not for each level")
    return (1,) * (ndim - len(shape)) + shape
