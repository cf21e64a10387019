"""The diagnostics on layers: on a real field against other packages, and on analytic cases."""

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import simpson
from scipy.special import expit, softmax

import teos_jax as teos
from teos_jax import models
from tests.samples import cm4
from tests.samples.casts import layered
from tests.support.compare import assert_matches, assert_within

pytestmark = pytest.mark.xdist_group("layers")
nan, eos = np.nan, models.WRIGHT_REDUCED
S, T, depth, dz = cm4.arrays(2)  # wide enough for tiles
LINEAR = models.linear(1000, 2e-4, 8e-4)


def test_mixed_layer_depth_of_every_wet_column():
    from tests.samples import references

    found = models.mixed_layer_depth(S, T, depth, eos=eos)
    assert_array_equal(np.isnan(found), np.isnan(S[0]))
    assert_within(found, references.mixed_layer_depth(S, T, depth), 1e-7)


Z = np.arange(0.0, 500, 5)
LAYER = np.minimum(20, 20 - 0.1 * (Z - 50))


def depth_of(T, S=35.0, z=Z, **keywords):
    return models.mixed_layer_depth(S + 0 * T, T, z, eos=LINEAR, **keywords)


@pytest.mark.parametrize("row", [0, 1, 3])
def test_an_equation_that_fails_makes_no_ice_rock_or_gap(row):
    S, T, z = np.full((4, 2), 35.0), np.c_[[20, 19, 10, 5]], [5, 30, 65, 200]
    S[row] = -0.01, nan
    for found in (
        models.mixed_layer_depth(S, T, z, eos=models.JMD95),
        models.isopycnal_depth(S, T, z, [1026], eos=models.JMD95)[0],
        teos.mlp(S, np.c_[[20, 20, 20, 5]], [0, 10, 65, 200], eos=teos.EXACT),
    ):
        assert_array_equal(np.isnan(found), [True, False])
    assert np.isnan(models.energy_mixed_layer_depth(S, T, 10, eos=models.JMD95)[0])


def test_the_first_crossing_counts():
    fresh = np.where(Z == 400, 20, 35.0)
    assert_allclose([depth_of(LAYER), depth_of(LAYER, fresh)], 51.5)
    assert_allclose(depth_of(LAYER, fresh, smoothing=0.01), 51.5, atol=0.1)
    assert_allclose(depth_of(np.where(Z < 100, nan, LAYER)), 101.5)  # under ice
    assert_allclose(depth_of(np.where(Z > 200, nan, 20 + 0 * Z)), 200)  # mixed to the floor
    assert_allclose(depth_of(np.where(Z > 0, nan, LAYER)), 0)
    assert np.isnan([depth_of(LAYER, z=-Z), depth_of(LAYER, z=Z[::-1])]).all()
    for T in (LAYER, 40 - LAYER):
        assert_allclose(models.isothermal_layer_depth(T, Z), 52)


@pytest.mark.parametrize("name", ["mixed_layer_depth", "isothermal_layer_depth"])
@pytest.mark.slow
def test_the_smooth_form_tends_to_the_sharp_one(name):
    args, options = ((S, T), {"eos": eos}) if name[0] == "m" else ((T,), {})
    sharp, *smooth = (
        getattr(models, name)(*args, depth, smoothing=w, **options) for w in (0.0, 1e-3, 1e-5, 1e-8)
    )
    assert_array_equal(sharp, getattr(models, name)(*args, depth, **options))
    errors = [np.nanmean(np.abs(y - sharp)) for y in smooth]
    assert errors[0] > 10 * errors[1] > 0
    assert_within(smooth[-1], sharp, 1e-3)


@pytest.mark.slow
def test_the_smooth_form_feels_every_level_near_the_base():
    sharp, smooth = (jax.grad(depth_of)(LAYER, **k) for k in ({}, {"smoothing": 0.02}))
    assert np.count_nonzero(sharp) == 3
    assert (np.abs(smooth[2:12]) > 1e-3).all()


