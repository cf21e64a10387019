"""What holds for every method that needs more than one column."""

from functools import cache

import jax
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from teos_jax.models import Ocean
from tests.ocean.test_methods import with_gradients
from tests.samples.oceans import OF_THE_WHOLE, filled, whole_case, world
from tests.support.compare import assert_matches, outputs
from tests.support.portability import assert_lowers_for_accelerators

nan = np.nan
QUICK = "mean", "conserve_heat", "surface_geostrophic_velocity"
each_method = pytest.mark.parametrize(
    "name",
    [
        pytest.param(x, marks=[pytest.mark.xdist_group(x), *[pytest.mark.slow] * (x not in QUICK)])
        for x in OF_THE_WHOLE
    ],
)


@cache
def program(name):
    call, arrays = whole_case(name)
    return with_gradients(lambda moving, land: call(Ocean, land=land, **moving)), arrays


def with_land(arrays, fill):
    return filled(arrays, fill) | {name: arrays[name] for name in arrays.keys() & {"dz"}}


@each_method
def test_whatever_is_on_land_is_ignored(name):
    both, arrays = program(name)
    expected, slopes = both(arrays, nan)
    assert all(np.isfinite(y).mean() > 0.1 for y in expected)
    for fill, land in [(0.0, 0.0), (1e20, -7.0), (3.0, nan)]:
        results, found = both(with_land(arrays, fill), land)
        for y, theirs in zip(results, expected, strict=True):
            assert_array_equal(y, np.where(np.isnan(theirs), land, theirs))
        for own, x in arrays.items():
            assert np.isfinite(found[own]).all()
            assert_array_equal(found[own], slopes[own])
            assert_array_equal(found[own][np.isnan(x)], 0)


@each_method
def test_gradients_against_differences(name):
    (both, arrays), rng = program(name), np.random.default_rng(0)
    slopes = both(arrays, 0.0)[1]

    def loss(changes):
        results = both(arrays | changes, 0.0)[0]
        return sum(np.sum(y.ravel() * (1.5 + np.cos(np.arange(y.size)))) for y in results)

    for own, x in arrays.items():
        if own == "equator":  # which moves the result in steps
            continue
        dx = np.nan_to_num(1e-6 * x * rng.uniform(0.5, 1, x.shape))
        change, size = loss({own: x + dx}) - loss({own: x - dx}), np.abs(slopes[own] * dx).sum()
        assert size > 0
        assert abs(np.sum(slopes[own] * dx) - change / 2) < 1e-5 * size + 1e-14 * abs(loss({})), own


@each_method
@pytest.mark.parametrize("bad", [nan, 1e20])
def test_a_bad_value_in_the_water_is_never_skipped(name, bad):
    (both, arrays), (S, _, dz, lat) = program(name), world()
    is_deep = (np.isfinite(S) & (dz > 0))[4:16].all(0) & (np.abs(lat) > 20)
    j, i = np.argwhere(is_deep & np.roll(is_deep, 1, 1))[5]
    for own, x in arrays.items():
        spoilt = x.copy()
        spoilt[(9, j, i)[3 - x.ndim :]] = -bad
        results, slopes = both(arrays | {own: spoilt}, 0.0)
        assert all(np.isfinite(slope).all() for slope in slopes.values()), own
        for y in results:
            if "velocity" in name:
                lost = np.argwhere(np.isnan(y).reshape(-1, *lat.shape).any(0))
                assert {(j, i), (j, i - 1)} <= {*map(tuple, lost)}, own
                assert np.abs(lost - (j, i)).sum(1).max() == 1, own
            else:
                assert np.isnan(y).any(), own
                assert not np.nan_to_num(y).any(), own


@each_method
def test_a_batch_in_float32(name):
    call, arrays = whole_case(name)
    single, first = {own: np.float32(x) for own, x in arrays.items()}, next(iter(arrays))
    members = [single[first], np.float32(0.99) * single[first], nan * single[first]]
    function = jax.jit(lambda x: call(Ocean, **x))
    batch = outputs(function(single | {first: np.stack(members)[:, None]}))
    for y, *each in zip(
        batch, *(outputs(function(single | {first: x})) for x in members), strict=True
    ):
        assert y.dtype == np.float32
        assert np.isfinite(y[:2]).all()
        assert_matches(y[:, 0], np.stack(each), 1e-5)


@each_method
def test_it_lowers_for_accelerators_with_no_float64(name):
    call, arrays = whole_case(name)
    with jax.enable_x64(False):
        single = {own: np.float32(x) for own, x in arrays.items()}
        assert_lowers_for_accelerators(lambda x: call(Ocean, **x), single)
