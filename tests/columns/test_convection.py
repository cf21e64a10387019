"""`convective_adjustment`."""

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import isotonic_regression

from teos_jax import models
from teos_jax._columns.operators.mixing import mixed
from teos_jax._numerics import down
from tests.samples.oceans import world

pytestmark = pytest.mark.xdist_group("convection")
nan, EOS = np.nan, models.WRIGHT_FULL


def test_a_linear_equation_gives_the_isotonic_regression():
    rng, eos = np.random.default_rng(0), models.linear()
    S, T, dz = rng.normal(35, 0.3, (30, 50)), rng.normal(10, 2, (30, 50)), rng.uniform(1, 90, 30)
    T -= np.linspace(0, 8, 30)[:, None]
    before = np.asarray(models.rho(S, T, 0, eos=eos))
    after = models.rho(*models.convective_adjustment(S, T, 0, dz, eos=eos), 0, eos=eos)
    assert_allclose(after.T, [isotonic_regression(x, weights=dz).x for x in before.T], rtol=1e-14)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.slow
def test_a_noisy_real_field_with_ice_and_vanished_layers(dtype):
    (S, T, dz, _), rng = world(6), np.random.default_rng(0)
    ocean = models.Ocean(dz, np.isfinite(S), eos=EOS, rule="metres")
    before = dtype(S + rng.normal(0, 0.1, S.shape)), dtype(T + rng.normal(0, 1, T.shape))
    after = ocean.convective_adjustment(*before)
    assert np.nanmin(ocean.Nsquared(*before)) < 0
    assert np.nanmin(ocean.Nsquared(*after)) >= 0
    for old, new, again in zip(before, after, ocean.convective_adjustment(*after), strict=True):
        is_sea = np.isfinite(ocean.layer_mean(old))
        assert_array_equal(np.isnan(new), np.isnan(old) | ~is_sea)
        drift = ocean.layer_mean(np.float64(new) - old)[is_sea]
        assert np.abs(drift).max() < 100 * np.finfo(dtype).eps
        old, new = old[:, is_sea], new[:, is_sea]
        assert not ((new < np.nanmin(old, 0)) | (new > np.nanmax(old, 0))).any()
        assert_array_equal(again[:, is_sea], new)


def test_a_cooled_surface_mixes_down_and_leaves_the_rest():
    def adjusted(T):
        return models.convective_adjustment(35.1, T, 0, np.array([10, 30, 60, 100]), eos=EOS)

    T = np.array([4.0, 12, 11, 9])
    assert_array_equal(adjusted(T).S, 35.1)
    assert_allclose(adjusted(T).T, [10.6, 10.6, 10.6, 9], rtol=1e-15)
    assert_allclose(jax.grad(lambda T: adjusted(T).T[0])(T), [0.1, 0.3, 0.6, 0], rtol=1e-15)


def test_neutral_water_has_the_gradient_of_water_that_is_barely_stable():
    slopes = jax.jacobian(lambda T: models.convective_adjustment(35, T, 0, 10, eos=EOS).T)
    assert_array_equal(slopes(np.full(4, 9.0)), np.eye(4))
    assert_array_equal(slopes(9 - 1e-9 * np.arange(4)), np.eye(4))


def test_fresh_water_that_mixes_past_its_maximum_density():
    S, T = models.convective_adjustment(0, [4, 1, 7, 6], 0, 10, eos=EOS)
    assert models.Nsquared(S, T, 0, 10, eos=EOS).min() >= 0
    assert_allclose(T.sum(), 18)


def test_water_that_has_no_density_spoils_its_column():
    assert np.isnan(models.convective_adjustment([-1, -1, 35], 9, 0, 10, eos=models.JMD95)).all()


@pytest.mark.parametrize("way", [1, -1], ids=["cooled", "heated"])
def test_a_plume_crosses_hundreds_of_layers_in_a_few_rounds(way):
    calls, z = [], np.arange(1.0, 1000, 2)[:, None]
    T = 10 - z / 1000 - 10 * way * (z[::way] < [20, 4]) + 0.002 * np.sin(z) * [0, 1]

    def between(upper, lower):
        jax.debug.callback(lambda: calls.append(1))
        return down.previous(upper[0], 99) - lower[0]

    (found,), _ = mixed([T], 2 + 0 * T, T > 99, lambda x, _: between(x, x), between)
    expected = [isotonic_regression(x, increasing=False).x for x in T.T]
    assert_allclose(found.T, expected, rtol=1e-13)
    assert (found[:, 0] != T[:, 0]).sum() > 300
    assert len(calls) < 25