@pytest.mark.slow
@pytest.mark.parametrize("smoothing", [0.2, 0.02, 1e-3])
def test_the_smooth_form_is_the_integral_of_its_chance(smoothing):
    """Over ties, steps too small and too large for the closed form, and a return to the start."""
    z = np.array([0, 10, 15, 30, 32, 50, 70, 75, 90, 120.0])
    water = 20 - np.array([0, 0, 0, 1e-5, 0.1, 0.10001, 0.19, 0.21, 0, 5])
    up, down = (4 * (sign * (water - 20) - 0.2) / smoothing for sign in (1, -1))
    values, weights, expected = [up[1]], [np.log(1e-6) + up[1]], 10
    for k in range(2, len(z)):
        width, A = z[k] - z[k - 1], 1 + np.exp(min(softmax(weights) @ values, 300))
        lines = [np.linspace(x[k - 1], x[k], 400_001) for x in (up, down)]
        means = [simpson(expit(np.log(A) - x), dx=1 / 400_000) for x in lines]
        expected += width * np.prod(means) / A
        values += [up[k], down[k]]
        weights += [np.log(width + 1e-6) + x[k] for x in (up, down)]
    assert_allclose(models.isothermal_layer_depth(water, z, smoothing=smoothing), expected, 1e-10)


@pytest.mark.slow
def test_a_width_too_small_to_compute_with_is_sharp():
    water, z = np.float32(LAYER), np.float32(Z)
    found, slopes = jax.value_and_grad(depth_of)(water, z=z, smoothing=np.float32(1e-30))
    assert_allclose(found, 51.5, atol=0.01)
    assert_allclose(slopes, jax.grad(depth_of)(water, z=z), 1e-6)


def test_heat_content():
    from tests.samples import references

    assert_matches(models.heat_content(T, dz, 0, 700), references.heat_content(T, dz, 700), 1e-14)
    unit = {"rho0": 1000, "cp": 1000}
    column = np.array([[nan, 1, nan, 2, 3, nan], [nan, 1, nan, 2, 3, nan], [1, nan, 2, 2, 2, 2]]).T
    thickness = np.array([[10, 10, 0, 10, 5, 10], [0, 10, nan, 10, 5, nan], [10] * 6]).T
    heat = models.heat_content(column, thickness, 15, 32, draft=[0, 10, 0], **unit)
    assert_allclose(heat / 1e6, [31, 31, nan])  # ice, a vanished layer and rock; then a gap


def test_hydrostatic_pressure():
    from tests.samples import references

    assert_within(
        models.hydrostatic_pressure(S, T, dz, eos=eos),
        references.hydrostatic_pressure(S, T, dz),
        1e-9,
    )
    p = models.hydrostatic_pressure(
        [nan, 35, nan, 35], 10, [5, 10, 0, 20], eos=LINEAR, p_surface=7, g=10
    )
    assert_allclose(p, [nan, 12, nan, 27])


@pytest.mark.parametrize("ice", ["NaN", "dry", "draft"])
def test_hydrostatic_pressure_under_ice_needs_its_load(ice):
    wet = np.array([[True, ice == "draft"], [True, True]])
    draft, thickness = [2.0, 500.0 * (ice == "draft")], np.where(wet, 10.0, 500.0)
    ocean = models.Ocean(thickness, wet, draft=draft, eos=LINEAR, rule="metres", g=10)

    def lowest(T, load=0.0):
        if ice == "dry":
            return ocean.hydrostatic_pressure(35, T, p_surface=load)[-1]
        more = {"eos": LINEAR, "draft": draft, "p_surface": load, "g": 10}
        return models.hydrostatic_pressure(np.where(wet, 35, nan), T, thickness, **more)[-1]

    T = np.full((2, 2), 10.0)
    assert_allclose(lowest(T), [15, nan])
    assert_allclose(lowest(T, np.array([0, 500.0])), [15, 515 if ice == "draft" else 505])


def test_steric_height_matches_momlevel():
    from tests.samples import references

    state = S + 0.02 * np.cos(T), T + 0.1, S, T, depth, dz
    assert_within(
        models.steric_height(*state, eos=eos, rho0=1035), references.steric_heights(*state)(), 1e-11
    )


