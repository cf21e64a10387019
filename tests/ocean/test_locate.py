"""`Ocean.locate`."""

import pickle
from functools import cache, partial

import gsw
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import RegularGridInterpolator

import teos_jax as teos
from teos_jax import boussinesq, models
from teos_jax.models import Ocean
from tests.ocean.test_currents import turned_grid
from tests.samples import cm4
from tests.samples.oceans import world

pytestmark = pytest.mark.xdist_group("locate")
nan, EOS = np.nan, models.WRIGHT_REDUCED
LON, LAT, DZ = np.array([10.0, 11, 13, 14]), np.array([30.0, 31, 32.5]), np.array([10.0, 30, 60])
FIELD = np.random.default_rng(0).normal(10, 1, (3, 3, 4))


def sea(wet=True, **changes):
    given = {"dz": DZ, "eos": EOS, "lon": LON, "lat": LAT, "land": -1} | changes
    return Ocean(wet=np.broadcast_to(np.array(wet, bool), FIELD.shape), **given)


def scattered(count, deepest=3000, seed=1):
    rng = np.random.default_rng(seed)
    return rng.uniform([[-360], [-80], [0]], [[360], [80], [deepest]], (3, count))


@cache
def globe():
    (S, T, depth, dz), ds = cm4.arrays(4), cm4.dataset()
    places = {"lon": ds.lon.values[::4], "lat": ds.lat.values[::4]}
    return Ocean(dz, S > 0, eos=EOS, depth=depth, **places), S, T


def test_open_water_against_scipy_and_the_conversions_against_gsw():
    (ocean, S, T), (lon, lat, p) = globe(), scattered(2000)
    axes = ocean.depth, ocean.lat, np.append(ocean.lon, ocean.lon[0] + 360)
    points = np.c_[-gsw.z_from_p(p, lat), lat, (lon - 0.5) % 360 + 0.5]
    SP, pt = (
        RegularGridInterpolator(axes, np.dstack([x, x[..., :1]]), bounds_error=False)(points)
        for x in (S, T)
    )
    floats, is_open = ocean.locate(lon, lat, p=p), np.isfinite(SP)
    assert 0.3 < is_open.mean() < floats.found.mean() < 0.8
    assert_allclose(floats.sample(T)[is_open], pt[is_open], atol=1e-11)
    SA = gsw.SA_from_SP(SP, p, lon, lat)
    CT = gsw.CT_from_pt(SA, pt)
    by_depth = ocean.locate(lon, lat, depth=points[:, 0])
    for seen in (floats.observe(S, T), by_depth.observe(S, T)):
        for found, expected in zip(seen, (SP, gsw.t_from_CT(SA, CT, p), SA, CT), strict=True):
            assert_allclose(found[is_open], expected[is_open], atol=1e-10)
            assert_array_equal(np.isfinite(found), floats.found)


def test_a_model_in_the_variables_of_teos10():
    for eos in (teos.POLY75, boussinesq.POLY_TEOS10):
        seen = sea(eos=eos).locate(11, 31, p=50).observe(35, 10)
        expected = gsw.SP_from_SA(35, 50, 11, 31), gsw.t_from_CT(35, 10, 50), 35, 10
        assert_allclose(seen, expected, rtol=1e-12)


def test_each_column_is_read_as_at_depths_reads_it():
    """With ice shelves, partial cells and vanished layers."""
    (S, T, dz, lat), lon = world(), cm4.dataset().lon.values[::12]
    ocean = Ocean(dz, np.isfinite(S), eos=EOS, lon=lon, lat=lat[:, 0])
    depths = np.random.default_rng(0).uniform(0, 9, (40, *lat.shape)) ** 4
    expected = ocean.at_depths(T, depths)
    assert 0.2 < np.isfinite(expected).mean() < 0.8
    assert_allclose(ocean.locate(lon, lat, depth=depths).sample(T), expected, rtol=1e-12)


def test_coasts_the_floor_ice_and_the_edge():
    wet = np.ones(FIELD.shape, bool)
    wet[:, :, 0] = wet[2, :, 1] = wet[0, :, 3] = False
    lon = [10.4, 10.6, 11.9, 12.1, 14, 14, 14.01, nan, 13, 13, 13, 13]
    depth = [5, 5, 70, 70, 9, 11, 20, 20, 100, 100.1, -3, nan]
    floats = sea(wet).locate(lon, 31, depth=depth)
    x = np.where(wet, FIELD, nan)[:, 1]
    expected = [-1, x[0, 1], -1, x[2, 2], -1, x[1, 3], -1, -1, x[2, 2], -1, x[0, 2], -1]
    assert_allclose(floats.sample(np.where(wet, FIELD, nan)), expected)
    assert_array_equal(floats.found, np.array(expected) != -1)
    for draft, found in ((2, True), (300, False)):  # a low tide, and an ice shelf
        assert sea(draft=draft).locate(11, 31, depth=1).found == found
    assert_allclose(sea(wet).locate([10.4, 14], 31).sample(FIELD[0]), [-1, FIELD[0, 1, 3]])


