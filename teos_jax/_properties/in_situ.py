"""Properties as functions of in-situ temperature, straight from the Gibbs function g(SA, t, p)."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._declaration import Order, declare
from teos_jax._numerics.derivative import high_partial, partial
from teos_jax._potentials import gibbs as potentials
from teos_jax._potentials.contract import sigma_from_excess
from teos_jax._potentials.exact import EXACT
from teos_jax._potentials.gibbs import enthalpy as h
from teos_jax._potentials.gibbs import regular as g
from teos_jax._potentials.gibbs import specvol as v
from teos_jax._potentials.gibbs import specvol_excess
from teos_jax._properties.density import standard_ocean
from teos_jax._properties.density_derivatives import first_derivatives
from teos_jax._properties.limits import singular_at_zero
from teos_jax._properties.temperature import CT_from_t, pt0_from_t, pt_from_t
from teos_jax._tables.constants import P0, PA_PER_DBAR, T0, cp0


class EnthalpyFirstDerivativesWrtT(NamedTuple):
    h_SA_wrt_t: Array
    h_T_wrt_t: Array
    h_P_wrt_t: Array


ORDERS = {
    "ns": "Order of the derivative in SA.",
    "nt": "Order of the derivative in t.",
    "np": "Order of the derivative in pressure.",
}


@declare(options=ORDERS)
def gibbs(ns: Order, nt: Order, np: Order, SA: Array, t: Array, p: Array) -> Array:
    """The Gibbs function of seawater (IAPWS-08 and -09), or its derivative of any order.

    Derivatives are per g/kg, per K and per Pa. Those with no finite limit are NaN at SA = 0.
    """
    axes = (0,) * ns + (1,) * nt + (2,) * np
    value = high_partial(potentials.gibbs, *axes)(SA, t, p) * PA_PER_DBAR**-np
    return singular_at_zero(SA, value) if potentials.gibbs.is_singular(*axes) else value


def gibbs_pt0_pt0(SA: Array, pt0: Array) -> Array:
    """Second temperature derivative of the Gibbs function at the surface, g_TT(SA, pt0, 0)."""
    return partial(g, 1, 1)(SA, pt0, 0.0)


def Gibbs_energy_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Specific Gibbs energy, g."""
    return potentials.gibbs(SA, t, p)


def Helmholtz_energy_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Specific Helmholtz energy, g - P g_P."""
    return potentials.gibbs(SA, t, p) - (P0 + PA_PER_DBAR * p) * v(SA, t, p)


def enthalpy_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Specific enthalpy, h = g - (T0 + t) g_T."""
    return h(SA, t, p)


def dynamic_enthalpy_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Dynamic enthalpy, h - cp0 CT."""
    return h(SA, t, p) - cp0 * CT_from_t(SA, t, p)


def internal_energy_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Specific internal energy, h - P g_P."""
    return h(SA, t, p) - (P0 + PA_PER_DBAR * p) * v(SA, t, p)


def enthalpy_first_derivatives_wrt_t_exact(
    SA: Array, t: Array, p: Array
) -> EnthalpyFirstDerivativesWrtT:
    """First derivatives of h(SA, t, p)."""
    return EnthalpyFirstDerivativesWrtT(*first_derivatives(h, SA, t, p))


def cp_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Isobaric heat capacity, dh/dt at constant SA and p."""
    return partial(h, 1)(SA, t, p)


def isochoric_heat_cap_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Isochoric heat capacity, -(T0 + t) (g_TT - g_TP^2 / g_PP)."""
    g_tt, g_tp, g_pp = (partial(g, *ij)(SA, t, p) for ij in ((1, 1), (1, 2), (2, 2)))
    return -(T0 + t) * (g_tt - g_tp**2 / g_pp)


def specvol_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Specific volume, v = g_P."""
    return v(SA, t, p)


def specvol_anom_standard_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Specific volume anomaly from the standard ocean, which has SA = SSO and CT = 0."""
    return specvol_excess(SA, t, p) - EXACT.excess(*standard_ocean(p))


def rho_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """In-situ density, 1 / g_P."""
    return 1 / v(SA, t, p)


def pot_rho_t_exact(SA: Array, t: Array, p: Array, p_ref: Array) -> Array:
    """Potential density, rho(SA, pt, p_ref) with pt the potential temperature at p_ref."""
    return 1 / v(SA, pt_from_t(SA, t, p, p_ref), p_ref)


def sigma0_pt0_exact(SA: Array, pt0: Array) -> Array:
    """Potential density anomaly at 0 dbar, 1 / g_P(SA, pt0, 0) - 1000."""
    return sigma_from_excess(specvol_excess(SA, pt0, 0.0))


def alpha_wrt_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Thermal expansion coefficient with respect to t, v_t / v at constant SA and p."""
    return partial(v, 1)(SA, t, p) / v(SA, t, p)


def alpha_wrt_pt_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Thermal expansion coefficient with respect to pt, (v_t / v) / (dpt/dt)."""
    return alpha_wrt_t_exact(SA, t, p) / partial(pt0_from_t, 1)(SA, t, p)


def alpha_wrt_CT_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Thermal expansion coefficient with respect to CT, (v_t / v) / (dCT/dt)."""
    return alpha_wrt_t_exact(SA, t, p) / partial(CT_from_t, 1)(SA, t, p)


def beta_const_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Saline contraction coefficient at constant t and p, -v_SA / v."""
    return -partial(v, 0)(SA, t, p) / v(SA, t, p)


def beta_const_pt_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Saline contraction coefficient at constant pt and p, beta_t + alpha_pt dpt/dSA."""
    pt_SA = partial(pt0_from_t, 0)(SA, t, p)
    return beta_const_t_exact(SA, t, p) + alpha_wrt_pt_t_exact(SA, t, p) * pt_SA


def beta_const_CT_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Saline contraction coefficient at constant CT and p, beta_t + alpha_CT dCT/dSA."""
    CT_SA = partial(CT_from_t, 0)(SA, t, p)
    return beta_const_t_exact(SA, t, p) + alpha_wrt_CT_t_exact(SA, t, p) * CT_SA


def kappa_const_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Isothermal compressibility, -g_PP / g_P."""
    return -partial(v, 2)(SA, t, p) / v(SA, t, p) / PA_PER_DBAR


def kappa_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Isentropic compressibility, (g_TP^2 / g_TT - g_PP) / g_P."""
    return compressibility(g, SA, t, p) / PA_PER_DBAR


def sound_speed_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Speed of sound, sqrt(v / kappa)."""
    return jnp.sqrt(PA_PER_DBAR * v(SA, t, p) / compressibility(g, SA, t, p))


def compressibility(potential: Callable[..., Array], *state: Array) -> Array:
    """Isentropic compressibility per dbar, from a Gibbs function of (..., t, p)."""
    t, p = len(state) - 2, len(state) - 1
    g_p, g_tt, g_tp, g_pp = (partial(potential, *i)(*state) for i in ([p], [t, t], [t, p], [p, p]))
    return (g_tp**2 / g_tt - g_pp) / g_p
