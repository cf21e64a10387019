"""What comes in through the top of the water."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.operators.layers import Layers
from teos_jax._declaration import PerColumn, declare
from teos_jax._numerics.cells import Level, cellwise
from teos_jax._potentials.contract import Volume
from teos_jax._properties.density import alpha, beta
from teos_jax._quantities import CONSTANTS, DRAFT, Quantity
from teos_jax._tables.constants import MODEL_DENSITY, MODEL_GRAVITY, PA_PER_DBAR, cp0

_FLUX = Quantity("m2 s-3", "flux of buoyancy into the ocean")


class BuoyancyFlux(NamedTuple):
    total: PerColumn
    thermal: PerColumn
    haline: PerColumn


@declare(
    quantities=CONSTANTS
    | {
        "draft": DRAFT,
        "total": _FLUX,
        "thermal": _FLUX.named("flux of buoyancy into the ocean with heat"),
        "haline": _FLUX.named("flux of buoyancy into the ocean with fresh water"),
    },
    reads=("dz", "draft"),
)
def buoyancy_flux(
    S: Array,
    T: Array,
    column: Layers,
    heat_flux: Array,
    freshwater_flux: Array,
    *,
    eos: Volume,
    rho0: Array | float = MODEL_DENSITY,
    cp: Array | float = cp0,
    g: Array | float = MODEL_GRAVITY,
) -> BuoyancyFlux:
    """Buoyancy flux, g alpha heat_flux / (rho0 cp) + g beta S freshwater_flux / rho0.

    All fluxes are positive into the ocean, so warming and rain give a positive one. S, alpha and
    beta are those of the first wet layer, at the pressure on top of it: 0 dbar, or the weight of
    floating ice.
    """
    load = rho0 * g * jnp.maximum(column.surface, 0) / PA_PER_DBAR
    top = column.at_the_top(Level(S=S, T=T))
    per_kelvin, per_water = column.validated_per_column(*_expansions(top, load, eos=eos))
    thermal = g / (rho0 * cp) * per_kelvin * heat_flux
    haline = g / rho0 * per_water * freshwater_flux
    return BuoyancyFlux(thermal + haline, thermal, haline)


@cellwise
def _expansions(top: Level, p: Array, *, eos: Volume) -> tuple[Array, Array]:
    return alpha(top.S, top.T, p, eos=eos), beta(top.S, top.T, p, eos=eos) * top.S
