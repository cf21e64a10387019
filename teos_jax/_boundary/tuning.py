"""How each column function is taken through a wide field. The definitions know nothing of it."""

from collections.abc import Mapping
from typing import Any

from teos_jax._boundary.definition import Definition
from teos_jax._columns import interpolation, isopycnal, stabilising, streamfunctions
from teos_jax._columns.layers import integrals, mixing_energy
from teos_jax._columns.layers.convection import convective_adjustment
from teos_jax._columns.layers.mixed_layer import isothermal_layer_depth, mixed_layer_depth
from teos_jax._columns.layers.surface_fluxes import buoyancy_flux
from teos_jax._numerics.down import Work

# An accelerator takes a large field in this many tiles, so that the scratch is about seven fields.
# A function that is not listed needs only one.
_TILES: dict[int, list[Any]] = {
    2: [interpolation.pchip_interp],
    3: [
        *(stabilising.stabilise, stabilising.stabilise_SA_const_t),
        *(streamfunctions.geo_strf_dyn_height, streamfunctions.geo_strf_steric_height),
    ],
    7: [
        *(interpolation.sa_ct_interp, interpolation.t_interp, isopycnal.geo_strf_isopycnal),
        *(interpolation.tracer_ct_interp, interpolation.tracer_interp),
        *(streamfunctions.geo_strf_Cunningham, streamfunctions.geo_strf_Montgomery),
        *(streamfunctions.geo_strf_PISH, streamfunctions.travel_time),
    ],
}
_ITERATING = stabilising.stabilise, stabilising.stabilise_SA_const_t, convective_adjustment
# A CPU differentiates these faster on the whole field, with all its cores, than tile by tile.
_LIGHT = (
    *(integrals.heat_content, integrals.salt_content, integrals.layer_mean),
    *(integrals.steric_height, integrals.hydrostatic_pressure, buoyancy_flux),
    *(mixed_layer_depth, isothermal_layer_depth),
    *(mixing_energy.energy_mixed_layer_depth, mixing_energy.potential_energy_anomaly),
)


def work(definition: Definition, given: Mapping[str, Any]) -> Work:
    """For these options and arrays."""
    return Work(_tiles(definition, given), iterates(definition), definition.function in _LIGHT)


def vmaps_over_batch(definition: Definition) -> bool:
    """Whether moving the levels to the front would be a good part of a method's cost."""
    return definition.function in _LIGHT or definition.is_local or not definition.is_independent


def _tiles(definition: Definition, given: Mapping[str, Any]) -> int:
    if definition.is_local:
        # Unless their layers differ, all columns pass over the same ones, and nothing is held.
        return int("dz" in given and any(n != 1 for n in given["dz"].shape[1:]))
    if given.get("interp_method") == "mrst":
        return max(_TILES)
    if "smoothing" in given:
        return min(_TILES)
    return next((tiles for tiles, listed in _TILES.items() if definition.function in listed), 1)


def iterates(definition: Definition) -> bool:
    """Whether it loops until all its columns are done."""
    return definition.function in _ITERATING
