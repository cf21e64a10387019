"""A first crossing that is smooth in the values at every level."""

from functools import reduce
from math import log
from operator import add, mul

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._numerics import down
from teos_jax._numerics.cells import Level

_THINNEST = 1e-6  # m: the weight of a level that has no thickness


def soft_thickness(above: Level, below: Level, limit: Array, signs: tuple[int, ...]) -> Array:
    """The integral over depth of the chance that x, which starts at 0, has not passed `limit`.

    x is linear from `above` to `below` in each row that is `below.counted`. The chance is
    1 / (1 + exp(highest - limit) + exp(x - limit)), with `highest` the greatest x so far. That is a
    mean weighted by thickness times exp(x), so it is smooth, and it does not grow with the number
    of levels.
    """

    def weighed(row: Level) -> tuple[Array, Array]:
        excesses = [_clipped(sign * row.below - limit) for sign in signs]
        weights = [row.weight * jnp.exp(x) for x in excesses]
        return reduce(add, map(mul, weights, excesses)), reduce(add, weights)

    def not_passed(before: tuple[Array, Array], row: Level) -> Array:
        moment, weight = before
        scale = lax.stop_gradient(1 / weight)  # or the quotient's derivatives would overflow
        q = jax.nn.sigmoid(-(scale * moment) / (scale * weight))
        ends = ((sign * row.above - limit, sign * row.below - limit) for sign in signs)
        return reduce(mul, (_mean_logistic(q, *x) for x in ends), q) * row.width

    width = jnp.where(below.counted, below.depth - above.depth, 0)
    weight = jnp.where(below.counted, jnp.where(width < 0, 0, width) + _THINNEST, 0)
    rows = Level(above=above.x, below=below.x, width=width, weight=weight)
    at_first = _THINNEST * jnp.exp(first := _clipped(-limit))
    return down.total_with_sums(not_passed, weighed, (at_first * first, at_first), rows)


def _mean_logistic(q: Array, a: Array, b: Array) -> Array:
    """The mean of 1 / (1 + q exp(x)) from a to b. A series serves where that would be 0 / 0."""
    step, far = b - a, _far(a)
    at_a, at_b = (1 + q * jnp.exp(_clipped(x)) for x in (a, b))
    passed = 1 - 2 / (at_a + at_b)
    series = 1 - passed * (1 - (1 - passed * passed) * (step * step) / 12)
    short = jnp.abs(step) < 2 * float(jnp.finfo(a.dtype).eps) ** 0.2
    start, stop = (jnp.where(x < far, x, far) for x in (a, b))
    exact = (stop - start - jnp.log(at_b / at_a)) / jnp.where(short, 1, step)
    return jnp.where(short, series, exact)


def _clipped(x: Array) -> Array:
    return lax.clamp(-_far(x), x, _far(x))


def _far(x: Array) -> Array:
    """Beyond it, exp(x) or its inverse changes no sum with 1. Its square does not overflow."""
    return x.dtype.type(-2 * log(float(jnp.finfo(x.dtype).eps)))
