"""Salinity or temperature from density or enthalpy, and the temperature of maximum density."""

from functools import partial as bind
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.guard import nan_unless, where_known
from teos_jax._numerics.root import estimate, root
from teos_jax._potentials import gibbs
from teos_jax._potentials.contract import Potential
from teos_jax._potentials.exact import EXACT
from teos_jax._potentials.search import IN_SITU, search
from teos_jax._properties.freezing import CT_freezing, CT_freezing_poly, no_colder, t_freezing
from teos_jax._tables.constants import ROUND_SPECVOL, cp0, uPS

WARMEST = 40.0  # degC: no inversion returns more
# In m^3/kg per eps. Where density hardly changes with temperature, this is many ulp of the root.
_ROUND_OFF_OF_SPECVOL = 4 * ROUND_SPECVOL


class CTFromRho(NamedTuple):
    CT: Array
    CT_multiple: Array


class TFromRho(NamedTuple):
    t: Array
    t_multiple: Array


def SA_from_rho(rho: Array, CT: Array, p: Array, *, eos: Potential) -> Array:
    """Absolute Salinity, the root of v(SA, CT, p) = 1 / rho.

    NaN outside 0 to 50 g/kg, or 0 to 120 g/kg with EXACT.
    """
    seed, bounds = jnp.full_like(rho, 30), (0.0, search(eos).saltiest)
    return root(
        _gap_in_SA,
        seed,
        _excess(rho),
        CT,
        p,
        eos,
        steps=5,
        bounds=bounds,
        unroll=search(eos).unroll,
    )


def SA_from_rho_t_exact(rho: Array, t: Array, p: Array) -> Array:
    """Absolute Salinity, the root of g_P(SA, t, p) = 1 / rho. NaN outside 0 to 120 g/kg."""
    seed, bounds = jnp.full_like(rho, 30), (0.0, IN_SITU.saltiest)
    return root(_gap_in_SA_at_t, seed, _excess(rho), t, p, steps=5, bounds=bounds)


def deltaSA_from_rho_t_exact(rho: Array, SP: Array, t: Array, p: Array) -> Array:
    """Absolute Salinity Anomaly from a measured density, SA(rho, t, p) - SR(SP)."""
    return SA_from_rho_t_exact(rho, t, p) - uPS * SP


def CT_maxdensity(SA: Array, p: Array, *, eos: Potential) -> Array:
    """Conservative Temperature of maximum density, the root of v_CT = 0, frozen or not."""
    return search(eos).to_CT(SA, _densest(SA, p, eos), p)


def t_maxdensity_exact(SA: Array, p: Array) -> Array:
    """In-situ temperature of maximum density, the root of g_TP = 0, frozen or not."""
    return _densest(SA, p, EXACT)


def CT_from_rho(rho: Array, SA: Array, p: Array, *, eos: Potential) -> CTFromRho:
    """Conservative Temperature, the roots of v(SA, CT, p) = 1 / rho from freezing to 40 degC.

    Brackish water can have two: CT lies above the temperature of maximum density and
    CT_multiple below it. A root that does not exist is NaN.
    """
    limits = CT_freezing_poly(SA, p, 0.0), jnp.full_like(SA, WARMEST)
    coldest, warmest = stop_gradient([search(eos).from_CT(SA, CT, p) for CT in limits])
    roots = _temperatures_of(rho, SA, p, eos, coldest, warmest)
    return CTFromRho(*(where_known(lambda t: search(eos).to_CT(SA, t, p), t, 10) for t in roots))


def t_from_rho_exact(rho: Array, SA: Array, p: Array) -> TFromRho:
    """In-situ temperature, the roots of g_P(SA, t, p) = 1 / rho from freezing to 40 degC.

    Brackish water can have two: t lies above the temperature of maximum density and
    t_multiple below it. A root that does not exist is NaN.
    """
    coldest = t_freezing(*stop_gradient((SA, p)), 0.0)
    return TFromRho(*_temperatures_of(rho, SA, p, EXACT, coldest, WARMEST))


