"""Column functions against gsw, the check values, and their own definitions."""

import gsw
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.test_util import check_grads
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
from tests.samples.casts import ragged, smooth
from tests.samples.official import check_values
from tests.support.compare import assert_matches, assert_within, outputs

STORED = check_values()
OFFICIAL = tuple(STORED[f"{name}_chck_cast"] for name in ("SA", "CT", "p"))
LON, LAT = STORED["long_chck_cast"], STORED["lat_chck_cast"]
CASTS = pytest.mark.parametrize("cast", [OFFICIAL, ragged()], ids=["official", "ragged"])
METHODS = pytest.mark.parametrize(
    "method", ["pchip", *(pytest.param(x, marks=pytest.mark.slow) for x in ("linear", "mrst"))]
)


@CASTS
@pytest.mark.parametrize(
    ("name", "extra"),
    [
        ("Nsquared", ()),
        ("Nsquared", (47.0,)),
        ("Turner_Rsubrho", ()),
        ("IPV_vs_fNsquared_ratio", (900,)),
    ],
)
def test_stability_matches_gsw(name, extra, cast):
    assert_matches(getattr(teos, name)(*cast, *extra), getattr(gsw, name)(*cast, *extra), 1e-9)


@CASTS
@pytest.mark.slow
def test_interpolation_matches_gsw(cast):
    SA, CT, p = cast
    xi = np.round(np.linspace(0, 80, 90) ** 2, 3)
    p_i = xi[:, None] + np.zeros(SA.shape[1])
    assert_matches(teos.sa_ct_interp(SA, CT, p, xi), gsw.sa_ct_interp(SA, CT, p, p_i), 1e-9)
    ours, theirs = (m.tracer_ct_interp(SA**2, CT, p, p_i, 0.2) for m in (teos, gsw))
    assert_matches(ours, theirs, 1e-9)
    assert_matches(teos.pchip_interp(p, CT, xi), gsw.pchip_interp(p, CT, xi), 1e-9)


def test_mrst_keeps_water_from_freezing_as_gsw_does():
    SA, CT = np.array([30, 30.1, 33.5, 34, 34.5, 34.8]), np.array([3, -2.5, -1.85, 2, 1, 0.5])
    p, p_i = np.array([0.0, 20, 40, 60, 100, 200]), np.arange(200.0)
    assert_matches(teos.sa_ct_interp(SA, CT, p, p_i), gsw.sa_ct_interp(SA, CT, p, p_i), 1e-9)


@CASTS
@METHODS
@pytest.mark.parametrize("p_ref", [0, 3.3, 777.7])
def test_dynamic_height_matches_gsw(cast, method, p_ref):
    ours, theirs = (m.geo_strf_dyn_height(*cast, p_ref, interp_method=method) for m in (teos, gsw))
    assert_matches(ours, theirs, 1e-5)


@METHODS
@pytest.mark.slow
def test_the_difference_is_the_discretisation_of_gsw(method):
    def difference(max_dp):
        ours, theirs = (
            m.geo_strf_steric_height(*OFFICIAL, max_dp=max_dp, interp_method=method)
            for m in (teos, gsw)
        )
        return np.nanmax(np.abs(ours - theirs))

    coarse, medium, fine = map(difference, (1.0, 0.25, 0.05))
    assert medium < coarse / 10  # the trapezoidal rule gains a factor of 16, then 25
    assert fine < medium / 10


def test_sections_match_gsw():
    rng = np.random.default_rng(0)
    lon, lat = (np.linspace(170, 200, 9) + 180) % 360 - 180, rng.uniform(-60, -20, 9)
    lon[4] = np.nan
    geo_strf, p = rng.normal(size=(5, 9)), rng.uniform(0, 5000, (5, 9))
    assert_matches(teos.distance(lon, lat), gsw.distance(lon, lat), 1e-9)
    assert_matches(teos.distance(lon, lat, p), gsw.distance(lon, lat, p), 1e-9)
    for args in ((geo_strf, lon, lat), (geo_strf, lon, lat, p), (geo_strf[0], lon, lat)):
        assert_matches(teos.geostrophic_velocity(*args), gsw.geostrophic_velocity(*args), 1e-9)
    transposed = teos.geostrophic_velocity(geo_strf.T, lon, lat, p[:, 0], axis=1).velocity
    assert_matches(transposed.T, gsw.geostrophic_velocity(geo_strf, lon, lat, p[:, :1])[0], 1e-9)


def test_a_repeated_position_has_a_finite_gradient():
    slope = jax.grad(lambda lon: teos.distance(lon, [5.0, 5.0, 5.0]).sum())(jnp.array([1.0, 1, 2]))
    assert_allclose(slope, np.array([0, -1, 1]) * gsw.distance([1, 2], [5, 5]), rtol=1e-6)


