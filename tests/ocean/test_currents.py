"""Geostrophic currents on a map."""

from functools import partial

import gsw
import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
import teos_jax.gsw
from teos_jax import models
from teos_jax.models import Ocean, surface_geostrophic_velocity
from tests.samples import cm4
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("currents")
nan, RADIUS, G = np.nan, 6371e3, 9.80665
METRES = RADIUS * np.pi / 180  # in a degree
LON, LAT = np.array([10.0, 11, 13, 14, 14.5]), np.array([30.0, 31, 33, 33.5])
LINEAR = models.linear(1026, 2e-4, 8e-4)


def hill(lon, lat):
    """A sea level that is smooth over the poles too, and its currents."""
    a, b = np.radians(np.broadcast_arrays(lon, lat))
    ssh = np.cos(b) * np.cos(a) + np.sin(b) ** 2
    by_x, by_y = -np.sin(a), np.sin(2 * b) - np.sin(b) * np.cos(a)
    return ssh, np.array([-by_y, by_x]) * G / (RADIUS * gsw.f(np.degrees(b)))


def turned_grid(count, centre):
    """A square 40 degrees wide, at an angle to the meridians."""
    x, y = np.meshgrid(*[np.tan(np.radians(np.linspace(-20, 20, count)))] * 2)
    x, y, b = 0.8 * x + 0.6 * y, 0.8 * y - 0.6 * x, np.radians(centre)
    out, up = np.cos(b) - y * np.sin(b), np.sin(b) + y * np.cos(b)
    return np.degrees(np.arctan2(x, out)) + 175, np.degrees(np.arctan2(up, np.hypot(x, out)))


def uneven_globe(count):
    lon = np.linspace(0, 360, 2 * count, endpoint=False)
    lat = np.linspace(70, 15, count)
    return lon + 10 * np.sin(np.radians(2 * lon + 40)), lat + 5 * np.sin(lat / 10)


@pytest.mark.parametrize(
    "grid",
    [uneven_globe, lambda n: turned_grid(n, 40), lambda n: turned_grid(n, 89)],
    ids=["uneven and closed", "turned", "over the pole"],
)
@pytest.mark.slow
def test_second_order_convergence(grid):
    def error(count):
        lon, lat = grid(count)
        ssh, exact = hill(lon, lat if lat.ndim > 1 else lat[:, None])
        found = np.array(surface_geostrophic_velocity(ssh, lon, lat))
        inner = np.s_[:, 1:-1, 1:-1] if lat.ndim > 1 else np.s_[:, 1:-1]
        return np.abs(found - exact)[inner].max() / np.abs(exact).max()

    coarse, fine = error(40), error(80)
    assert fine < 2e-3
    assert 3.5 < coarse / fine < 4.6


def test_the_differences_are_those_of_numpy_in_any_order():
    ssh = np.random.default_rng(0).normal(size=(2, 4, 5))
    by_y, by_x = np.gradient(ssh, METRES * LAT, METRES * LON, axis=(1, 2))
    u, v = G / gsw.f(LAT)[:, None] * np.array([-by_y, by_x / np.cos(np.radians(LAT))[:, None]])
    assert_matches(surface_geostrophic_velocity(ssh, LON, LAT), (u, v), 1e-12)
    other = surface_geostrophic_velocity(ssh[:, ::-1, ::-1].mT, LON[::-1], LAT[::-1])
    assert_matches(tuple(x.mT[:, ::-1, ::-1] for x in other), (u, v), 1e-12)


def test_coasts_channels_and_the_equator():
    lat = np.array([-5.0, 4, 14, 20, 32])
    ssh = 0.1 * lat[:, None] + 0.2 * LON
    ssh[2:4, 1], ssh[3, 3] = nan, 1e20
    currents = partial(surface_geostrophic_velocity, ssh, LON[None, :], lat[:, None])
    u, v = np.array(currents()) * gsw.f(lat)[:, None] * METRES / G
    has_u = [[1, 0, 1, 1, 1], [1, 0, 1, 0, 1], [1, 0, 1, 0, 1]]
    has_v = [[0, 0, 1, 1, 1], [0, 0, 0, 0, 0], [1, 1, 1, 1, 1]]
    assert np.isnan([u[:2], v[:2]]).all()
    assert_allclose(u[2:], np.where(has_u, -0.1, nan))
    assert_allclose(v[2:], np.where(has_v, 0.2 / np.cos(np.radians(lat[2:, None])), nan))
    assert np.isfinite(currents(equator=0).v[:2]).all()


