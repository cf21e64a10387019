"""Stability and stratification between adjacent levels.

Each result needs only its two levels, so a gap is not bridged and p may also decrease.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.cells import GRAVITY, confined, midpoints, pairs
from teos_jax._declaration import Refusal, declare
from teos_jax._numerics.derivative import partial
from teos_jax._numerics.guard import nan_unless
from teos_jax._potentials.contract import Potential
from teos_jax._properties.density import alpha_on_beta, specvol_alpha_beta
from teos_jax._properties.earth import grav
from teos_jax._tables.constants import PA_PER_DBAR

_BAD_LATITUDE = Refusal(
    ("lat",), lambda lat: abs(lat) > 90, "lat is out of range: it must lie between -90 and 90"
)


class BuoyancyFrequency(NamedTuple):
    N2: Array
    p_mid: Array


class MinimumBuoyancyFrequency(NamedTuple):
    N2: Array
    N2_p: Array
    N2_specvol: Array
    N2_alpha: Array
    N2_beta: Array
    dSA: Array
    dCT: Array
    dp: Array


class TurnerAngle(NamedTuple):
    Tu: Array
    Rsubrho: Array
    p_mid: Array


class IPVRatio(NamedTuple):
    IPV_vs_fNsquared_ratio: Array
    p_mid: Array


class IsopycnalCTRatio(NamedTuple):
    G_CT: Array
    p_mid: Array


class _Step(NamedTuple):
    """From one level to the next."""

    SA: Array
    CT: Array
    p: Array
    SA_2: Array
    CT_2: Array
    p_2: Array

    def change(self) -> tuple[Array, Array, Array]:
        return self.SA_2 - self.SA, self.CT_2 - self.CT, self.p_2 - self.p

    def middle(self) -> tuple[Array, Array, Array]:
        return (self.SA + self.SA_2) / 2, (self.CT + self.CT_2) / 2, (self.p + self.p_2) / 2


@declare(refuses=_BAD_LATITUDE)
def Nsquared(
    SA: Array, CT: Array, p: Array, lat: Array | None = None, *, eos: Potential
) -> BuoyancyFrequency:
    """Buoyancy frequency squared, g^2 (beta dSA - alpha dCT) / (v dP), midway between levels.

    Without `lat`, g is 9.7963 m/s^2.
    """

    def between(*cells: Array, eos: Potential) -> Array:
        step, latitudes = _Step(*cells[:6]), cells[6:]
        g = sum(grav(*x, eos=eos) for x in zip(latitudes, (step.p, step.p_2), strict=False)) / 2
        return _frequency(step, step.middle(), g if latitudes else GRAVITY, eos)

    latitudes = {} if lat is None else pairs(lat=lat)
    N2 = confined(between, eos, **pairs(SA=SA, CT=CT, p=p), **latitudes)
    return BuoyancyFrequency(N2, midpoints(p))


@declare(refuses=_BAD_LATITUDE)
def Nsquared_min(
    SA: Array, CT: Array, p: Array, lat: Array | None = None, *, eos: Potential
) -> MinimumBuoyancyFrequency:
    """The lesser of `Nsquared` with g, v, alpha and beta taken at either level of each pair."""

    def at_first(*cells: Array, eos: Potential) -> Array:
        step = _Step(*cells[:6])
        g = GRAVITY if lat is None else grav(cells[6], step.p, eos=eos)
        return _frequency(step, step[:3], g, eos)

    def from_above(order: int) -> Array:
        latitude = {} if lat is None else {"lat": lat[::order][:-1]}
        cells = pairs(SA=SA[::order], CT=CT[::order], p=p[::order])
        return confined(at_first, eos, **cells, **latitude)[::order]

    upper, lower = from_above(1), from_above(-1)
    at_levels = p, *confined(specvol_alpha_beta, eos, SA=SA, CT=CT, p=p)
    return MinimumBuoyancyFrequency(
        jnp.where(lower < upper, lower, upper),
        *(jnp.where(lower < upper, x[1:], x[:-1]) for x in at_levels),
        *(x[1:] - x[:-1] for x in (SA, CT, p)),
    )


def Turner_Rsubrho(SA: Array, CT: Array, p: Array, *, eos: Potential) -> TurnerAngle:
    """Turner angle, and stability ratio alpha dCT / (beta dSA), midway between levels.

    SA is first clipped to 0 to 50 g/kg. Where it does not change the ratio is NaN, and where CT
    does not change either the angle is 0.
    """

    def between(*cells: Array, eos: Potential) -> tuple[Array, Array]:
        step = _Step(*cells)
        heat = alpha_on_beta(*step.middle(), eos=eos) * (step.CT - step.CT_2)
        salt = step.SA - step.SA_2
        mixed = (heat == 0) & (salt == 0)
        angle = jnp.arctan2(heat + salt, jnp.where(mixed, 1, heat - salt))
        ratio = heat / jnp.where(salt == 0, 1, salt)
        return jnp.where(mixed, 0, jnp.degrees(angle)), nan_unless(
            (salt != 0) & jnp.isfinite(ratio), ratio
        )

    Tu, Rsubrho = confined(between, eos, **pairs(SA=_clipped(SA), CT=CT, p=p))
    return TurnerAngle(Tu, Rsubrho, midpoints(p))


def IPV_vs_fNsquared_ratio(
    SA: Array, CT: Array, p: Array, p_ref: Array | float = 0, *, eos: Potential
) -> IPVRatio:
    """(beta dSA - alpha dCT) with the coefficients at p_ref, over the same at the local pressure.

    SA is first clipped to 0 to 50 g/kg.
    """

    def between(*cells: Array, eos: Potential) -> Array:
        step = _Step(*cells[:6])
        SA, CT, p = step.middle()
        return _densening(step, (SA, CT, cells[6]), eos) / _densening(step, (SA, CT, p), eos)

    cells = pairs(SA=_clipped(SA), CT=CT, p=p)
    return IPVRatio(confined(between, eos, **cells, p_ref=jnp.asarray(p_ref)), midpoints(p))


def isopycnal_vs_ntp_CT_ratio(
    SA: Array, CT: Array, p: Array, p_ref: Array | float = 0, *, eos: Potential
) -> IsopycnalCTRatio:
    """The gradient of CT in a potential density surface over that in the neutral plane.

    It is (r dCT - dSA) / (r_ref dCT - dSA), with r = alpha / beta locally and at p_ref.
    """

    def between(*cells: Array, eos: Potential) -> Array:
        step = _Step(*cells[:6])
        (SA, CT, p), (dSA, dCT, _) = step.middle(), step.change()
        local, reference = (alpha_on_beta(SA, CT, x, eos=eos) * dCT - dSA for x in (p, cells[6]))
        return local / reference

    ratio = confined(between, eos, **pairs(SA=SA, CT=CT, p=p), p_ref=jnp.asarray(p_ref))
    return IsopycnalCTRatio(ratio, midpoints(p))


def _clipped(SA: Array) -> Array:
    return jnp.where(SA < 0, 0, jnp.where(SA > 50, 50, SA))


def _densening(step: _Step, state: tuple[Array, ...], eos: Potential) -> Array:
    """beta dSA - alpha dCT, with the coefficients at `state`."""
    return _shrinking(step, state, eos) / eos.specvol(*state)


def _shrinking(step: _Step, state: tuple[Array, ...], eos: Potential) -> Array:
    """-(v_SA dSA + v_CT dCT)."""
    dSA, dCT, _ = step.change()
    return -(partial(eos.specvol, 0)(*state) * dSA + partial(eos.specvol, 1)(*state) * dCT)


def _frequency(step: _Step, state: tuple[Array, ...], g: Array | float, eos: Potential) -> Array:
    dP = PA_PER_DBAR * step.change()[2]
    return g**2 * _shrinking(step, state, eos) / (eos.specvol(*state) ** 2 * dP)
