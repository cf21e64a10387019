"""A first crossing that is smooth in the values at every level."""

from functools import reduce
from math import log
from operator import add, mul

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, cellwise
from teos_jax._numerics.quadrature import integrate

_THINNEST = 1e-6  # m: the weight of a level that has no thickness


def soft_thickness(above: Level, below: Level, limit: Array, signs: tuple[int, ...]) -> Array:
    """The integral over depth of the chance that x, which starts at 0, has not passed `limit`.

    x is linear from `above` to `below` in each row that is `below.counted`. The chance is
    1 / (1 + exp(highest - limit) + exp(x - limit)), with `highest` the greatest x so far. That is a
    mean weighted by thickness times exp(x), so it is smooth, and it does not grow with the number
    of levels.
    """
    width = jnp.where(below.counted, below.depth - above.depth, 0)
    weight = jnp.where(below.counted, jnp.where(width < 0, 0, width) + _THINNEST, 0)
    excess = _highest_before([sign * below.x - limit for sign in signs], weight, -limit)
    level = down.settled(limit + add(*_softplus_in_parts(excess)))
    ends = down.settled([(level - sign * above.x, level - sign * below.x) for sign in signs])
    means = (_mean_logistic(*x) for x in ends)
    return down.total(reduce(mul, means, jax.nn.sigmoid(-excess)) * width)


def _highest_before(values: list[Array], weight: Array, start: Array) -> Array:
    """Only near zero does it matter, so the values may be clipped."""
    first, *rest = map(_clipped, (start, *values))
    at_first, weights = _THINNEST * jnp.exp(first), [weight * jnp.exp(x) for x in rest]
    moment = at_first * first + down.sum_before(reduce(add, map(mul, weights, rest)))
    whole = at_first + down.sum_before(reduce(add, weights))
    scale = lax.stop_gradient(1 / whole)  # or the quotient's derivatives would overflow
    return (scale * moment) / (scale * whole)


@cellwise
def _mean_logistic(a: Array, b: Array) -> Array:
    """The mean of the logistic function from a to b, without cancellation."""
    short = jnp.abs(b - a) < 2 * float(jnp.finfo(a.dtype).eps) ** 0.2
    near = integrate(lambda u: jax.nn.sigmoid(a + u * (b - a)), 0 * a, 1 + 0 * a, nodes=2)
    (ramp_a, bend_a), (ramp_b, bend_b) = _softplus_in_parts(a), _softplus_in_parts(b)
    far = ((ramp_b - ramp_a) + (bend_b - bend_a)) / jnp.where(short, 1, b - a)
    return jnp.where(short, near, far)


def _softplus_in_parts(x: Array) -> tuple[Array, Array]:
    """The two terms of log(1 + exp(x)): the positive part of x, and the rest."""
    ramp = jnp.where(x > 0, x, 0)
    return ramp, jnp.log1p(jnp.exp(_clipped(x - 2 * ramp)))


def _clipped(x: Array) -> Array:
    """To where exp neither overflows nor is slow. Beyond that it changes no sum with 1."""
    far = -3 * log(float(jnp.finfo(x.dtype).eps))
    return lax.clamp(x.dtype.type(-far), x, x.dtype.type(far))