SA, CT, p = OFFICIAL
LAYERS = SA, CT, STORED["delta_p_chck_cast"]
SURFACE = STORED["Neutral_Density"][None], STORED["p_Neutral_Density"][None]
N2_MIN = "n2min " + " ".join(
    f"n2min_{x}" for x in ("pmid", "specvol", "alpha", "beta", "dsa", "dct", "dp")
)
CHECK_VALUES = {
    "Nsquared": ((*OFFICIAL, LAT), "n2 p_mid_n2"),
    "Nsquared_min": ((*OFFICIAL, LAT), N2_MIN),
    "Turner_Rsubrho": (OFFICIAL, "Tu Rsubrho p_mid_TuRsr"),
    "IPV_vs_fNsquared_ratio": (OFFICIAL, "IPVfN2 p_mid_IPVfN2"),
    "isopycnal_vs_ntp_CT_ratio": (OFFICIAL, "G_CT p_mid_G_CT"),
    "mlp": (OFFICIAL, "mlp"),
    "distance": ((LON, LAT, p), "distance"),
    "sa_ct_interp": ((*OFFICIAL, STORED["p_i"]), "SAi_SACTinterp CTi_SACTinterp"),
    "tracer_ct_interp": ((*OFFICIAL, STORED["p_i"]), "traceri_tracerCTinterp CTi_tracerCTinterp"),
    "tracer_interp": ((CT, p, STORED["p_i"]), "traceri_tracerinterp"),
    "t_interp": ((STORED["t_chck_cast"], p, STORED["p_i"]), "ti_tinterp"),
    "geo_strf_dyn_height_pc": (LAYERS, "geo_strf_dyn_height_pc geo_strf_dyn_height_pc_p_mid"),
    "geo_strf_isopycnal_pc": (
        (*LAYERS, 26.8, 3),
        "geo_strf_isopycnal_pc geo_strf_isopycnal_pc_p_mid",
    ),
}


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.slow] * ("interp" in x)) for x in CHECK_VALUES]
)
def test_check_values(name):
    args, keys = CHECK_VALUES[name]
    for ours, key in zip(outputs(getattr(teos, name)(*args)), keys.split(), strict=True):
        assert_within(np.squeeze(ours), STORED[key], STORED[f"{key}_ca"])


# The stored integrals use trapezoids of 1 dbar, whose error exceeds their own tolerances.
INTEGRALS = {
    "geo_strf_dyn_height": ((*OFFICIAL, 0, 0, 1.0, "mrst"), 1e-5),
    "geo_strf_Montgomery": ((*OFFICIAL, 0), 1e-5),
    "geo_strf_Cunningham": ((*OFFICIAL, 0), 1e-5),
    "geo_strf_PISH": ((*OFFICIAL, 5000), 1e-5),
    "travel_time": ((*OFFICIAL, LAT[0]), 1e-5),
    "geo_strf_isopycnal": ((*OFFICIAL, 0, *SURFACE), 1e-3),  # Matlab also adds a sample
}


@pytest.mark.parametrize("name", INTEGRALS)
@pytest.mark.slow
def test_check_values_of_integrals(name):
    args, fraction = INTEGRALS[name]
    stored = -STORED[name] if name == "travel_time" else STORED[name]  # negative in Matlab
    ours = np.squeeze(getattr(teos, name)(*args))
    assert_within(ours, stored, fraction * np.nanmax(np.abs(stored)))


def test_top_sample_extends_upward_and_gaps_are_skipped():
    deep_start = teos.geo_strf_dyn_height([35, 35.1, 35.2], [15, 10, 5], [10, 100, 200], p_ref=0)
    assert_allclose(deep_start, [-0.214385, -1.762083, -2.522069], atol=1e-5 * 2.5)
    gap = [35, np.nan, 35.2], [15, 10, 5], [0, 100, 200]
    assert_allclose(teos.geo_strf_dyn_height(*gap), [0, np.nan, -2.402985], atol=1e-5 * 2.4)
    assert_array_equal(teos.geo_strf_dyn_height(*gap, p_ref=500), [np.nan] * 3)


def test_one_dimensional_p_lies_along_the_axis_even_when_square():
    SA, CT, p = smooth(3, 3)
    expected = gsw.Nsquared(SA, CT, p[:, None])
    assert_matches(teos.Nsquared(SA, CT, p), expected, 1e-9)
    assert_matches(teos.Nsquared(SA.T, CT.T, p, axis=1).N2.T, expected[0], 1e-9)


