"""From a model's layers to other layers, and to any depths."""

import jax.numpy as jnp
from jax import Array, lax

from teos_jax._columns.operators.layers import Layers
from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, change
from teos_jax._numerics.guard import known, nan_unless, or_else

_BEYOND = 1e6  # m, which is past every depth


def between_edges(column: Layers, x: Array, edges: Array) -> tuple[Array, Array]:
    """The thickness of the water between each two depths, and the mean of x in it."""
    (x,) = column.validated(x)
    column.require(column.water.is_gapless & ~down.anywhere(edges < down.previous(edges, jnp.nan)))
    bounds = jnp.where(jnp.isinf(edges), jnp.sign(edges) * _BEYOND, or_else(edges, 0))
    layers = column.tops, column.bottoms, column.water.given, x
    thickness, content = down.total_at((bounds[:-1], bounds[1:]), _overlap, layers)
    # An edge on the sea floor, to round-off, leaves no water beyond it.
    has_water = thickness > _round_off(bounds[:-1])
    thickness -= lax.stop_gradient(jnp.where(has_water, 0, thickness))
    mean = content / jnp.where(has_water, thickness, 1)
    has_edges = known(edges[:-1], edges[1:])
    column.found = [True, has_water | ~has_edges]
    return nan_unless(has_edges, thickness), nan_unless(has_edges, mean)


def _overlap(bounds: tuple[Array, Array], layer: tuple[Array, ...]) -> tuple[Array, Array]:
    """A bound on an interface, to round-off, cuts the upper layer alone: it has one derivative."""
    (upper, lower), (top, bottom, is_water, x) = bounds, layer
    high, low = (bound - _round_off(bound) for bound in bounds)
    inside = jnp.where(low <= bottom, lower, bottom) - jnp.where(high > top, upper, top)
    inside = jnp.where(is_water & (low > top) & (high <= bottom), inside, 0)
    return inside, inside * x


def at_targets(column: Layers, x: Array, depths: Array) -> Array:
    """x at any depths in the water: linear between levels, and uniform beyond the outer ones."""
    (x,) = column.validated(x)
    water, levels, at = column.water, column.levels, or_else(depths, 0)
    column.require(water.is_gapless)
    top, floor = column.surface, column.floor
    column.found = ~((depths < top - _round_off(top)) | (depths > floor + _round_off(floor)))

    # Each row stands for the last wet level down to it, so the depths are in order.
    reached = jnp.where(water.wet, levels, down.nearest(water.wet, levels, -_BEYOND))
    rows = jnp.where(water.wet, water.rows, down.chosen_before(water.wet))
    passed = down.count_up_to(reached, at).astype(jnp.int32)
    upper = jnp.where(passed > water.first, down.pick(rows, passed - 1), water.first)
    lower = jnp.where(passed <= water.last, passed, water.last)
    above, below = (down.pick(Level(x=x, depth=levels), row) for row in (upper, lower))
    step = change(above, below)
    part = (at - above.depth) / jnp.where(step.depth > 0, step.depth, 1)
    return nan_unless(known(depths), above.x + jnp.where(step.depth > 0, part, 0) * step.x)


def _round_off(depth: Array) -> Array:
    return 4 * float(jnp.finfo(depth.dtype).eps) * jnp.abs(depth)
