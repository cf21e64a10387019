"""Mixtures of seawater and ice in equilibrium (McDougall et al. 2014). All are free of air."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.guard import nan_unless
from teos_jax._numerics.root import estimate, root, root_pair
from teos_jax._potentials import gibbs, ice
from teos_jax._potentials.contract import Potential
from teos_jax._potentials.exact import EXACT
from teos_jax._potentials.poly75 import POLY75
from teos_jax._potentials.search import search
from teos_jax._properties import freezing
from teos_jax._properties.freezing import affinity, no_colder
from teos_jax._properties.ice import pot_enthalpy_from_pt_ice, pt0_from_t_ice
from teos_jax._properties.inverses import WARMEST, temperature_of_enthalpy
from teos_jax._properties.temperature import CT_from_t
from teos_jax._tables.constants import PA_PER_DBAR, ROUND_SPECVOL, cp0

_MOST_ICE = 0.9  # mass fraction
_SALTIEST = 150.0  # g/kg; the freezing point is not defined far beyond 120
_LATENT_HEAT = 3.3e5  # J/kg, roughly


class FinalState(NamedTuple):
    SA_final: Array
    CT_final: Array
    w_Ih_final: Array


class FrazilRatios(NamedTuple):
    dSA_dCT_frazil: Array
    dSA_dP_frazil: Array
    dCT_dP_frazil: Array


class Model(NamedTuple):
    """The functions of seawater that tell an exact result from its `_poly` version."""

    eos: Potential
    t_freezing: Callable[..., Array]
    CT_freezing: Callable[..., Array]
    SA_freezing_from_t: Callable[..., Array]

    def native_freezing(self, SA: Array, p: Array) -> Array:
        """The freezing point in the temperature that the equation of state is written in."""
        return (self.t_freezing if self.eos is EXACT else self.CT_freezing)(SA, p, 0.0)


GIBBS = Model(EXACT, freezing.t_freezing, freezing.CT_freezing, freezing.SA_freezing_from_t)
FITS = Model(
    POLY75, freezing.t_freezing_poly, freezing.CT_freezing_poly, freezing.SA_freezing_from_t_poly
)


def frazil_properties(SA_bulk: Array, h_bulk: Array, p: Array) -> FinalState:
    """The equilibrium of seawater and ice with a given bulk salinity and enthalpy.

    Solves SA_bulk = (1 - w) SA and h_bulk = (1 - w) h + w h_ice at the freezing point. Water that
    is too warm for ice has w = 0. NaN if w would pass 0.9 or SA 150 g/kg; CT is NaN over 40 degC.
    """
    t_freezing = freezing.t_freezing(*stop_gradient((SA_bulk, p)), 0.0)
    cold = gibbs.enthalpy(SA_bulk, t_freezing, p) - h_bulk
    h_pot = cp0 * freezing.CT_freezing_poly(SA_bulk, p, 0.0) - cold
    w, t = _equilibrium(_enthalpy_balance, SA_bulk, h_bulk, h_pot, p, steps=4)
    w = jnp.where(cold > 0, w, 0)
    t = jnp.where(cold > 0, t, temperature_of_enthalpy(SA_bulk, h_bulk, p, EXACT))
    SA = SA_bulk / (1 - w)
    CT = CT_from_t(SA, t, p)
    return _final(SA, CT, w)._replace(CT_final=nan_unless(no_colder(WARMEST, CT), CT))


def frazil_properties_potential(SA_bulk: Array, h_pot_bulk: Array, p: Array) -> FinalState:
    """The equilibrium of seawater and ice with a given bulk salinity and potential enthalpy.

    Solves SA_bulk = (1 - w) SA and h_pot_bulk = (1 - w) cp0 CT + w h_pot_ice at the freezing
    point. Water that is too warm for ice has w = 0. NaN if w would exceed 0.9.
    """
    frozen = h_pot_bulk < cp0 * freezing.CT_freezing(*stop_gradient((SA_bulk, p)), 0.0)
    w, t = _equilibrium(_potential_balance, SA_bulk, h_pot_bulk, h_pot_bulk, p, steps=3)
    w, t = jnp.where(frozen, w, 0), jnp.where(frozen, t, 0)
    SA = SA_bulk / (1 - w)
    return _final(SA, jnp.where(frozen, CT_from_t(SA, t, p), h_pot_bulk / cp0), w)


def frazil_properties_potential_poly(SA_bulk: Array, h_pot_bulk: Array, p: Array) -> FinalState:
    """`frazil_properties_potential` with the polynomial fits along the freezing line."""
    frozen = h_pot_bulk < cp0 * freezing.CT_freezing_poly(SA_bulk, p, 0.0)
    args, bounds = (SA_bulk, h_pot_bulk, p), _fractions(SA_bulk)
    w = root(_fitted_balance, _guess_fraction(*args), *args, steps=2, scale=0.2, bounds=bounds)
    w = jnp.where(frozen, w, 0)
    SA = SA_bulk / (1 - w)
    return _final(SA, jnp.where(frozen, freezing.CT_freezing_poly(SA, p, 0.0), h_pot_bulk / cp0), w)


def frazil_ratios_adiabatic(SA: Array, p: Array, w_Ih: Array) -> FrazilRatios:
    """How SA, CT and P change together as freezing seawater with ice in it moves adiabatically."""
    return _ratios(GIBBS, SA, p, w_Ih)


def frazil_ratios_adiabatic_poly(SA: Array, p: Array, w_Ih: Array) -> FrazilRatios:
    """`frazil_ratios_adiabatic` with the 75-term enthalpy and the fitted freezing point."""
    return _ratios(FITS, SA, p, w_Ih)


def _ratios(model: Model, SA: Array, p: Array, w: Array) -> FrazilRatios:
    """Along the freezing line, (1 - w) SA is constant and the bulk obeys dh = v dP."""

    def h(SA: Array, p: Array) -> Array:
        return search(model.eos).enthalpy(SA, model.native_freezing(SA, p), p)

    def h_ice(SA: Array, p: Array) -> Array:
        return ice.enthalpy(model.t_freezing(SA, p, 0.0), p)

    h_SA, h_p, h_ice_SA, h_ice_p = (partial(f, i)(SA, p) for f in (h, h_ice) for i in range(2))
    v = search(model.eos).excess(SA, model.native_freezing(SA, p), p) + ROUND_SPECVOL
    v_ice = ice.specvol(model.t_freezing(SA, p, 0.0), p)
    heat = (1 - w) * (h_p / PA_PER_DBAR - v) + w * (h_ice_p / PA_PER_DBAR - v_ice)
    SA_P = SA * heat / ((1 - w) * (h(SA, p) - h_ice(SA, p) - SA * h_SA) - w * SA * h_ice_SA)
    CT_SA, CT_p = (partial(model.CT_freezing, i)(SA, p, 0.0) for i in range(2))
    CT_P = CT_p / PA_PER_DBAR + CT_SA * SA_P
    return FrazilRatios(SA_P / CT_P, SA_P, CT_P)


def _final(SA: Array, CT: Array, w: Array) -> FinalState:
    return FinalState(*(nan_unless(~jnp.isnan(CT), x) for x in (SA, CT, w)))


def _fractions(SA_bulk: Array) -> tuple[float, Array]:
    return 0.0, jnp.minimum(_MOST_ICE, 1 - SA_bulk / _SALTIEST)


def _guess_fraction(SA_bulk: Array, h_pot: Array, p: Array) -> Array:
    seed = (cp0 * freezing.CT_freezing_poly(SA_bulk, p, 0.0) - h_pot) / _LATENT_HEAT
    return estimate(_fitted_balance, seed, SA_bulk, h_pot, p, steps=3, bounds=_fractions(SA_bulk))


def _equilibrium(
    balance: Callable[..., tuple[Array, Array]],
    SA_bulk: Array,
    h: Array,
    h_pot: Array,
    p: Array,
    steps: int,
) -> tuple[Array, Array]:
    """The mass fraction of ice and the temperature, starting from the fitted solution."""
    w = _guess_fraction(SA_bulk, h_pot, p)
    seed = w, freezing.t_freezing_guess(SA_bulk / (1 - w), p)
    return root_pair(balance, seed, SA_bulk, h, p, steps=steps, bounds=(_fractions(SA_bulk), None))


def _enthalpy_balance(
    w: Array, t: Array, SA_bulk: Array, h_bulk: Array, p: Array
) -> tuple[Array, Array]:
    SA = SA_bulk / (1 - w)
    h = (1 - w) * gibbs.enthalpy(SA, t, p) + w * ice.enthalpy(t, p)
    return h - h_bulk, affinity(t, SA, p)


def _potential_balance(
    w: Array, t: Array, SA_bulk: Array, h_pot_bulk: Array, p: Array
) -> tuple[Array, Array]:
    SA = SA_bulk / (1 - w)
    h = (1 - w) * cp0 * CT_from_t(SA, t, p) + w * pot_enthalpy_from_pt_ice(pt0_from_t_ice(t, p))
    return h - h_pot_bulk, affinity(t, SA, p)


def _fitted_balance(w: Array, SA_bulk: Array, h_pot_bulk: Array, p: Array) -> Array:
    SA = SA_bulk / (1 - w)
    water = cp0 * freezing.CT_freezing_poly(SA, p, 0.0)
    return (1 - w) * water + w * freezing.pot_enthalpy_ice_freezing_poly(SA, p) - h_pot_bulk
