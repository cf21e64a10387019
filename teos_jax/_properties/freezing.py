"""The freezing point: where water has the same chemical potential in seawater as in ice."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.guard import nan_unless
from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import table
from teos_jax._numerics.root import estimate, root
from teos_jax._potentials import gibbs, ice
from teos_jax._properties.ice import pot_enthalpy_from_pt_ice, pt0_from_t_ice
from teos_jax._properties.temperature import CT_from_t, t_from_CT
from teos_jax._tables import freezing_fits as fits
from teos_jax._tables.constants import PA_PER_DBAR, SSO, T0

_VARIABLES = Variable(100.0, root=True), Variable(1e4)
_CT_fit = table(fits.CT_FREEZING, *_VARIABLES)
_pot_enthalpy_fit = table(fits.POT_ENTHALPY_ICE, *_VARIABLES)
t_freezing_guess = table(fits.T_FREEZING, *_VARIABLES)

_SALINITIES = (0.0, 120.0)
_PRESSURES = (0.0, 1e4)


class CTFreezingFirstDerivatives(NamedTuple):
    CTfreezing_SA: Array
    CTfreezing_P: Array


class TFreezingFirstDerivatives(NamedTuple):
    tfreezing_SA: Array
    tfreezing_P: Array


class PotEnthalpyIceFreezingFirstDerivatives(NamedTuple):
    pot_enthalpy_ice_freezing_SA: Array
    pot_enthalpy_ice_freezing_P: Array


def t_freezing(SA: Array, p: Array, saturation_fraction: Array | float) -> Array:
    """In-situ freezing temperature: the root of mu_W(SA, t, p) = g_ice(t, p), lowered by air."""
    air_free = root(affinity, t_freezing_guess(SA, p), SA, p, steps=2, unroll=False, halley=True)
    return air_free - _air_depression(SA, saturation_fraction)


def CT_freezing(SA: Array, p: Array, saturation_fraction: Array | float) -> Array:
    """Conservative Temperature of freezing, CT(SA, t_freezing, p)."""
    return CT_from_t(SA, t_freezing(SA, p, saturation_fraction), p)


def CT_freezing_poly(SA: Array, p: Array, saturation_fraction: Array | float) -> Array:
    """Conservative Temperature of freezing, from a polynomial fit (McDougall et al. 2014)."""
    air = 1e-3 * (2.4 - fits.AIR_A * SA) * (1 + fits.AIR_B * (1 - SA / SSO))
    return _CT_fit(SA, p) - saturation_fraction * air


def t_freezing_poly(SA: Array, p: Array, saturation_fraction: Array | float) -> Array:
    """In-situ freezing temperature, t(SA, CT_freezing_poly, p)."""
    return t_from_CT(SA, CT_freezing_poly(SA, p, saturation_fraction), p)


def pot_enthalpy_ice_freezing(SA: Array, p: Array) -> Array:
    """Potential enthalpy of ice at the freezing point of air-free seawater."""
    return pot_enthalpy_from_pt_ice(pt0_from_t_ice(t_freezing(SA, p, 0.0), p))


def pot_enthalpy_ice_freezing_poly(SA: Array, p: Array) -> Array:
    """Potential enthalpy of ice at the freezing point of air-free seawater, from a fit."""
    return _pot_enthalpy_fit(SA, p)


def latentheat_melting(SA: Array, p: Array) -> Array:
    """Latent heat of melting ice into air-free seawater, (T0 + t) d(g_ice - mu_W)/dt."""
    t = t_freezing(SA, p, 0.0)
    return (T0 + t) * partial(affinity, 0)(t, SA, p)


def t_freezing_first_derivatives(
    SA: Array, p: Array, saturation_fraction: Array
) -> TFreezingFirstDerivatives:
    """First derivatives of `t_freezing` in SA and P."""
    return TFreezingFirstDerivatives(*_slopes(t_freezing, SA, p, saturation_fraction))


def t_freezing_first_derivatives_poly(
    SA: Array, p: Array, saturation_fraction: Array
) -> TFreezingFirstDerivatives:
    """First derivatives of `t_freezing_poly` in SA and P."""
    return TFreezingFirstDerivatives(*_slopes(t_freezing_poly, SA, p, saturation_fraction))


def CT_freezing_first_derivatives(
    SA: Array, p: Array, saturation_fraction: Array
) -> CTFreezingFirstDerivatives:
    """First derivatives of `CT_freezing` in SA and P."""
    return CTFreezingFirstDerivatives(*_slopes(CT_freezing, SA, p, saturation_fraction))


def CT_freezing_first_derivatives_poly(
    SA: Array, p: Array, saturation_fraction: Array
) -> CTFreezingFirstDerivatives:
    """First derivatives of `CT_freezing_poly` in SA and P."""
    return CTFreezingFirstDerivatives(*_slopes(CT_freezing_poly, SA, p, saturation_fraction))


def pot_enthalpy_ice_freezing_first_derivatives(
    SA: Array, p: Array
) -> PotEnthalpyIceFreezingFirstDerivatives:
    """First derivatives of `pot_enthalpy_ice_freezing` in SA and P."""
    return PotEnthalpyIceFreezingFirstDerivatives(*_slopes(pot_enthalpy_ice_freezing, SA, p))


def pot_enthalpy_ice_freezing_first_derivatives_poly(
    SA: Array, p: Array
) -> PotEnthalpyIceFreezingFirstDerivatives:
    """First derivatives of `pot_enthalpy_ice_freezing_poly` in SA and P."""
    return PotEnthalpyIceFreezingFirstDerivatives(*_slopes(_pot_enthalpy_fit, SA, p))


def SA_freezing_from_t(t: Array, p: Array, saturation_fraction: Array | float) -> Array:
    """Absolute Salinity at which `t_freezing` is t. NaN outside the range of TEOS-10."""
    return _brine(_t_gap, t_freezing_guess, t, p, saturation_fraction)


def SA_freezing_from_CT(CT: Array, p: Array, saturation_fraction: Array) -> Array:
    """Absolute Salinity at which `CT_freezing` is CT. NaN outside the range of TEOS-10."""
    return _brine(_CT_gap, _CT_fit, CT, p, saturation_fraction)


def SA_freezing_from_t_poly(t: Array, p: Array, saturation_fraction: Array | float) -> Array:
    """Absolute Salinity at which `t_freezing_poly` is t. NaN outside the range of TEOS-10."""
    return _brine(_t_poly_gap, t_freezing_guess, t, p, saturation_fraction)


def SA_freezing_from_CT_poly(CT: Array, p: Array, saturation_fraction: Array) -> Array:
    """Absolute Salinity at which `CT_freezing_poly` is CT. NaN outside the range of TEOS-10."""
    return _brine(_CT_poly_gap, _CT_fit, CT, p, saturation_fraction)


def pressure_freezing_CT(SA: Array, CT: Array, saturation_fraction: Array) -> Array:
    """Sea pressure at which `CT_freezing` is CT. NaN outside the range of TEOS-10."""
    args = SA, CT, saturation_fraction
    seed = estimate(_poly_gap_in_p, jnp.full_like(SA, 3000), *args, steps=3, bounds=_PRESSURES)
    p = root(_gap_in_p, seed, *args, steps=3, scale=3e4, bounds=_PRESSURES, unroll=False)
    return nan_unless(_in_range(SA, p), p)


def affinity(t: Array, SA: Array, p: Array) -> Array:
    """g_ice - mu_W, in J/kg: positive where ice melts into air-free seawater."""
    return ice.gibbs(t, p) - gibbs.water_potential(SA, t, p)


def no_colder(t: Array | float, limit: Array | float) -> Array:
    """t >= limit, allowing for the round-off in a temperature that was solved for."""
    difference = jnp.asarray(t - limit)
    return difference >= -4000 * float(jnp.finfo(difference.dtype).eps)


def _air_depression(SA: Array, saturation_fraction: Array | float) -> Array:
    return saturation_fraction * 1e-3 * (2.4 - SA / (2 * SSO))


def _slopes(f: Callable[..., Array], *args: Array) -> tuple[Array, Array]:
    return partial(f, 0)(*args), partial(f, 1)(*args) / PA_PER_DBAR


def _brine(
    gap: Callable[..., Array], fit: Callable[..., Array], t: Array, p: Array, air: Array | float
) -> Array:
    linear = (fit(jnp.zeros_like(t), p) - t) / 0.058
    seed = estimate(lambda SA, t, p: fit(SA, p) - t, linear, t, p, steps=2, bounds=_SALINITIES)
    SA = root(gap, seed, t, p, air, steps=3, bounds=_SALINITIES, unroll=False)
    return nan_unless(_in_range(SA, p), SA)


def _in_range(SA: Array, p: Array) -> Array:
    """Up to 120 g/kg and 10000 dbar, less the corner beyond (50, 10000) to (120, 5000)."""
    round_off = 1e7 * float(jnp.finfo(p.dtype).eps)  # in dbar, of a root on the sloping edge
    return (SA <= 120) & (p <= 1e4) & (p <= 1e4 + round_off - (SA - 50) * (5000 / 70))


def _t_gap(SA: Array, t: Array, p: Array, air: Array) -> Array:
    return affinity(t + _air_depression(SA, air), SA, p)


def _CT_gap(SA: Array, CT: Array, p: Array, air: Array) -> Array:
    return _t_gap(SA, t_from_CT(SA, CT, p), p, air)


def _CT_poly_gap(SA: Array, CT: Array, p: Array, air: Array) -> Array:
    return CT - CT_freezing_poly(SA, p, air)


def _t_poly_gap(SA: Array, t: Array, p: Array, air: Array) -> Array:
    return _CT_poly_gap(SA, CT_from_t(SA, t, p), p, air)


def _gap_in_p(p: Array, SA: Array, CT: Array, air: Array) -> Array:
    return _CT_gap(SA, CT, p, air)


def _poly_gap_in_p(p: Array, SA: Array, CT: Array, air: Array) -> Array:
    return _CT_poly_gap(SA, CT, p, air)
