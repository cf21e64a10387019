"""Density and what follows from the specific volume v(SA, CT, p)."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.derivative import partial
from teos_jax._potentials.contract import Potential, Volume
from teos_jax._properties.limits import curvature_in_SA
from teos_jax._tables.constants import PA_PER_DBAR, SSO


class SpecvolAlphaBeta(NamedTuple):
    specvol: Array
    alpha: Array
    beta: Array


class RhoAlphaBeta(NamedTuple):
    rho: Array
    alpha: Array
    beta: Array


def specvol(SA: Array, CT: Array, p: Array, *, eos: Volume) -> Array:
    """Specific volume, v = dh/dP at constant SA and CT."""
    return eos.specvol(SA, CT, p)


def rho(SA: Array, CT: Array, p: Array, *, eos: Volume) -> Array:
    """In-situ density, 1 / v."""
    return eos.density(SA, CT, p)


def alpha(SA: Array, CT: Array, p: Array, *, eos: Volume) -> Array:
    """Thermal expansion coefficient, v_CT / v at constant SA and p."""
    v = eos.specvol
    return partial(v, 1)(SA, CT, p) / v(SA, CT, p)


def beta(SA: Array, CT: Array, p: Array, *, eos: Volume) -> Array:
    """Saline contraction coefficient, -v_SA / v at constant CT and p."""
    v = eos.specvol
    return -partial(v, 0)(SA, CT, p) / v(SA, CT, p)


def alpha_on_beta(SA: Array, CT: Array, p: Array, *, eos: Volume) -> Array:
    """Ratio of thermal expansion to saline contraction, -v_CT / v_SA."""
    v = eos.specvol
    return -partial(v, 1)(SA, CT, p) / partial(v, 0)(SA, CT, p)


def specvol_alpha_beta(SA: Array, CT: Array, p: Array, *, eos: Volume) -> SpecvolAlphaBeta:
    """Specific volume v, thermal expansion v_CT / v and saline contraction -v_SA / v."""
    return SpecvolAlphaBeta(*(f(SA, CT, p, eos=eos) for f in (specvol, alpha, beta)))


def rho_alpha_beta(SA: Array, CT: Array, p: Array, *, eos: Volume) -> RhoAlphaBeta:
    """Density 1 / v, thermal expansion v_CT / v and saline contraction -v_SA / v."""
    return RhoAlphaBeta(*(f(SA, CT, p, eos=eos) for f in (rho, alpha, beta)))


def kappa(SA: Array, CT: Array, p: Array, *, eos: Volume) -> Array:
    """Isentropic compressibility, -v_P / v at constant SA and CT."""
    v = eos.specvol
    return -partial(v, 2)(SA, CT, p) / v(SA, CT, p) / PA_PER_DBAR


def sound_speed(SA: Array, CT: Array, p: Array, *, eos: Volume) -> Array:
    """Speed of sound, v / sqrt(-v_P) at constant SA and CT."""
    v = eos.specvol
    return v(SA, CT, p) * jnp.sqrt(-PA_PER_DBAR / partial(v, 2)(SA, CT, p))


def cabbeling(SA: Array, CT: Array, p: Array, *, eos: Volume) -> Array:
    """Cabbeling coefficient, (v_CT_CT + 2 r v_SA_CT + r^2 v_SA_SA) / v with r = alpha / beta."""
    v, r = eos.specvol, alpha_on_beta(SA, CT, p, eos=eos)
    v_SA_SA, v_SA_CT, v_CT_CT = (partial(v, *ij)(SA, CT, p) for ij in ((0, 0), (0, 1), (1, 1)))
    return curvature_in_SA(eos, SA, (v_CT_CT + r * (2 * v_SA_CT + r * v_SA_SA)) / v(SA, CT, p))


def thermobaric(SA: Array, CT: Array, p: Array, *, eos: Volume) -> Array:
    """Thermobaric coefficient, (v_CT_P + r v_SA_P) / v with r = alpha / beta."""
    v, r = eos.specvol, alpha_on_beta(SA, CT, p, eos=eos)
    v_SA_p, v_CT_p = partial(v, 0, 2)(SA, CT, p), partial(v, 1, 2)(SA, CT, p)
    return (v_CT_p + r * v_SA_p) / v(SA, CT, p) / PA_PER_DBAR


def sigma0(SA: Array, CT: Array, *, eos: Volume) -> Array:
    """Potential density anomaly at 0 dbar, rho(SA, CT, 0) - 1000."""
    return eos.sigma(SA, CT, 0.0)


def sigma1(SA: Array, CT: Array, *, eos: Volume) -> Array:
    """Potential density anomaly at 1000 dbar, rho(SA, CT, 1000) - 1000."""
    return eos.sigma(SA, CT, 1000.0)


def sigma2(SA: Array, CT: Array, *, eos: Volume) -> Array:
    """Potential density anomaly at 2000 dbar, rho(SA, CT, 2000) - 1000."""
    return eos.sigma(SA, CT, 2000.0)


def sigma3(SA: Array, CT: Array, *, eos: Volume) -> Array:
    """Potential density anomaly at 3000 dbar, rho(SA, CT, 3000) - 1000."""
    return eos.sigma(SA, CT, 3000.0)


def sigma4(SA: Array, CT: Array, *, eos: Volume) -> Array:
    """Potential density anomaly at 4000 dbar, rho(SA, CT, 4000) - 1000."""
    return eos.sigma(SA, CT, 4000.0)


def specvol_SSO_0(p: Array, *, eos: Potential) -> Array:
    """Specific volume of the standard ocean, v(SSO, 0, p)."""
    return eos.specvol(*standard_ocean(p))


def specvol_anom_standard(SA: Array, CT: Array, p: Array, *, eos: Potential) -> Array:
    """Specific volume anomaly from the standard ocean, v(SA, CT, p) - v(SSO, 0, p)."""
    return eos.anomaly(SA, CT, p)


def specvol_anom(
    SA: Array,
    CT: Array,
    p: Array,
    SA_ref: Array | float = SSO,
    CT_ref: Array | float = 0,
    *,
    eos: Potential,
) -> Array:
    """Specific volume anomaly, v(SA, CT, p) - v(SA_ref, CT_ref, p)."""
    reference = eos.anomaly(jnp.asarray(SA_ref), jnp.asarray(CT_ref), p)
    return eos.anomaly(SA, CT, p) - reference


def specvol_diff(SA: Array, CT: Array, p_shallow: Array, p_deep: Array, *, eos: Potential) -> Array:
    """Difference of specific volume, v(SA, CT, p_deep) - v(SA, CT, p_shallow)."""
    return eos.difference(eos.excess, SA, CT, p_shallow, p_deep)


def standard_ocean(p: Array) -> tuple[Array, Array, Array]:
    """The state (SSO, 0, p)."""
    return jnp.full_like(p, SSO), jnp.zeros_like(p), p
