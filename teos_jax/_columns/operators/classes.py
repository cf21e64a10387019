"""Share what layers hold among classes of one of their fields."""

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.operators.layers import Layers
from teos_jax._columns.water import Water
from teos_jax._numerics import down
from teos_jax._numerics.guard import Envelope, known, nan_unless, or_else

_BEYOND = 1e6  # all values of y


def in_classes(column: Layers, x: Array, y: Array, edges: Array, allowed: Envelope) -> list[Array]:
    """The thickness between each two edges of y, and the integral of x over it.

    y runs linearly through a layer, between the means with its two neighbours. The outer classes
    are open-ended. The edges must increase, and be `allowed` or infinite.
    """
    column.check(x, y)
    water, bounds = column.water, _open_ended(column, edges, allowed)
    column.require(water.is_gapless)
    x, y, dz = (jnp.where(water.given, z, 0) for z in (x, y, column.dz))
    sides = water.above(y), water.below(y)
    upper, lower = (jnp.where(known(side), (y + or_else(side, 0)) / 2, y) for side in sides)
    low, high = jnp.where(upper < lower, upper, lower), jnp.where(upper < lower, lower, upper)
    layers = low, high, 1 / jnp.where(high > low, high - low, 1), dz, dz * x
    has_edges = known(edges[:-1], edges[1:])
    return [nan_unless(has_edges, z[1:] - z[:-1]) for z in down.total_at(bounds, _below, layers)]


def _below(bound: Array, layer: tuple[Array, ...]) -> list[Array]:
    """What the layer has on the low side of a bound."""
    low, high, per_unit, *amounts = layer
    part = jnp.where(bound > low, (bound - low) * per_unit, 0)
    return [jnp.where(bound > high, 1, part) * amount for amount in amounts]


def _open_ended(column: Layers, edges: Array, allowed: Envelope) -> Array:
    given = Water.of(edges, dz=jnp.ones_like(edges))
    wrong = jnp.isfinite(edges) & ~allowed.contains(edges)
    column.require(
        given.is_gapless & ~down.anywhere(wrong | (edges <= down.previous(edges, jnp.nan)))
    )
    inner = jnp.where(jnp.isfinite(edges), edges, 0)
    first, last = given.rows <= given.first, given.rows >= given.last
    return jnp.where(first, -_BEYOND, jnp.where(last, _BEYOND, inner))
