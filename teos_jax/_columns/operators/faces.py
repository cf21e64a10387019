"""The water between neighbouring columns on a map, and gradients from what is found there."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._columns.operators.layers import Layers
from teos_jax._columns.operators.stencil import GridLine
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

    def gradient(self, across: Callable[["Faces"], Array], wanted: Array) -> list[Array]:
        """Eastward and northward per metre, given the change across any faces.

        It is land wherever it is not `wanted`. With a difference along one grid line alone, a
        component is known only if that line runs its way.
        """
        y, x = faces = [Faces(self, GridLine(name, self.held, self.is_sea)) for name in "yx"]
        changes = down.materialised(list(map(across, faces)))
        usable = jnp.asarray(self.usable)
        for own in faces:
            is_sound = ~own.line.is_open | (usable & own.line.next(usable) & own.usable)
            self.require(is_sound & own.line.previous(is_sound))
        self.require(self.held["is_in_order"])
        (by_y, has_y), (by_x, has_x) = (
            own.line.slope(change, own.is_open) for own, change in zip(faces, changes, strict=True)
        )
        parts = (y.line.east, x.line.east), (y.line.north, x.line.north)
        self.found = [wanted & (has_y | (a == 0)) & (has_x | (b == 0)) for a, b in parts]
        return [a * by_y + b * by_x for a, b in parts]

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

    def along(self, profiles: Level, depths: Array) -> Level:
        """The fields at any depths, on the line of the layer that holds each, or the nearest."""
        row = down.count_up_to(self.tops, depths).astype(jnp.int32) - 1
        lines = down.pick(Level(**vars(profiles) | {"p": None}), row)
        distance = depths - lines.depth
        return jax.tree.map(lambda x, slope: x + slope * distance, lines.values, lines.slopes)


class Faces:
    """Those after each column along one line. Their layers are the means of the two sides'."""

    def __init__(self, columns: Map, line: GridLine):
        self.columns, self.line = columns, line
        self.is_open = line.is_open
        self.usable: Any = True

    def change(self, x: Array) -> Array:
        """Of a surface field."""
        return self.line.next(x) - x

    def at_constant_depth(self, profiles: Level) -> tuple[Level, Level]:
        """The mean state, and its change at the depth of the face.

        Each side's value there is on the line through the layer that holds that depth. So the
        change is zero for any fields that are linear in depth, however the layers slope.
        """
        water, line = self.columns.water, self.line
        own, is_there = Level(**vars(profiles.values), p=profiles.p), water.wet
        here, there = own, (beside := line.next(own))
        if profiles.depth is not None:
            is_there = is_there | ((self.columns.dz == 0) & (water.rows < water.last))
            depth = down.materialised(self._in_both_waters(self.depth))
            here, there = (self.columns.along(profiles, x) for x in (depth, line.previous(depth)))
            there = line.next(there)
        self.is_open = self.is_open & is_there & line.next(is_there)
        return mean(own, beside), change(here, there)

    @cached_property
    def depth(self) -> Array:
        """That of each level."""
        return self.mean(self.columns.levels)

    def validated(self, x: Array) -> Array:
        """A field that must be known at the open faces, with zeros at the others."""
        x = down.materialised(x)
        self.usable = ~down.anywhere(self.is_open & ~known(x))
        return jnp.where(self.is_open, or_else(x, 0), 0)

    def close_from(self, is_blocked: Array) -> None:
        """The first open level at which this holds, and all below it, become a coast."""
        row = down.first_row(self.is_open & is_blocked)
        self.is_open &= (row < 0) | (self.columns.water.rows < row)

    def integral_from(self, depth: Array | None, x: Array) -> Array:
        """Of x dz to each level, from a depth or else from the top.

        A face is closed at every level if the water on either side does not reach that depth.
        """
        columns = self.columns
        dz, draft = self.mean(columns.dz), self.mean(jnp.asarray(columns.draft))
        layers = Layers(Water(self.is_open, dz), True, draft=draft)
        to_levels = layers.integral_above(x) + x * self.mean(columns.levels - columns.tops)
        if depth is None:
            return to_levels
        limit = depth * (1 - 4 * float(jnp.finfo(x.dtype).eps))
        reaches = columns.floor >= limit
        self.is_open &= reaches & self.line.next(reaches) & (layers.floor >= self.mean(limit))
        return to_levels - down.total(x * layers.thickness_above(self.mean(depth)))

    def _in_both_waters(self, depth: Array) -> Array:
        """No line is carried more than half a layer into rock or ice, as a partial cell needs."""
        columns, beside = self.columns, self.line.next
        top, floor, half = columns.surface, columns.floor, self.mean(columns.dz) / 2
        top, floor = jnp.maximum(top, beside(top)) - half, jnp.minimum(floor, beside(floor)) + half
        return jnp.where(depth > floor, floor, jnp.where(depth < top, top, depth))

    def mean(self, x: Array) -> Array:
        """Of the two sides."""
        return (x + self.line.next(x)) / 2
