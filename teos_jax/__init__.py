"""TEOS-10 seawater thermodynamics in JAX: traceable, differentiable and jit-compiled.

Functions have the names, arguments and units of the GSW toolbox. Named pressure derivatives
are per Pa although p is in dbar, so `jax.grad` in p is 1e4 times the named value.

This file is the export list. The signatures that editors see are in `__init__.pyi`, which
`make stubs` generates from it.
"""

from teos_jax._boundary.built_in import EXACT, POLY75
from teos_jax._boundary.built_in import FUNNEL as _FUNNEL
from teos_jax._boundary.columnwise import columnwise as _columnwise
from teos_jax._boundary.equation_of_state import BuiltIn as _BuiltIn
from teos_jax._boundary.equation_of_state import EquationOfState
from teos_jax._boundary.pointwise import exact as _exact
from teos_jax._boundary.pointwise import pointwise as _pointwise
from teos_jax._columns import interpolation as _interpolation
from teos_jax._columns import isopycnal as _isopycnal
from teos_jax._columns import mixed_layer as _mixed_layer
from teos_jax._columns import sections as _sections
from teos_jax._columns import stabilising as _stabilising
from teos_jax._columns import stability as _stability
from teos_jax._columns import streamfunctions as _streamfunctions
from teos_jax._potentials import rational48 as _rational48
from teos_jax._properties import chemistry as _chemistry
from teos_jax._properties import conductivity as _conductivity
from teos_jax._properties import density as _density
from teos_jax._properties import density_derivatives as _density_derivatives
from teos_jax._properties import earth as _earth
from teos_jax._properties import energy as _energy
from teos_jax._properties import entropy as _entropy
from teos_jax._properties import frazil as _frazil
from teos_jax._properties import freezing as _freezing
from teos_jax._properties import funnel as _funnel
from teos_jax._properties import gases as _gases
from teos_jax._properties import ice as _ice
from teos_jax._properties import in_situ as _in_situ
from teos_jax._properties import inverses as _inverses
from teos_jax._properties import melting as _melting
from teos_jax._properties import neutral as _neutral
from teos_jax._properties import salinity as _salinity
from teos_jax._properties import spiciness as _spiciness
from teos_jax._properties import temperature as _temperature
from teos_jax._tables.constants import (
    C3515,
    P0,
    SSO,
    T0,
    SonCl,
    atomic_weight,
    cp0,
    uPS,
    valence_factor,
)
from teos_jax._xla.compiling import jit

__version__ = "0.2.0"

# Equations of state, besides POLY75 and EXACT
RATIONAL48 = _BuiltIn("teos_jax.RATIONAL48", _rational48.RATIONAL48, _FUNNEL)

# Practical Salinity
SP_salinometer = _pointwise(_conductivity.SP_salinometer, "SP")
SP_from_R = _pointwise(_conductivity.SP_from_R)
SP_from_C = _pointwise(_conductivity.SP_from_C)
R_from_SP = _pointwise(_conductivity.R_from_SP)
C_from_SP = _pointwise(_conductivity.C_from_SP)
Hill_ratio_at_SP2 = _pointwise(_conductivity.Hill_ratio_at_SP2, "Hill_ratio")
SP_from_SK = _pointwise(_conductivity.SP_from_SK)

# Absolute and Preformed Salinity
SR_from_SP = _pointwise(_salinity.SR_from_SP)
SP_from_SR = _pointwise(_salinity.SP_from_SR)
SAAR = _pointwise(_salinity.SAAR)
deltaSA_atlas = _pointwise(_salinity.deltaSA_atlas)
Fdelta = _pointwise(_salinity.Fdelta)
SA_from_SP = _pointwise(_salinity.SA_from_SP)
Sstar_from_SP = _pointwise(_salinity.Sstar_from_SP)
SA_Sstar_from_SP = _pointwise(_salinity.SA_Sstar_from_SP)
deltaSA_from_SP = _pointwise(_salinity.deltaSA_from_SP)
SP_from_SA = _pointwise(_salinity.SP_from_SA)
SP_from_Sstar = _pointwise(_salinity.SP_from_Sstar)
SA_from_Sstar = _pointwise(_salinity.SA_from_Sstar)
Sstar_from_SA = _pointwise(_salinity.Sstar_from_SA)
SA_from_SP_Baltic = _pointwise(_salinity.SA_from_SP_Baltic)
SP_from_SA_Baltic = _pointwise(_salinity.SP_from_SA_Baltic)