@pytest.mark.parametrize("bad", [nan, 1e20, -0.01])
def test_impossible_water_gains_nothing(bad):
    floats = sea().locate([10.5, 11, 13.5, 20], 30, depth=5)
    S = jnp.full(FIELD.shape, 35.0).at[0, 0, 0].set(bad)
    seen, back = jax.vjp(lambda S: floats.observe(S, FIELD).t, S)
    assert_array_equal(np.isnan(seen), [1, 0, 0, 0])
    assert np.isfinite(back(np.ones(4))).all()
    assert not np.any(back(np.array([1.0, 0, 0, 1])))


def test_the_dot_test_with_a_batch_and_records():
    (ocean, _, T), rng = globe(), np.random.default_rng(2)
    lon, lat, depth = scattered(500)
    record = np.r_[0, 2, nan, rng.uniform(0, 2, 497)]
    floats = ocean.replace(land=0).locate(lon, lat, depth=depth, record=record)
    x, y = rng.normal(size=(2, 3, *T.shape)), rng.normal(size=(2, 500))
    seen, back = jax.vjp(floats.sample, x)
    assert_allclose(np.vdot(seen, y), np.vdot(x, back(y)[0]), rtol=1e-13)
    assert not np.any(back(y)[0] * ~ocean.wet)
    each = ocean.replace(land=0).locate(lon, lat, depth=depth).sample(x)
    shares = np.maximum(1 - abs(record - np.arange(3)[:, None]), 0)
    assert_allclose(seen, np.nansum(each * shares, 1), atol=1e-14)


@pytest.mark.parametrize("centre", [40, 89], ids=["over the date line", "over the pole"])
def test_a_linear_field_on_a_curved_map(centre):
    def linear(lon, lat):
        a, b = np.radians(lon), np.radians(lat)
        return lon % 360 + 3 * lat if centre < 80 else np.cos(b) * (np.cos(a) + 2 * np.sin(a))

    lon, lat = turned_grid(81, centre)
    ocean = Ocean(1, np.ones((1, 81, 81), bool), eos=EOS, lon=(lon + 180) % 360 - 180, lat=lat)
    points = [x[2:-2, 2:-2] for x in turned_grid(47, centre)]
    points = [x[points[1] > 80] if centre > 80 else x for x in points]
    found = ocean.locate(*points).sample(linear(lon, lat))
    sag = np.abs(found).max() * np.radians(0.5) ** 2 / 4  # of a flat cell below the sphere
    assert_allclose(found, linear(*points), atol=1e-10 if centre < 80 else sag)
    assert ocean.locate([0, 175, lon[0, 0]], [-90, centre, lat[0, 0]]).found.tolist() == [0, 1, 1]


@pytest.mark.parametrize("bend", [0, 1], ids=["regular", "curved"])
def test_rolling_flipping_and_transposing_the_map(bend):
    (ocean, _, T), (lon, lat, depth) = globe(), scattered(1000)
    rows = ocean.lat[:, None]
    map_ = np.broadcast_arrays(ocean.lon + bend * np.sin(rows / 9), rows)

    def sampled(change):
        own = ocean.replace(wet=change(ocean.wet), lon=change(map_[0]), lat=change(map_[1]))
        return own.locate(lon, lat, depth=depth).sample(change(T))

    expected = sampled(lambda x: x)
    assert np.isfinite(expected).mean() > 0.4
    for change in (lambda x: np.roll(x, 37, -1), lambda x: x[..., ::-1, ::-1], lambda x: x.mT):
        assert_allclose(sampled(change), expected, rtol=1e-9)


def test_a_halo_a_gap_and_a_section():
    def sampled(lon, wet, at):
        ocean = Ocean(1, np.array([[wet]], bool), eos=EOS, lon=lon, lat=[20])
        return ocean.locate(at, 20).sample(np.where(wet, np.array([lon], float), nan))

    assert_allclose(sampled([270, 0, 90, 180, 270, 0], [0, 1, 1, 1, 1, 0], [300, -10]), [180, 30])
    assert_allclose(sampled([0, 1, 2, 50, 51], [1] * 5, [2, 3, 50, 50.5]), [2, nan, 50, 50.5])
    assert not Ocean(1, [[[True] * 2]], eos=EOS, lon=[0, 1], lat=[20]).locate(0.5, 20.1).found


