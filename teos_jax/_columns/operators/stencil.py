"""Differences between neighbouring columns on the sphere, along the last two axes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._numerics import down
from teos_jax._tables.constants import EARTH_RADIUS

_POLAR = 80.0  # degrees of latitude, beyond which meridians converge too fast to be axes
_UNEVEN = 3.0  # by how much the step that closes a grid may differ from that beside it


class Vector(NamedTuple):
    east: Array
    north: Array

    def dot(self, other: Self) -> Array:
        return self.east * other.east + self.north * other.north


class GridLine:
    """One horizontal axis. A face lies after each column, and the last leads round to the first."""

    def __init__(self, axis: int, lon: Array, lat: Array, is_sea: Array):
        self.axis, self.lon, self.lat, self.is_sea = axis, lon, lat, is_sea

    def next(self, x: Any) -> Any:
        """The values in the next column."""
        return jax.tree.map(lambda x: down.rolled(x, -1, self.axis), x)

    def previous(self, x: Any) -> Any:
        """The values in the column before, or at the face before."""
        return jax.tree.map(lambda x: down.rolled(x, 1, self.axis), x)

    @cached_property
    def is_open(self) -> Array:
        """Whether each face has sea on both sides."""
        place = lax.broadcasted_iota(jnp.int32, self.lon.shape, self.lon.ndim + self.axis)
        is_inner = place < self.lon.shape[self.axis] - 1
        return down.materialised(self.is_sea & self.next(self.is_sea) & (is_inner | self._closes))

    @cached_property
    def steps(self) -> tuple[Vector, Vector]:
        """In metres, to the next column and from the one before."""
        return self._to(self.next), jax.tree.map(jnp.negative, self._to(self.previous))

    @cached_property
    def is_in_order(self) -> Array:
        """Whether no position is repeated, and the line does not turn back."""
        (after, before), is_open = self.steps, self.is_open
        turns = is_open & self.previous(is_open) & (after.dot(before) <= 0)
        return ~(turns | (is_open & (after.dot(after) == 0))) | (jnp.abs(self.lat) == 90)

    def centred(self, change: Array, is_open: Array) -> tuple[Array, Vector, Array]:
        """From a change at each face: that across each cell, the step over which it is taken, and
        whether there is any. Where one face is closed it is one-sided.
        """
        after, before = self.steps
        lengths = [jnp.sqrt(jnp.where(x.dot(x) > 0, x.dot(x), 1)) for x in (after, before)]
        ratio, after, before = down.materialised((lengths[1] / lengths[0], after, before), True)
        was_open = self.previous(is_open)
        # These weights keep it of second order where the steps are uneven.
        a = jnp.where(is_open, jnp.where(was_open, ratio, 1), 0)
        b = jnp.where(was_open, jnp.where(is_open, 1 / ratio, 1), 0)
        step = Vector(*(a * x + b * y for x, y in zip(after, before, strict=True)))
        return a * change + b * self.previous(change), step, is_open | was_open

    @property
    def _closes(self) -> Array:
        """Whether a step carries on from those beside it. On land a position may be anything."""
        step = self._on_the_chart(self.next)
        last = self.previous(step)
        along = _UNEVEN * step.dot(last)
        follows = (along > step.dot(step)) & (along > last.dot(last))
        from_before = follows & (self.next(follows) | self.previous(self.is_sea))
        return from_before | self.next(follows & self.next(self.is_sea))

    def _to(self, neighbour: Any) -> Vector:
        east, north = self._angles(neighbour)
        across = _cosine(neighbour(self.lat))
        bend = 2 * jnp.sin(jnp.radians(self.lat)) * across * jnp.sin(east / 2) ** 2
        on_the_plane = across * jnp.sin(east), jnp.sin(north) + bend
        choices = zip(on_the_plane, self._on_the_chart(neighbour), strict=True)
        return Vector(*(EARTH_RADIUS * jnp.where(jnp.abs(self.lat) > _POLAR, *x) for x in choices))

    def _on_the_chart(self, neighbour: Any) -> Vector:
        east, north = self._angles(neighbour)
        return Vector(_cosine(self.lat) * east, north)

    def _angles(self, neighbour: Any) -> tuple[Array, Array]:
        east = neighbour(self.lon) - self.lon
        east = east - 360 * jnp.round(east / 360)
        return jnp.radians(east), jnp.radians(neighbour(self.lat) - self.lat)


def gradient(along: Sequence[tuple[Array, Vector, Array]]) -> tuple[Vector, Vector]:
    """From what is `centred` along two lines: the gradient, and whether each component is known.

    With a difference along one line alone, a component is known only if the line runs that way.
    """
    (d1, s1, has1), (d2, s2, has2) = along
    # A line that has no difference is taken at right angles to the other, with no change.
    s1, s2 = (
        Vector(jnp.where(has, own.east, -other.north), jnp.where(has, own.north, other.east))
        for has, own, other in ((has1, s1, s2), (has2, s2, s1))
    )
    area = s1.east * s2.north - s1.north * s2.east
    per_area = 1 / jnp.where(area != 0, area, 1)
    found = Vector(d1 * s2.north - d2 * s1.north, d2 * s1.east - d1 * s2.east)
    others = zip(s1[::-1], s2[::-1], strict=True)
    known = Vector(*((area != 0) & (has2 | (x1 == 0)) & (has1 | (x2 == 0)) for x1, x2 in others))
    return Vector(*(x * per_area for x in found)), known


def _cosine(lat: Array) -> Array:
    """Exactly zero at a pole."""
    return jnp.sin(jnp.radians(90 - jnp.abs(lat)))
