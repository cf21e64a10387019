"""Conversions between in-situ, potential and Conservative Temperature, and their derivatives."""

from collections.abc import Callable
from typing import NamedTuple

from jax import Array

from teos_jax._declaration import declare
from teos_jax._numerics.derivative import partial
from teos_jax._potentials import gibbs
from teos_jax._potentials.isentrope import (
    conservative_temperature,
    potential_temperature,
    temperature_at,
)
from teos_jax._properties.limits import singular_at_zero
from teos_jax._tables.constants import PA_PER_DBAR, T68_PER_T90


class CTFirstDerivatives(NamedTuple):
    CT_SA: Array
    CT_pt: Array


class CTSecondDerivatives(NamedTuple):
    CT_SA_SA: Array
    CT_SA_pt: Array
    CT_pt_pt: Array


class CTFirstDerivativesWrtT(NamedTuple):
    CT_SA_wrt_t: Array
    CT_T_wrt_t: Array
    CT_P_wrt_t: Array


class PtFirstDerivatives(NamedTuple):
    pt_SA: Array
    pt_CT: Array


class PtSecondDerivatives(NamedTuple):
    pt_SA_SA: Array
    pt_SA_CT: Array
    pt_CT_CT: Array


def pot_enthalpy_from_pt(SA: Array, pt: Array) -> Array:
    """Potential enthalpy, h(SA, pt, 0) = g - (T0 + pt) g_T."""
    return gibbs.enthalpy(SA, pt, 0.0)


def CT_from_pt(SA: Array, pt: Array) -> Array:
    """Conservative Temperature from potential temperature, h(SA, pt, 0) / cp0."""
    return conservative_temperature(SA, pt, 0.0)


def pt_from_CT(SA: Array, CT: Array) -> Array:
    """Potential temperature at 0 dbar, the root of h(SA, pt, 0) = cp0 CT."""
    return potential_temperature(SA, CT)


@declare(standard_at_zero=("p_ref",))
def pt_from_t(SA: Array, t: Array, p: Array, p_ref: Array) -> Array:
    """Potential temperature at p_ref, the root of entropy(SA, pt, p_ref) = entropy(SA, t, p)."""
    return temperature_at(SA, t, p, p_ref)


def pt0_from_t(SA: Array, t: Array, p: Array) -> Array:
    """Potential temperature at 0 dbar, the root of entropy(SA, pt0, 0) = entropy(SA, t, p)."""
    return temperature_at(SA, t, p, None)


def t_from_pt0(SA: Array, pt0: Array, p: Array) -> Array:
    """In-situ temperature, the root of entropy(SA, t, p) = entropy(SA, pt0, 0)."""
    return temperature_at(SA, pt0, None, p)


def CT_from_t(SA: Array, t: Array, p: Array) -> Array:
    """Conservative Temperature from in-situ temperature, h(SA, pt0, 0) / cp0."""
    return CT_from_pt(SA, pt0_from_t(SA, t, p))


def t_from_CT(SA: Array, CT: Array, p: Array) -> Array:
    """In-situ temperature, the root of entropy(SA, t, p) = entropy(SA, pt(SA, CT), 0)."""
    return t_from_pt0(SA, pt_from_CT(SA, CT), p)


def t90_from_t68(t68: Array) -> Array:
    """ITS-90 temperature from IPTS-68 (data from 1968 to 1989), t68 / 1.00024."""
    return t68 / T68_PER_T90


def t90_from_t48(t48: Array) -> Array:
    """ITS-90 temperature from IPTS-48, (t48 - 4.4e-6 t48 (100 - t48)) / 1.00024."""
    return t90_from_t68(t48 - 4.4e-6 * t48 * (100 - t48))


def adiabatic_lapse_rate_from_t(SA: Array, t: Array, p: Array) -> Array:
    """Adiabatic lapse rate, dt/dP at constant SA and entropy, -g_TP / g_TT."""
    g = gibbs.regular
    return -partial(g, 1, 2)(SA, t, p) / partial(g, 1, 1)(SA, t, p) / PA_PER_DBAR


def adiabatic_lapse_rate_from_CT(SA: Array, CT: Array, p: Array) -> Array:
    """Adiabatic lapse rate, dt/dP at constant SA and CT, -g_TP / g_TT."""
    return adiabatic_lapse_rate_from_t(SA, t_from_CT(SA, CT, p), p)


def CT_first_derivatives(SA: Array, pt: Array) -> CTFirstDerivatives:
    """First derivatives of CT(SA, pt)."""
    return CTFirstDerivatives(partial(CT_from_pt, 0)(SA, pt), partial(CT_from_pt, 1)(SA, pt))


def CT_second_derivatives(SA: Array, pt: Array) -> CTSecondDerivatives:
    """Second derivatives of CT(SA, pt). CT_SA_SA grows as SA^-0.5 and is NaN at SA = 0."""
    return CTSecondDerivatives(*hessian_entries(CT_from_pt, SA, pt))


def CT_first_derivatives_wrt_t_exact(SA: Array, t: Array, p: Array) -> CTFirstDerivativesWrtT:
    """First derivatives of CT(SA, t, p)."""
    CT_SA, CT_t, CT_p = (partial(CT_from_t, i)(SA, t, p) for i in range(3))
    return CTFirstDerivativesWrtT(CT_SA, CT_t, CT_p / PA_PER_DBAR)


def pt_first_derivatives(SA: Array, CT: Array) -> PtFirstDerivatives:
    """First derivatives of pt(SA, CT)."""
    return PtFirstDerivatives(partial(pt_from_CT, 0)(SA, CT), partial(pt_from_CT, 1)(SA, CT))


def pt_second_derivatives(SA: Array, CT: Array) -> PtSecondDerivatives:
    """Second derivatives of pt(SA, CT). pt_SA_SA grows as SA^-0.5 and is NaN at SA = 0."""
    return PtSecondDerivatives(*hessian_entries(pt_from_CT, SA, CT))


def hessian_entries(f: Callable[..., Array], SA: Array, x: Array) -> tuple[Array, Array, Array]:
    """f_SA_SA, which the Gibbs function makes singular in fresh water, then f_SA_x and f_x_x."""
    f_SA_SA, f_SA_x, f_x_x = (partial(f, *ij)(SA, x) for ij in ((0, 0), (0, 1), (1, 1)))
    return singular_at_zero(SA, f_SA_SA), f_SA_x, f_x_x