# Temperature
pot_enthalpy_from_pt = _pointwise(_temperature.pot_enthalpy_from_pt)
CT_from_pt = _pointwise(_temperature.CT_from_pt)
pt_from_CT = _pointwise(_temperature.pt_from_CT)
pt_from_t = _pointwise(_temperature.pt_from_t)
pt0_from_t = _pointwise(_temperature.pt0_from_t)
t_from_pt0 = _pointwise(_temperature.t_from_pt0)
CT_from_t = _pointwise(_temperature.CT_from_t)
t_from_CT = _pointwise(_temperature.t_from_CT)
t90_from_t68 = _pointwise(_temperature.t90_from_t68)
t90_from_t48 = _pointwise(_temperature.t90_from_t48)
adiabatic_lapse_rate_from_t = _pointwise(_temperature.adiabatic_lapse_rate_from_t)
adiabatic_lapse_rate_from_CT = _pointwise(_temperature.adiabatic_lapse_rate_from_CT)
CT_first_derivatives = _pointwise(_temperature.CT_first_derivatives)
CT_second_derivatives = _pointwise(_temperature.CT_second_derivatives)
CT_first_derivatives_wrt_t_exact = _pointwise(_temperature.CT_first_derivatives_wrt_t_exact)
pt_first_derivatives = _pointwise(_temperature.pt_first_derivatives)
pt_second_derivatives = _pointwise(_temperature.pt_second_derivatives)

# Entropy
entropy_from_t = _pointwise(_entropy.entropy_from_t)
entropy_from_pt = _pointwise(_entropy.entropy_from_pt)
entropy_from_CT = _pointwise(_entropy.entropy_from_CT)
entropy_part = _pointwise(_entropy.entropy_part)
entropy_part_zerop = _pointwise(_entropy.entropy_part_zerop, "entropy_part")
pt_from_entropy = _pointwise(_entropy.pt_from_entropy)
t_from_entropy = _pointwise(_entropy.t_from_entropy)
CT_from_entropy = _pointwise(_entropy.CT_from_entropy)
entropy_first_derivatives = _pointwise(_entropy.entropy_first_derivatives)
entropy_second_derivatives = _pointwise(_entropy.entropy_second_derivatives)

# Density
specvol = _pointwise(_density.specvol)
rho = _pointwise(_density.rho)
alpha = _pointwise(_density.alpha)
beta = _pointwise(_density.beta)
alpha_on_beta = _pointwise(_density.alpha_on_beta)
specvol_alpha_beta = _pointwise(_density.specvol_alpha_beta)
rho_alpha_beta = _pointwise(_density.rho_alpha_beta)
kappa = _pointwise(_density.kappa)
sound_speed = _pointwise(_density.sound_speed)
cabbeling = _pointwise(_density.cabbeling)
thermobaric = _pointwise(_density.thermobaric)
sigma0 = _pointwise(_density.sigma0)
sigma1 = _pointwise(_density.sigma1)
sigma2 = _pointwise(_density.sigma2)
sigma3 = _pointwise(_density.sigma3)
sigma4 = _pointwise(_density.sigma4)
specvol_SSO_0 = _pointwise(_density.specvol_SSO_0, "specvol")
specvol_anom_standard = _pointwise(_density.specvol_anom_standard, "specvol_anom")
specvol_anom = _pointwise(_density.specvol_anom)
specvol_diff = _pointwise(_density.specvol_diff)

# Derivatives of density
specvol_first_derivatives = _pointwise(_density_derivatives.specvol_first_derivatives)
rho_first_derivatives = _pointwise(_density_derivatives.rho_first_derivatives)
specvol_second_derivatives = _pointwise(_density_derivatives.specvol_second_derivatives)
rho_second_derivatives = _pointwise(_density_derivatives.rho_second_derivatives)
specvol_first_derivatives_wrt_enthalpy = _pointwise(
    _density_derivatives.specvol_first_derivatives_wrt_enthalpy
)
rho_first_derivatives_wrt_enthalpy = _pointwise(
    _density_derivatives.rho_first_derivatives_wrt_enthalpy
)
specvol_second_derivatives_wrt_enthalpy = _pointwise(
    _density_derivatives.specvol_second_derivatives_wrt_enthalpy
)
rho_second_derivatives_wrt_enthalpy = _pointwise(
    _density_derivatives.rho_second_derivatives_wrt_enthalpy
)

