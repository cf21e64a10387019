"""Sums over an ocean, its budgets, and the fields that close them."""

from functools import cache

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from teos_jax import models
from teos_jax.models import Ocean
from tests.samples import cm4

pytestmark = pytest.mark.xdist_group("budgets")
nan, EOS, RADIUS, DT = np.nan, models.WRIGHT_REDUCED, 6371e3, 5 * 86400
DZ, AREA = np.array([10.0, 30, 60]), np.array([1.0, 3, nan]) * 1e6
WET = np.array([[1, 1, 0], [1, 1, 0], [1, 0, 0]], bool)
VOLUME = np.where(WET, DZ[:, None] * AREA, 0)
T = np.array([[20.0, -1.5, 0], [15, -1, 0], [5, 0, 0]])
S = np.array([[34.0, 0.01, 0], [35, 20, 0], [35, 0, 0]])


def small(**changes):
    constants = {"rho0": 1000, "cp": 4000, "land": 0, "area": AREA}
    return Ocean(**{"dz": DZ, "wet": WET, "eos": EOS} | constants | changes)


def on_a_map(lon, lat, turned=False):
    shape = (len(lat), len(lon))[:: -1 if turned else 1]
    return Ocean(1, np.ones((1, *shape), bool), eos=EOS, lon=lon, lat=lat)


@cache
def globe():
    (S, T, depth, dz), ds = cm4.arrays(), cm4.dataset()
    ocean = Ocean(dz, np.isfinite(S), eos=EOS, lon=ds.lon.values, lat=ds.lat.values, land=0)
    return ocean, np.float32(S), np.float32(T), depth


def test_sums_and_means():
    ocean = small()
    assert_allclose(ocean.integral(T), (VOLUME * T).sum(), strict=True)
    assert_allclose(ocean.integral(1, top=5, bottom=50), 45e6 + 35 * 3e6)
    assert_allclose(ocean.mean(T), (VOLUME * T).sum() / VOLUME.sum())
    assert_allclose(ocean.mean(T, 30, 50), (150 + 50 - 30) / 50)
    assert ocean.replace(land=-1).mean(T, top=200) == -1
    assert_allclose(ocean.area_mean([[8, 4, 99], [0, 4, nan]]), [5, 3])
    assert_allclose(ocean.salt_content(S), (S * WET).T @ DZ)


@pytest.mark.parametrize("turned", [False, True])
def test_areas_cover_the_sphere(turned):
    lon = np.roll(np.cumsum([20, 30, 25, 35] * 3 + [30]) - 180.0, 5)  # with a jump of a whole turn
    for lat in (np.linspace(-90, 90, 7), np.array([85.0, 60, 20, -30, -80])):
        ocean = on_a_map(lon, lat, turned)
        assert ocean.area.shape == ocean.wet.shape[1:]
        assert_allclose(ocean.integral(1), 4 * np.pi * RADIUS**2, rtol=1e-14)


def test_areas_of_a_region():
    height = np.diff(np.sin(np.radians([5, 15, 30, 50])))
    expected = RADIUS**2 * np.outer(height, np.radians([1, 2, 3, 3]))
    assert_allclose(on_a_map([10, 11, 14, 17], [10, 20, 40]).area, expected, rtol=1e-13)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: small(area=None).mean(T), ValueError, "mean needs `area`"),
        (lambda: small(area=None, lon=[0, 1, 2], lat=[0, 1, 2]).mean(T), ValueError, "`area`"),
        (lambda: small().heat_imbalance(T, T, 0, 1, before=DZ), TypeError, "before must be an"),
        (lambda: small().heat_imbalance(T, T, [0, 1], 1), ValueError, "heat_flux has the shape"),
        (lambda: small().heat_imbalance(T, T, 0, np.timedelta64(1, "D")), TypeError, "dt must"),
    ],
)
def test_a_mistake_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_what_could_not_be_refused_is_nan():
    assert np.isnan(jax.jit(lambda lon: on_a_map(lon, [0, 1]).mean(1))(np.array([0.0, 1, 1])))
    assert np.isnan(small().heat_imbalance(T, T, 0, [0, -1])).all()
    for weights in (0, -1):
        assert np.isnan(small().conserve_heat(T, T + 1, 0, DT, weights).T[WET]).all()


def test_imbalances_in_closed_form():
    ocean, depth = small(), VOLUME.sum() / 4e6
    assert_allclose(ocean.heat_imbalance(T, T + 0.1, [80, 40, 7], DT), 4e5 * depth / DT - 50)
    assert_allclose(ocean.heat_imbalance(T, T + 1, 0, [1, 2]), [4e6 * depth, 2e6 * depth])
    assert_allclose(ocean.salt_imbalance(S, S + 0.1, 1e-6, DT), 0.1 * depth / DT - 1e-6)
    rain = ocean.salt_imbalance(S, S, 0, DT, freshwater_flux=1e-4)
    assert_allclose(rain, 1e-7 * (34 + 3 * 0.01) / 4)


def test_layers_that_move_and_a_cell_that_dries():
    wet = WET & [[True], [True], [False]]
    dz = DZ[:, None] * np.random.default_rng(0).uniform(0.5, 2, WET.shape)
    after = np.where(wet, T + 0.1, nan)
    gain = np.nansum(after * dz * AREA) - (VOLUME * T).sum()
    later = small(dz=dz, wet=wet)
    assert_allclose(later.heat_imbalance(T, after, 0, DT, before=small()), gain / DT)
    assert_allclose(small().heat_imbalance(after, T, 0, DT, before=later), -gain / DT)
    closed = later.conserve_heat(T, after, 0, DT, before=small()).T
    assert_allclose(later.integral(closed), small().integral(T))


