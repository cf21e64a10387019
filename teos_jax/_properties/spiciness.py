"""Spiciness (McDougall and Krzysik 2015), and the water that has a given density and spiciness."""

from functools import partial as bind
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.guard import nan_unless
from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import table
from teos_jax._numerics.root import root_pair
from teos_jax._potentials.contract import Potential
from teos_jax._potentials.poly75 import SALINITY
from teos_jax._properties.freezing import CT_freezing_poly, no_colder
from teos_jax._properties.inverses import WARMEST
from teos_jax._tables.spiciness import SPICINESS0, SPICINESS1, SPICINESS2

_FITS = [table(fit, SALINITY, Variable(40.0)) for fit in (SPICINESS0, SPICINESS1, SPICINESS2)]
_ROUND_OFF = 1e-8  # K, in a root near the density maximum


class SAAndCT(NamedTuple):
    SA: Array
    CT: Array


def spiciness0(SA: Array, CT: Array) -> Array:
    """Spiciness at 0 dbar: it changes along an isopycnal as 2 rho alpha dCT."""
    return _FITS[0](SA, CT)


def spiciness1(SA: Array, CT: Array) -> Array:
    """Spiciness at 1000 dbar: it changes along an isopycnal as 2 rho alpha dCT."""
    return _FITS[1](SA, CT)


def spiciness2(SA: Array, CT: Array) -> Array:
    """Spiciness at 2000 dbar: it changes along an isopycnal as 2 rho alpha dCT."""
    return _FITS[2](SA, CT)


def SA_CT_from_sigma0_spiciness0(sigma0: Array, spiciness0: Array, *, eos: Potential) -> SAAndCT:
    """The liquid water, warmer than its density maximum, with this sigma0 and spiciness0."""
    return _invert(0, sigma0, spiciness0, eos)


def SA_CT_from_sigma1_spiciness1(sigma1: Array, spiciness1: Array, *, eos: Potential) -> SAAndCT:
    """The liquid water, warmer than its density maximum, with this sigma1 and spiciness1."""
    return _invert(1, sigma1, spiciness1, eos)


def SA_CT_from_sigma2_spiciness2(sigma2: Array, spiciness2: Array, *, eos: Potential) -> SAAndCT:
    """The liquid water, warmer than its density maximum, with this sigma2 and spiciness2."""
    return _invert(2, sigma2, spiciness2, eos)


def _invert(n: int, sigma: Array, spiciness: Array, eos: Potential) -> SAAndCT:
    # Temperature drops out of the sum of the two. In their difference it acts as a parabola,
    # down whose warm side Newton's method halves its way when the root is near the vertex.
    seed = 35.2 + (sigma - 28.1 - 4.6 * n + spiciness) / 1.56, jnp.full_like(sigma, 15)
    bounds = (0.0, 42.0), (-5.0, WARMEST)
    gaps = bind(_gaps, n)
    SA, CT = root_pair(gaps, seed, sigma, spiciness, eos, steps=16, scale=10.0, bounds=bounds)
    p = jnp.full_like(SA, 1000 * n)
    valid = no_colder(CT + _ROUND_OFF, CT_freezing_poly(SA, p, 0.0)) & (
        partial(eos.specvol, 1)(SA, CT, p) > 0
    )
    return SAAndCT(nan_unless(valid, SA), nan_unless(valid, CT))


def _gaps(
    n: int, SA: Array, CT: Array, sigma: Array, spiciness: Array, eos: Potential
) -> tuple[Array, Array]:
    return eos.sigma(SA, CT, 1000.0 * n) - sigma, _FITS[n](SA, CT) - spiciness
