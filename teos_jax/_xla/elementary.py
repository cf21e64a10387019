"""Logarithm and reciprocal of real or complex arrays, in arithmetic that XLA can vectorise.

On the CPU, XLA takes `atan2` from the C library one element at a time, which also stops the loop
around it from being vectorised. Before jax 0.12.1 it does the same with `log` and `atan`, for which
series then stand in. These serve the polynomial evaluator and are never differentiated.
"""

from math import cos, pi, sin, sqrt
from math import log as scalar_log

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

_MANTISSA_BITS = 52
_XLA_VECTORISES = jax.__version_info__ >= (0, 12, 1)


def log(z: Array) -> Array:
    """The principal logarithm of a positive number, or of a complex one off the negative axis."""
    if jnp.iscomplexobj(z):
        return lax.complex(log(z.real**2 + z.imag**2) / 2, _angle(z.real, z.imag))
    if _XLA_VECTORISES or z.dtype != jnp.float64:
        return jnp.log(z)
    # z = m 2^e with m within a factor sqrt(2) of 1, and ln m = 2 artanh((m - 1) / (m + 1)).
    bits = lax.bitcast_convert_type(z, jnp.int64)
    exponent = (bits - np.float64(sqrt(0.5)).view(np.int64)) >> _MANTISSA_BITS
    m = lax.bitcast_convert_type(bits - (exponent << _MANTISSA_BITS), jnp.float64)
    logarithm = 2 * _odd_series((m - 1) / (m + 1), 1) + exponent * scalar_log(2)
    return jnp.where(z > 0, logarithm, jnp.nan)


def reciprocal(z: Array) -> Array:
    """1 / z, and zero where a real z is zero."""
    if jnp.iscomplexobj(z):
        scale = 1 / (z.real**2 + z.imag**2)
        return lax.complex(z.real * scale, -z.imag * scale)
    quotient = 1 / z
    return jnp.where(jnp.isinf(quotient), 0, quotient)


def _angle(x: Array, y: Array) -> Array:
    if _XLA_VECTORISES:
        return jnp.where(y < 0, -pi / 2, jnp.full_like(y, pi / 2)) - jnp.arctan(x / y)
    # Turn (x, y) to within pi / 16 of the x axis, where the arctangent's series is short.
    turned = jnp.zeros_like(x)
    for angle in (pi / 2, pi / 4, pi / 8, pi / 16):
        sign = jnp.where(y < 0, -1, jnp.ones_like(x))
        x, y = cos(angle) * x + sin(angle) * sign * y, cos(angle) * y - sin(angle) * sign * x
        turned += angle * sign
    return turned + _odd_series(y / x, -1)


def _odd_series(s: Array, sign: int) -> Array:
    """artanh(s) for sign 1 and arctan(s) for sign -1, to round-off for |s| < 0.2."""
    terms = 11 if s.dtype == jnp.float64 else 5
    square, total = sign * s * s, s.dtype.type(1 / (2 * terms - 1))
    for n in reversed(range(terms - 1)):
        total = lax.add(lax.mul(total, square), s.dtype.type(1 / (2 * n + 1)))
    return s * total
