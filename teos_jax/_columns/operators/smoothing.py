"""A first crossing that is smooth in the values at every level."""

from functools import reduce
from math import log
from operator import mul

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, cellwise
from teos_jax._numerics.quadrature import integrate

_THINNEST = 1e-6  # m: the weight of a level that has no thickness


def soft_thickness(
    counted: Array, depth: Array, x: Array, limit: Array, signs: tuple[int, ...]
) -> Array:
    """The integral over depth of the chance that x, which starts at 0, has not passed `limit`.

    The chance is 1 / (1 + exp(highest - limit) + exp(x - limit)), with `highest` the greatest x so
    far. That is a mean weighted by thickness times exp(x), so it is smooth, and it does not grow
    with the number of levels.
    """
    above = down.nearest(counted, Level(depth=depth, x=x), 0)
    width = jnp.where(counted, depth - above.depth, 0)
    weightless = float(jnp.finfo(x.dtype).min) / 4
    log_width = jnp.where(counted, jnp.log(jnp.where(width < 0, 0, width) + _THINNEST), weightless)
    levels = reduce(_weighted_mean, [(sign * x, sign * x + log_width) for sign in signs])
    highest, _ = down.merged_before(_weighted_mean, (0.0, log(_THINNEST)), levels)
    ends = [(sign * above.x, sign * x) for sign in signs]
    return down.total(_chance(highest, limit, ends) * width)


def _weighted_mean(a: tuple[Array, Array], b: tuple[Array, Array]) -> tuple[Array, Array]:
    """Of two values, each with the logarithm of its weight."""
    return a[0] + jax.nn.sigmoid(b[1] - a[1]) * (b[0] - a[0]), jnp.logaddexp(a[1], b[1])


@cellwise
def _chance(highest: Array, limit: Array, ends: list[tuple[Array, Array]]) -> Array:
    spent = jax.nn.softplus(highest - limit)
    level = limit + spent
    return reduce(mul, (_mean_logistic(level - a, level - b) for a, b in ends), jnp.exp(-spent))


def _mean_logistic(a: Array, b: Array) -> Array:
    """The mean of the logistic function from a to b, without cancellation."""
    flip = a + b > 0
    a, b = jnp.where(flip, -a, a), jnp.where(flip, -b, b)
    short = jnp.abs(b - a) < 2 * float(jnp.finfo(a.dtype).eps) ** 0.2
    near = integrate(lambda u: jax.nn.sigmoid(a + u * (b - a)), 0 * a, 1 + 0 * a, nodes=2)
    far = (jax.nn.softplus(b) - jax.nn.softplus(a)) / jnp.where(short, 1, b - a)
    mean = jnp.where(short, near, far)
    return jnp.where(flip, 1 - mean, mean)
