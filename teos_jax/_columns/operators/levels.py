"""Where a field that is linear between levels has a given value."""

from functools import cached_property
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._columns.operators.column import Column
from teos_jax._columns.operators.smoothing import soft_thickness
from teos_jax._declaration import ConflictError
from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, cellwise, change
from teos_jax._numerics.guard import known, nan_unless, or_else


class Levels(Column):
    """Columns of points. A depth above the first or below the last counts as that level's."""

    placed_by = "depth"

    @cached_property
    def depth(self) -> Array:
        """That of each level. Zero if it is not known."""
        assert self.water.depth is not None
        return or_else(self.water.depth, 0)

    def at_depth(self, y: Array, depth: Any) -> Array:
        """The value of a validated field. It means nothing unless there is a level below."""
        depth = self._within(depth)
        _, above, step = self._line_to(self.water.wet & (self.depth > depth), y)
        return above.y + step.y * (depth - above.depth) / jnp.where(step.depth > 0, step.depth, 1)

    def first_crossing(
        self,
        y: Array,
        start: Array,
        threshold: Any,
        below: Any,
        smoothing: Any = None,
        interpolate: bool = True,
        either_way: bool = False,
    ) -> Array:
        """Where y first exceeds `start`, its value at the depth `below`, by a threshold.

        If it never does, that is the last level. With `smoothing`, the threshold is a logistic step
        of about that width. Without `interpolate`, it is the first level that is past it.
        """
        if smoothing is not None and not interpolate:
            raise ConflictError("smoothing cannot be used with interpolate=False")
        self.require((self.water.first >= 0) & self.water.in_order)
        top, moved = self._within(below), y - start
        deeper = self.water.wet & (self.depth > top)
        passed = (jnp.abs(moved) if either_way else moved) > threshold
        if not interpolate:
            row = down.first_row(deeper & passed)
            return down.pick(self.depth, jnp.where(row >= 0, row, self.water.last))
        found, above, step = self._line_to(deeper & passed, y)
        rest = start - above.y + jnp.where(step.y > 0, threshold, -threshold)
        crossing = above.depth + rest / jnp.where(found & (step.y != 0), step.y, 1) * step.depth
        sharp = jnp.where(found, crossing, down.pick(self.depth, self.water.last))
        if smoothing is None:
            return sharp
        is_smooth = smoothing > float(jnp.finfo(y.dtype).eps) ** 2  # less would overflow
        scale, signs = jnp.where(is_smooth, smoothing, 1) / 4, (1, -1)[: 1 + either_way]
        ends = Level(depth=self.depth - top, x=moved / scale)
        if self.water.is_unbroken:  # saves 33% of a step in compiled PyTorch
            starts = jax.tree.map(lambda x: down.previous(jnp.where(deeper, x, 0)), ends)
        else:
            starts = down.nearest(deeper, ends, 0)
        soft = soft_thickness(starts, Level(**vars(ends), counted=deeper), threshold / scale, signs)
        return jnp.where(is_smooth, top + soft, sharp)

    def on_surfaces(self, x: Array, y: Array, targets: Array) -> Array:
        """x where y first rises through each target, if it ever does."""
        self.check(x, y)
        water, count = self.water, y.shape[0]

        def crossing(target: Array, level: tuple[Array, ...]) -> Array:
            upper, lower, height = level
            return jnp.where((upper <= target) & (target <= lower) & (upper < lower), height, 0)

        levels = lax.stop_gradient(nan_unless(water.wet, y))
        steps = water.above(levels), levels, count - water.rows
        highest = down.total_at(targets, crossing, steps, most=True)
        self.found = (highest > 0) | ~known(targets)
        rows = down.pick(down.chosen_before(water.wet), count - highest), count - highest
        above, below = (down.pick(Level(x=x, y=y), row) for row in rows)
        return _interpolated(above, below, targets)

    def _within(self, depth: Any) -> Array:
        top, bottom = (down.pick(self.depth, row) for row in (self.water.first, self.water.last))
        return jnp.where(depth >= top, jnp.where(depth >= bottom, bottom, depth), top)

    def _line_to(self, chosen: Array, y: Array) -> tuple[Array, Level, Level]:
        """Whether any level is chosen, the wet one before the first that is, and the step down."""
        row, levels = down.first_row(chosen), Level(y=y, depth=self.depth)
        row_above = down.last_row(self.water.wet & (self.water.rows < row))
        above, below = (down.pick(levels, end) for end in (row_above, row))
        return row >= 0, above, change(above, below)


@cellwise
def _interpolated(above: Level, below: Level, y: Array) -> Array:
    step = change(above, below)
    return above.x + (y - above.y) / step.y * step.x