# Enthalpy and internal energy
enthalpy = _pointwise(_energy.enthalpy)
dynamic_enthalpy = _pointwise(_energy.dynamic_enthalpy)
enthalpy_diff = _pointwise(_energy.enthalpy_diff)
enthalpy_SSO_0 = _pointwise(_energy.enthalpy_SSO_0, "enthalpy")
enthalpy_first_derivatives = _pointwise(_energy.enthalpy_first_derivatives)
enthalpy_second_derivatives = _pointwise(_energy.enthalpy_second_derivatives)
internal_energy = _pointwise(_energy.internal_energy)
internal_energy_first_derivatives = _pointwise(_energy.internal_energy_first_derivatives)
internal_energy_second_derivatives = _pointwise(_energy.internal_energy_second_derivatives)

# Inverses
SA_from_rho = _pointwise(_inverses.SA_from_rho)
SA_from_rho_t_exact = _pointwise(_inverses.SA_from_rho_t_exact)
deltaSA_from_rho_t_exact = _pointwise(_inverses.deltaSA_from_rho_t_exact)
CT_maxdensity = _pointwise(_inverses.CT_maxdensity)
t_maxdensity_exact = _pointwise(_inverses.t_maxdensity_exact, "t_maxdensity")
CT_from_rho = _pointwise(_inverses.CT_from_rho)
t_from_rho_exact = _pointwise(_inverses.t_from_rho_exact)
CT_from_enthalpy = _pointwise(_inverses.CT_from_enthalpy)

# Spiciness
spiciness0 = _pointwise(_spiciness.spiciness0)
spiciness1 = _pointwise(_spiciness.spiciness1)
spiciness2 = _pointwise(_spiciness.spiciness2)
SA_CT_from_sigma0_spiciness0 = _pointwise(_spiciness.SA_CT_from_sigma0_spiciness0)
SA_CT_from_sigma1_spiciness1 = _pointwise(_spiciness.SA_CT_from_sigma1_spiciness1)
SA_CT_from_sigma2_spiciness2 = _pointwise(_spiciness.SA_CT_from_sigma2_spiciness2)

# The funnel
infunnel = _pointwise(_funnel.infunnel, "in_funnel")

# From in-situ temperature
gibbs = _pointwise(_in_situ.gibbs)
gibbs_pt0_pt0 = _pointwise(_in_situ.gibbs_pt0_pt0)
Gibbs_energy_t_exact = _pointwise(_in_situ.Gibbs_energy_t_exact)
Helmholtz_energy_t_exact = _pointwise(_in_situ.Helmholtz_energy_t_exact)
enthalpy_t_exact = _pointwise(_in_situ.enthalpy_t_exact)
dynamic_enthalpy_t_exact = _pointwise(_in_situ.dynamic_enthalpy_t_exact)
internal_energy_t_exact = _pointwise(_in_situ.internal_energy_t_exact)
enthalpy_first_derivatives_wrt_t_exact = _pointwise(_in_situ.enthalpy_first_derivatives_wrt_t_exact)
cp_t_exact = _pointwise(_in_situ.cp_t_exact)
isochoric_heat_cap_t_exact = _pointwise(_in_situ.isochoric_heat_cap_t_exact)
specvol_t_exact = _pointwise(_in_situ.specvol_t_exact)
specvol_anom_standard_t_exact = _pointwise(_in_situ.specvol_anom_standard_t_exact, "specvol_anom")
rho_t_exact = _pointwise(_in_situ.rho_t_exact)
pot_rho_t_exact = _pointwise(_in_situ.pot_rho_t_exact)
sigma0_pt0_exact = _pointwise(_in_situ.sigma0_pt0_exact, "sigma0")
alpha_wrt_t_exact = _pointwise(_in_situ.alpha_wrt_t_exact, "alpha_wrt_t")
alpha_wrt_pt_t_exact = _pointwise(_in_situ.alpha_wrt_pt_t_exact)
alpha_wrt_CT_t_exact = _pointwise(_in_situ.alpha_wrt_CT_t_exact, "alpha")
beta_const_t_exact = _pointwise(_in_situ.beta_const_t_exact, "beta_const_t")
beta_const_pt_t_exact = _pointwise(_in_situ.beta_const_pt_t_exact)
beta_const_CT_t_exact = _pointwise(_in_situ.beta_const_CT_t_exact, "beta")
kappa_const_t_exact = _pointwise(_in_situ.kappa_const_t_exact, "kappa_const_t")
kappa_t_exact = _pointwise(_in_situ.kappa_t_exact)
sound_speed_t_exact = _pointwise(_in_situ.sound_speed_t_exact)

