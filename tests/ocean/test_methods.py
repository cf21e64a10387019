"""Every method of `Ocean` against its function, on a real field."""

from functools import cache

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from teos_jax import models
from teos_jax._boundary import tuning
from teos_jax._boundary.methods import method_of
from teos_jax._positions import INTERFACE, LEVEL
from tests.samples.oceans import (
    FUNCTIONS,
    SETTINGS,
    all_arguments,
    as_a_function,
    case,
    filled,
    world,
)
from tests.support.compare import assert_matches, assert_within, outputs
from tests.support.exports import each, label

nan = np.nan
OF_FIELDS = [f for f in FUNCTIONS if method_of(f._definition).own]
MIND_BREAKS = [f for f in FUNCTIONS if {"dz", "smoothing"} & {*f._definition.arrays}]
QUICK = "models.rho models.heat_content models.Nsquared"
ALL = " ".join(map(label, FUNCTIONS))


def with_gradients(call):
    """Of what moves and what does not: the results, and the gradients of a weighted sum."""

    def loss(moving, *fixed):
        results = outputs(call(moving, *fixed))
        weights = (1.5 + np.cos(np.arange(y.size)).reshape(y.shape) for y in results)
        return sum(jnp.nansum(w * y) for w, y in zip(weights, results, strict=True)), results

    both = jax.jit(jax.grad(loss, has_aux=True))
    return lambda *args: jax.device_get(both(*args))[::-1]


@cache
def by_method(function):
    def call(moving, wet, lat, land):
        ocean = models.Ocean(
            moving["dz"], wet, lat=lat, draft=moving["draft"], land=land, **SETTINGS
        )
        own = {name: x for name, x in moving.items() if name not in ("dz", "draft")}
        return getattr(ocean, function.__name__)(**own)

    return with_gradients(call)


def by_function(function):
    def call(moving, wet, lat):
        own = {name: x for name, x in moving.items() if name not in ("dz", "draft")}
        return as_a_function(function, own, moving["dz"], lat, wet, moving["draft"])

    return with_gradients(call)


def assert_equal_whatever_is_on_land(function, arrays, dz, lat, wet):
    geometry = {"dz": dz, "draft": np.float64(1.0)}
    expected, slopes = by_function(function)(arrays | geometry, wet, lat)
    assert all(np.isfinite(y).sum() > 100 for y in expected)
    # CM4 has a few cells with no salt, where JMD95 has no second derivative.
    is_fresh = method_of(function._definition).is_cellwise and arrays.get("S", nan) == 0
    for fill, land in [(0.0, 0.0), (nan, nan), (1e20, -7.0)]:
        results, found = by_method(function)(filled(arrays, fill) | geometry, wet, lat, land)
        for y, theirs in zip(results, expected, strict=True):
            size = np.nanmax(np.abs(theirs))
            is_land = np.isnan(theirs) & np.logical_not(is_fresh)
            assert_within(y, np.where(is_land, land, theirs), 1e-11 * size)
        if function is models.wave_speed:  # which must guess if a vanished end is water
            found["dz"] = np.where(dz == 0, slopes["dz"], found["dz"])
        for name, slope in slopes.items():
            assert np.isfinite(slope).all()
            assert_within(found[name], slope, 1e-9 * np.abs(slope).max())
        for name, x in arrays.items():
            assert_array_equal(found[name][np.isnan(x)], 0)
    assert any(slope.any() for slope in slopes.values())


@each(FUNCTIONS, QUICK, ALL)
def test_with_land_ice_and_vanished_layers(function):
    assert_equal_whatever_is_on_land(function, *case(function))


@each(FUNCTIONS, "", "models.heat_content models.mixed_layer_depth models.wave_speed")
def test_on_levels_that_all_columns_share_and_in_tiles(function):
    if method_of(function._definition).is_cellwise or tuning.iterates(function._definition):
        assert_equal_whatever_is_on_land(function, *case(function, 12, awkward=False))
    else:
        assert_equal_whatever_is_on_land(function, *case(function, 2, awkward=False))


