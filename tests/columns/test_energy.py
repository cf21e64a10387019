"""The work to mix a column, the depth that an amount of it reaches, and means over layers."""

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from teos_jax import models
from tests.samples import cm4
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("energy")
nan, eos, G = np.nan, models.WRIGHT_REDUCED, 9.80665
S, T, depth, dz = cm4.arrays(2)  # wide enough for tiles
EDGES = np.r_[0, dz.cumsum()][:, None, None]
LINEAR = models.linear(1000, 2e-4)


def cut(top, bottom):
    """The thickness of each wet layer between two depths, and its middle."""
    edges = np.clip(EDGES, top, bottom)
    return np.where(np.isnan(T), nan, np.diff(edges, axis=0)), (edges[1:] + edges[:-1]) / 2


def work(bottom):
    rho, (thickness, z) = np.asarray(models.potential_density(S, T, eos=eos)) - 1025, cut(0, bottom)
    mean = np.nansum(rho * thickness, 0) / np.where(np.isnan(T[0]), nan, np.nansum(thickness, 0))
    return G * np.nansum((rho - mean) * z * thickness, 0) + 0 * mean


@pytest.mark.parametrize("bottom", [33.0, 450.0, np.inf])
def test_the_work_is_the_gain_of_potential_energy(bottom):
    assert_matches(models.potential_energy_anomaly(S, T, dz, bottom, eos=eos), work(bottom), 1e-11)


def test_the_depth_is_the_first_at_which_the_work_is_reached():
    base = np.asarray(models.energy_mixed_layer_depth(S, T, dz, eos=eos))
    floor = np.nansum(cut(0, np.inf)[0], 0)
    assert_array_equal(np.isnan(base), np.isnan(T[0]))
    assert (base == floor).any()
    assert_allclose(work(base)[base < floor], 25, rtol=1e-7, equal_nan=False)
    assert all(np.nanmax(work(x * base)) < 25 for x in (0.3, 0.6, 0.9, 0.999))


@pytest.mark.parametrize("eos", [eos, models.JMD95, LINEAR], ids=["Wright", "JMD95", "linear"])
def test_weak_stratification_keeps_its_digits_in_float32(eos):
    z = np.arange(20) * 5.0
    single = [np.float32(x) for x in (35 + 1e-6 * z, 10 - 1e-5 * z, 5, 100)]
    found = models.potential_energy_anomaly(*single, eos=eos)
    assert found.dtype == np.float32
    assert_allclose(found, models.potential_energy_anomaly(*map(np.float64, single), eos=eos), 1e-4)


def test_constant_stratification():
    z, N2 = np.arange(0.05, 200, 0.1), 1e-5

    def base(T):
        return models.energy_mixed_layer_depth(35, T, 0.1, eos=LINEAR)

    T = 10 - N2 * z / (G * 2e-4)
    expected = (12 * 25 / (1000 * N2)) ** (1 / 3)
    assert_allclose(base(T), expected, rtol=1e-5)
    assert_array_equal(jax.grad(base)(T) != 0, z - 0.05 < expected)


def test_ice_and_vanished_and_lost_layers():
    def both(T, dz, bottom, **keywords):
        return (
            models.energy_mixed_layer_depth(35, np.array(T), dz, eos=LINEAR, **keywords),
            models.potential_energy_anomaly(35, np.array(T), dz, bottom, eos=LINEAR, **keywords),
        )

    base, energy = both([10, 9.9, 9], [10, 10, 30], 35)
    under_ice = both([nan, 10, 30, 9.9, nan, 9, nan], [40, 10, 0, 10, nan, 30, 9], 75)
    assert_allclose(
        [under_ice, both([10, 9.9, 9], [10, 10, 30], 75, draft=40)], [[base + 40, energy]] * 2
    )
    assert np.isnan(both([10, nan, 9], [10, 10, 30], 35)).all()
    assert_allclose(both([9, 10, nan], [10, 10, 30], 99), [20, -G * 0.2 * 50])


def test_the_mean_over_the_mixed_layer():
    base = models.mixed_layer_depth(S, T, depth, eos=eos)
    thickness = cut(1, np.asarray(base))[0]
    expected = np.nansum(T * thickness, 0) / np.where(np.isnan(T[0]), nan, np.nansum(thickness, 0))
    assert_matches(models.layer_mean(T, dz, 1, base), expected, 1e-13)
    means = [models.layer_mean([1, 3, nan], 10, *x) for x in ((0, 99), (25, 30), (5, 5), (9, 5))]
    assert_allclose(means, [2, nan, nan, nan])