@pytest.mark.parametrize("weights", [None, np.array([[1, 2, 0], [0, 1, 0], [0, 0, 0]])])
def test_heat_is_added_in_proportion_to_the_weights(weights):
    ocean, after = small(), T + np.random.default_rng(0).normal(size=T.shape)
    closed, imbalance = ocean.conserve_heat(T, after, 100, DT, weights)
    assert_allclose(imbalance, ocean.heat_imbalance(T, after, 100, DT))
    assert abs(ocean.heat_imbalance(T, closed, 100, DT)) < 1e-11
    shape = WET if weights is None else weights
    assert_allclose(closed, WET * after + (closed - after)[0, 0] * shape, rtol=1e-14)


def test_salt_changes_in_proportion_to_itself():
    ocean = small()
    closed, imbalance = ocean.conserve_salt(S, 1.01 * S, 0, DT)
    assert_allclose(closed, S, rtol=1e-14)
    assert_allclose(imbalance, 0.01 * (VOLUME * S).sum() / 4e6 / DT)
    closed = ocean.conserve_salt(S, S, 1e-6, DT, freshwater_flux=1e-3).S
    assert abs(ocean.salt_imbalance(S, closed, 1e-6, DT, freshwater_flux=1e-3)) < 1e-18


@pytest.mark.parametrize("weights", [None, np.array([[1, 1, 0], [0, 1, 0], [0, 0, 0]])])
def test_salt_is_never_made_negative(weights):
    ocean, after = small(), S + [[0], [2], [2]] * WET
    closed = np.asarray(ocean.conserve_salt(S, after, 0, DT, weights).S)
    assert closed.min() >= 0
    assert abs(ocean.salt_imbalance(S, closed, 0, DT)) < 1e-17
    if weights is not None:
        assert closed[0, 1] == 0
        assert_array_equal(closed[weights == 0], after[weights == 0])
    assert np.isnan(ocean.conserve_salt(S, after, -1, DT, weights).S[WET]).all()


def test_sea_level():
    ssh, imbalance = small().conserve_volume(0, [0.4, 0, 9], 1e-4, 1e5)
    assert_allclose(imbalance, 9e-4)
    assert_allclose(ssh, [0.31, -0.09, 0])
    assert_allclose(small().conserve_volume(0, [0.4, 0, 9], 0, 1, [1, 0, 0]).ssh, 0, atol=1e-16)


@pytest.mark.parametrize("bias", [0, 1e-6, 3e-5, 1e-3, -0.1])
def test_budgets_close_on_a_real_field_in_float32(bias):
    (ocean, S, T, depth), rng = globe(), np.random.default_rng(0)
    flux, noise = np.float32(rng.normal(0, 100, T.shape[1:])), rng.normal(bias, 0.1, T.shape)
    T_after, S_after = np.float32(T + noise), np.float32(S + noise / 10)
    upper = np.broadcast_to(depth[:, None, None] < 50, T.shape)
    for weights, salt_left in ((None, 2e-10), (upper, 3e-11)):
        with jax.enable_x64(False):
            single = Ocean(**jax.device_get(ocean.__getstate__()))
            heat = single.conserve_heat(T, T_after, flux, DT, weights)
            salt = single.conserve_salt(S, S_after, 0, DT, weights)
        assert heat.T.dtype == salt.S.dtype == np.float32
        assert abs(ocean.heat_imbalance(np.float64(T), heat.T, flux, DT)) < 0.02
        exact = ocean.heat_imbalance(np.float64(T), T_after, flux, DT)
        assert_allclose(heat.imbalance, exact, rtol=1e-6, atol=1e-4)
        assert abs(ocean.salt_imbalance(np.float64(S), salt.S, 0, DT)) < salt_left


@pytest.mark.parametrize("dt", [600, 3600, 21600])
def test_a_correction_below_the_last_place_is_not_lost(dt):
    ocean, S, T, _ = globe()
    closed = ocean.conserve_salt(S, S, 0, dt, freshwater_flux=1e-5)
    left = ocean.salt_imbalance(np.float64(S), closed.S, 0, dt, freshwater_flux=1e-5)
    assert abs(left / closed.imbalance) < 0.005
    for start in (T, 0 * T + 16):  # a power of two, where the spacing changes
        closed = ocean.conserve_heat(start, start, 0.5, dt)
        assert abs(ocean.heat_imbalance(np.float64(start), closed.T, 0.5, dt)) < 0.005 * 0.5
        assert np.abs(closed.T - start)[ocean.wet].max() <= np.spacing(np.float32(32))
    assert_array_equal(ocean.conserve_heat(T, T, 0, dt).T, np.nan_to_num(T))


def test_rounding_leaves_the_gradient_exact():
    def loss(x, flux):
        return (small().conserve_heat(np.float32(T), x, flux, 600).T * np.array([1, 9, 0])).sum()

    single, double = (jax.grad(loss, (0, 1))(x, 1.0) for x in (np.float32(T), T))
    assert_allclose(single[0], double[0], rtol=1e-5)
    assert_allclose(single[1], double[1], rtol=1e-5)


def test_buoyancy_flux():
    eos, ocean = models.linear(1000, 2e-4, 8e-4, 34, 20), small(g=10)
    total, thermal, haline = ocean.replace(eos=eos).buoyancy_flux(S, T, 400, 1e-4)
    assert_allclose([thermal[0], haline[0]], [2e-7, 8e-9 * 3.4])
    assert_allclose(total, thermal + haline)
    under_ice = models.buoyancy_flux(34, [nan, -1], [500, 10], 400, 0, eos=EOS, rho0=1e3, g=10)
    assert_allclose(under_ice.total, 4 * models.alpha(34, -1, 500, eos=EOS) / 3991.86795711963)