# Chemistry and evaporation
chem_potential_relative_t_exact = _pointwise(_chemistry.chem_potential_relative_t_exact)
chem_potential_water_t_exact = _pointwise(_chemistry.chem_potential_water_t_exact)
chem_potential_salt_t_exact = _pointwise(_chemistry.chem_potential_salt_t_exact)
t_deriv_chem_potential_water_t_exact = _pointwise(
    _chemistry.t_deriv_chem_potential_water_t_exact, "chem_potential_water_dt"
)
dilution_coefficient_t_exact = _pointwise(_chemistry.dilution_coefficient_t_exact)
osmotic_coefficient_t_exact = _pointwise(_chemistry.osmotic_coefficient_t_exact)
osmotic_pressure_t_exact = _pointwise(_chemistry.osmotic_pressure_t_exact)
molality_from_SA = _pointwise(_chemistry.molality_from_SA)
ionic_strength_from_SA = _pointwise(_chemistry.ionic_strength_from_SA)
latentheat_evap_CT = _pointwise(_chemistry.latentheat_evap_CT, "latentheat_evap")
latentheat_evap_t = _pointwise(_chemistry.latentheat_evap_t, "latentheat_evap")

# Dissolved gases
O2sol_SP_pt = _pointwise(_gases.O2sol_SP_pt, "O2sol")
O2sol = _pointwise(_gases.at_position(_gases.O2sol_SP_pt))
N2sol_SP_pt = _pointwise(_gases.N2sol_SP_pt, "N2sol")
N2sol = _pointwise(_gases.at_position(_gases.N2sol_SP_pt))
Arsol_SP_pt = _pointwise(_gases.Arsol_SP_pt, "Arsol")
Arsol = _pointwise(_gases.at_position(_gases.Arsol_SP_pt))
Nesol_SP_pt = _pointwise(_gases.Nesol_SP_pt, "Nesol")
Nesol = _pointwise(_gases.at_position(_gases.Nesol_SP_pt))
Hesol_SP_pt = _pointwise(_gases.Hesol_SP_pt, "Hesol")
Hesol = _pointwise(_gases.at_position(_gases.Hesol_SP_pt))
Krsol_SP_pt = _pointwise(_gases.Krsol_SP_pt, "Krsol")
Krsol = _pointwise(_gases.at_position(_gases.Krsol_SP_pt))
N2Osol_SP_pt = _pointwise(_gases.N2Osol_SP_pt, "N2Osol")
N2Osol = _pointwise(_gases.at_position(_gases.N2Osol_SP_pt))

# Gravity and height
f = _pointwise(_earth.f)
grav = _pointwise(_earth.grav)
z_from_p = _pointwise(_earth.z_from_p)
p_from_z = _pointwise(_earth.p_from_z)
depth_from_z = _pointwise(_earth.depth_from_z)
z_from_depth = _pointwise(_earth.z_from_depth)
Abs_Pressure_from_p = _pointwise(_earth.Abs_Pressure_from_p, "Absolute_Pressure")
p_from_Abs_Pressure = _pointwise(_earth.p_from_Abs_Pressure)

