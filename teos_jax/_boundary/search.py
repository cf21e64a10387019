"""Find the four columns round each of some positions on a map, in NumPy."""

from typing import Any, NamedTuple

import numpy as np

from teos_jax._boundary.metric import POLAR, metric, wrapped

_ROUND_OFF = 1e-8  # of a cell's width
_NEWTON_STEPS = 5
# The nearest cells are tried in these batches. A long thin cell may be far down the list.
_RANKS = [1], [2, 3, 4], range(5, 17), range(17, 65)


class Corners(NamedTuple):
    """Each has four rows. Off the grid the weights are zero."""

    columns: Any  # counted through the flattened map
    weights: Any


def corners(map_lon: Any, map_lat: Any, is_sea: Any, lon: Any, lat: Any) -> Corners:
    """For 1-D positions, on a map whose own have its shape."""
    shape, is_placed = is_sea.shape, (abs(lon) <= 720) & (abs(lat) <= 90)
    lon, lat = (np.where(is_placed, x, 0) for x in (lon, lat))
    if (map_lon == map_lon[:1]).all() and (map_lat == map_lat[:, :1]).all():
        (j, t), (i, s) = _on_an_axis(map_lat[:, 0], lat, False), _on_an_axis(map_lon[0], lon, True)
    elif (map_lon == map_lon[:, :1]).all() and (map_lat == map_lat[:1]).all():
        (j, t), (i, s) = _on_an_axis(map_lon[:, 0], lon, True), _on_an_axis(map_lat[0], lat, False)
    else:
        j, i, t, s = _on_a_curved_map(map_lon, map_lat, lon, lat)
    is_inside = is_placed & _is_within(s, t)
    s, t = (np.where(x < _ROUND_OFF, 0, np.where(x > 1 - _ROUND_OFF, 1, x)) for x in (s, t))
    weights = np.where(is_inside, [(1 - t) * (1 - s), (1 - t) * s, t * (1 - s), t * s], 0)
    return Corners(_wet_twins(map_lon, map_lat, is_sea)[_columns(j, i, shape)], weights)


def _columns(j: Any, i: Any, shape: tuple[int, int]) -> Any:
    rows, width = shape
    return np.stack([(j + a) % rows * width + (i + b) % width for a, b in np.ndindex(2, 2)])


def _is_within(s: Any, t: Any) -> Any:
    return np.maximum(abs(s - 0.5), abs(t - 0.5)) <= 0.5 + _ROUND_OFF


def _wet_twins(lon: Any, lat: Any, is_sea: Any) -> Any:
    """Each column, but that a dry copy, as in a halo, stands for the wet one in its place."""
    places, is_sea = np.round(lat + 1j * (lon % 360), 5).ravel(), is_sea.ravel()
    own, (_, place) = np.arange(is_sea.size), np.unique(places, return_inverse=True)
    twins = np.full(is_sea.size, -1)
    twins[place[is_sea]] = own[is_sea]
    return np.where(is_sea | (twins[place] < 0), own, twins[place]).astype(np.int32)


def _joined(lon: Any, lat: Any) -> list[Any]:
    """Along each axis, whether the face after a column is neither a gap nor the end of the map."""
    found = metric(lon, lat, (abs(lon) <= 720) & (abs(lat) <= 90), np, np)
    return [found["ahead_y"] > 0, found["ahead_x"] > 0]


def _on_an_axis(axis: Any, x: Any, wraps: bool) -> tuple[Any, Any]:
    """The index before each position, and how far it is from there to the next."""
    line = (axis[None], 0 * axis[None]) if wraps else (0 * axis[None], axis[None])
    faces = np.flatnonzero(_joined(*line)[1])

    def apart(x: Any, y: Any) -> Any:
        return wrapped(x - y, np) if wraps else x - y

    if not faces.size:  # a section, on which a position must lie
        return np.zeros(x.shape, int), np.where(abs(apart(x, axis[0])) < 1e-5, 0, np.nan)
    steps = apart(np.roll(axis, -1), axis)
    starts, margin = (axis + np.minimum(steps, 0))[faces], _ROUND_OFF * abs(steps[faces]).min()
    starts, keys = ((y % 360 if wraps else y) for y in (starts - margin / 2, x))
    order = np.argsort(starts)
    index = faces[order][np.searchsorted(starts[order], keys, "right") - 1]
    return index, apart(x, axis[index] + steps[index] / 2) / steps[index] + 0.5


def _on_a_curved_map(map_lon: Any, map_lat: Any, lon: Any, lat: Any) -> tuple[Any, ...]:
    """The row and the column of each cell's first corner, and the place within the cell."""
    from scipy.spatial import KDTree  # which takes a third of a second to import

    down, across = _joined(map_lon, map_lat)
    j, i = np.nonzero(down & np.roll(down, -1, 1) & across & np.roll(across, -1, 0))
    cells, within = np.zeros(lon.shape, int), np.full((2, *lon.shape), np.nan)
    if not j.size:
        raise ValueError("lon and lat of the Ocean enclose no cell: the map is a single curve")
    ends = [x.ravel()[_columns(j, i, x.shape)] for x in (map_lon, map_lat)]
    vertices, points = _on_the_sphere(*ends), _on_the_sphere(lon, lat)
    middles, left = vertices.mean(0), np.arange(lon.size)
    tree, reach = KDTree(middles), 1.1 * np.linalg.norm(vertices - middles, axis=-1).max()
    for ranks in _RANKS:
        near = tree.query(points[left], list(ranks), distance_upper_bound=reach, workers=-1)[1]
        for rank in range(len(ranks)):
            left, near = (x[near[:, rank] < j.size] for x in (left, near))
            cell = near[:, rank]
            found = _unmapped(ends[0][:, cell], ends[1][:, cell], lon[left], lat[left])
            hit = _is_within(*found)
            cells[left[hit]], within[:, left[hit]] = cell[hit], found[:, hit]
            left, near = left[~hit], near[~hit]
    return j[cells], i[cells], *within


def _on_the_sphere(lon: Any, lat: Any) -> Any:
    a, b = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(b) * np.cos(a), np.cos(b) * np.sin(a), np.sin(b)], -1)


def _unmapped(corner_lon: Any, corner_lat: Any, lon: Any, lat: Any) -> Any:
    """The inverse of a cell's bilinear map. It is in degrees, or near a pole on a plane."""
    x, y, polar = wrapped(corner_lon - lon, np), corner_lat - lat, abs(lat) > POLAR
    a, b, own = np.radians(x[:, polar]), np.radians(corner_lat[:, polar]), np.radians(lat[polar])
    x[:, polar] = np.cos(b) * np.sin(a)
    y[:, polar] = np.sin(b) * np.cos(own) - np.cos(b) * np.sin(own) * np.cos(a)
    z = x + 1j * y
    across, down, twist = z[1] - z[0], z[2] - z[0], z[3] - z[2] - z[1] + z[0]
    s = t = np.full(lon.shape, 0.5)
    with np.errstate(all="ignore"):  # a position that is far outside has no inverse
        for _ in range(_NEWTON_STEPS):
            by_s, by_t = across + t * twist, down + s * twist
            miss, area = (z[0] + s * across + t * by_t).conj(), (by_s.conj() * by_t).imag
            ds, dt = (miss * by_t).imag / area, -(miss * by_s).imag / area
            s, t = s - ds, t - dt
    return np.where(abs(ds) + abs(dt) < 1e-5, [t, s], np.nan)
