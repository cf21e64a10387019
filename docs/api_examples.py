"""The examples in the API reference. The tests run each one.

In each text the first paragraph starts every example. Each of the others is a name, and the rest.
"""

_OF_FUNCTIONS = """
>>> import teos_jax as teos

SA_from_SP
>>> print(f"{teos.SA_from_SP(35, 1000, lon=188, lat=4):.3f}")
35.175

SP_from_SA
>>> print(f"{teos.SP_from_SA(35.2, 1000, lon=188, lat=4):.3f}")
35.025

SP_from_C
>>> print(f"{teos.SP_from_C(42.914, 15, 0):.3f}")
34.997

C_from_SP
>>> print(f"{teos.C_from_SP(35, 15, 0):.3f}")
42.918

SR_from_SP
>>> print(f"{teos.SR_from_SP(35):.3f}")
35.165

CT_from_t
>>> print(f"{teos.CT_from_t(35, 10, 1000):.3f}")
9.872

t_from_CT
>>> print(f"{teos.t_from_CT(35, 10, 1000):.3f}")
10.129

CT_from_pt
>>> print(f"{teos.CT_from_pt(35, 10):.3f}")
9.993

pt_from_CT
>>> print(f"{teos.pt_from_CT(35, 10):.3f}")
10.007

pt0_from_t
>>> print(f"{teos.pt0_from_t(35, 10, 1000):.3f}")
9.879

pt_from_t
>>> print(f"{teos.pt_from_t(35, 10, 1000, p_ref=2000):.3f}")
10.134

rho
>>> print(f"{teos.rho(35, 10, 1000):.2f}")
1031.28

specvol
>>> print(f"{teos.specvol(35, 10, 1000):.4e}")
9.6967e-04

sigma0
>>> print(f"{teos.sigma0(35, 10):.3f}")
26.825

sigma2
>>> print(f"{teos.sigma2(35, 10):.3f}")
35.639

alpha
>>> print(f"{teos.alpha(35, 10, 1000):.3e}")
1.864e-04

beta
>>> print(f"{teos.beta(35, 10, 1000):.3e}")
7.430e-04

alpha_on_beta
>>> print(f"{teos.alpha_on_beta(35, 10, 1000):.4f}")
0.2508

sound_speed
>>> print(f"{teos.sound_speed(35, 10, 1000):.1f}")
1506.4

kappa
>>> print(f"{teos.kappa(35, 10, 1000):.3e}")
4.273e-10

cabbeling
>>> print(f"{teos.cabbeling(35, 10, 1000):.2e}")
1.04e-05

thermobaric
>>> print(f"{teos.thermobaric(35, 10, 1000):.2e}")
2.24e-12

spiciness0
>>> print(f"{teos.spiciness0(35, 10):.3f}")
1.139

enthalpy
>>> print(f"{teos.enthalpy(35, 10, 1000):.0f}")
49636

dynamic_enthalpy
>>> print(f"{teos.dynamic_enthalpy(35, 10, 1000):.0f}")
9718

CT_freezing
>>> print(f"{teos.CT_freezing(35, 0, saturation_fraction=1):.3f}")
-1.909

t_freezing
>>> print(f"{teos.t_freezing(35, 0, saturation_fraction=1):.3f}")
-1.912

z_from_p
>>> print(f"{teos.z_from_p(1000, lat=30):.1f}")
-990.8

p_from_z
>>> print(f"{teos.p_from_z(-1000, lat=30):.1f}")
1009.3

f
>>> print(f"{teos.f(30):.3e}")
7.292e-05

grav
>>> print(f"{teos.grav(30, 1000):.4f}")
9.7954

O2sol
>>> print(f"{teos.O2sol(35, 10, 0, lon=188, lat=4):.1f}")
274.9

rho_alpha_beta
>>> rho, alpha, beta = teos.rho_alpha_beta(35, 10, 1000)
>>> print(f"{rho:.4g} {alpha:.4g} {beta:.4g}")
1031 0.0001864 0.000743

rho_first_derivatives
>>> rho_SA, rho_CT, rho_P = teos.rho_first_derivatives(35, 10, 1000)
>>> print(f"{rho_SA:.4g} {rho_CT:.4g} {rho_P:.4g}")
0.7663 -0.1922 4.407e-07

enthalpy_first_derivatives
>>> h_SA, h_CT = teos.enthalpy_first_derivatives(35, 10, 1000)
>>> print(f"{h_SA:.2f} {h_CT:.2f}")
-7.27 3993.58

enthalpy_second_derivatives
>>> h_SA_SA, h_SA_CT, h_CT_CT = teos.enthalpy_second_derivatives(35, 10, 1000)
>>> print(f"{h_SA_SA:.3g} {h_SA_CT:.3g} {h_CT_CT:.3g}")
0.00958 0.0215 0.0939

CT_second_derivatives
>>> CT_SA_SA, CT_SA_pt, CT_pt_pt = teos.CT_second_derivatives(35, 10)
>>> print(f"{CT_SA_SA:.2e} {CT_SA_pt:.2e} {CT_pt_pt:.2e}")
-1.50e-04 -1.34e-03 1.41e-04

Nsquared
>>> N2, p_mid = teos.Nsquared(35, [20, 15, 10], [0, 100, 200], lat=30)
>>> print(*(f"{x:.2f}" for x in 1e4 * N2))
1.16 0.95

Turner_Rsubrho
>>> Tu, Rsubrho, p_mid = teos.Turner_Rsubrho([36, 35], [20, 10], [0, 500])
>>> print(f"{Tu[0]:.1f} {Rsubrho[0]:.2f}")
63.7 2.96

geo_strf_dyn_height
>>> found = teos.geo_strf_dyn_height(35, [20, 15, 10], [0, 100, 200], p_ref=200)
>>> print(*(f"{x:.2f}" for x in found))
4.42 1.70 0.00
"""

