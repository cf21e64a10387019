"""The atlas of the Absolute Salinity anomaly (McDougall et al. 2012), interpolated.

The grid is 4 degrees by 4, on 45 pressure levels. A box of four grid points often has corners
on land, or across Central America from the point of interest. Those corners take the mean of
the others. This depends only on the box, so it is done once, in NumPy, when the file is read.
"""

from functools import cache, partial, reduce
from importlib.resources import files
from operator import add, mul
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from teos_jax._numerics import lookup
from teos_jax._numerics.guard import nan_unless
from teos_jax._numerics.lookup import polyline
from teos_jax._tables.geography import BALTIC_EAST, BALTIC_WEST, PANAMA

_SPACING = 4.0
_SOUTHERN_EDGE = -86.0
_COLUMNS, _ROWS = 90, 44
_CORNERS = ((0, 0), (1, 0), (0, 1), (1, 1))  # steps east and north


class _Boxes(NamedTuple):
    """NumPy arrays only, so that a first use under jit leaves no tracer and fixes no dtype."""

    corners: Any  # (box, level, corner)
    deepest: Any  # (box,): the pressure below which the box is constant
    barrier: Any  # (box,): where its Pacific copy is; its Atlantic copy is the next one
    levels: Any  # (level,)
    level_above: Any  # by whole dbar


def interpolate(field: str, p: Array, lon: Array, lat: Array) -> Array:
    """The field "SAAR" or "deltaSA". It is zero far inland, and NaN south of 86 S."""
    boxes, take = _boxes(field), partial(lookup.take, dtype=p.dtype)
    lon = east_of_greenwich(lon)
    x, y = lon / _SPACING, (lat - _SOUTHERN_EDGE) / _SPACING
    column, row = _index(x, _COLUMNS), _index(y, _ROWS)
    east, north = x - column, y - row
    box = column * _ROWS + row
    deepest = take(boxes.deepest, box)
    p = jnp.where(p >= deepest, deepest, p)  # at the tie too: the next level holds no data
    level = take(boxes.level_above, _index(p, boxes.level_above.size)).astype(jnp.int32)
    top, bottom = (take(boxes.levels, level + k) for k in (0, 1))
    down = (p - top) / (bottom - top)
    side = take(boxes.barrier, box).astype(jnp.int32) + (lat >= _barrier(lon))
    first = (jnp.where(_near_barrier(lon, lat), side, box) * boxes.levels.size + level) * 4
    weights = [(east if i else 1 - east) * (north if j else 1 - north) for i, j in _CORNERS]
    corners = take(boxes.corners, [first + n for n in range(8)])
    upper, lower = (reduce(add, map(mul, weights, corners[k:])) for k in (0, 4))
    return nan_unless(lat >= _SOUTHERN_EDGE, upper + down * (lower - upper))


def in_baltic(lon: Array, lat: Array) -> Array:
    """Whether a position lies in the polygon round the Baltic Sea."""
    lon = east_of_greenwich(lon)
    west, east = (polyline([(y, x) for x, y in edge], lat) for edge in (BALTIC_WEST, BALTIC_EAST))
    (_, south), (westmost, _), (_, north) = BALTIC_WEST
    return (south < lat) & (lat < north) & (westmost < lon) & (west <= lon) & (lon <= east)


def east_of_greenwich(lon: Array) -> Array:
    """A longitude within two turns, brought into [0, 360). Exact on grid lines.

    The end of the envelope, 720, becomes 360, so that its slope is that of the side that exists.
    """
    lon = jnp.where(lon < 0, lon + 360, jnp.where(lon >= 360, lon - 360, lon))
    return jnp.where(lon < 0, lon + 360, jnp.where(lon > 360, lon - 360, lon))


def _index(x: Array, size: int) -> Array:
    return jnp.clip(x.astype(jnp.int32), 0, size - 1)


def _barrier(lon: Any) -> Any:
    return polyline(PANAMA, lon)


def _near_barrier(lon: Array, lat: Array) -> Array:
    (west, north), (east, south) = PANAMA[0], PANAMA[-1]
    return (west <= lon) & (lon <= east - 0.001) & (south <= lat) & (lat <= north)


@cache
def _boxes(field: str) -> _Boxes:
    with (files("teos_jax") / "data" / "salinity_atlas.npz").open("rb") as file:
        data = np.load(file)
        values, counts, levels = data[field], data["level_count"], data["p"]
    column, row = np.divmod(np.arange(_COLUMNS * _ROWS)[:, None], _ROWS)
    eastward, northward = np.transpose(_CORNERS)
    columns, rows = column + eastward, row + northward
    corners = values[columns, rows].transpose(0, 2, 1)
    wet = np.abs(corners) < 100  # land is a huge fill value
    count = np.where(counts < levels.size + 1, counts, 0)[columns, rows].max(axis=1).astype(int)
    wet &= (count > 0)[:, None, None]

    lon, lat = columns * _SPACING, rows * _SPACING + _SOUTHERN_EDGE
    atlantic = (lat >= _barrier(lon))[:, None]
    (west, north), (east, south) = PANAMA[0], PANAMA[-1]
    near = ((lon >= west) & (lon <= east)).any(1) & (lat > south).any(1) & (lat < north).any(1)
    copies = [_fill(corners[near], (wet & side)[near]) for side in (~atlantic, atlantic)]
    table = np.concatenate([_fill(corners, wet), np.stack(copies, 1).reshape(-1, *wet.shape[1:])])
    return _Boxes(
        corners=table.ravel(),
        deepest=levels[np.maximum(count, 1) - 1],
        barrier=len(corners) + 2 * (np.cumsum(near) - 1),
        levels=levels,
        level_above=np.searchsorted(levels, np.arange(levels[-1]), side="right") - 1,
    )


def _fill(corners: Any, usable: Any) -> Any:
    """Give the corners that cannot be used the mean of those that can, or zero."""
    total = np.where(usable, corners, 0).sum(-1, keepdims=True)
    return np.where(usable, corners, total / np.maximum(usable.sum(-1, keepdims=True), 1))
