"""What follows from the positions of an ocean's columns, and what they leave in doubt.

It serves NumPy, JAX and PyTorch alike, and a written module holds a copy. `exact` is the library of
the positions. It may be NumPy, for its float64, where `library` is JAX.
"""

from collections.abc import Mapping
from math import nan
from typing import Any

from teos_jax._boundary.metric import METRIC, RADIAN, metric, wrapped
from teos_jax._tables.constants import EARTH_RADIUS

# All that `surveyed_map` may give. `places_differ` is false if wet columns repeat.
MAP_FACTS = *METRIC, "areas_from_axes", "places_differ"

# A step is a gap if it is so many times as long as both of those beside it, or as either. One row
# that is left out doubles a step.
_UNEVEN_AXIS, _ABRUPT_AXIS = 1.6, 4.0

_REPEATED = (
    "lon and lat repeat: two wet columns are in one place. Mark the copies dry, such as a halo, a "
    "folded row or a last meridian that copies the first"
)
_DISORDERED = "lon and lat turn back on themselves. Put the columns of the map in order"
_NO_AREAS = (
    "lon and lat leave the area of some wet cells in doubt, since an axis has a gap or is out of "
    "order. Give the Ocean `area`"
)


def surveyed_map(
    lon: Any, lat: Any, is_sea: Any, wants_areas: bool, exact: Any, library: Any
) -> dict[str, Any]:
    """For aligned arrays. On a map, a position that is one line for all is of length 1 across."""
    found = {"places_differ": _places_differ(lon, lat, is_sea, exact, library)}
    if is_sea.ndim != 3:
        return found
    lines = [(1, 1, is_sea.shape[2]), (1, is_sea.shape[1], 1)]
    has_axes = [tuple(lon.shape), tuple(lat.shape)] in (lines, lines[::-1])
    if wants_areas and has_axes and min(is_sea.shape[1:]) > 1:
        found["areas_from_axes"] = _cell_areas(lon, lat, exact)
    return found | metric(lon, lat, is_sea, exact, library)


def doubts_of(facts: Mapping[str, Any], is_sea: Any) -> dict[str, str]:
    """Why a method that needs `area`, or `is_in_order`, is refused. The facts must be concrete."""
    if not facts["places_differ"].all():
        return {"area": _REPEATED, "is_in_order": _REPEATED}
    found = {}
    if "is_in_order" in facts and (is_sea & ~facts["is_in_order"]).any():
        found["is_in_order"] = _DISORDERED
    if "areas_from_axes" in facts and (is_sea & ~(facts["areas_from_axes"] > 0)).any():
        found["area"] = _NO_AREAS
    return found


def steps_beside(line: Any, wraps: bool, library: Any) -> list[Any]:
    """From the position before on an axis, and to the next. They are NaN where in doubt."""
    x = line.reshape(-1)
    after, place = library.roll(x, -1, 0) - x, library.cumsum(library.ones_like(x), 0)
    after = wrapped(after, library) if wraps else after
    inner = after[:-1]
    is_in_order = ((inner > 0).all() | (inner < 0).all()) & (abs(inner.sum()) < 360 - 1e-3)
    beside = library.maximum(abs(inner[0]), abs(inner[-1]))
    closes = (after[-1] * after[0] > 0) & (abs(after[-1]) < _UNEVEN_AXIS * beside)
    exists = (place < x.shape[0]) | closes

    size = library.where(exists, abs(after), 0)
    sides = library.roll(size, 1, 0), library.roll(size, -1, 0)
    # An outermost step is compared with the next two.
    a, b = (
        library.where(x > 0, x, library.roll(size, by, 0))
        for x, by in zip(sides, (-2, 2), strict=True)
    )
    is_gap = (size > _UNEVEN_AXIS * library.maximum(a, b)) & (a * b > 0)
    for side in sides:
        is_gap = is_gap | ((size > _ABRUPT_AXIS * side) & (side > 0))
    after = library.where(is_in_order & ~is_gap, after, nan)
    before, existed = library.roll(after, 1, 0), library.roll(exists, 1, 0)
    found = library.where(existed, before, after), library.where(exists, after, before)
    return [steps.reshape(line.shape) for steps in found]


def sea_of(ssh: Any, most: float) -> Any:
    """The `wet` of an ocean of one level, in which some member of the batch has a sea level."""
    if ssh.ndim < 2:
        raise ValueError(f"ssh must end in the shape of a map, but has {tuple(ssh.shape)}")
    is_sea = (abs(ssh) <= most)[None]
    return (is_sea.sum(tuple(range(is_sea.ndim - 2))) > 0)[None]


def _places_differ(lon: Any, lat: Any, is_sea: Any, exact: Any, library: Any) -> Any:
    """Whether no two wet columns are within a metre or so. Cells that meet at a pole may be."""
    counts = is_sea & (abs(lat) < 90) & (abs(lon) <= 720)
    lon = exact.where(abs(lon) <= 720, lon, 0)
    # A copy that is a whole turn away was rounded in another way.
    per_degree = exact.where(lon.max() - lon.min() > 359.999, 1000, 100_000)
    keys = exact.round(lon % 360 * per_degree) % (360 * per_degree), exact.round(lat * 100_000)
    batch = tuple(counts.shape[: counts.ndim - is_sea.ndim])
    east, north = (library.where(counts, x, nan).reshape((*batch, -1)) for x in keys)
    take = library.take_along_dim if library.__name__ == "torch" else library.take_along_axis
    for _ in keys:
        order = library.argsort(east, stable=True)
        east, north = take(north, order, -1), take(east, order, -1)
    is_copy = (east[..., 1:] == east[..., :-1]) & (north[..., 1:] == north[..., :-1])
    return ~is_copy.any(-1).reshape(batch + (1,) * is_sea.ndim)


def _cell_areas(lon: Any, lat: Any, library: Any) -> Any:
    """Of two axes that broadcast. It is NaN beside a gap, or if either is out of order.

    Edges lie halfway between positions. The outer ones are as far again, but not past a pole.
    """
    before, after = steps_beside(lon, True, library)
    width = abs(before + after) * (RADIAN / 2)
    before, after = steps_beside(lat, False, library)
    a, b = (library.clip(x, -90, 90) * (RADIAN / 2) for x in (lat - before / 2, lat + after / 2))
    height = abs(2 * library.cos(a + b) * library.sin(b - a))  # sin - sin, without cancellation
    return EARTH_RADIUS**2 * height * width
