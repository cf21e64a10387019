"""Properties of ice Ih, from its Gibbs function g(t, p)."""

from collections.abc import Mapping
from typing import Any

import jax.numpy as jnp
from jax import Array

from teos_jax._declaration import Order, declare
from teos_jax._numerics.derivative import partial
from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import Polynomial, table
from teos_jax._numerics.root import root
from teos_jax._potentials import ice
from teos_jax._potentials.ice import gibbs as g
from teos_jax._potentials.ice import specvol as v
from teos_jax._properties.in_situ import ORDERS, compressibility
from teos_jax._tables import ice_fits
from teos_jax._tables.constants import P0, PA_PER_DBAR, T0
from teos_jax._tables.gibbs_ice import G0


def _fit_in_enthalpy(coefficients: Mapping[Any, float], *others: Variable) -> Polynomial:
    """The published coefficients are for h in J/kg, whose powers would overflow float32."""
    unit = 2.0**18
    scaled = {k: c * unit ** (k[0] if others else k) for k, c in coefficients.items()}
    return table(scaled, Variable(unit, centre=-4e5), *others)


_pt_fit = _fit_in_enthalpy(ice_fits.POTENTIAL_TEMPERATURE)
_specvol_fit = _fit_in_enthalpy(ice_fits.SPECVOL, Variable())


@declare(options=ORDERS)
def gibbs_ice(nt: Order, np: Order, t: Array, p: Array) -> Array:
    """The Gibbs function of ice Ih (IAPWS-06), or its derivative of any order, per K and Pa."""
    return partial(g, *[0] * nt, *[1] * np)(t, p) * PA_PER_DBAR**-np


def gibbs_ice_part_t(t: Array, p: Array) -> Array:
    """g_T of ice without the constant residual entropy."""
    return partial(ice.thermal, 0)(t, p)


def gibbs_ice_pt0(pt0: Array) -> Array:
    """g_T of ice at 0 dbar without the constant residual entropy."""
    return gibbs_ice_part_t(pt0, jnp.zeros_like(pt0))


def gibbs_ice_pt0_pt0(pt0: Array) -> Array:
    """g_TT of ice at 0 dbar."""
    return partial(g, 0, 0)(pt0, jnp.zeros_like(pt0))


def chem_potential_water_ice(t: Array, p: Array) -> Array:
    """Chemical potential of water in ice, g."""
    return g(t, p)


def Helmholtz_energy_ice(t: Array, p: Array) -> Array:
    """Specific Helmholtz energy of ice, g - P g_P."""
    return g(t, p) - (P0 + PA_PER_DBAR * p) * v(t, p)


def enthalpy_ice(t: Array, p: Array) -> Array:
    """Specific enthalpy of ice, h = g - (T0 + t) g_T."""
    return ice.enthalpy(t, p)


def internal_energy_ice(t: Array, p: Array) -> Array:
    """Specific internal energy of ice, h - P g_P."""
    return ice.enthalpy(t, p) - (P0 + PA_PER_DBAR * p) * v(t, p)


def entropy_ice(t: Array, p: Array) -> Array:
    """Specific entropy of ice, -g_T."""
    return -partial(g, 0)(t, p)


def cp_ice(t: Array, p: Array) -> Array:
    """Isobaric heat capacity of ice, -(T0 + t) g_TT."""
    return -(T0 + t) * partial(g, 0, 0)(t, p)


def specvol_ice(t: Array, p: Array) -> Array:
    """Specific volume of ice, g_P."""
    return v(t, p)


def rho_ice(t: Array, p: Array) -> Array:
    """Density of ice, 1 / g_P."""
    return 1 / v(t, p)


def alpha_wrt_t_ice(t: Array, p: Array) -> Array:
    """Thermal expansion coefficient of ice, g_TP / g_P."""
    return partial(v, 0)(t, p) / v(t, p)


def kappa_const_t_ice(t: Array, p: Array) -> Array:
    """Isothermal compressibility of ice, -g_PP / g_P."""
    return -partial(v, 1)(t, p) / v(t, p) / PA_PER_DBAR


def kappa_ice(t: Array, p: Array) -> Array:
    """Isentropic compressibility of ice, (g_TP^2 / g_TT - g_PP) / g_P."""
    return compressibility(g, t, p) / PA_PER_DBAR


def sound_speed_ice(t: Array, p: Array) -> Array:
    """Speed of compression waves in ice, sqrt(v / kappa)."""
    return jnp.sqrt(PA_PER_DBAR * v(t, p) / compressibility(g, t, p))


def pressure_coefficient_ice(t: Array, p: Array) -> Array:
    """Pressure coefficient of ice, dP/dt at constant volume, -g_TP / g_PP."""
    return -partial(g, 0, 1)(t, p) / partial(g, 1, 1)(t, p) * PA_PER_DBAR


