"""What an ocean works out from its positions, and what it refuses to."""

import pickle

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from teos_jax import models
from teos_jax.models import Ocean, surface_geostrophic_velocity

pytestmark = pytest.mark.xdist_group("maps")
RADIUS = 6371e3


def sea(lon, lat, wet=True, **more):
    shape = np.broadcast_shapes(np.shape(lon), np.shape(lat if np.ndim(lat) > 1 else np.c_[lat]))
    wet = np.broadcast_to(np.array(wet, bool), (2, *shape))
    return Ocean(10, wet, eos=models.JMD95, lon=lon, lat=lat, **more)


def test_a_fine_map_keeps_its_digits_in_float32():
    lon, lat = 300 + 0.001 * np.arange(20), 40 + 0.001 * np.arange(10)
    ssh = np.float32(lon - 300 + 0 * lat[:, None])
    exact = surface_geostrophic_velocity(lon - 300 + 0 * lat[:, None], lon, lat).v
    with jax.enable_x64(False):
        ocean = sea(lon, lat)
        found = [
            jax.jit(lambda x: surface_geostrophic_velocity(x, lon, lat))(ssh),
            jax.jit(Ocean.surface_geostrophic_velocity)(ocean, ssh),
            jax.jit(lambda o: o.replace(dz=2).surface_geostrophic_velocity(ssh))(ocean),
            pickle.loads(pickle.dumps(ocean)).surface_geostrophic_velocity(ssh),
        ]
        assert_allclose(ocean.area, np.broadcast_to(ocean.area[:, :1], (10, 20)), rtol=2e-7)
    for currents in found:
        assert_allclose(currents.v, exact, rtol=3e-6)


GLOBE = np.arange(-89.5, 90, 1)
GAPS = {
    "polar caps": (np.arange(0, 360, 40), GLOBE[abs(GLOBE) > 60]),
    "a row left out": ([0, 1], np.delete(np.arange(20, 30), 4)),
    "beside the edge": ([0, 1], np.delete(np.arange(20, 30), 8)),
    "a row alone": ([0, 1], [10, 11, 12, 30, 48, 49, 50]),
    "across the date line": (np.r_[0:20:2, 300:360:2], [20, 21]),
    "out of order": ([0, 1], [0, 2, 1]),
    "more than a turn": (np.arange(0, 400, 7), [20, 21]),
}


@pytest.mark.parametrize("name", GAPS)
def test_doubtful_areas_are_asked_for(name):
    ocean = pickle.loads(pickle.dumps(sea(*GAPS[name]))).replace(dz=5)
    for call in (lambda: ocean.mean(1), lambda: ocean.area):
        with pytest.raises(ValueError, match="Give the Ocean `area`"):
            call()
    assert np.isnan(jax.jit(lambda o: o.mean(1))(ocean))
    assert ocean.replace(area=2).integral(1) == 10 * ocean.wet.size
    assert_array_equal(ocean.layer_mean(3), 3)


def test_a_stretched_axis_has_areas_and_so_has_one_with_a_gap_in_land():
    lat = 20 + np.cumsum(0.01 * 1.3 ** np.r_[0:12, 12:0:-1])
    assert_allclose(sea([0, 1], lat).area[5, 0] / sea([0, 1], lat).area[4, 0], 1.3, 1e-3)
    ocean = sea([0, 1], [0, 1, 2, 50, 51, 52], np.c_[[1, 1, 0, 0, 0, 0]])
    height = np.diff(np.sin(np.radians([-0.5, 1.5])))[0]
    assert_allclose(ocean.integral(1), 20 * RADIUS**2 * np.radians(2) * height)


@pytest.mark.parametrize("name", ["polar caps", "across the date line"])
def test_no_difference_is_taken_across_a_gap(name):
    lon, lat = map(np.array, GAPS[name])
    ssh = np.random.default_rng(0).normal(size=(len(lat), len(lon)))
    found = np.array(surface_geostrophic_velocity(ssh, lon, lat))
    rows, columns = np.arange(len(lat)), np.arange(len(lon))
    if name == "polar caps":
        rows = rows[lat > 0]
    else:
        columns = np.roll(columns, -10)
    part = surface_geostrophic_velocity(ssh[rows][:, columns], lon[columns], lat[rows])
    assert np.isfinite(part).all()
    assert_allclose(found[:, rows][..., columns], part, rtol=1e-12)


HALO = np.meshgrid([270.0, 0, 90, 180, 270, 0], [10, 20])
COPIES = {
    "halo": (*HALO, [0, 1, 1, 1, 1, 0]),
    "fold": ([[0, 1, 2], [0, 1, 0]], [[9, 9, 9], [10, 10, 10]], [[1, 1, 1], [1, 1, 0]]),
    "last meridian": (np.float32([0.1, 120.1, 240.1, 360.1]), [10, 20], [1, 1, 1, 0]),
}


@pytest.mark.parametrize("name", COPIES)
def test_wet_columns_in_one_place(name):
    lon, lat, wet = COPIES[name]
    ocean = pickle.loads(pickle.dumps(sea(lon, lat, area=1)))
    for method in (ocean.integral, ocean.surface_geostrophic_velocity):
        with pytest.raises(ValueError, match="Mark the copies dry"):
            method(1)
    assert_array_equal(ocean.layer_mean(3), 3)
    assert np.isnan(jax.jit(lambda lon: sea(lon, lat, area=1).integral(1))(np.array(lon, float)))
    once = sea(lon, lat, wet, area=1)
    assert once.integral(1) == 10 * once.wet.sum()


def test_cells_in_one_place_in_a_list():
    ocean = Ocean(1, [[True] * 3], eos=models.JMD95, lon=[5, 7, -355], lat=[0, 0, 0], area=1)
    with pytest.raises(ValueError, match="Mark the copies dry"):
        ocean.integral(1)


def test_a_square_map_must_say_which_axis_is_which():
    lon, lat = np.array([10.0, 11, 12]), np.array([30.0, 32, 34])
    ocean, ssh = sea(lon, lat), 0.1 * lat[:, None] + 0 * lon
    for method in (ocean.area_mean, ocean.surface_geostrophic_velocity, ocean.rossby_radius):
        with pytest.raises(ValueError, match=r"lon\[None, :\]"):
            method(1)
    assert ocean.replace(area=1).integral(1) == 180
    usual, turned = sea(lon[None, :], lat[:, None]), sea(lon[:, None], lat[None, :])
    u, v = usual.surface_geostrophic_velocity(ssh)
    assert (u < -0.04).all()
    assert_array_equal(v, 0)
    assert_allclose(turned.surface_geostrophic_velocity(ssh.T), (u.T, v.T), rtol=1e-14)
    assert_allclose(turned.area, usual.area.T, rtol=1e-14)


def test_the_positions_have_gradients():
    lon, lat = np.array([10.0, 11, 13]), np.array([30.0, 31])

    def cost(lon):
        ocean = sea(lon, lat, [[1, 1, 1], [1, 1, 0]], land=0)
        return ocean.surface_geostrophic_velocity(np.eye(2, 3)).v.sum() + ocean.integral(1e-12)

    step = 1e-6 * np.array([1, -2, 3])
    change = (cost(lon + step) - cost(lon - step)) / 2
    assert_allclose(jax.jit(jax.grad(cost))(lon) @ step, change, 1e-6)
