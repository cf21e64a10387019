"""The Gibbs function of ice Ih, g(t, p) (IAPWS-06, eq. 1), and its transforms."""

import cmath

from jax import Array, lax

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import table
from teos_jax._numerics.root import root
from teos_jax._tables import gibbs_ice as published
from teos_jax._tables.constants import PA_PER_DBAR, T0
from teos_jax._tables.gibbs_ice import R1, S0, T1, T2, TRIPLE_POINT_TEMPERATURE

_PRESSURE = Variable(published.TRIPLE_POINT_PRESSURE / PA_PER_DBAR)
_g0 = table(published.G0, _PRESSURE)
_r2_real = table({k: r.real for k, r in published.R2.items()}, _PRESSURE)
_r2_imag = table({k: r.imag for k, r in published.R2.items()}, _PRESSURE)
_z_ln_z = table({1: 1.0}, Variable(), times_log=True)


def _bracket(t_k: complex, tau: Array) -> Array:
    constant = 2 * t_k * cmath.log(t_k)
    return _z_ln_z(t_k - tau) + _z_ln_z(t_k + tau) - constant - tau * tau * (1 / t_k)


def thermal(t: Array, p: Array) -> Array:
    """The part of g that vanishes, with its entropy, at absolute zero."""
    tau = (T0 + t) / TRIPLE_POINT_TEMPERATURE
    r2 = lax.complex(_r2_real(p), _r2_imag(p))
    return TRIPLE_POINT_TEMPERATURE * (R1 * _bracket(T1, tau) + r2 * _bracket(T2, tau)).real


def gibbs(t: Array, p: Array) -> Array:
    """Specific Gibbs energy."""
    return _g0(p) - S0 * (T0 + t) + thermal(t, p)


def enthalpy(t: Array, p: Array) -> Array:
    """Specific enthalpy, g - (T0 + t) g_T, from which the residual entropy cancels."""
    return _g0(p) + thermal(t, p) - (T0 + t) * partial(thermal, 0)(t, p)


def specvol(t: Array, p: Array) -> Array:
    """Specific volume, g_P."""
    return partial(gibbs, 1)(t, p) / PA_PER_DBAR


def temperature_at(t: Array, p: Array, p_end: Array) -> Array:
    """The temperature after an isentropic move from p to p_end."""
    seed = t + 8e-7 * (T0 + t) * (p_end - p)  # the lapse rate is roughly proportional to T0 + t
    return root(
        _slope_gap, seed, partial(thermal, 0)(t, p), p_end, steps=2, unroll=False, halley=True
    )


def _slope_gap(t: Array, slope: Array, p: Array) -> Array:
    return partial(thermal, 0)(t, p) - slope