# Ice
gibbs_ice = _pointwise(_ice.gibbs_ice)
gibbs_ice_part_t = _pointwise(_ice.gibbs_ice_part_t)
gibbs_ice_pt0 = _pointwise(_ice.gibbs_ice_pt0, "gibbs_ice_part_t")
gibbs_ice_pt0_pt0 = _pointwise(_ice.gibbs_ice_pt0_pt0)
chem_potential_water_ice = _pointwise(_ice.chem_potential_water_ice)
Helmholtz_energy_ice = _pointwise(_ice.Helmholtz_energy_ice)
enthalpy_ice = _pointwise(_ice.enthalpy_ice)
internal_energy_ice = _pointwise(_ice.internal_energy_ice)
entropy_ice = _pointwise(_ice.entropy_ice)
cp_ice = _pointwise(_ice.cp_ice)
specvol_ice = _pointwise(_ice.specvol_ice)
rho_ice = _pointwise(_ice.rho_ice)
alpha_wrt_t_ice = _pointwise(_ice.alpha_wrt_t_ice)
kappa_const_t_ice = _pointwise(_ice.kappa_const_t_ice)
kappa_ice = _pointwise(_ice.kappa_ice)
sound_speed_ice = _pointwise(_ice.sound_speed_ice)
pressure_coefficient_ice = _pointwise(_ice.pressure_coefficient_ice)
adiabatic_lapse_rate_ice = _pointwise(_ice.adiabatic_lapse_rate_ice)
pt_from_t_ice = _pointwise(_ice.pt_from_t_ice, "pt_ice")
pt0_from_t_ice = _pointwise(_ice.pt0_from_t_ice, "pt0_ice")
t_from_pt0_ice = _pointwise(_ice.t_from_pt0_ice, "t_ice")
t_from_rho_ice = _pointwise(_ice.t_from_rho_ice, "t_ice")
pot_enthalpy_from_pt_ice = _pointwise(_ice.pot_enthalpy_from_pt_ice, "pot_enthalpy_ice")
pt_from_pot_enthalpy_ice = _pointwise(_ice.pt_from_pot_enthalpy_ice, "pt0_ice")
pot_enthalpy_from_specvol_ice = _pointwise(_ice.pot_enthalpy_from_specvol_ice, "pot_enthalpy_ice")
specvol_from_pot_enthalpy_ice = _pointwise(_ice.specvol_from_pot_enthalpy_ice, "specvol_ice")
pt_from_pot_enthalpy_ice_poly = _pointwise(_ice.pt_from_pot_enthalpy_ice_poly, "pt0_ice")
pot_enthalpy_from_pt_ice_poly = _pointwise(_ice.pot_enthalpy_from_pt_ice_poly, "pot_enthalpy_ice")
specvol_from_pot_enthalpy_ice_poly = _pointwise(
    _ice.specvol_from_pot_enthalpy_ice_poly, "specvol_ice"
)
pot_enthalpy_from_specvol_ice_poly = _pointwise(
    _ice.pot_enthalpy_from_specvol_ice_poly, "pot_enthalpy_ice"
)

# Freezing
t_freezing = _pointwise(_freezing.t_freezing)
CT_freezing = _pointwise(_freezing.CT_freezing)
CT_freezing_poly = _pointwise(_freezing.CT_freezing_poly)
t_freezing_poly = _pointwise(_freezing.t_freezing_poly)
pot_enthalpy_ice_freezing = _pointwise(_freezing.pot_enthalpy_ice_freezing)
pot_enthalpy_ice_freezing_poly = _pointwise(_freezing.pot_enthalpy_ice_freezing_poly)
latentheat_melting = _pointwise(_freezing.latentheat_melting)
t_freezing_first_derivatives = _pointwise(_freezing.t_freezing_first_derivatives)
t_freezing_first_derivatives_poly = _pointwise(_freezing.t_freezing_first_derivatives_poly)
CT_freezing_first_derivatives = _pointwise(_freezing.CT_freezing_first_derivatives)
CT_freezing_first_derivatives_poly = _pointwise(_freezing.CT_freezing_first_derivatives_poly)
pot_enthalpy_ice_freezing_first_derivatives = _pointwise(
    _freezing.pot_enthalpy_ice_freezing_first_derivatives
)
pot_enthalpy_ice_freezing_first_derivatives_poly = _pointwise(
    _freezing.pot_enthalpy_ice_freezing_first_derivatives_poly
)
SA_freezing_from_t = _pointwise(_freezing.SA_freezing_from_t)
SA_freezing_from_CT = _pointwise(_freezing.SA_freezing_from_CT)
SA_freezing_from_t_poly = _pointwise(_freezing.SA_freezing_from_t_poly)
SA_freezing_from_CT_poly = _pointwise(_freezing.SA_freezing_from_CT_poly)
pressure_freezing_CT = _pointwise(_freezing.pressure_freezing_CT, "pressure_freezing")

