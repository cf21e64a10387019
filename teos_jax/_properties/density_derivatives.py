"""Named derivatives of specific volume and density."""

from collections.abc import Callable
from functools import partial as bind
from typing import NamedTuple

from jax import Array

from teos_jax._numerics.derivative import partial
from teos_jax._potentials.contract import Potential, Volume
from teos_jax._properties.density import rho
from teos_jax._properties.limits import curvature_in_SA
from teos_jax._tables.constants import PA_PER_DBAR, cp0

_Property = Callable[[Array, Array, Array], Array]


class SpecvolFirstDerivatives(NamedTuple):
    v_SA: Array
    v_CT: Array
    v_P: Array


class RhoFirstDerivatives(NamedTuple):
    rho_SA: Array
    rho_CT: Array
    rho_P: Array


class SpecvolSecondDerivatives(NamedTuple):
    v_SA_SA: Array
    v_SA_CT: Array
    v_CT_CT: Array
    v_SA_P: Array
    v_CT_P: Array


class RhoSecondDerivatives(NamedTuple):
    rho_SA_SA: Array
    rho_SA_CT: Array
    rho_CT_CT: Array
    rho_SA_P: Array
    rho_CT_P: Array


class SpecvolFirstDerivativesWrtEnthalpy(NamedTuple):
    v_SA_wrt_h: Array
    v_h: Array


class RhoFirstDerivativesWrtEnthalpy(NamedTuple):
    rho_SA_wrt_h: Array
    rho_h: Array


class SpecvolSecondDerivativesWrtEnthalpy(NamedTuple):
    v_SA_SA_wrt_h: Array
    v_SA_h: Array
    v_h_h: Array


class RhoSecondDerivativesWrtEnthalpy(NamedTuple):
    rho_SA_SA: Array
    rho_SA_h: Array
    rho_h_h: Array


def first_derivatives(f: _Property, SA: Array, CT: Array, p: Array) -> tuple[Array, ...]:
    """f_SA, f_CT and f_P (per Pa)."""
    f_SA, f_CT, f_p = (partial(f, i)(SA, CT, p) for i in range(3))
    return f_SA, f_CT, f_p / PA_PER_DBAR


def second_derivatives(
    f: _Property, eos: Volume, SA: Array, CT: Array, p: Array
) -> tuple[Array, ...]:
    """f_SA_SA, f_SA_CT, f_CT_CT, f_SA_P and f_CT_P (per Pa)."""
    return (
        curvature_in_SA(eos, SA, partial(f, 0, 0)(SA, CT, p)),
        partial(f, 0, 1)(SA, CT, p),
        partial(f, 1, 1)(SA, CT, p),
        partial(f, 0, 2)(SA, CT, p) / PA_PER_DBAR,
        partial(f, 1, 2)(SA, CT, p) / PA_PER_DBAR,
    )


def specvol_first_derivatives(
    SA: Array, CT: Array, p: Array, *, eos: Volume
) -> SpecvolFirstDerivatives:
    """First derivatives of v(SA, CT, p)."""
    return SpecvolFirstDerivatives(*first_derivatives(eos.specvol, SA, CT, p))


def rho_first_derivatives(SA: Array, CT: Array, p: Array, *, eos: Volume) -> RhoFirstDerivatives:
    """First derivatives of rho(SA, CT, p) = 1 / v, such as rho_CT = -v_CT / v^2."""
    return RhoFirstDerivatives(*first_derivatives(bind(rho, eos=eos), SA, CT, p))


def specvol_second_derivatives(
    SA: Array, CT: Array, p: Array, *, eos: Volume
) -> SpecvolSecondDerivatives:
    """Second derivatives of v(SA, CT, p)."""
    return SpecvolSecondDerivatives(*second_derivatives(eos.specvol, eos, SA, CT, p))


def rho_second_derivatives(SA: Array, CT: Array, p: Array, *, eos: Volume) -> RhoSecondDerivatives:
    """Second derivatives of rho(SA, CT, p)."""
    return RhoSecondDerivatives(*second_derivatives(bind(rho, eos=eos), eos, SA, CT, p))


def specvol_first_derivatives_wrt_enthalpy(
    SA: Array, CT: Array, p: Array, *, eos: Potential
) -> SpecvolFirstDerivativesWrtEnthalpy:
    """First derivatives of v(SA, h, p) in SA and h, at the state (SA, CT, p)."""
    return SpecvolFirstDerivativesWrtEnthalpy(*_first_in_h(eos.specvol, eos, SA, CT, p))


def rho_first_derivatives_wrt_enthalpy(
    SA: Array, CT: Array, p: Array, *, eos: Potential
) -> RhoFirstDerivativesWrtEnthalpy:
    """First derivatives of rho(SA, h, p) in SA and h, at the state (SA, CT, p)."""
    return RhoFirstDerivativesWrtEnthalpy(*_first_in_h(bind(rho, eos=eos), eos, SA, CT, p))


def specvol_second_derivatives_wrt_enthalpy(
    SA: Array, CT: Array, p: Array, *, eos: Potential
) -> SpecvolSecondDerivativesWrtEnthalpy:
    """Second derivatives of v(SA, h, p) in SA and h, at the state (SA, CT, p)."""
    return SpecvolSecondDerivativesWrtEnthalpy(*_second_in_h(eos.specvol, eos, SA, CT, p))


def rho_second_derivatives_wrt_enthalpy(
    SA: Array, CT: Array, p: Array, *, eos: Potential
) -> RhoSecondDerivativesWrtEnthalpy:
    """Second derivatives of rho(SA, h, p) in SA and h, at the state (SA, CT, p)."""
    return RhoSecondDerivativesWrtEnthalpy(*_second_in_h(bind(rho, eos=eos), eos, SA, CT, p))


def _in_h(f: _Property, eos: Potential) -> _Property:
    """The derivative in h at constant SA and p."""
    return lambda *x: partial(f, 1)(*x) / (cp0 + partial(eos.dynamic_enthalpy, 1)(*x))


def _in_SA(f: _Property, eos: Potential) -> _Property:
    """The derivative in SA at constant h and p."""
    return lambda *x: partial(f, 0)(*x) - partial(eos.dynamic_enthalpy, 0)(*x) * _in_h(f, eos)(*x)


def _first_in_h(f: _Property, eos: Potential, *state: Array) -> tuple[Array, ...]:
    return _in_SA(f, eos)(*state), _in_h(f, eos)(*state)


def _second_in_h(f: _Property, eos: Potential, *state: Array) -> tuple[Array, ...]:
    f_SA_SA, f_SA_h = _first_in_h(_in_SA(f, eos), eos, *state)
    return curvature_in_SA(eos, state[0], f_SA_SA), f_SA_h, _in_h(_in_h(f, eos), eos)(*state)
