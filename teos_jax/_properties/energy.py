"""Enthalpy h(SA, CT, p), internal energy, and their derivatives."""

from functools import partial as bind
from typing import NamedTuple

from jax import Array

from teos_jax._numerics.derivative import partial
from teos_jax._potentials.contract import Potential, Volume
from teos_jax._properties.density import standard_ocean
from teos_jax._properties.density_derivatives import first_derivatives, second_derivatives
from teos_jax._properties.limits import curvature_in_SA
from teos_jax._tables.constants import P0, PA_PER_DBAR, cp0


class EnthalpyFirstDerivatives(NamedTuple):
    h_SA: Array
    h_CT: Array


class EnthalpySecondDerivatives(NamedTuple):
    h_SA_SA: Array
    h_SA_CT: Array
    h_CT_CT: Array


class InternalEnergyFirstDerivatives(NamedTuple):
    u_SA: Array
    u_CT: Array
    u_P: Array


class InternalEnergySecondDerivatives(NamedTuple):
    u_SA_SA: Array
    u_SA_CT: Array
    u_CT_CT: Array
    u_SA_P: Array
    u_CT_P: Array


def enthalpy(SA: Array, CT: Array, p: Array, *, eos: Potential) -> Array:
    """Specific enthalpy, h = cp0 CT + the integral of v dP from the surface."""
    return eos.enthalpy(SA, CT, p)


def dynamic_enthalpy(SA: Array, CT: Array, p: Array, *, eos: Volume) -> Array:
    """Dynamic enthalpy, h - cp0 CT: the integral of v dP at constant SA and CT (Young 2010)."""
    return eos.dynamic_enthalpy(SA, CT, p)


def enthalpy_diff(
    SA: Array, CT: Array, p_shallow: Array, p_deep: Array, *, eos: Potential
) -> Array:
    """Difference of enthalpy, h(SA, CT, p_deep) - h(SA, CT, p_shallow)."""
    return eos.difference(eos.dynamic_enthalpy, SA, CT, p_shallow, p_deep)


def enthalpy_SSO_0(p: Array, *, eos: Potential) -> Array:
    """Enthalpy of the standard ocean, h(SSO, 0, p)."""
    return eos.dynamic_enthalpy(*standard_ocean(p))


def enthalpy_first_derivatives(
    SA: Array, CT: Array, p: Array, *, eos: Potential
) -> EnthalpyFirstDerivatives:
    """First derivatives of h(SA, CT, p) in SA and CT. The one in pressure is `specvol`."""
    h = eos.dynamic_enthalpy
    return EnthalpyFirstDerivatives(partial(h, 0)(SA, CT, p), cp0 + partial(h, 1)(SA, CT, p))


def enthalpy_second_derivatives(
    SA: Array, CT: Array, p: Array, *, eos: Potential
) -> EnthalpySecondDerivatives:
    """Second derivatives of h(SA, CT, p) in SA and CT.

    With EXACT and RATIONAL48, h_SA_SA grows as SA^-0.5 and is NaN at SA = 0.
    """
    h = eos.dynamic_enthalpy
    return EnthalpySecondDerivatives(
        curvature_in_SA(eos, SA, partial(h, 0, 0)(SA, CT, p)),
        partial(h, 0, 1)(SA, CT, p),
        partial(h, 1, 1)(SA, CT, p),
    )


def internal_energy(SA: Array, CT: Array, p: Array, *, eos: Potential) -> Array:
    """Specific internal energy, u = h - P v, with P the Absolute Pressure."""
    return eos.enthalpy(SA, CT, p) - (P0 + PA_PER_DBAR * p) * eos.specvol(SA, CT, p)


def internal_energy_first_derivatives(
    SA: Array, CT: Array, p: Array, *, eos: Potential
) -> InternalEnergyFirstDerivatives:
    """First derivatives of u(SA, CT, p) = h - P v."""
    u = bind(internal_energy, eos=eos)
    return InternalEnergyFirstDerivatives(*first_derivatives(u, SA, CT, p))


def internal_energy_second_derivatives(
    SA: Array, CT: Array, p: Array, *, eos: Potential
) -> InternalEnergySecondDerivatives:
    """Second derivatives of u(SA, CT, p) = h - P v."""
    u = bind(internal_energy, eos=eos)
    return InternalEnergySecondDerivatives(*second_derivatives(u, eos, SA, CT, p))
