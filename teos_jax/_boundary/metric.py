"""The distances and directions between the columns of a map, which lies along the last two axes.

It serves NumPy, JAX and PyTorch alike, and a written module holds a copy. `exact` is the library of
the positions. It may be NumPy, for its float64, where `library` is JAX.
"""

from math import pi
from typing import Any, NamedTuple

from teos_jax._tables.constants import EARTH_RADIUS, ROTATION_RATE

# Along each grid line, `ahead` and `behind` are 1 / the metres to the two neighbours, or 0 across a
# closed face. The next four turn the slopes along the lines into a gradient.
METRIC = (
    *("ahead_y", "behind_y", "ahead_x", "behind_x"),
    *("east_y", "east_x", "north_y", "north_x"),
    *("coriolis", "is_in_order"),
)

RADIAN = pi / 180
POLAR = 80.0  # degrees of latitude, beyond which meridians converge too fast to be axes
# A step is a gap if it is so many times as long as both of those beside it, or as either.
_UNEVEN, _ABRUPT = 3.0, 8.0


class _Vector(NamedTuple):
    east: Any
    north: Any

    def dot(self, other: "_Vector") -> Any:
        return self.east * other.east + self.north * other.north


def metric(lon: Any, lat: Any, is_sea: Any, exact: Any, library: Any) -> dict[str, Any]:
    """Each of `METRIC`. On land a position may be anything."""
    is_placed = (abs(lon) <= 720) & (abs(lat) <= 90)
    lon, lat = exact.where(abs(lon) <= 720, lon, 0), exact.where(abs(lat) <= 90, lat, 0)
    found, directions = {"coriolis": 2 * ROTATION_RATE * exact.sin(lat * RADIAN)}, []
    found["is_in_order"] = is_sea & is_placed
    for name, axis in (("y", -2), ("x", -1)):
        line = _Line(lon, lat, axis, exact, library)
        ahead, behind, direction, is_in_order = line.measured(is_sea, is_placed)
        found |= {f"ahead_{name}": ahead, f"behind_{name}": behind}
        found["is_in_order"] = found["is_in_order"] & is_in_order
        directions.append(direction)
    # A line along which a cell has no neighbour is taken at right angles to the other.
    y, x = (
        _Vector(
            library.where(own.dot(own) > 0, own.east, -other.north),
            library.where(own.dot(own) > 0, own.north, other.east),
        )
        for own, other in (directions, directions[::-1])
    )
    area = y.east * x.north - y.north * x.east
    per_area = 1 / library.where(area != 0, area, 1)
    turned = {"east_y": x.north, "east_x": -y.north, "north_y": -x.east, "north_x": y.east}
    is_alone = (y.dot(y) == 0) & (x.dot(x) == 0)
    found["is_in_order"] = found["is_in_order"] & ((area != 0) | is_alone | (abs(lat) == 90))
    return found | {name: library.where(is_alone, 1, z * per_area) for name, z in turned.items()}


def wrapped(degrees: Any, library: Any) -> Any:
    """A difference of longitude, the short way round."""
    return degrees - 360 * library.round(degrees / 360)


class _Line(NamedTuple):
    """One axis. A face lies after each column, and the last leads round to the first."""

    lon: Any
    lat: Any
    axis: int
    exact: Any
    library: Any

    def measured(self, is_sea: Any, is_placed: Any) -> tuple[Any, Any, _Vector, Any]:
        """`ahead` and `behind`, the direction of a centred difference, and whether no position is
        bad or repeated and the line does not turn back.
        """
        where, roll, axis = self.library.where, self.library.roll, self.axis
        after, back = self._step(1, self._is_polar), self._step(-1, self._is_polar)
        is_open = is_sea & roll(is_sea, -1, axis) & self._is_joined(is_sea, is_placed)
        was_open = roll(is_open, 1, axis)
        is_wrong = is_open & was_open & (after.dot(back) >= 0)
        weights = []
        for step, is_used, by in ((after, is_open, -1), (back, was_open, 1)):
            square = step.dot(step)
            is_wrong = is_wrong | (is_used & ((square == 0) | ~roll(is_placed, by, axis)))
            weights.append(where(is_used & (square > 0), where(square > 0, square, 1) ** -0.5, 0))
        a, b = weights
        total = where(a + b > 0, a + b, 1)
        east, north = ((a * a * after[i] - b * b * back[i]) / total for i in (0, 1))
        return a, b, _Vector(east, north), ~is_wrong | (abs(self.lat) == 90)

    @property
    def _is_polar(self) -> Any:
        return abs(self.lat) > POLAR

    def _is_joined(self, is_sea: Any, is_placed: Any) -> Any:
        """Whether a face is no gap. The last must also carry on from the steps beside it."""
        roll, axis = self.library.roll, self.axis
        length = self.library.where(is_placed & roll(is_placed, -1, axis), self._chord(), 0)
        before, after = (roll(length, by, axis) for by in (1, -1))
        is_gap = (length > _UNEVEN * before) & (length > _UNEVEN * after) & (before + after > 0)
        for beside in (before, after):
            is_gap = is_gap | ((length > _ABRUPT * beside) & (beside > 0))

        step, back = (self._step(by, self.lat > 90) for by in (1, -1))
        along = -_UNEVEN * step.dot(back)
        follows = (along > step.dot(step)) & (along > back.dot(back)) & is_sea
        closes = follows & (roll(follows, -1, axis) | roll(is_sea, 1, axis))
        closes = closes | roll(follows & roll(is_sea, -1, axis), -1, axis)
        count = self.library.cumsum(self.library.ones_like(length, dtype=self.library.int32), axis)
        return ~is_gap & ((count < length.shape[axis]) | closes)

    def _step(self, by: int, is_on_the_plane: Any) -> _Vector:
        """In metres to a neighbour: on the tangent plane, or else along parallels and meridians."""
        sin, where = self.exact.sin, self.exact.where
        east, north, across = self._angles(by)
        bend = 2 * sin(self.lat * RADIAN) * across * sin(east / 2) ** 2
        return _Vector(
            EARTH_RADIUS * where(is_on_the_plane, across * sin(east), self._cosine() * east),
            EARTH_RADIUS * where(is_on_the_plane, sin(north) + bend, north),
        )

    def _chord(self) -> Any:
        """To the next column, in diameters. Only comparisons use it."""
        (east, north, across), sin = self._angles(1), self.exact.sin
        return (sin(north / 2) ** 2 + self._cosine() * across * sin(east / 2) ** 2) ** 0.5

    def _angles(self, by: int) -> tuple[Any, Any, Any]:
        """East and north to a neighbour, and the cosine of its latitude."""
        lon, lat, across = (
            self.exact.roll(x, -by, self.axis) for x in (self.lon, self.lat, self._cosine())
        )
        return wrapped(lon - self.lon, self.exact) * RADIAN, (lat - self.lat) * RADIAN, across

    def _cosine(self) -> Any:
        """Of the latitude. It is exactly zero at a pole."""
        return self.exact.sin((90 - abs(self.lat)) * RADIAN)
