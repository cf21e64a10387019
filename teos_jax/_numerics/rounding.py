"""Round many small changes so that their sum is kept."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import jax.numpy as jnp
from jax import Array, lax

# So little more than half of float32's last place that adding it gives the next number.
_HALF_A_PLACE, _SMALLEST = 2.0**-24 + 2.0**-47, 1e-25
# Shares of 2^16 that are far from any simple fraction: 2 - sqrt(3), sqrt(2) - 1 and the golden one.
_STRIDES, _LAST = (17561, 27145, 25033), 2**16 - 1


def subtracted(x: Array, amount: Array, axes: Sequence[int], most: Array | None = None) -> Array:
    """x - amount, with a sum over these axes that is right, and with the exact gradient.

    In float32, an amount below half the last place of x would be lost in every cell alike. So whole
    places are taken instead, from an evenly spread share of the cells, but never more than `most`.
    """
    start, taken, most = lax.stop_gradient((x, amount, most))
    if x.dtype == jnp.float32:
        size = jnp.abs(start) + jnp.abs(taken) + _SMALLEST
        place = (size + size * _HALF_A_PLACE) - size
        taken = place * jnp.floor(taken / place + _evenly_spread(place, axes))
    taken = taken if most is None else jnp.minimum(taken, most)
    return x - (taken + (amount - lax.stop_gradient(amount)))


def _evenly_spread(like: Array, axes: Sequence[int]) -> Array:
    """Fractions that depend only on a cell's indices, and fill [0, 1) in any part of a grid."""
    total: Any = 0.5 / (_LAST + 1)  # the sums are exact, and so alike on any device
    for axis, stride in zip(axes, cycle(_STRIDES)):
        shape = [1] * like.ndim
        shape[axis] = like.shape[axis]
        index = lax.broadcasted_iota(jnp.int32, shape, axis % like.ndim)
        total += (((index & _LAST) * stride) & _LAST).astype(like.dtype) / (_LAST + 1)
    return total - jnp.floor(total)
