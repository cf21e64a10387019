"""Ratios that compare the neutral tangent plane with other surfaces, and a floor for N2."""

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.guard import nan_unless
from teos_jax._potentials.contract import Potential
from teos_jax._properties.density import alpha_on_beta
from teos_jax._properties.temperature import pt_first_derivatives


def isopycnal_slope_ratio(SA: Array, CT: Array, p: Array, p_ref: Array, *, eos: Potential) -> Array:
    """alpha / beta at p, over the same at p_ref (TEOS-10 eq. 3.17.2)."""
    return alpha_on_beta(SA, CT, p, eos=eos) / alpha_on_beta(SA, CT, p_ref, eos=eos)


def ntp_pt_vs_CT_ratio(SA: Array, CT: Array, p: Array, *, eos: Potential) -> Array:
    """dpt/dCT along the neutral tangent plane, pt_CT + (alpha / beta) pt_SA."""
    pt_SA, pt_CT = pt_first_derivatives(SA, CT)
    return pt_CT + alpha_on_beta(SA, CT, p, eos=eos) * pt_SA


def Nsquared_lowerlimit(p: Array, lon: Array, lat: Array) -> Array:
    """A floor for N2, 1e-7 (0.25 + 0.75 exp(-p / 1000)) everywhere (Barker and McDougall 2017)."""
    return nan_unless(p >= -1.5, 1e-7 * (0.25 + 0.75 * jnp.exp(-p / 1000)))