def test_gradients_reach_layers_that_move_and_the_pressures():
    ocean = sea(np.arange(3)[:, None, None] < [3, 3, 2, 3])

    def cost(dz, p):
        return ocean.replace(dz=dz).locate([10.5, 12.2, 0], 31.2, p=p).observe(35, FIELD).t.sum()

    x = DZ[:, None, None] * FIELD / 10, np.array([30.0, 12, 50])
    steps = [1e-6 * np.random.default_rng(0).normal(size=y.shape) for y in x]
    slopes = jax.jit(jax.grad(cost, (0, 1)))(*x)
    up, down = (cost(*(y + k * dy for y, dy in zip(x, steps, strict=True))) for k in (1, -1))
    assert_allclose(sum(map(np.vdot, slopes, steps)), (up - down) / 2, rtol=1e-6)
    assert np.isnan(jax.jit(cost)(x[0] * np.r_[1, -1, 1][:, None, None], x[1]))


def test_it_is_an_immutable_pytree_that_is_compiled_once():
    traces, x = [], np.float32([FIELD, FIELD + 1])

    @jax.jit
    def sampled(floats):
        traces.append(1)
        return floats.sample(x)

    first, second, third = (sea().locate(11, 31, depth=5, record=r) for r in (0, 0.5, 3))
    found = sampled(first), sampled(pickle.loads(pickle.dumps(second))), sampled(third)
    assert_allclose(found, FIELD[0, 1, 1] + np.array([0, 0.5, nan]), rtol=1e-6)
    assert (len(traces), found[0].dtype) == (1, np.float32)
    with pytest.raises(AttributeError, match="cannot be changed"):
        first.found = True
    assert sea().locate([], [], p=[]).sample(FIELD).shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sea().locate([1, 2], [1, 2, 3]), r"lon \(2,\).*lat \(3,\)"),
        (lambda: sea().locate(1, 2, p=1, depth=1), "either p or depth"),
        (lambda: sea().locate(1, 2, p=1).sample(FIELD[0]), "x has the shape"),
        (lambda: sea().locate(1, 2, p=1).observe(35, FIELD.T), "T has the shape"),
        (lambda: sea().locate(1, 2, record=0).sample(FIELD[0]), "an axis of records"),
        (lambda: sea().locate(1, 2, record=2.1).sample(FIELD), "record reaches 3"),
        (lambda: sea().locate(1, 2, record=-1), "record must lie"),
        (lambda: sea(lon=None).locate(1, 2), "locate needs `lon`"),
        (lambda: sea(lon=0 * LON).locate(1, 2), "lon and lat repeat"),
        (lambda: sea(dz=np.stack([FIELD] * 2)).locate(1, 2), "one set of layers"),
        (lambda: Ocean(1, [[True] * 3], eos=EOS, lon=LAT, lat=LAT).locate(1, 2), "needs a map"),
        (lambda: sea(eos=boussinesq.SEOS).locate(1, 2, p=1).observe(35, 9), "says what its S"),
        (lambda: jax.jit(sea().locate)(1.0, 2.0), "lon must be concrete"),
        (lambda: jax.jit(lambda ocean: ocean.locate(1, 2))(sea()), "close over it"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*areacello")
def test_sea_level_and_bottom_pressure_against_momlevel():
    import momlevel
    import xarray as xr

    (ocean, S, T), ds = globe(), cm4.dataset().thin(lon=4, lat=4)
    ocean, warmer = ocean.replace(rule="metres", rho0=1035), T + 0.1
    steric, dims = ocean.steric_height(S, warmer, S, T).steric, ("time", *ds.so.dims)
    dz = np.where(ocean.wet, ocean.dz[:, None, None], nan)
    fields = {"so": [S, S], "thetao": [T, warmer], "volcello": [dz * ocean.area] * 2}
    ds = ds.assign({name: (dims, np.array(x)) for name, x in fields.items()})
    ds["areacello"] = dims[2:], np.where(ocean.wet[0], ocean.area, nan)
    ds["deptho"] = dims[2:], np.nansum(dz, 0)
    ds = xr.Dataset(ds.variables).assign_coords(time=[0, 1]).rename(lat="yh", lon="xh")
    steric_of = partial(momlevel.steric, patm=0, strict=False)  # which wants the true sea's area
    local, whole = (steric_of(ds, domain=x)[0] for x in ("local", "global"))
    local, whole = local.isel(time=1), whole.isel(time=1)
    # momlevel divides by the mean density, where a Boussinesq model has rho0.
    mean_density = ocean.mean(ocean.rho(S, T))
    assert_allclose(ocean.area_mean(steric) * 1035 / mean_density, whole.steric, rtol=1e-4)
    assert_allclose(whole.steric, 0.067, atol=0.002)
    weight = 9.8 * np.nansum(local.delta_rho.values * dz, 0)
    assert_allclose(np.nan_to_num(1035 * 9.8 * (0 - steric)), weight, atol=1e-6)


def test_steric_height_between_two_depths():
    ocean, S = sea(rule="metres"), 35 + FIELD / 10
    expansion = (ocean.rho(35, 10) - ocean.rho(S, FIELD)) / 1026
    found = ocean.steric_height(S, FIELD, 35, 10, top=5, bottom=70).steric
    assert_allclose(found, np.tensordot([5, 30, 30], expansion, 1), rtol=1e-9)