_OF_A_COLUMN = """
>>> from teos_jax import models
>>> ocean = models.Ocean([10, 20, 70], [True] * 3, eos=models.WRIGHT_FULL, rule="metres")
>>> S, T = 35, [20, 19, 10]

rho
>>> print(*(f"{x:.1f}" for x in ocean.rho(S, T)))
1024.8 1025.1 1027.2

specvol
>>> print(*(f"{x:.1f}" for x in 1e6 * ocean.specvol(S, T)))
975.8 975.5 973.5

potential_density
>>> print(*(f"{x:.1f}" for x in ocean.potential_density(S, T, p_ref=2000)))
1033.2 1033.5 1035.8

sigma
>>> print(*(f"{x:.2f}" for x in ocean.sigma(S, T)))
24.76 25.02 26.94

alpha
>>> print(*(f"{x:.2f}" for x in 1e4 * ocean.alpha(S, T)))
2.56 2.48 1.66

beta
>>> print(*(f"{x:.2f}" for x in 1e4 * ocean.beta(S, T)))
7.43 7.44 7.57

sound_speed
>>> print(*(f"{x:.0f}" for x in ocean.sound_speed(S, T)))
1520 1518 1489

cabbeling
>>> print(*(f"{x:.1f}" for x in 1e6 * ocean.cabbeling(S, T)))
9.1 9.3 10.9

thermobaric
>>> print(*(f"{x:.1f}" for x in 1e12 * ocean.thermobaric(S, T)))
1.8 1.8 2.4

dynamic_enthalpy
>>> print(*(f"{x:.0f}" for x in ocean.dynamic_enthalpy(S, T)))
49 195 633

p_from_depth
>>> print(*(f"{x:.1f}" for x in ocean.p_from_depth()))
5.0 20.0 65.0

hydrostatic_pressure
>>> print(*(f"{x:.1f}" for x in ocean.hydrostatic_pressure(S, T)))
5.0 20.1 65.4

Nsquared
>>> print(*(f"{x:.2f}" for x in 1e4 * ocean.Nsquared(S, T)))
1.65 4.10

neutral_slope
>>> print(*(f"{x:.2f}" for x in 1e4 * ocean.neutral_slope(S, T, S_x=0, T_x=1e-5)))
-1.50 -0.50

isopycnal_depth
>>> print(*(f"{x:.1f}" for x in ocean.isopycnal_depth(S, T, [1025.5, 1026.5])))
31.2 54.7

isopycnal_tracer
>>> print(*(f"{x:.1f}" for x in ocean.isopycnal_tracer(T, S, T, [1025.5, 1026.5])))
16.8 12.1

at_depths
>>> print(*(f"{x:.1f}" for x in ocean.at_depths(T, [0, 12.5, 99])))
20.0 19.5 10.0

rho_first_derivatives
>>> print(*(f"{x:.2f}" for x in ocean.rho_first_derivatives(S, T).rho_T))
-0.26 -0.25 -0.17

rho_second_derivatives
>>> print(*(f"{x:.3f}" for x in ocean.rho_second_derivatives(S, T).rho_T_T))
-0.008 -0.009 -0.010

mixed_layer_depth
>>> print(f"{ocean.mixed_layer_depth(S, T):.1f}")
11.7

isothermal_layer_depth
>>> print(f"{ocean.isothermal_layer_depth(T):.1f}")
13.0

energy_mixed_layer_depth
>>> print(f"{ocean.energy_mixed_layer_depth(S, T):.1f}")
12.0

potential_energy_anomaly
>>> print(f"{ocean.potential_energy_anomaly(S, T, bottom=30):.0f}")
253

layer_mean
>>> print(f"{ocean.layer_mean(T, bottom=20):.1f}")
19.5

heat_content
>>> print(f"{ocean.heat_content(T, bottom=50):.3g}")
3.19e+09

salt_content
>>> print(f"{ocean.salt_content(S):.0f}")
3591

isotherm_depth
>>> print(f"{ocean.isotherm_depth(T, 14):.1f}")
45.0

buoyancy_flux
>>> print(f"{ocean.buoyancy_flux(S, T, heat_flux=-100, freshwater_flux=0).total:.2e}")
-6.13e-08

steric_height
>>> print(f"{ocean.steric_height(S, T, S_ref=35, T_ref=10).steric:.3f}")
0.059

wave_speed
>>> print(f"{ocean.wave_speed(ocean.Nsquared(S, T)):.2f}")
0.63

rossby_radius
>>> print(f"{ocean.replace(lat=30).rossby_radius(2.0) / 1000:.1f}")
27.4

remap_to_density
>>> print(*(f"{x:.1f}" for x in ocean.remap_to_density(None, S, T, [1024, 1026, 1028]).thickness))
31.5 68.5

to_layers
>>> print(*(f"{x:.1f}" for x in ocean.to_layers(T, [0, 20, 100]).mean))
19.5 11.1

stabilise
>>> print(*(f"{x:.1f}" for x in ocean.stabilise(S, [15, 19, 10]).T))
17.7 17.7 10.0

convective_adjustment
>>> print(*(f"{x:.1f}" for x in ocean.convective_adjustment(S, [15, 19, 10]).T))
17.7 17.7 10.0
"""

