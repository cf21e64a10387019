"""Absolute, Reference, Preformed and Practical Salinity (McDougall et al. 2012).

Outside the Baltic, SA = SR (1 + SAAR) and Sstar = SR (1 - 0.35 SAAR), with SAAR from the atlas.
In the Baltic, SA = Sstar is a straight line in SP (Feistel et al. 2010).
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._atlas import in_baltic, interpolate
from teos_jax._numerics.guard import nan_unless
from teos_jax._tables.constants import SSO, uPS

_R1 = 0.35
_RIVER_SALT = 0.087  # g/kg: Baltic water at SP = 0
_BALTIC_SLOPE = (SSO - _RIVER_SALT) / 35


class SAAndSstar(NamedTuple):
    SA: Array
    Sstar: Array


def SR_from_SP(SP: Array) -> Array:
    """Reference Salinity, uPS SP."""
    return uPS * SP


def SP_from_SR(SR: Array) -> Array:
    """Practical Salinity, SR / uPS."""
    return SR / uPS


def SAAR(p: Array, lon: Array, lat: Array) -> Array:
    """Absolute Salinity Anomaly Ratio from the atlas. Zero far inland, and NaN south of 86 S."""
    return interpolate("SAAR", p, lon, lat)


def deltaSA_atlas(p: Array, lon: Array, lat: Array) -> Array:
    """Absolute Salinity Anomaly from the atlas. Zero far inland, and NaN south of 86 S."""
    return interpolate("deltaSA", p, lon, lat)


def Fdelta(p: Array, lon: Array, lat: Array) -> Array:
    """SA / Sstar - 1, which is 1.35 SAAR / (1 - 0.35 SAAR)."""
    ratio = SAAR(p, lon, lat)
    return (1 + _R1) * ratio / (1 - _R1 * ratio)


def SA_from_SP(SP: Array, p: Array, lon: Array, lat: Array) -> Array:
    """Absolute Salinity, SR (1 + SAAR), or from the Baltic relation there."""
    return _from_SP(SP, 1 + SAAR(p, lon, lat), lon, lat)


def Sstar_from_SP(SP: Array, p: Array, lon: Array, lat: Array) -> Array:
    """Preformed Salinity, SR (1 - 0.35 SAAR), or from the Baltic relation there."""
    return _from_SP(SP, 1 - _R1 * SAAR(p, lon, lat), lon, lat)


def SA_Sstar_from_SP(SP: Array, p: Array, lon: Array, lat: Array) -> SAAndSstar:
    """Absolute and Preformed Salinity together."""
    return SAAndSstar(SA_from_SP(SP, p, lon, lat), Sstar_from_SP(SP, p, lon, lat))


def deltaSA_from_SP(SP: Array, p: Array, lon: Array, lat: Array) -> Array:
    """Absolute Salinity Anomaly, SA - SR."""
    baltic = _RIVER_SALT * (1 - SP / 35)
    return jnp.where(in_baltic(lon, lat), baltic, SR_from_SP(SP) * SAAR(p, lon, lat))


def SP_from_SA(SA: Array, p: Array, lon: Array, lat: Array) -> Array:
    """Practical Salinity, the inverse of `SA_from_SP`."""
    return _to_SP(SA, 1 + SAAR(p, lon, lat), lon, lat)


def SP_from_Sstar(Sstar: Array, p: Array, lon: Array, lat: Array) -> Array:
    """Practical Salinity, the inverse of `Sstar_from_SP`."""
    return _to_SP(Sstar, 1 - _R1 * SAAR(p, lon, lat), lon, lat)


def SA_from_Sstar(Sstar: Array, p: Array, lon: Array, lat: Array) -> Array:
    """Absolute Salinity, Sstar (1 + Fdelta)."""
    return Sstar * (1 + Fdelta(p, lon, lat))


def Sstar_from_SA(SA: Array, p: Array, lon: Array, lat: Array) -> Array:
    """Preformed Salinity, SA / (1 + Fdelta)."""
    return SA / (1 + Fdelta(p, lon, lat))


def SA_from_SP_Baltic(SP: Array, lon: Array, lat: Array) -> Array:
    """Absolute Salinity in the Baltic, 0.087 + (SSO - 0.087) SP / 35. NaN elsewhere."""
    return nan_unless(in_baltic(lon, lat), _RIVER_SALT + _BALTIC_SLOPE * SP)


def SP_from_SA_Baltic(SA: Array, lon: Array, lat: Array) -> Array:
    """Practical Salinity in the Baltic, the inverse of `SA_from_SP_Baltic`. NaN elsewhere."""
    return nan_unless(in_baltic(lon, lat), (SA - _RIVER_SALT) / _BALTIC_SLOPE)


def _from_SP(SP: Array, factor: Array, lon: Array, lat: Array) -> Array:
    return jnp.where(in_baltic(lon, lat), SA_from_SP_Baltic(SP, lon, lat), uPS * SP * factor)


def _to_SP(S: Array, factor: Array, lon: Array, lat: Array) -> Array:
    return jnp.where(in_baltic(lon, lat), SP_from_SA_Baltic(S, lon, lat), S / (uPS * factor))