@each(OF_FIELDS, QUICK, " ".join(map(label, OF_FIELDS)))
@pytest.mark.parametrize("bad", [nan, 1e20])
def test_a_bad_value_in_the_water_is_never_taken_for_land(function, bad):
    arrays, dz, lat, wet = case(function)
    name, geometry = next(iter(arrays)), {"dz": dz, "draft": np.float64(1.0)}
    j, i = np.argwhere((wet & (dz > 0))[:12].all(0))[0]
    floor = np.flatnonzero((wet & (dz > 0))[:, j, i])[-1]
    position = method_of(function._definition).results[0]
    good = by_method(function)(arrays | geometry, wet, lat, 0.0)[0][0]
    rows = 0, 5, floor - (function._definition.positions[name] == INTERFACE)
    for row in rows[:1] if function is models.buoyancy_flux else rows:  # which sees only the top
        x = arrays[name].copy()
        x[(row, j, i)[-x.ndim :]] = bad
        (y, *_), slopes = by_method(function)(arrays | geometry | {name: x}, wet, lat, 0.0)
        spoilt = np.isnan(y[..., j, i])
        if position in (LEVEL, INTERFACE):
            assert spoilt[max(row - (position == INTERFACE), 0)]
        else:
            assert spoilt.all()
        assert_array_equal(np.delete(y, i, -1), np.delete(good, i, -1))
        assert all(np.isfinite(slope).all() for slope in slopes.values())


@each(OF_FIELDS, QUICK, " ".join(map(label, OF_FIELDS)))
def test_a_wet_cell_with_no_thickness_spoils_its_column_if_it_could_not_be_refused(function):
    arrays, dz, lat, wet = case(function)
    j, i = np.argwhere((wet & (dz > 0))[:12].all(0))[0]
    dz = dz.copy()
    dz[0, j, i] = -1
    results, slopes = by_method(function)(
        arrays | {"dz": dz, "draft": np.float64(1.0)}, wet, lat, 0.0
    )
    assert all(np.isnan(y[..., j, i].flat[:3]).all() for y in results)
    assert all(np.isfinite(slope).all() for slope in slopes.values())


@each(FUNCTIONS, QUICK, "models.isopycnal_depth models.wave_speed models.sigma")
def test_a_batch_in_float32(function):
    arrays, dz, lat, wet = case(function)
    ocean = models.Ocean(dz, wet, lat=lat, **SETTINGS)
    method, first = getattr(ocean, function.__name__), next(iter(arrays), None)
    single = {name: np.float32(x) for name, x in arrays.items()}
    members = [
        single | {name: x * k for name, x in single.items() if name == first} for k in (1, 0.99)
    ]
    batch = single | {
        name: np.stack([[x[name]] for x in members]) for name in single if name == first
    }
    for k, member in enumerate(members * bool(first)):
        for y, one in zip(outputs(method(**batch)), outputs(method(**member)), strict=True):
            assert y.dtype == np.float32
            assert_matches(y[k, 0], one, 1e-5)
    assert outputs(method(**arrays))[0].dtype == np.float64


@each(
    MIND_BREAKS,
    "models.heat_content models.Nsquared",
    "models.neutral_slope models.wave_speed models.isothermal_layer_depth",
)
def test_an_ocean_that_is_known_to_be_unbroken_gives_the_same(function):
    """It is known if the ocean is closed over, and not if it is an argument of `jit`.

    The diagnostics at interfaces and the smoothed mixed layers then take another path. The others
    read one mask fewer.
    """
    S, T, dz, lat = world(12, awkward=False)
    S, T = (np.where((np.arange(len(dz))[:, None, None] < 3) & (lat > 40), nan, x) for x in (S, T))
    ocean = models.Ocean(dz, np.isfinite(S), lat=lat, land=0, **SETTINGS)
    arrays = filled(all_arguments(function, S, T, dz, lat), 0.0)
    assert ocean._is_unbroken

    def call(moving, ocean):
        return getattr(ocean, function.__name__)(**moving)

    expected = with_gradients(call)(arrays, ocean)
    found = with_gradients(lambda moving: call(moving, ocean))(arrays)
    for y, theirs in zip(*map(jax.tree.leaves, (found, expected)), strict=True):
        assert np.isfinite(theirs).all()
        assert_within(y, theirs, 1e-11 * np.abs(theirs).max())


def test_a_vanished_layer_or_a_dry_one_in_the_water_is_a_break():
    wet, settings = np.array([[False, True], [True, True], [True, True], [True, False]]), SETTINGS
    assert models.Ocean([1, 2, 3, 4], wet, **settings)._is_unbroken
    assert not models.Ocean([1, 2, 0, 4], wet, **settings)._is_unbroken
    wet[1, 1] = False
    assert not models.Ocean([1, 2, 3, 4], wet, **settings)._is_unbroken