_OF_A_MAP = """
>>> import numpy as np
>>> from teos_jax import models
>>> grid = {"wet": np.ones((2, 3, 4), bool), "lon": [0, 1, 2, 3], "lat": [30, 31, 32]}
>>> ocean = models.Ocean([40, 60], **grid, eos=models.WRIGHT_FULL, rule="metres")
>>> T = np.array([[21], [20], [19]]) * grid["wet"]  # colder to the north

integral
>>> print(f"{ocean.integral(1):.3g}")
1.27e+13

mean
>>> print(f"{ocean.mean(T):.2f}")
20.01

area_mean
>>> print(f"{ocean.area_mean(T[0]):.2f}")
20.01

heat_imbalance
>>> print(f"{ocean.heat_imbalance(T, T + 0.125, heat_flux=100, dt=86400):.0f}")
493

salt_imbalance
>>> print(f"{ocean.salt_imbalance(35, 35.125, salt_flux=0, dt=86400):.2e}")
1.48e-04

conserve_heat
>>> closed = ocean.conserve_heat(T, T + 0.125, heat_flux=100, dt=86400)
>>> print(f"{closed.imbalance:.0f} {ocean.mean(closed.T - T):.3f}")
493 0.021

conserve_salt
>>> closed = ocean.conserve_salt(35, 35.125, salt_flux=0, dt=86400)
>>> print(f"{closed.imbalance:.2e} {ocean.mean(closed.S):.3f}")
1.48e-04 35.000

conserve_volume
>>> closed = ocean.conserve_volume(0, 0.01, freshwater_flux=1e-5, dt=86400)
>>> print(f"{ocean.area_mean(closed.ssh):.2e}")
8.42e-04

surface_geostrophic_velocity
>>> u, v = ocean.surface_geostrophic_velocity(T[0] / 10)
>>> print(f"{u[1, 1]:.2f}")
0.12

geostrophic_velocity
>>> u, v = ocean.geostrophic_velocity(35, T, reference_depth=100)
>>> print(*(f"{x:.1f}" for x in 100 * u[:, 1, 1]))
2.4 0.9
"""


def _by_name(owner: str, text: str) -> dict[str, str]:
    start, *paragraphs = text.strip().split("\n\n")
    parts = (paragraph.split("\n", 1) for paragraph in paragraphs)
    return {f"{owner}.{name}": f"{start}\n{rest}" for name, rest in parts}


EXAMPLES = _by_name("teos_jax", _OF_FUNCTIONS)
EXAMPLES |= _by_name("Ocean", _OF_A_COLUMN) | _by_name("Ocean", _OF_A_MAP)