def test_stratification():
    from tests.samples import references

    N2 = references.Nsquared(S, T, depth, dz)
    assert_matches(models.Nsquared(S, T, depth, dz, eos=eos), N2, 1e-12)
    assert_within(models.wave_speed(N2, dz), references.wave_speed(N2, dz), 1e-12)
    gradients = 1e-6 * np.sin(T), 1e-5 * np.cos(S)
    slope = references.neutral_slope(S, T, depth, dz, *gradients)
    assert_allclose(models.neutral_slope(S, T, depth, dz, *gradients, eos=eos), slope, rtol=1e-8)
    capped = np.asarray(models.neutral_slope(S, T, depth, dz, *gradients, eos=eos, max_slope=0.01))
    assert_allclose(capped[N2 > 0], np.clip(slope, -0.01, 0.01)[N2 > 0], rtol=1e-8)
    assert_array_equal(np.abs(capped[N2 <= 0]), 0.01)


def test_vanished_layers_change_nothing():
    thickness = np.array([0, 10, 0, 0, 20, 30, 0, 40])
    heat, real = np.array([5, 20, nan, 99, 15, 10, nan, nan]), [1, 4, 5]
    N2, plain = (
        models.Nsquared(35, heat[k], 0, thickness[k], eos=LINEAR) for k in (slice(None), real)
    )
    assert_allclose(N2, [nan, *[plain[0]] * 3, plain[1], nan, nan])
    for method in ("eigen", "wkb"):
        speeds = (
            models.wave_speed(N2, thickness, method=method),
            models.wave_speed(plain, thickness[real], method=method),
        )
        assert_allclose(*speeds, rtol=1e-13, equal_nan=False)


# With a constant alpha, buoyancy adds up alike however the layers are divided.
EXPONENTIAL = models.Equation(lambda S, T, p, _: 1030 * jax.numpy.exp(-2e-4 * T))


def test_levels_that_are_not_the_middles_of_their_layers():
    T, dz, depth = np.array([[20, 19, nan, 17], [2.5, 5, 0, 5], [0, 5, nan, 10]])

    def N2(depth):
        return models.Nsquared(35, T, 0, dz, eos=EXPONENTIAL, g=10, depth=depth)

    assert_allclose(N2(depth), [4e-4, 8e-4, 8e-4])
    assert_allclose(jax.grad(lambda x: N2(x)[0])(depth), [8e-5, -8e-5, 0, 0])
    assert np.isnan(N2(depth[::-1])).all()
    slope = models.neutral_slope(35, T, 0, dz, 0, 1e-3, eos=EXPONENTIAL, depth=depth)
    assert_allclose(slope, [-5e-3, -2.5e-3, -2.5e-3])


def speed_of(T, dz, eos=EXPONENTIAL):
    p = np.linspace(50, 300, len(T))
    return models.wave_speed(models.Nsquared(35, np.array(T), p, dz, eos=eos), dz)


@pytest.mark.parametrize("row", range(4))
@pytest.mark.slow
def test_a_vanished_layer_has_the_slope_of_the_side_that_exists(row):
    T, grows = [20.0, 15, 10, 5], np.arange(4) == row
    dz = np.where(grows, 0, 100.0)
    side = np.diff([speed_of(T, dz + x * grows) for x in (1e-5, 2e-5)])[0] / 1e-5
    assert side > 1e-4
    assert_allclose(jax.grad(speed_of, 1)(T, dz)[row], side, rtol=1e-5)


def test_a_vanished_layer_beyond_rock_has_no_slope():
    slope = jax.grad(speed_of, 1)([20.0, 15, nan, 5], np.array([100.0, 100, 100, 0]))
    assert_array_equal(slope > 0, [True, True, False, False])


def test_wave_speed_passes_over_layers_that_are_not_there():
    T, gaps = [20.0, 15, 12, 12, 10, 5], [20.0, 15, nan, nan, 10, 5]

    def with_middle(T, thickness):
        return speed_of(T, np.array([100, 100, thickness, thickness, 100, 100]))

    vanished = with_middle(T, 0.0)
    assert_allclose(with_middle(gaps, nan), vanished, rtol=1e-14, equal_nan=False)
    assert np.isnan([with_middle(T, nan), with_middle(gaps, 1.0)]).all()
    T[3] = 11
    thin = [with_middle(T, x) for x in (1e-10, 1e-30)]
    assert_allclose(thin, vanished, rtol=1e-11)


