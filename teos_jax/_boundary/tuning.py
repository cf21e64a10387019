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

_FEW, _MRST = 7, 49

# About how many arrays of the field's size it holds at once, if that is more than a few.
_SCRATCH: dict[Any, Any] = {
    **dict.fromkeys(
        [mixed_layer_depth, isothermal_layer_depth],
        lambda given: 9 if "smoothing" in given else _FEW,
    ),
    interpolation.pchip_interp: 9,
    interpolation.sa_ct_interp: 52,
    interpolation.t_interp: 52,
    interpolation.tracer_ct_interp: 48,
    interpolation.tracer_interp: 48,
    isopycnal.geo_strf_isopycnal: _MRST,
    stabilising.stabilise: 21,
    stabilising.stabilise_SA_const_t: 21,
    streamfunctions.geo_strf_Cunningham: _MRST,
    streamfunctions.geo_strf_Montgomery: _MRST,
    streamfunctions.geo_strf_PISH: _MRST,
    streamfunctions.travel_time: _MRST,
    **dict.fromkeys(
        [streamfunctions.geo_strf_dyn_height, streamfunctions.geo_strf_steric_height],
        lambda given: _MRST if given["interp_method"] == "mrst" else 20,
    ),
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
    return Work(scratch(definition, given), iterates(definition), definition.function in _LIGHT)


def leaves_a_batch_as_it_lies(definition: Definition) -> bool:
    """Whether moving the levels to the front would be a good part of a method's cost."""
    return definition.function in _LIGHT or definition.is_local or not definition.is_independent


def scratch(definition: Definition, given: Mapping[str, Any]) -> int:
    """In fields, for these options and arrays. With none, there is no need of tiles."""
    if definition.is_local:
        # Unless their layers differ, all columns pass over the same ones, and nothing is held.
        return _FEW * ("dz" in given and any(n != 1 for n in given["dz"].shape[1:]))
    found = _SCRATCH.get(definition.function, _FEW)
    return found if isinstance(found, int) else found(given)


def iterates(definition: Definition) -> bool:
    """Whether it loops until all its columns are done."""
    return definition.function in _ITERATING
