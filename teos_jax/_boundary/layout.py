"""How the arguments of a column function line up.

It works on shapes and roles alone, so that a module written for PyTorch can hold a copy.
"""

from collections.abc import Mapping
from typing import NamedTuple

from teos_jax._numerics.shapes import common_shape

Shape = tuple[int, ...]


class Layout(NamedTuple):
    """The axis, counted from the front, and each argument's shape with all the dimensions."""

    axis: int
    shapes: dict[str, Shape]
    columns: Shape
    levels: int
    targets: int
    rows: dict[str, int]  # each argument's length along the axis, once broadcast


def rows_of(roles: Mapping[str, str], levels: int, targets: int) -> dict[str, int]:
    """The length along the axis of each argument."""
    lengths = {"target": targets, "column": 1, "interface": levels - 1}
    return {name: lengths.get(role, levels) for name, role in roles.items()}


def layout(roles: Mapping[str, str], shapes: Mapping[str, Shape], axis: int) -> Layout:
    """Line the arguments up, or raise a ValueError that names those that do not fit."""
    shapes = {name: shape for name, shape in shapes.items() if roles[name] != "station"}
    fields = [name for name in shapes if roles[name] not in ("column", "target")]
    ndim = max(len(shapes[name]) for name in fields)
    if not -ndim <= axis < ndim:
        raise ValueError(f"axis {axis} is out of range: {', '.join(fields)} have {ndim} dimensions")
    axis %= ndim
    full = {name: _expand(name, shape, ndim, axis, roles[name]) for name, shape in shapes.items()}
    along = {name: shape[axis] for name, shape in full.items()}
    interfaces = {n: along[n] for n in fields if roles[n] == "interface" and shapes[n]}
    along |= {name: count + 1 for name, count in interfaces.items() if count != 1}
    try:
        (levels,) = common_shape({name: (along[name],) for name in fields})
        if 0 in interfaces.values() and levels != 1:
            raise ValueError("only a single layer has no interface")
        targets = common_shape({name: (along[name],) for name in full if roles[name] == "target"})
        columns = common_shape({name: s[:axis] + s[axis + 1 :] for name, s in full.items()})
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        hints = (
            f"; {n} has one row fewer than the layers" for n in roles if roles[n] == "interface"
        )
        message = f"shapes do not line up along axis {axis}: {listed}{''.join(hints)}"
        raise ValueError(message) from None
    if 1 in interfaces.values() and levels == 1:
        levels = 2  # one interface, and a thickness for both its layers
    count = targets[0] if targets else 0
    return Layout(axis, full, columns, levels, count, rows_of(roles, levels, count))


def _expand(name: str, shape: Shape, ndim: int, axis: int, role: str) -> Shape:
    if len(shape) > ndim:
        raise ValueError(f"{name} {shape} has more dimensions than the {ndim} of the columns")
    if role in ("coordinate", "target", "interface") and len(shape) == 1:
        return (1,) * axis + shape + (1,) * (ndim - axis - 1)
    if role == "column" and len(shape) < ndim:
        padded = (1,) * (ndim - 1 - len(shape)) + shape
        return (*padded[:axis], 1, *padded[axis:])
    if role == "column" and shape[axis] != 1:
        raise ValueError(f"{name} {shape} must have one value for each column, not for each level")
    return (1,) * (ndim - len(shape)) + shape