def adiabatic_lapse_rate_ice(t: Array, p: Array) -> Array:
    """Adiabatic lapse rate of ice, -g_TP / g_TT."""
    return -partial(g, 0, 1)(t, p) / partial(g, 0, 0)(t, p) / PA_PER_DBAR


def pt_from_t_ice(t: Array, p: Array, p_ref: Array) -> Array:
    """Potential temperature of ice at p_ref, the root of g_T(pt, p_ref) = g_T(t, p)."""
    return ice.temperature_at(t, p, p_ref)


def pt0_from_t_ice(t: Array, p: Array) -> Array:
    """Potential temperature of ice at 0 dbar, the root of g_T(pt0, 0) = g_T(t, p)."""
    return ice.temperature_at(t, p, jnp.zeros_like(p))


def t_from_pt0_ice(pt0_ice: Array, p: Array) -> Array:
    """In-situ temperature of ice, the root of g_T(t, p) = g_T(pt0, 0)."""
    return ice.temperature_at(pt0_ice, jnp.zeros_like(p), p)


def t_from_rho_ice(rho_ice: Array, p: Array) -> Array:
    """In-situ temperature of ice, the root of g_P(t, p) = 1 / rho. NaN below about -200 degC."""
    return root(
        _specvol_gap, jnp.full_like(p, -50), 1 / rho_ice, p, steps=5, unroll=False, halley=True
    )


def pot_enthalpy_from_pt_ice(pt0_ice: Array) -> Array:
    """Potential enthalpy of ice, h(pt0, 0)."""
    return ice.enthalpy(pt0_ice, jnp.zeros_like(pt0_ice))


def pt_from_pot_enthalpy_ice(pot_enthalpy_ice: Array) -> Array:
    """Potential temperature of ice, the root of h(pt0, 0) = its potential enthalpy."""
    u = jnp.sqrt(jnp.sqrt((pot_enthalpy_ice - G0[0]) / 3e5))  # cold ice has h ~ T^4
    seed = -270.1 + u * (67.9 + u * (-6.7 + u * (318.6 - 109.2 * u)))  # to 0.5 K
    return root(_pot_enthalpy_gap, seed, pot_enthalpy_ice, steps=2, halley=True)


def pot_enthalpy_from_specvol_ice(specvol_ice: Array, p: Array) -> Array:
    """Potential enthalpy of ice with this specific volume."""
    return pot_enthalpy_from_pt_ice(pt0_from_t_ice(t_from_rho_ice(1 / specvol_ice, p), p))


def specvol_from_pot_enthalpy_ice(pot_enthalpy_ice: Array, p: Array) -> Array:
    """Specific volume of ice with this potential enthalpy."""
    return v(t_from_pt0_ice(pt_from_pot_enthalpy_ice(pot_enthalpy_ice), p), p)


def pt_from_pot_enthalpy_ice_poly(pot_enthalpy_ice: Array) -> Array:
    """Potential temperature of ice, from a polynomial fit for -100 to 2 degC."""
    return _pt_fit(pot_enthalpy_ice)


def pot_enthalpy_from_pt_ice_poly(pt0_ice: Array) -> Array:
    """Potential enthalpy of ice, as the exact inverse of `pt_from_pot_enthalpy_ice_poly`."""
    seed = -333360 + pt0_ice * (2097 + 3.7 * pt0_ice)
    return root(_pt_fit_gap, seed, pt0_ice, steps=3, scale=5e5)


def specvol_from_pot_enthalpy_ice_poly(pot_enthalpy_ice: Array, p: Array) -> Array:
    """Specific volume of ice, from a polynomial fit in potential enthalpy and pressure."""
    return _specvol_fit(pot_enthalpy_ice, p)


def pot_enthalpy_from_specvol_ice_poly(specvol_ice: Array, p: Array) -> Array:
    """Potential enthalpy of ice, as the exact inverse of `specvol_from_pot_enthalpy_ice_poly`."""
    return root(_specvol_fit_gap, jnp.full_like(p, -4e5), specvol_ice, p, steps=5, scale=5e5)


def _specvol_gap(t: Array, specvol: Array, p: Array) -> Array:
    return v(t, p) - specvol


def _pot_enthalpy_gap(pt0: Array, h: Array) -> Array:
    return pot_enthalpy_from_pt_ice(pt0) - h


def _pt_fit_gap(h: Array, pt0: Array) -> Array:
    return _pt_fit(h) - pt0


def _specvol_fit_gap(h: Array, specvol: Array, p: Array) -> Array:
    return _specvol_fit(h, p) - specvol