def CT_from_enthalpy(SA: Array, h: Array, p: Array, *, eos: Potential) -> Array:
    """Conservative Temperature, the root of h(SA, CT, p) = h.

    NaN above 40 degC, and for h more than cp0 * 1 K below the enthalpy at freezing.
    """
    CT = search(eos).to_CT(SA, temperature_of_enthalpy(SA, h, p, eos), p)
    return nan_unless(is_liquid(*stop_gradient((SA, CT, h, p, eos))), CT)


def temperature_of_enthalpy(SA: Array, h: Array, p: Array, eos: Potential) -> Array:
    """The native temperature of the equation of state at which enthalpy is h, unchecked."""
    seed = (h - search(eos).enthalpy(SA, jnp.zeros_like(h), p)) / cp0
    return root(_enthalpy_gap, seed, SA, h, p, eos, steps=3, halley=True)


def is_liquid(SA: Array, CT: Array, h: Array, p: Array, eos: Potential) -> Array:
    """Whether water is at most 40 degC, and supercooled by no more than about 1 K."""
    h_freezing = eos.enthalpy(SA, CT_freezing(SA, p, 0.0), p)
    return (h >= h_freezing - cp0) & no_colder(WARMEST, CT)


def _densest(SA: Array, p: Array, eos: Potential) -> Array:
    seed = 4 - 0.22 * SA - 0.002 * p
    return root(_expansion, seed, SA, p, eos, steps=6)


def _temperatures_of(
    rho: Array, SA: Array, p: Array, eos: Potential, coldest: Array, warmest: Array | float
) -> tuple[Array, Array]:
    """The warm and the cold root, each started from a parabola about the densest liquid state."""
    excess = _excess(rho)
    # In the ocean, density has no maximum above freezing, and the steps stop at that bound.
    densest = estimate(_expansion, coldest, SA, p, eos, steps=3, bounds=(coldest, warmest))
    state = stop_gradient((densest, excess, SA, p, eos))
    gap, slope, curvature = (partial(_gap_in_temperature, *[0] * n)(*state) for n in range(3))
    args, width = (excess, SA, p, eos), warmest - densest
    # Far from the vertex the parabola must also pass through the warm end, to stay near the curve.
    bend = 2 * ((_gap_in_temperature(densest + width, *state[1:]) - gap) / width - slope) / width
    spread = jnp.sqrt(jnp.maximum(slope**2 - 2 * gap * bend, 0))
    warm_seed = densest + jnp.where(gap < 0, -2 * gap / (slope + spread), 0)
    cold_seed = (
        densest - (jnp.sqrt(jnp.maximum(slope**2 - 2 * gap * curvature, 0)) + slope) / curvature
    )
    solve = bind(root, _gap_in_temperature, noise=_ROUND_OFF_OF_SPECVOL)
    warm = solve(warm_seed, *args, steps=4, bounds=(densest, warmest))
    cold = solve(cold_seed, *args, steps=3, bounds=(coldest, densest))
    return warm, nan_unless(densest > coldest, cold)


def _excess(rho: Array) -> Array:
    """1 / rho - ROUND_SPECVOL, written so that nothing cancels."""
    return (1 / ROUND_SPECVOL - rho) / rho * ROUND_SPECVOL


def _gap_in_SA(SA: Array, excess: Array, CT: Array, p: Array, eos: Potential) -> Array:
    return eos.excess(SA, CT, p) - excess


def _gap_in_SA_at_t(SA: Array, excess: Array, t: Array, p: Array) -> Array:
    return gibbs.specvol_excess(SA, t, p) - excess


def _gap_in_temperature(t: Array, excess: Array, SA: Array, p: Array, eos: Potential) -> Array:
    return search(eos).excess(SA, t, p) - excess


def _expansion(t: Array, SA: Array, p: Array, eos: Potential) -> Array:
    return partial(search(eos).excess, 1)(SA, t, p)


def _enthalpy_gap(t: Array, SA: Array, h: Array, p: Array, eos: Potential) -> Array:
    return search(eos).enthalpy(SA, t, p) - h
