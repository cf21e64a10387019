"""What follows from the longitudes and latitudes of a map.

It serves NumPy, JAX and PyTorch alike, and a written module holds a copy.
"""

from math import pi
from typing import Any

from teos_jax._tables.constants import EARTH_RADIUS


def cell_areas(lon: Any, lat: Any, library: Any) -> Any:
    """For 1-D axes, as (lat, lon). It is NaN if either is out of order.

    Edges lie halfway between positions. The outer ones are as far again, but not past a pole.
    """
    before, after = _steps_beside(lon, True, library)
    width = abs(before + after) * (pi / 360)
    before, after = _steps_beside(lat, False, library)
    a, b = (library.clip(x, -90, 90) * (pi / 360) for x in (lat - before / 2, lat + after / 2))
    height = abs(2 * library.cos(a + b) * library.sin(b - a))  # sin - sin, without cancellation
    in_order = _is_in_order(lon, True, library) & _is_in_order(lat, False, library)
    return library.where(in_order, EARTH_RADIUS**2 * height[:, None] * width, float("nan"))


def check_axis(name: str, x: Any, library: Any) -> None:
    """Raise a ValueError unless a 1-D `lon` or `lat` runs one way, with no position twice."""
    if not _is_in_order(x, name == "lon", library):
        twice = " The same meridian may not stand at both ends." * (name == "lon")
        raise ValueError(f"{name} must rise or fall throughout, and not repeat.{twice}")


def check_neighbours(lon: Any, lat: Any, is_sea: Any) -> None:
    """Raise a ValueError if two neighbouring wet columns of a map are in the same place."""
    for later_axes in ((), (slice(None),)):
        a, b = ((..., part, *later_axes) for part in (slice(1, None), slice(-1)))
        is_same = ((lon[a] - lon[b]) % 360 == 0) & (lat[a] == lat[b]) & (abs(lat[a]) < 90)
        if (is_same & is_sea[a] & is_sea[b]).any():
            raise ValueError("lon and lat repeat: two neighbouring wet columns are in one place")


def sea_of(ssh: Any, most: float) -> Any:
    """The `wet` of an ocean of one level, in which some member of the batch has a sea level."""
    if ssh.ndim < 2:
        raise ValueError(f"ssh must end in the shape of a map, but has {tuple(ssh.shape)}")
    is_sea = (abs(ssh) <= most)[None]
    return (is_sea.sum(tuple(range(is_sea.ndim - 2))) > 0)[None]


def _steps(x: Any, wraps: bool, library: Any) -> Any:
    """To the next position, and from the last to the first."""
    step = library.roll(x, -1, 0) - x
    return step - 360 * library.round(step / 360) if wraps else step


def _is_in_order(x: Any, wraps: bool, library: Any) -> Any:
    steps = _steps(x, wraps, library)[:-1]
    return ((steps > 0).all() | (steps < 0).all()) & (abs(steps.sum()) < 360 - 1e-3)


def _steps_beside(x: Any, wraps: bool, library: Any) -> tuple[Any, Any]:
    """That from the position before, and that to the next."""
    after, place = _steps(x, wraps, library), library.cumsum(library.ones_like(x), 0)
    before = library.roll(after, 1, 0)
    closes = (after[-1] * after[0] > 0) & (abs(after[-1]) < 1.5 * abs(after[:-1]).max())
    is_first, is_last = ((place == n) & ~closes for n in (1, x.shape[0]))
    return library.where(is_first, after, before), library.where(is_last, before, after)