def test_the_seam_is_like_any_other_meridian():
    ds, ssh = cm4.dataset(), 0.1 * cm4.arrays()[1][0]
    expected = surface_geostrophic_velocity(ssh, ds.lon.values, ds.lat.values)
    found = surface_geostrophic_velocity(np.roll(ssh, 77, 1), np.roll(ds.lon, 77), ds.lat.values)
    assert_matches(found, tuple(np.roll(x, 77, 1) for x in expected), 1e-12)


def test_a_pole_is_land_and_its_neighbours_are_not():
    lon, lat = np.arange(0.0, 360, 5), np.array([86.0, 88, 90])
    ssh, exact = hill(lon, lat[:, None])
    found = np.array(surface_geostrophic_velocity(ssh, lon, lat))
    assert np.isnan(found[:, 2]).all()
    assert_matches(found[:, 1], exact[:, 1], 1e-3)


def sea(dz=1, shape=(1, 4, 5), **changes):
    return Ocean(dz, np.ones(shape, bool), **{"eos": LINEAR, "lon": LON, "lat": LAT} | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sea(lon=None).surface_geostrophic_velocity(0), "needs `lon`"),
        (lambda: sea(lat=45).surface_geostrophic_velocity(0), "needs the `lat` of each column"),
        (lambda: sea(1, (1, 5), lat=LON).surface_geostrophic_velocity(0), "needs a map"),
        (lambda: sea(lon=np.zeros((4, 5))).surface_geostrophic_velocity(0), "lon and lat repeat"),
        (lambda: sea(rule="metres").geostrophic_velocity(35, 10), "either ssh or reference_depth"),
        (lambda: sea(rule="metres").geostrophic_velocity(35, 10, 0, reference_depth=1), "not both"),
        (
            lambda: surface_geostrophic_velocity(np.zeros((4, 5)), LON, LAT[[0, 2, 1, 3]]),
            "turn back",
        ),
        (lambda: surface_geostrophic_velocity(LON, LON, LON), "ssh must end in the shape of a map"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_positions_that_could_not_be_refused_give_nan():
    currents = jax.jit(lambda lon: sea(lon=lon, land=0).surface_geostrophic_velocity(1).v)
    assert_array_equal(np.isnan(currents(np.array([0.0, 1, 1, 2, 3])))[0], [0, 1, 1, 0, 0])
    assert np.isnan(currents(np.array([0.0, 2, 1, 3, 4]))[:, 1:3]).all()


def sigma_layers(levels=20):
    floor = 4000 - 3000 * np.exp(-((LON - 13) ** 2) - (LAT[:, None] - 31) ** 2)
    share = np.diff(np.linspace(0, 1, levels + 1) ** 2)
    return share[:, None, None] * floor


@pytest.mark.parametrize("dz", [np.full(20, 100.0), sigma_layers()], ids=["level", "sigma"])
def test_thermal_wind_in_closed_form(dz):
    ocean = sea(dz, (20, 4, 5), rule="metres")
    depth = np.asarray(ocean.depth).reshape(20, *(dz.shape[1:] or (1, 1)))
    T = 20 - depth / 400 - 0.5 * (LAT[:, None] - 30) + 0 * LON
    shear = G * 2e-4 * 0.5 / METRES / gsw.f(LAT)[:, None]
    u, v = ocean.geostrophic_velocity(35, T, reference_depth=900)
    slant = depth + 0 * T
    if dz.ndim > 1:  # the faces of a level lie at other depths than it does, to second order
        assert_allclose(u[0], (shear * (900 - slant))[0], rtol=5e-3)
    else:
        assert_matches(u, shear * (900 - slant), 1e-12)
        with_ssh = ocean.geostrophic_velocity(35, T, 0.01 * LON + 0 * T[0])
        top = surface_geostrophic_velocity(0.01 * LON + 0 * T[0], LON, LAT)
        assert_matches(with_ssh, (-shear * slant, top.v + 0 * T), 1e-12)
    assert np.abs(v).max() < 1e-14


@pytest.mark.slow
def test_the_levels_converge_to_second_order():
    def error(count):
        ocean = sea(2000 / count, (count, 4, 5), rule="metres")
        decay = np.exp(-np.asarray(ocean.depth)[:, None, None] / 500)
        u = ocean.geostrophic_velocity(35, decay * LAT[:, None] + 0 * LON, 0).u
        return np.abs(u - G * 2e-4 * 500 * (1 - decay) / METRES / gsw.f(LAT)[:, None]).max()

    assert 3.8 < error(20) / error(40) < 4.2


@pytest.mark.parametrize("eos", [LINEAR, models.WRIGHT_FULL], ids=["linear", "Wright"])
@pytest.mark.slow
def test_an_ocean_at_rest_over_a_seamount_has_no_current(eos):
    dz, wet = sigma_layers(), np.ones((20, 4, 5), bool)
    dz[:3, 2, 2] = dz[7:9, 1, 1] = 0  # which outcrop, and which have vanished
    wet[:5, 0] = False  # an ice shelf
    ocean = Ocean(dz, wet, eos=eos, rule="metres", lon=LON, lat=LAT)
    S, T = (np.where(dz > 0, x, 0) for x in (34 + ocean.depth / 4e3, 25 - ocean.depth / 200))
    # The current of one unit in the last place of the salinity, over the shortest step
    round_off = G * 8e-4 * np.spacing(35.0) * 4000 / (gsw.f(30) * 0.5 * METRES)
    for level in ({"ssh": 0}, {"reference_depth": 800}):
        found = np.array(ocean.geostrophic_velocity(S, T, **level))
        assert np.isfinite(found).mean() > 0.9
        assert np.nanmax(np.abs(found)) < round_off


@pytest.mark.slow
def test_a_thermocline_at_rest_on_steep_layers():
    lon, lat = np.arange(-1, 1, 0.1), np.arange(29, 30.1, 0.1)
    floor = 4500 - 4000 * np.exp(-(lon**2 + (lat[:, None] - 30) ** 2) / 0.4**2)
    dz = np.diff(np.linspace(0, 1, 41) ** 2)[:, None, None] * floor
    ocean = Ocean(dz, dz > 0, eos=models.WRIGHT_REDUCED, rule="metres", lon=lon, lat=lat)
    currents = ocean.geostrophic_velocity(35, 12 - 8 * np.tanh((ocean.depth - 700) / 200), 0)
    assert np.hypot(*currents).max() < 0.1


def side_by_side(*profiles, step=1.0, lat=7, **level):
    """v between these columns, once its gradient is known to be finite."""
    T, lon = np.transpose(profiles)[:, None] * np.ones((2, 1)), step * np.arange(len(profiles))
    settings = {"eos": models.WRIGHT_REDUCED, "rule": "metres", "lon": lon, "lat": [lat, lat + 1]}
    ocean = Ocean([300, 700, 1000, 1000], T > 0, **settings)
    v, back = jax.vjp(lambda T: ocean.geostrophic_velocity(34.5, T, **level).v, T)
    assert np.isfinite(back(np.ones(T.shape))).all()
    return v[:, 0]


@pytest.mark.slow
def test_a_sill_is_a_coast_from_where_the_waters_part():
    basin, outside = [20, 10.5, 10.5, 10.5], [20, 10, 5, 3.6]
    for way in (1, -1):
        columns = [basin, outside, outside][::way]
        joined = side_by_side(*columns, ssh=0, close_sills=False)[:, ::way]
        parted = side_by_side(*columns, ssh=0)[:, ::way]
        assert_allclose(abs(joined[3, 0]), 8.4, rtol=0.05)
        assert_array_equal(parted[:2], joined[:2])
        assert_array_equal(parted[2:], [[nan, 0, 0]] * 2)
    assert np.isnan(side_by_side(basin, outside, outside, reference_depth=2000)[:, 0]).all()


@pytest.mark.slow
def test_a_front_is_no_sill():
    """It takes both a high step and a fast jet."""
    warm, cold = [22, 14, 5, 3], [12, 7, 4, 3]
    assert np.isnan(side_by_side(warm, cold, cold, ssh=0)[1, 0])
    assert np.isfinite(side_by_side(warm, cold, cold, lat=35, ssh=0)).all()
    assert np.isfinite(side_by_side(warm, cold, cold, step=10, ssh=0)).all()
    narrow = side_by_side(warm, np.add(warm, cold) / 2, cold, step=0.05, lat=35, ssh=0)
    assert (np.abs(narrow[1]) > 5).all()


@pytest.mark.slow
def test_the_sills_of_cm4():
    (S, T, _, dz), ds = cm4.arrays(), cm4.dataset()
    lon, lat = ds.lon.values, ds.lat.values
    ocean = Ocean(dz, S > 0, eos=models.WRIGHT_REDUCED, rule="metres", lon=lon, lat=lat, land=0)
    jets = (285, 320, 30, 50), (140, 180, 28, 42), (10, 60, -45, -25), (0, 360, -70, -40)
    for depth in (500, 1000, 2000):
        parted, joined = (
            np.hypot(*ocean.geostrophic_velocity(S, T, reference_depth=depth, close_sills=x))
            for x in (True, False)
        )
        assert parted.max() < 2.2 < 9 < joined.max()
        for west, east, south, north in jets:
            box = (lon > west) & (lon < east) & ((lat > south) & (lat < north))[:, None]
            assert_allclose(*(dz @ (x[:, box] ** 2).sum(1) for x in (parted, joined)), rtol=1e-3)


def test_a_column_that_does_not_reach_the_reference_is_land():
    wet = np.ones((3, 4, 5), bool)
    wet[2, :, 0] = False
    ocean = Ocean(100, wet, eos=LINEAR, rule="metres", lon=LON, lat=LAT)
    T = np.where(LON > 10, LON, 0) + 0 * wet
    v = ocean.geostrophic_velocity(35, T, reference_depth=300).v
    assert np.isnan(v[..., 0]).all()
    assert_allclose(v[..., 1], v[..., 2])


@pytest.mark.slow
def test_against_gsw_along_a_section_of_cm4():
    ds = cm4.dataset().sel(lon=[199.5, 200.5, 201.5], lat=slice(24, 50)).isel(z_l=slice(28))
    lon, lat, depth = ds.lon.values, ds.lat.values, ds.z_l.values
    p = gsw.p_from_z(-depth, 37)[:, None, None] + 0 * ds.so.values
    SA = gsw.SR_from_SP(ds.so.values)
    CT = gsw.CT_from_pt(SA, ds.thetao.values)
    height = gsw.geo_strf_dyn_height(SA[..., 1], CT[..., 1], p[..., 1], p[-1, 0, 0])
    to_the_west = gsw.geostrophic_velocity(height, 200.5 + 0 * lat, lat)[0] * gsw.f(lat[1:] - 0.5)
    expected = -(to_the_west[:, 1:] + to_the_west[:, :-1]) / 2 / gsw.f(lat[1:-1])
    dz, wet = np.diff(ds.z_i)[:28], np.isfinite(SA)
    ocean = Ocean(dz, wet, eos=teos.POLY75, p=p, depth=depth, lon=lon, lat=lat, g=9.8)
    u = ocean.geostrophic_velocity(SA, CT, reference_depth=depth[-1]).u[:, 1:-1, 1]
    assert np.abs(expected).max() > 0.03
    # gsw interpolates between the levels, where the model's layers are uniform.
    assert_matches(u, expected, 0.02)


def test_the_drop_in():
    import xarray as xr

    ssh = np.ma.masked_greater(np.random.default_rng(0).normal(size=(2, 4, 5)), 1.5)
    expected = surface_geostrophic_velocity(ssh.filled(nan), LON, LAT)
    drop_in = teos_jax.gsw.models.surface_geostrophic_velocity
    assert_matches(tuple(x.filled(nan) for x in drop_in(ssh, LON, LAT)), expected, 1e-14)
    labelled = xr.DataArray(ssh, {"lon": LON, "lat": LAT}, ("time", "lat", "lon")).T.chunk(2)
    found = drop_in(labelled, labelled.lon, labelled.lat)
    assert found.u.chunks
    assert (found.u.dims, found.u.units) == (labelled.dims, "m s-1")
    assert_matches(tuple(x.T for x in found), expected, 1e-14)