def test_a_reference_pressure_for_each_column():
    SA, CT, p = ragged()
    p_ref = np.linspace(0, 1500, 40)
    each = [gsw.geo_strf_dyn_height(SA[:, i], CT[:, i], p[:, i], p_ref[i]) for i in range(40)]
    assert_matches(teos.geo_strf_dyn_height(SA, CT, p, p_ref), np.transpose(each), 1e-5)


def test_a_column_whose_pressure_does_not_increase_is_nan_alone():
    SA, CT, p = ragged()
    disordered = p.copy()
    disordered[:, 20], disordered[2:7, 21] = p[::-1, 20], 100
    expected = np.array(teos.geo_strf_dyn_height(SA, CT, p))
    assert np.isfinite(expected[:, 20:22]).any(axis=0).all()
    expected[:, 20:22] = np.nan
    assert_array_equal(teos.geo_strf_dyn_height(SA, CT, disordered), expected)


@pytest.mark.parametrize("method", ["pchip", "mrst"])
@pytest.mark.slow
def test_uniform_water_has_finite_derivatives_and_the_enthalpy_integral(method):
    p = np.array([0.0, 50, 300, 1000, 4000])

    def bottom(CT):
        return teos.geo_strf_dyn_height(35.0, CT, p, interp_method=method)[-1]

    value, slope = jax.jit(jax.value_and_grad(bottom))(4.0)
    assert_allclose(value, gsw.enthalpy_SSO_0(4000) - gsw.dynamic_enthalpy(35, 4, 4000), 1e-10)
    assert_allclose(slope, teos.cp0 - gsw.enthalpy_first_derivatives(35, 4, 4000)[1], 1e-10)


@pytest.mark.slow
def test_second_order_through_dynamic_height():
    SA, CT, p = (x[:12, 5:8] for x in ragged())

    def f(SA, CT):
        return jnp.nan_to_num(teos.geo_strf_dyn_height(SA, CT, p, 40.0))

    check_grads(f, (SA, CT), order=2, modes=["rev"], eps=1e-6, rtol=1e-5, atol=1e-7)


@pytest.mark.slow
def test_other_equations_of_state():
    SA, CT, p = smooth(12, 3)
    cold = teos.EquationOfState(lambda SA, CT, p, k: teos.enthalpy(SA, CT, p) + k * p * CT, 0.0)
    default = teos.geo_strf_dyn_height(SA, CT, p)
    assert_matches(teos.geo_strf_dyn_height(SA, CT, p, eos=cold), default, 1e-10)
    for f in (teos.geo_strf_dyn_height, lambda *x, **k: teos.Nsquared(*x, **k).N2):
        exact, fitted = f(SA, CT, p, eos=teos.EXACT), f(SA, CT, p)
        assert_matches(exact, fitted, 1e-3)
        assert not np.allclose(exact, fitted, rtol=1e-8, atol=0)
    SA[5:, 1] = np.nan
    slope = jax.grad(lambda eos: jnp.nansum(teos.geo_strf_dyn_height(SA, CT, p, eos=eos)))(cold)
    assert -1e6 < slope.params < 0


def test_interpolated_mixed_layer_reaches_the_threshold():
    p, CT = np.array([0.0, 10, 30, 60, 100]), np.array([20.0, 20, 19.9, 17, 12])
    sigma = gsw.sigma0(35, CT)
    assert teos.mlp(35, CT, p) == 30
    assert_allclose(teos.mlp(35, CT, p, interpolate=True), np.interp(sigma[0] + 0.3, sigma, p))
    assert np.isnan(teos.mlp(35, CT, p + 25))


@pytest.mark.slow
def test_a_surface_of_sigma2_has_nearly_the_streamfunction_of_its_neutral_twin():
    neutral = teos.geo_strf_isopycnal(*OFFICIAL, 0, [26.843784], [260.0])
    potential = teos.geo_strf_isopycnal(*OFFICIAL, 0, [35.59718243385146], [260.0], "s2")
    assert_matches(potential, neutral, 1e-9)


@pytest.mark.parametrize(
    ("kwargs", "error", "message"),
    [
        ({"axis": 2}, ValueError, "axis 2"),
        ({"axis": 0.5}, TypeError, "axis"),
        ({"axis": 1}, ValueError, r"p \(6,\)"),
        ({"interp_method": "cubic"}, ValueError, "interp_method"),
        ({"p_ref": np.zeros(3)}, ValueError, r"p_ref \(3,\)"),
        ({"p_ref": np.zeros((6, 4))}, ValueError, "p_ref"),
    ],
)
def test_errors_name_the_argument(kwargs, error, message):
    with pytest.raises(error, match=message):
        teos.geo_strf_dyn_height(*smooth(6, 4), **kwargs)