# Frazil
frazil_properties = _pointwise(_frazil.frazil_properties)
frazil_properties_potential = _pointwise(_frazil.frazil_properties_potential)
frazil_properties_potential_poly = _pointwise(_frazil.frazil_properties_potential_poly)
frazil_ratios_adiabatic = _pointwise(_frazil.frazil_ratios_adiabatic)
frazil_ratios_adiabatic_poly = _pointwise(_frazil.frazil_ratios_adiabatic_poly)

# Melting
melting_ice_SA_CT_ratio = _pointwise(_melting.melting_ice_SA_CT_ratio, "SA_CT_ratio")
melting_ice_SA_CT_ratio_poly = _pointwise(_melting.melting_ice_SA_CT_ratio_poly, "SA_CT_ratio")
melting_ice_equilibrium_SA_CT_ratio = _pointwise(
    _melting.melting_ice_equilibrium_SA_CT_ratio, "SA_CT_ratio"
)
melting_ice_equilibrium_SA_CT_ratio_poly = _pointwise(
    _melting.melting_ice_equilibrium_SA_CT_ratio_poly, "SA_CT_ratio"
)
melting_seaice_SA_CT_ratio = _pointwise(_melting.melting_seaice_SA_CT_ratio, "SA_CT_ratio")
melting_seaice_SA_CT_ratio_poly = _pointwise(
    _melting.melting_seaice_SA_CT_ratio_poly, "SA_CT_ratio"
)
melting_seaice_equilibrium_SA_CT_ratio = _pointwise(
    _melting.melting_seaice_equilibrium_SA_CT_ratio, "SA_CT_ratio"
)
melting_seaice_equilibrium_SA_CT_ratio_poly = _pointwise(
    _melting.melting_seaice_equilibrium_SA_CT_ratio_poly, "SA_CT_ratio"
)
melting_ice_into_seawater = _pointwise(_melting.melting_ice_into_seawater)
melting_seaice_into_seawater = _pointwise(_melting.melting_seaice_into_seawater)
ice_fraction_to_freeze_seawater = _pointwise(_melting.ice_fraction_to_freeze_seawater)
seaice_fraction_to_freeze_seawater = _pointwise(_melting.seaice_fraction_to_freeze_seawater)

# Stability
Nsquared = _columnwise(_stability.Nsquared)
Nsquared_min = _columnwise(_stability.Nsquared_min)
stabilise_SA_const_t = _columnwise(_stabilising.stabilise_SA_const_t, "SA")
Turner_Rsubrho = _columnwise(_stability.Turner_Rsubrho)
IPV_vs_fNsquared_ratio = _columnwise(_stability.IPV_vs_fNsquared_ratio)
isopycnal_vs_ntp_CT_ratio = _columnwise(_stability.isopycnal_vs_ntp_CT_ratio)
isopycnal_slope_ratio = _pointwise(_neutral.isopycnal_slope_ratio)
ntp_pt_vs_CT_ratio = _pointwise(_neutral.ntp_pt_vs_CT_ratio)
Nsquared_lowerlimit = _pointwise(_neutral.Nsquared_lowerlimit)
mlp = _columnwise(_mixed_layer.mlp)

# Geostrophy
geo_strf_dyn_height = _columnwise(_streamfunctions.geo_strf_dyn_height, "dynamic_height")
geo_strf_steric_height = _columnwise(_streamfunctions.geo_strf_steric_height, "steric_height")
geo_strf_Montgomery = _columnwise(_streamfunctions.geo_strf_Montgomery)
geo_strf_Cunningham = _columnwise(_streamfunctions.geo_strf_Cunningham)
geo_strf_PISH = _columnwise(_streamfunctions.geo_strf_PISH)
travel_time = _columnwise(_streamfunctions.travel_time)
geo_strf_dyn_height_pc = _columnwise(_isopycnal.geo_strf_dyn_height_pc)
geo_strf_isopycnal = _columnwise(_isopycnal.geo_strf_isopycnal)
geo_strf_isopycnal_pc = _columnwise(_isopycnal.geo_strf_isopycnal_pc)
distance = _columnwise(_sections.distance)
geostrophic_velocity = _columnwise(_sections.geostrophic_velocity)

