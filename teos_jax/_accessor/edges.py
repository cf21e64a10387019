"""The upper and lower edge of each layer, in NumPy, with the levels top-down on the last axis."""

import numpy as np
from numpy.typing import NDArray

from teos_jax._quantities import DEPTH_ROUND_OFF

_Array = NDArray[np.float64]


def halfway(depth: _Array, surface: _Array, floor: _Array, reach: float) -> tuple[_Array, _Array]:
    """Between the known levels, and as far again at the ends. A missing level has no edges.

    An end goes to the surface or the floor if that is as near as the next level. The top does so
    too if it is within `reach`. A column that is out of order has no edges.
    """
    surface, floor = surface[..., None], floor[..., None]
    gap = np.full_like(depth[..., :1], np.nan)
    above = np.fmax.accumulate(np.concatenate([gap, depth], -1), -1)[..., :-1]
    below = np.fmin.accumulate(np.concatenate([depth, gap], -1)[..., ::-1], -1)[..., -2::-1]
    is_top = ~(depth - surface > np.fmax(below - depth, reach))
    top = np.where(is_top, np.fmin(surface, depth), depth - np.nan_to_num(below - depth) / 2)
    upper = np.where(np.isnan(above), top, (above + depth) / 2)
    bottom = np.where(floor - depth <= 2 * (depth - upper), floor, 2 * depth - upper)
    lower = np.where(np.isnan(below), bottom, (depth + below) / 2)
    usable = ~np.isnan(depth) & ~(depth + DEPTH_ROUND_OFF < above).any(-1, keepdims=True)
    return np.where(usable, upper, np.nan), np.where(usable, lower, np.nan)


def between(depth: _Array, interfaces: _Array) -> tuple[_Array, _Array]:
    """The two interfaces around each level, which may be some of the levels that they bound."""
    interfaces = np.sort(interfaces, -1)
    columns = np.broadcast_shapes(depth.shape[:-1], interfaces.shape[:-1])
    depth, interfaces = (np.broadcast_to(x, (*columns, x.shape[-1])) for x in (depth, interfaces))
    count = interfaces.shape[-1]
    if count == depth.shape[-1] + 1:
        return interfaces[..., :-1], interfaces[..., 1:]
    passed = (interfaces[..., k, None] <= depth for k in range(1, count - 1))
    rows = sum(passed, np.zeros(depth.shape, int))
    upper, lower = (np.take_along_axis(interfaces, rows + k, -1) for k in (0, 1))
    inside = (upper <= depth) & (depth <= lower)
    return np.where(inside, upper, np.nan), np.where(inside, lower, np.nan)
