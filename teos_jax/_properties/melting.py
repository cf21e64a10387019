"""Melting ice and sea ice into seawater, conserving salt and enthalpy (McDougall et al. 2014).

All are for air-free water. A result is NaN if the seawater is supercooled, or if the ice is
warmer than its own melting point.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.guard import nan_unless
from teos_jax._numerics.root import root_pair
from teos_jax._potentials import gibbs, ice
from teos_jax._potentials.contract import Potential
from teos_jax._potentials.exact import EXACT
from teos_jax._potentials.search import search
from teos_jax._properties.frazil import FITS, GIBBS, FinalState, Model, frazil_properties
from teos_jax._properties.freezing import CT_freezing_poly, affinity, no_colder, t_freezing_guess
from teos_jax._properties.inverses import CT_from_enthalpy
from teos_jax._properties.temperature import CT_from_t
from teos_jax._tables.constants import cp0

# Ice that holds brine, or is to melt wholly, must be this far below its melting point, in K.
_MARGIN = 1e-6
_SALTIEST_SEA_ICE = 15.0


class MeltedSeaIce(NamedTuple):
    SA_final: Array
    CT_final: Array


class IceFractionToFreeze(NamedTuple):
    SA_freeze: Array
    CT_freeze: Array
    w_Ih: Array


class SeaIceFractionToFreeze(NamedTuple):
    SA_freeze: Array
    CT_freeze: Array
    w_seaice: Array


def melting_ice_SA_CT_ratio(SA: Array, CT: Array, p: Array, t_Ih: Array) -> Array:
    """dSA/dCT as a little ice melts into seawater, SA h_CT / (h - h_ice - SA h_SA)."""
    return _ice_ratio(GIBBS, SA, CT, p, t_Ih)


def melting_ice_SA_CT_ratio_poly(SA: Array, CT: Array, p: Array, t_Ih: Array) -> Array:
    """`melting_ice_SA_CT_ratio` with the 75-term enthalpy and the fitted freezing point."""
    return _ice_ratio(FITS, SA, CT, p, t_Ih)


def melting_ice_equilibrium_SA_CT_ratio(SA: Array, p: Array) -> Array:
    """dSA/dCT as a little ice melts into seawater, both at the freezing point."""
    return _equilibrium_ratio(GIBBS, SA, p)


def melting_ice_equilibrium_SA_CT_ratio_poly(SA: Array, p: Array) -> Array:
    """`melting_ice_equilibrium_SA_CT_ratio` with the 75-term enthalpy and fitted freezing point."""
    return _equilibrium_ratio(FITS, SA, p)


def melting_seaice_SA_CT_ratio(
    SA: Array, CT: Array, p: Array, SA_seaice: Array, t_seaice: Array
) -> Array:
    """dSA/dCT as a little sea ice melts into seawater. NaN for SA_seaice above 15 g/kg."""
    return _sea_ice_ratio(GIBBS, SA, CT, p, SA_seaice, t_seaice)


def melting_seaice_SA_CT_ratio_poly(
    SA: Array, CT: Array, p: Array, SA_seaice: Array, t_seaice: Array
) -> Array:
    """`melting_seaice_SA_CT_ratio` with the 75-term enthalpy and the fitted freezing point."""
    return _sea_ice_ratio(FITS, SA, CT, p, SA_seaice, t_seaice)


def melting_seaice_equilibrium_SA_CT_ratio(SA: Array, p: Array) -> Array:
    """dSA/dCT as a little sea ice melts into seawater, both at the freezing point.

    Its brine is then the seawater itself, so this equals the ratio for pure ice.
    """
    return _equilibrium_ratio(GIBBS, SA, p)


def melting_seaice_equilibrium_SA_CT_ratio_poly(SA: Array, p: Array) -> Array:
    """`melting_seaice_equilibrium_SA_CT_ratio` with the 75-term enthalpy and fitted freezing."""
    return _equilibrium_ratio(FITS, SA, p)


def melting_ice_into_seawater(
    SA: Array, CT: Array, p: Array, w_Ih: Array, t_Ih: Array
) -> FinalState:
    """The equilibrium that a mass fraction w_Ih of ice reaches with seawater."""
    h_bulk = (1 - w_Ih) * EXACT.enthalpy(SA, CT, p) + w_Ih * ice.enthalpy(t_Ih, p)
    valid = _phases_exist(GIBBS, SA, CT, p, jnp.zeros_like(SA), t_Ih + _MARGIN)
    final = frazil_properties((1 - w_Ih) * SA, h_bulk, p)
    return FinalState(*(nan_unless(valid, x) for x in final))


def melting_seaice_into_seawater(
    SA: Array, CT: Array, p: Array, w_seaice: Array, SA_seaice: Array, t_seaice: Array
) -> MeltedSeaIce:
    """The seawater left when a mass fraction w_seaice of sea ice melts wholly into it."""
    h, h_solid = EXACT.enthalpy(SA, CT, p), _sea_ice_enthalpy(GIBBS, SA_seaice, t_seaice, p)
    SA_final = SA - w_seaice * (SA - SA_seaice)
    CT_final = CT_from_enthalpy(SA_final, h - w_seaice * (h - h_solid), p, eos=EXACT)
    valid = _phases_exist(GIBBS, SA, CT, p, SA_seaice, t_seaice + _MARGIN)
    CT_final = nan_unless(valid, CT_final)
    return MeltedSeaIce(nan_unless(~jnp.isnan(CT_final), SA_final), CT_final)


def ice_fraction_to_freeze_seawater(
    SA: Array, CT: Array, p: Array, t_Ih: Array
) -> IceFractionToFreeze:
    """The mass fraction of ice whose melting cools seawater to freezing, and the water left."""
    fresh = jnp.zeros_like(SA)
    valid = _phases_exist(GIBBS, SA, CT, p, fresh, t_Ih)
    return IceFractionToFreeze(*_cool_to_freezing(valid, SA, CT, p, fresh, ice.enthalpy(t_Ih, p)))


def seaice_fraction_to_freeze_seawater(
    SA: Array, CT: Array, p: Array, SA_seaice: Array, t_seaice: Array
) -> SeaIceFractionToFreeze:
    """The mass fraction of sea ice whose melting cools seawater to freezing, and the water left."""
    h_solid = _sea_ice_enthalpy(GIBBS, SA_seaice, t_seaice, p)
    valid = _phases_exist(GIBBS, SA, CT, p, SA_seaice, t_seaice + _MARGIN)
    return SeaIceFractionToFreeze(*_cool_to_freezing(valid, SA, CT, p, SA_seaice, h_solid))


def _phases_exist(model: Model, *state: Array) -> Array:
    """Whether the seawater is liquid and the ice solid."""
    SA, CT, p, SA_solid, t_solid = stop_gradient(state)
    liquid = no_colder(CT, model.CT_freezing(SA, p, 0.0))
    return liquid & no_colder(model.t_freezing(SA_solid, p, 0.0), t_solid)


def _sea_ice_enthalpy(model: Model, SA_seaice: Array, t: Array, p: Array) -> Array:
    """Sea ice is pure ice, and all of its salt in brine at the freezing point."""
    SA_brine = model.SA_freezing_from_t(t, p, 0.0)
    native = t if model.eos is EXACT else CT_from_t(SA_brine, t, p)
    h_ice, h_brine = ice.enthalpy(t, p), search(model.eos).enthalpy(SA_brine, native, p)
    return h_ice + SA_seaice / SA_brine * (h_brine - h_ice)


def _ratio(
    eos: Potential, SA: Array, CT: Array, p: Array, SA_solid: Array | float, h_solid: Array
) -> Array:
    h, h_SA, h_CT = (partial(eos.enthalpy, *axes)(SA, CT, p) for axes in ((), (0,), (1,)))
    return (SA - SA_solid) * h_CT / (h - h_solid - (SA - SA_solid) * h_SA)


def _ice_ratio(model: Model, SA: Array, CT: Array, p: Array, t_Ih: Array) -> Array:
    valid = _phases_exist(model, SA, CT, p, jnp.zeros_like(SA), t_Ih)
    return nan_unless(valid, _ratio(model.eos, SA, CT, p, 0.0, ice.enthalpy(t_Ih, p)))


def _equilibrium_ratio(model: Model, SA: Array, p: Array) -> Array:
    h_ice = ice.enthalpy(model.t_freezing(SA, p, 0.0), p)
    return _ratio(model.eos, SA, model.CT_freezing(SA, p, 0.0), p, 0.0, h_ice)


def _sea_ice_ratio(
    model: Model, SA: Array, CT: Array, p: Array, SA_seaice: Array, t_seaice: Array
) -> Array:
    valid = _phases_exist(model, SA, CT, p, SA_seaice, t_seaice + _MARGIN)
    h_solid = _sea_ice_enthalpy(model, SA_seaice, t_seaice, p)
    ratio = _ratio(model.eos, SA, CT, p, SA_seaice, h_solid)
    return nan_unless(valid & (SA_seaice <= _SALTIEST_SEA_ICE), ratio)


def _cool_to_freezing(
    valid: Array, SA: Array, CT: Array, p: Array, SA_solid: Array, h_solid: Array
) -> tuple[Array, ...]:
    h = EXACT.enthalpy(SA, CT, p)
    w = cp0 * (CT - CT_freezing_poly(SA, p, 0.0)) / (h - h_solid)
    seed = w, t_freezing_guess(SA - w * (SA - SA_solid), p)
    w, t = root_pair(_mixture_balance, seed, SA, h, p, SA_solid, h_solid, steps=4)
    SA_freeze = SA - w * (SA - SA_solid)
    return tuple(nan_unless(valid, x) for x in (SA_freeze, CT_from_t(SA_freeze, t, p), w))


def _mixture_balance(
    w: Array, t: Array, SA: Array, h: Array, p: Array, SA_solid: Array, h_solid: Array
) -> tuple[Array, Array]:
    mixed = SA - w * (SA - SA_solid)
    return gibbs.enthalpy(mixed, t, p) - (h - w * (h - h_solid)), affinity(t, mixed, p)