# Interpolation
pchip_interp = _columnwise(_interpolation.pchip_interp, "yi")
sa_ct_interp = _columnwise(_interpolation.sa_ct_interp)
tracer_ct_interp = _columnwise(_interpolation.tracer_ct_interp)
tracer_interp = _columnwise(_interpolation.tracer_interp, "tracer_i")
t_interp = _columnwise(_interpolation.t_interp, "t_i")

# The same definitions with eos=EXACT
specvol_CT_exact = _exact(_density.specvol)
rho_CT_exact = _exact(_density.rho)
alpha_CT_exact = _exact(_density.alpha)
beta_CT_exact = _exact(_density.beta)
alpha_on_beta_CT_exact = _exact(_density.alpha_on_beta)
specvol_alpha_beta_CT_exact = _exact(_density.specvol_alpha_beta)
rho_alpha_beta_CT_exact = _exact(_density.rho_alpha_beta)
kappa_CT_exact = _exact(_density.kappa)
sound_speed_CT_exact = _exact(_density.sound_speed)
cabbeling_CT_exact = _exact(_density.cabbeling)
thermobaric_CT_exact = _exact(_density.thermobaric)
sigma0_CT_exact = _exact(_density.sigma0)
sigma1_CT_exact = _exact(_density.sigma1)
sigma2_CT_exact = _exact(_density.sigma2)
sigma3_CT_exact = _exact(_density.sigma3)
sigma4_CT_exact = _exact(_density.sigma4)
specvol_anom_CT_exact = _exact(_density.specvol_anom)
specvol_anom_standard_CT_exact = _exact(_density.specvol_anom_standard, "specvol_anom")
specvol_diff_CT_exact = _exact(_density.specvol_diff)
specvol_first_derivatives_CT_exact = _exact(_density_derivatives.specvol_first_derivatives)
rho_first_derivatives_CT_exact = _exact(_density_derivatives.rho_first_derivatives)
specvol_second_derivatives_CT_exact = _exact(_density_derivatives.specvol_second_derivatives)
rho_second_derivatives_CT_exact = _exact(_density_derivatives.rho_second_derivatives)
specvol_first_derivatives_wrt_enthalpy_CT_exact = _exact(
    _density_derivatives.specvol_first_derivatives_wrt_enthalpy
)
rho_first_derivatives_wrt_enthalpy_CT_exact = _exact(
    _density_derivatives.rho_first_derivatives_wrt_enthalpy
)
specvol_second_derivatives_wrt_enthalpy_CT_exact = _exact(
    _density_derivatives.specvol_second_derivatives_wrt_enthalpy
)
rho_second_derivatives_wrt_enthalpy_CT_exact = _exact(
    _density_derivatives.rho_second_derivatives_wrt_enthalpy
)
enthalpy_CT_exact = _exact(_energy.enthalpy)
dynamic_enthalpy_CT_exact = _exact(_energy.dynamic_enthalpy)
enthalpy_diff_CT_exact = _exact(_energy.enthalpy_diff)
enthalpy_first_derivatives_CT_exact = _exact(_energy.enthalpy_first_derivatives)
enthalpy_second_derivatives_CT_exact = _exact(_energy.enthalpy_second_derivatives)
internal_energy_CT_exact = _exact(_energy.internal_energy)
internal_energy_first_derivatives_CT_exact = _exact(_energy.internal_energy_first_derivatives)
internal_energy_second_derivatives_CT_exact = _exact(_energy.internal_energy_second_derivatives)
SA_from_rho_CT_exact = _exact(_inverses.SA_from_rho)
CT_maxdensity_exact = _exact(_inverses.CT_maxdensity, name="CT_maxdensity_exact")
CT_from_rho_exact = _exact(_inverses.CT_from_rho, name="CT_from_rho_exact")
CT_from_enthalpy_exact = _exact(_inverses.CT_from_enthalpy, name="CT_from_enthalpy_exact")

__all__ = [name for name in dir() if not name.startswith("_")]

from teos_jax import boussinesq, models  # noqa: E402  (attributes, but not for `import *`)
