"""Ocean model output as it comes: the models' own equations of state, and diagnostics on layers.

S and T are in the variables of `eos`, which must always be given, and p is in dbar. Layers run
from the top down along `axis`. `Ocean` holds a model's layers and land, and has every function as a
method. The signatures that editors see are in `models.pyi`, which `make stubs` generates.
"""

import sys as _sys
from functools import partial as _partial

from teos_jax._boundary import registry as _registry
from teos_jax._boundary.built_in import FUNNEL as _FUNNEL
from teos_jax._boundary.columnwise import columnwise as _any_columnwise
from teos_jax._boundary.definition import define as _define
from teos_jax._boundary.equation_of_state import Range as _Range
from teos_jax._boundary.model_equations import MODELS as _FAMILY
from teos_jax._boundary.model_equations import Equation as Equation
from teos_jax._boundary.model_equations import PublishedDensity as _Published
from teos_jax._boundary.model_equations import linear as linear
from teos_jax._boundary.ocean import Ocean as Ocean
from teos_jax._boundary.ocean import add_methods as _add_methods
from teos_jax._boundary.pointwise import pointwise as _any_pointwise
from teos_jax._boundary.surface_currents import (
    surface_geostrophic_velocity as surface_geostrophic_velocity,
)
from teos_jax._columns import stabilising as _stabilising
from teos_jax._columns.layers import convection as _convection
from teos_jax._columns.layers import density_space as _density_space
from teos_jax._columns.layers import integrals as _integrals
from teos_jax._columns.layers import mixed_layer as _mixed_layer
from teos_jax._columns.layers import mixing_energy as _mixing_energy
from teos_jax._columns.layers import new_levels as _new_levels
from teos_jax._columns.layers import stratification as _stratification
from teos_jax._columns.layers import surface_fluxes as _surface_fluxes
from teos_jax._columns.whole import budgets as _budgets
from teos_jax._columns.whole import currents as _currents
from teos_jax._columns.whole import sums as _sums
from teos_jax._potentials import ocean_models as _potentials
from teos_jax._properties import model_properties as _properties

_pointwise = _partial(_any_pointwise, module=__name__, family=_FAMILY)
_columnwise = _partial(_any_columnwise, module=__name__, family=_FAMILY, keyword_axis=True)
_EOS80 = _Range((0, 42), (-2, 40), (0, 10000))

# Equations of state in Practical Salinity and potential temperature
JMD95 = _Published("JMD95", _potentials.JMD95, _EOS80)
JMD95_DEPTH = _Published("JMD95_DEPTH", _potentials.JMD95_DEPTH, _EOS80)
MDJWF03 = _Published("MDJWF03", _potentials.MDJWF03, _Range((0, 40), (-2, 33), (0, 8000)))
JACKETT06 = _Published("JACKETT06", _potentials.JACKETT06, _Range((0, 42), (-2, 40), (0, 8500)))
WRIGHT_REDUCED = _Published(
    "WRIGHT_REDUCED", _potentials.WRIGHT_REDUCED, _Range((28, 38), (-2, 30), (0, 5000))
)
WRIGHT_FULL = _Published("WRIGHT_FULL", _potentials.WRIGHT_FULL, _EOS80._replace(S=(0, 40)))
TEOS10_PT = _Published("TEOS10_PT", _potentials.TEOS10_PT, _FUNNEL)

# Properties
rho = _pointwise(_properties.rho)
specvol = _pointwise(_properties.specvol)
potential_density = _pointwise(_properties.potential_density, "pot_rho")
sigma = _pointwise(_properties.sigma)
alpha = _pointwise(_properties.alpha)
beta = _pointwise(_properties.beta)
rho_first_derivatives = _pointwise(_properties.rho_first_derivatives)
rho_second_derivatives = _pointwise(_properties.rho_second_derivatives)
sound_speed = _pointwise(_properties.sound_speed)
cabbeling = _pointwise(_properties.cabbeling)
thermobaric = _pointwise(_properties.thermobaric)
dynamic_enthalpy = _pointwise(_properties.dynamic_enthalpy)
p_from_depth = _pointwise(_properties.p_from_depth)

# Diagnostics on layers
mixed_layer_depth = _columnwise(_mixed_layer.mixed_layer_depth)
isothermal_layer_depth = _columnwise(_mixed_layer.isothermal_layer_depth)
energy_mixed_layer_depth = _columnwise(_mixing_energy.energy_mixed_layer_depth)
potential_energy_anomaly = _columnwise(_mixing_energy.potential_energy_anomaly)
layer_mean = _columnwise(_integrals.layer_mean)
heat_content = _columnwise(_integrals.heat_content)
salt_content = _columnwise(_integrals.salt_content)
buoyancy_flux = _columnwise(_surface_fluxes.buoyancy_flux)
hydrostatic_pressure = _columnwise(_integrals.hydrostatic_pressure, "p")
steric_height = _columnwise(_integrals.steric_height)
Nsquared = _columnwise(_stratification.Nsquared, "N2")
neutral_slope = _columnwise(_stratification.neutral_slope)
wave_speed = _columnwise(_stratification.wave_speed, "c")
rossby_radius = _pointwise(_stratification.rossby_radius)
isopycnal_depth = _columnwise(_density_space.isopycnal_depth)
isopycnal_tracer = _columnwise(_density_space.isopycnal_tracer, "tracer_i")
remap_to_density = _columnwise(_density_space.remap_to_density)
isotherm_depth = _columnwise(_new_levels.isotherm_depth)
at_depths = _columnwise(_new_levels.at_depths)
to_layers = _columnwise(_new_levels.to_layers)
stabilise = _columnwise(_stabilising.stabilise)
convective_adjustment = _columnwise(_convection.convective_adjustment)

_add_methods(f._definition for f in _registry.functions_of(_sys.modules[__name__]).values())

# Methods that need more than one column
_add_methods(
    _define(_function, family=_FAMILY)
    for _function in (
        _sums.integral,
        _sums.mean,
        _sums.area_mean,
        _budgets.heat_imbalance,
        _budgets.salt_imbalance,
        _budgets.conserve_heat,
        _budgets.conserve_salt,
        _budgets.conserve_volume,
        _currents.surface_geostrophic_velocity,
        _currents.geostrophic_velocity,
        _currents._currents_where_known,
    )
)

__all__ = [name for name in dir() if not name.startswith("_")]
