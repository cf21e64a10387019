"""Practical Salinity and conductivity: PSS-78, extended below SP = 2 by Hill et al. (1986)."""

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.guard import nan_unless
from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import square_root, table
from teos_jax._numerics.root import root
from teos_jax._quantities import envelope
from teos_jax._tables import pss78
from teos_jax._tables.constants import C3515, T68_PER_T90, SonCl

_T68 = Variable(1 / T68_PER_T90)
_a, _b, _e = (table(coefficients, Variable()) for coefficients in (pss78.A, pss78.B, pss78.E))
_r_t, _d, _d_R = (table(coefficients, _T68) for coefficients in (pss78.C, pss78.D, pss78.D_R))

_SALTIEST = envelope("SP").high
_JOIN = 2.0  # the SP below which the extension applies


def SP_salinometer(Rt: Array, t: Array) -> Array:
    """Practical Salinity from a salinometer's conductivity ratio and bath temperature.

    The formula dips just below zero in the purest water; the result there is 0. One beyond the
    envelope of salinity, as from a conductivity in the wrong unit, is NaN.
    """
    x, f = square_root(Rt), _temperature_factor(t)
    SP = _scale(x, f)
    SP = jnp.where(SP < _JOIN, Hill_ratio_at_SP2(t) * _extended(x, f), SP)
    return nan_unless(SP <= _SALTIEST, jnp.where(SP < 0, 0, SP))


def SP_from_R(R: Array, t: Array, p: Array) -> Array:
    """Practical Salinity from the conductivity ratio, C / C3515."""
    d = _d(t) + _d_R(t) * R
    return SP_salinometer(R * d / ((d + _e(p)) * _r_t(t)), t)


def SP_from_C(C: Array, t: Array, p: Array) -> Array:
    """Practical Salinity from conductivity, by PSS-78 and, below 2, Hill et al. (1986).

    SP is a polynomial in the square root of Rt, the ratio of C to that of water with SP = 35 at the
    same temperature, corrected to 0 dbar.
    """
    return SP_from_R(C / C3515, t, p)


def R_from_SP(SP: Array, t: Array, p: Array) -> Array:
    """Conductivity ratio, the inverse of `SP_from_R`."""
    seed = 0.005 + jnp.sqrt(SP / (25.4 + 1.6 * jnp.sqrt(SP)))
    args = SP, _temperature_factor(t), Hill_ratio_at_SP2(t)
    q = _r_t(t) * root(_salinity_gap, seed, *args, steps=5, scale=0.01) ** 2
    # R = q R_p(R) is a quadratic equation.
    linear, constant = _d(t) - _d_R(t) * q, q * (_d(t) + _e(p))
    return 2 * constant / (linear + jnp.sqrt(linear**2 + 4 * _d_R(t) * constant))


def C_from_SP(SP: Array, t: Array, p: Array) -> Array:
    """Conductivity, the inverse of `SP_from_C`."""
    return C3515 * R_from_SP(SP, t, p)


def Hill_ratio_at_SP2(t: Array) -> Array:
    """The factor on the formula of Hill et al. (1986) that makes it meet PSS-78 at SP = 2."""
    f = _temperature_factor(t)
    return _JOIN / _extended(root(_join_gap, 0.2668 + 1.5e-4 * f, f, steps=3, scale=0.25), f)


def SP_from_SK(SK: Array) -> Array:
    """Practical Salinity from Knudsen Salinity, (SK - 0.03) SonCl / 1.805. NaN if negative."""
    return nan_unless(SK >= 0.03, (SK - 0.03) * (SonCl / 1.805))


def _temperature_factor(t: Array) -> Array:
    warming = t * T68_PER_T90 - 15
    return warming / (1 + pss78.K * warming)


def _scale(x: Array, f: Array) -> Array:
    """PSS-78 in x = sqrt(Rt)."""
    return _a(x) + f * _b(x)


def _extended(x: Array, f: Array) -> Array:
    """The same, with the constant terms faded out towards zero conductivity."""
    X, y = 400 * x * x, 10 * x
    return (
        _scale(x, f) - pss78.A[0] / (1 + X * (1.5 + X)) - pss78.B[0] * f / ((1 + y) * (1 + y * y))
    )


def _join_gap(x: Array, f: Array) -> Array:
    return _scale(x, f) - _JOIN


def _salinity_gap(x: Array, SP: Array, f: Array, hill_ratio: Array) -> Array:
    return jnp.where(SP < _JOIN, hill_ratio * _extended(x, f), _scale(x, f)) - SP