@pytest.mark.parametrize("fill", [1e20, 9.97e36, 99999, -999, np.inf])
def test_a_fill_value_is_no_stratification(fill):
    assert np.isnan(models.wave_speed([1e-5, fill, 1e-5], [10, 1, 1, 10]))


def test_wave_speed_in_closed_form():
    thickness = np.full(200, 20.0)
    assert_allclose(models.wave_speed(np.full(199, 1e-6), thickness), 4 / np.pi, rtol=2e-5)
    assert_allclose(
        models.wave_speed(np.full(199, 1e-6), thickness, method="wkb"), 4 / np.pi, 1e-13
    )
    assert_allclose(models.wave_speed([0.02 / 250], [100, 400]), np.sqrt(0.02 * 80), rtol=1e-14)
    assert models.wave_speed(np.full(199, -1e-6), thickness) == 0
    two_pycnoclines = np.where(np.arange(199) % 198 == 0, 1e-3, 0)  # with modes nearly alike
    assert_allclose(models.wave_speed(two_pycnoclines, thickness), np.sqrt(0.4), rtol=1e-12)


def test_rossby_radius():
    radius = models.rossby_radius(2.5, [30, -30, 0])
    assert_allclose(
        radius, [*[2.5 / 7.292115e-5] * 2, np.sqrt(2.5 * 6371e3 / 4 / 7.292115e-5)], rtol=1e-14
    )


def test_the_equatorial_radius_is_infinitely_steep_in_still_water_and_harms_no_chain():
    assert jax.grad(models.rossby_radius, (0, 1))(0.0, 2.0) == (np.inf, 0)
    slope = jax.grad(lambda N2: models.rossby_radius(models.wave_speed(N2, [10, 10, 10]), 2))
    assert_array_equal(slope(np.full(2, -1e-6)), 0)


@pytest.mark.filterwarnings("ignore:invalid value encountered in _interp")
@pytest.mark.slow
def test_isopycnals_match_xgcm_in_stable_columns():
    from tests.samples import references

    targets = np.linspace(1023, 1028, 11)
    rho = np.asarray(models.potential_density(S, T, eos=eos))
    stable = ~(np.diff(rho, axis=0) <= 0).any(0)
    expected = references.isopycnal_tracer(T, S, T, targets)
    assert_within(
        models.isopycnal_tracer(T, S, T, targets, eos=eos)[:, stable], expected[:, stable], 1e-8
    )
    inverted = 10 - np.array([1, 0, 3, 1, 5]) * 5.0  # densities of 1001, 1000, 1003, 1001, 1005
    found = models.isopycnal_depth(
        35, inverted, np.arange(5) * 30, [999, 1000.5, 1002, 1004, 1006], eos=LINEAR
    )
    assert_allclose(found, [nan, 35, 50, 112.5, nan])


@pytest.mark.slow
def test_remapping_matches_xgcm():
    from tests.samples import references

    edges, wet = np.array([990, *np.linspace(1023, 1028, 11), 1060]), np.isfinite(S[0])
    ours, theirs = (
        models.remap_to_density(T, S, T, dz, edges, eos=eos),
        references.remap_to_density(T, S, T, dz, edges),
    )
    assert_matches(
        tuple(y[:, wet] for y in ours), tuple(np.nan_to_num(y[:, wet]) for y in theirs), 1e-9
    )


@pytest.mark.parametrize("edges", [[1026, 1026.5, 1027], [-np.inf, 1026.5, np.inf]])
def test_remapping_keeps_the_totals_of_any_column(edges):
    S, T, _, dz = layered()
    thickness, content = models.remap_to_density(T, S, T, dz, edges, eos=eos)
    assert np.nanmin(thickness) >= 0
    for parts, values in ((thickness, 1 + 0 * T), (content, T)):
        assert_allclose(parts.sum(0)[1:], np.nansum(values * dz, 0)[1:], rtol=1e-14)
    for wrong in ([26, 26.5, 27], [1027, 1026, 1028]):
        assert np.isnan(models.remap_to_density(T, S, T, dz, wrong, eos=eos)).all()
