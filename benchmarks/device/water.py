"""A made-up globe with coasts, a sea floor, mixed layers and some unstable water."""

from typing import Any, NamedTuple

import numpy as np


class Water(NamedTuple):
    """Fields are (2, level, y, x), and zero on land."""

    S: Any
    T: Any
    grid: dict  # the arguments of its `Ocean`, as `by_hand` takes them
    pattern: Any  # a smooth field of the surface, between 0.5 and 1


def globe(shape, xp=np):
    """`shape` is (level, y, x). With `xp=jax.numpy` the large arrays are made on the device."""
    levels, rows, columns = shape
    edges = 5000 * np.linspace(0, 1, levels + 1) ** 2.5
    depth, dz = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    lon, lat = (np.arange(columns) + 0.5) * 360 / columns, (np.arange(rows) + 0.5) * 180 / rows - 90
    x, y, z = np.radians(lon), np.radians(lat)[:, None], xp.asarray(depth[:, None, None])

    relief = np.sin(2 * x + y) * np.cos(3 * y) + 0.4 * np.sin(5 * x - 2 * y)
    wet = z < np.where(np.abs(lat[:, None]) < 80, 3500 + 4500 * relief, 0)
    eddies = np.stack([np.sin(7 * x + 3 * y + k) * np.cos(9 * y - x) for k in (0, 2)])[:, None]
    mixed_layer = 40 + 25 * eddies + 100 * np.sin(y) ** 2
    decay = xp.exp(-xp.maximum(z, mixed_layer) / 700)
    cooled = (eddies > 0.7) * 2 * xp.exp(-z / 30)  # in a twelfth of the columns
    T = 1.5 + (3 + 23 * np.cos(y) ** 2 + eddies) * decay - cooled
    S = 34.7 + (0.9 * np.cos(y) ** 2 - 0.4 + 0.1 * eddies) * decay
    grid = {"wet": wet, "dz": dz, "depth": depth, "lon": lon, "lat": lat}
    return Water(S * wet, T * wet, grid, xp.asarray(0.75 + eddies[:, 0] / 4))
