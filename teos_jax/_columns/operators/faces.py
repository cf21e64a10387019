"""The water between neighbouring columns on a map, and gradients from what is found there."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._columns.operators.layers import Layers
from teos_jax._columns.operators.stencil import GridLine, Vector, gradient
from teos_jax._columns.water import Water
from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, change, mean
from teos_jax._numerics.guard import known, or_else


class Map(Layers):
    """Columns that have a `lon` and a `lat`, along the last two axes."""

    needs_other_columns = needs_neighbours = True

    @cached_property
    def is_sea(self) -> Array:
        """Whether a column holds any water."""
        return self.water.last >= 0

    def take_bad_values_for_land(self) -> None:
        """As a function must, which has no mask to go by."""
        self.is_sea, self.usable = self.is_sea & self.usable, True

    def gradient(self, across: Callable[["Faces"], Array], wanted: Array) -> Vector:
        """Per metre, given the change across any faces. It is land wherever it is not `wanted`."""
        # Stored whole, so that a mesh of devices exchanges only their edges.
        lon, lat = down.materialised(jnp.broadcast_arrays(self.held["lon"], self.held["lat"]), True)
        lines = [GridLine(axis, lon, lat, self.is_sea) for axis in (-2, -1)]
        faces = [Faces(self, line) for line in lines]
        changes = down.materialised(list(map(across, faces)))
        usable = jnp.asarray(self.usable)
        for line, own in zip(lines, faces, strict=True):
            is_sound = ~line.is_open | (usable & line.next(usable) & own.usable)
            self.require(is_sound & line.previous(is_sound) & line.is_in_order)
        found, is_known = gradient(
            [x.line.centred(d, x.is_open) for x, d in zip(faces, changes, strict=True)]
        )
        self.found = [x & wanted for x in is_known]
        return found

    def profiles(self, fields: Level, p: Array) -> Level:
        """What `Faces.at_constant_depth` needs of some fields: a line through each level.

        A layer that has vanished here but not next door takes the line of the nearest water.
        """
        self.require(self.water.is_gapless)
        values = Level(
            **dict(zip(vars(fields), self.validated(*vars(fields).values()), strict=True))
        )
        if down.is_common(self.levels):
            return Level(values=values, p=p, depth=None, slopes=None)
        water, own = self.water, Level(values=values, depth=self.levels)
        above, below = (
            jax.tree.map(lambda x, y: jnp.where(known(x), x, y), side(own), own)
            for side in (water.above, water.below)
        )
        step = change(above, below)
        per_metre = 1 / jnp.where(step.depth > 0, step.depth, 1)
        lines = Level(**vars(own), p=p, slopes=jax.tree.map(lambda d: d * per_metre, step.values))
        row = jnp.where(water.wet, water.rows, down.chosen_before(water.wet))
        return down.pick(lines, jnp.where(row < 0, water.first, row))


class Faces:
    """Those after each column along one line. Their layers are the means of the two sides'."""

    def __init__(self, columns: Map, line: GridLine):
        self.columns, self.line = columns, line
        self.is_open = line.is_open
        self.usable: Any = True

    def change(self, x: Array) -> Array:
        """Of a surface field."""
        return self.line.next(x) - x

    def at_constant_depth(
        self, formula: Callable[..., Array], profiles: Level, *more: Array, eos: Any
    ) -> Array:
        """`formula(at, d, *more, eos=eos)`, of the mean state and its change at constant depth.

        Both sides are moved to the depth of the face along their own profiles. So d is zero for
        any fields that are linear in depth, however the layers slope.
        """
        water, sides = self.columns.water, (profiles, self.line.next(profiles))
        is_there = water.wet
        if profiles.depth is not None:
            is_there = is_there | ((self.columns.dz == 0) & (water.rows < water.last))
        self.is_open = self.is_open & is_there & self.line.next(is_there)
        at, d = mean(*sides), change(*(self._moved(side) for side in sides))
        found = formula(Level(**vars(at.values), p=at.p), d, *map(self._mean, more), eos=eos)
        found = down.materialised(found)
        self.usable = ~down.anywhere(self.is_open & ~known(found))
        return jnp.where(self.is_open, or_else(found, 0), 0)

    def integral_from(self, depth: Array | None, x: Array) -> Array:
        """Of x dz to each level, from a depth or else from the top.

        A face is closed at every level if the water on either side does not reach that depth.
        """
        columns = self.columns
        dz, draft = self._mean(columns.dz), self._mean(jnp.asarray(columns.draft))
        layers = Layers(Water(self.is_open, dz), True, draft=draft)
        to_levels = layers.integral_above(x) + x * self._mean(columns.levels - columns.tops)
        if depth is None:
            return to_levels
        limit = depth * (1 - 4 * float(jnp.finfo(x.dtype).eps))
        reaches = columns.floor >= limit
        self.is_open &= reaches & self.line.next(reaches) & (layers.floor >= self._mean(limit))
        return to_levels - down.total(x * layers.thickness_above(self._mean(depth)))

    def _moved(self, side: Level) -> Level:
        if side.depth is None:
            return side.values
        distance = self._mean(self.columns.levels) - side.depth
        return jax.tree.map(lambda x, slope: x + slope * distance, side.values, side.slopes)

    def _mean(self, x: Array) -> Array:
        return (x + self.line.next(x)) / 2
