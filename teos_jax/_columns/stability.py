"""Stability and stratification between adjacent levels.

Each result needs only its two levels, so a gap is not bridged and p may also decrease.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._declaration import AtInterfaces, Refusal, declare
from teos_jax._numerics.cells import Level, adjacent, cellwise, change, mean, midpoints
from teos_jax._numerics.derivative import partial
from teos_jax._numerics.down import lesser
from teos_jax._numerics.guard import nan_unless
from teos_jax._potentials.contract import Potential
from teos_jax._properties.density import alpha_on_beta, specvol_alpha_beta
from teos_jax._properties.earth import grav
from teos_jax._tables.constants import GRAVITY, PA_PER_DBAR

_BAD_LATITUDE = Refusal(
    ("lat",), lambda lat: abs(lat) > 90, "lat is out of range: it must lie between -90 and 90"
)


class BuoyancyFrequency(NamedTuple):
    N2: AtInterfaces
    p_mid: AtInterfaces


class MinimumBuoyancyFrequency(NamedTuple):
    N2: AtInterfaces
    N2_p: AtInterfaces
    N2_specvol: AtInterfaces
    N2_alpha: AtInterfaces
    N2_beta: AtInterfaces
    dSA: AtInterfaces
    dCT: AtInterfaces
    dp: AtInterfaces


class TurnerAngle(NamedTuple):
    Tu: AtInterfaces
    Rsubrho: AtInterfaces
    p_mid: AtInterfaces


class IPVRatio(NamedTuple):
    IPV_vs_fNsquared_ratio: AtInterfaces
    p_mid: AtInterfaces


class IsopycnalCTRatio(NamedTuple):
    G_CT: AtInterfaces
    p_mid: AtInterfaces


@declare(refuses=_BAD_LATITUDE)
def Nsquared(
    SA: Array, CT: Array, p: Array, lat: Array | None = None, *, eos: Potential
) -> BuoyancyFrequency:
    """Buoyancy frequency squared, g^2 (beta dSA - alpha dCT) / (v dP), midway between levels.

    Without `lat`, g is 9.7963 m/s^2.
    """
    return BuoyancyFrequency(_midway(*adjacent(SA=SA, CT=CT, p=p, lat=lat), eos=eos), midpoints(p))


@cellwise
def _midway(above: Level, below: Level, *, eos: Potential) -> Array:
    gravities = [GRAVITY if x.lat is None else grav(x.lat, x.p, eos=eos) for x in (above, below)]
    g = sum(gravities) / 2
    mid = mean(above, below)
    v, alpha, beta = specvol_alpha_beta(mid.SA, mid.CT, mid.p, eos=eos)
    return _frequency(Level(v=v, alpha=alpha, beta=beta, g=g), change(above, below))


@declare(refuses=_BAD_LATITUDE)
def Nsquared_min(
    SA: Array, CT: Array, p: Array, lat: Array | None = None, *, eos: Potential
) -> MinimumBuoyancyFrequency:
    """The lesser of `Nsquared` with g, v, alpha and beta taken at either level of each pair."""
    v, alpha, beta = _coefficients(SA, CT, p, eos=eos)
    g = jnp.full_like(p, GRAVITY) if lat is None else _grav(lat, p, eos=eos)
    step = change(*adjacent(SA=SA, CT=CT, p=p))
    upper, lower = (
        _frequency_in_cells(x, step) for x in adjacent(v=v, alpha=alpha, beta=beta, g=g)
    )
    state = p, v, alpha, beta
    least = lesser([upper, *(x[:-1] for x in state)], [lower, *(x[1:] for x in state)])
    return MinimumBuoyancyFrequency._make([*least, step.SA, step.CT, step.p])


def Turner_Rsubrho(SA: Array, CT: Array, p: Array, *, eos: Potential) -> TurnerAngle:
    """Turner angle, and stability ratio alpha dCT / (beta dSA), midway between levels.

    SA is first clipped to 0 to 50 g/kg. Where it does not change the ratio is NaN, and where CT
    does not change either the angle is 0.
    """
    return TurnerAngle(*_turner(*adjacent(SA=_clipped(SA), CT=CT, p=p), eos=eos), midpoints(p))


@cellwise
def _turner(above: Level, below: Level, *, eos: Potential) -> tuple[Array, Array]:
    mid, rising = mean(above, below), change(below, above)
    heat, salt = alpha_on_beta(mid.SA, mid.CT, mid.p, eos=eos) * rising.CT, rising.SA
    mixed = (heat == 0) & (salt == 0)
    angle = jnp.arctan2(heat + salt, jnp.where(mixed, 1, heat - salt))
    ratio = nan_unless(salt != 0, heat / jnp.where(salt == 0, 1, salt))
    return jnp.where(mixed, 0, jnp.degrees(angle)), ratio


def IPV_vs_fNsquared_ratio(
    SA: Array, CT: Array, p: Array, p_ref: Array | float = 0, *, eos: Potential
) -> IPVRatio:
    """(beta dSA - alpha dCT) with the coefficients at p_ref, over the same at the local pressure.

    SA is first clipped to 0 to 50 g/kg.
    """
    ratio = _ipv_ratio(*adjacent(SA=_clipped(SA), CT=CT, p=p), p_ref, eos=eos)
    return IPVRatio(ratio, midpoints(p))


@cellwise
def _ipv_ratio(above: Level, below: Level, p_ref: Array | float, *, eos: Potential) -> Array:
    mid, step = mean(above, below), change(above, below)
    moved = Level(SA=mid.SA, CT=mid.CT, p=p_ref)
    return _density_increase(moved, step, eos) / _density_increase(mid, step, eos)


def isopycnal_vs_ntp_CT_ratio(
    SA: Array, CT: Array, p: Array, p_ref: Array | float = 0, *, eos: Potential
) -> IsopycnalCTRatio:
    """The gradient of CT in a potential density surface over that in the neutral plane.

    It is (r dCT - dSA) / (r_ref dCT - dSA), with r = alpha / beta locally and at p_ref.
    """
    ratio = _gradient_ratio(*adjacent(SA=SA, CT=CT, p=p), p_ref, eos=eos)
    return IsopycnalCTRatio(ratio, midpoints(p))


@cellwise
def _gradient_ratio(above: Level, below: Level, p_ref: Any, *, eos: Potential) -> Array:
    mid, step = mean(above, below), change(above, below)
    local, reference = (alpha_on_beta(mid.SA, mid.CT, p, eos=eos) for p in (mid.p, p_ref))
    return (local * step.CT - step.SA) / (reference * step.CT - step.SA)


def _clipped(SA: Array) -> Array:
    return jnp.where(SA < 0, 0, jnp.where(SA > 50, 50, SA))


def _density_increase(at: Level, step: Level, eos: Potential) -> Array:
    """beta dSA - alpha dCT."""
    v, v_SA, v_CT = (partial(eos.specvol, *i)(at.SA, at.CT, at.p) for i in ((), (0,), (1,)))
    return -(v_SA * step.SA + v_CT * step.CT) / v


def _frequency(at: Level, step: Level) -> Array:
    return at.g**2 * (at.beta * step.SA - at.alpha * step.CT) / (at.v * PA_PER_DBAR * step.p)


_coefficients, _grav = cellwise(specvol_alpha_beta), cellwise(grav)
_frequency_in_cells = cellwise(_frequency)
