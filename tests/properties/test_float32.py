"""float32 against float64 on the same inputs."""

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
from teos_jax import boussinesq
from tests.samples.points import ocean
from tests.support.compare import assert_matches, assert_within

SINGLE = [x.astype(np.float32) for x in ocean(200_000, (30, 38), (-1, 30), (0, 5000))]
LIMITS = {
    **dict.fromkeys([teos.sigma0, teos.sigma1, teos.sigma2, teos.sigma3, teos.sigma4], 1.5e-5),
    teos.rho: 1.5e-4,
    teos.pt_from_CT: 1e-5,
    teos.t_from_CT: 2e-5,
    teos.alpha: 5e-10,
}


def both(function, args, **kwargs):
    single = function(*args, **kwargs)
    assert single.dtype == np.float32
    return single, function(*(np.asarray(x, float) for x in args), **kwargs)


@pytest.mark.parametrize("function", LIMITS, ids=lambda f: f.__name__)
def test_error(function):
    assert_within(*both(function, SINGLE[: len(function._definition.arrays)]), LIMITS[function])


@pytest.mark.parametrize("eos", [teos.POLY75, teos.RATIONAL48, teos.EXACT], ids=repr)
@pytest.mark.parametrize("function", [teos.enthalpy_diff, teos.specvol_diff], ids=["h", "v"])
@pytest.mark.slow
def test_a_difference_over_one_dbar_keeps_its_digits(function, eos):
    SA, CT, p = (x[:1000] for x in SINGLE)
    # Subtraction would leave four digits of enthalpy, and two of volume.
    assert_allclose(*both(function, (SA, CT, p, p + 1), eos=eos), rtol=2e-5)


def test_anomalies_keep_their_digits():
    # One unit in the last place of v itself is 1.2e-10, and of rho 1.2e-4.
    assert_within(*both(teos.specvol_anom_standard, SINGLE), 1e-11)
    assert_within(*both(teos.specvol_anom, SINGLE), 1e-11)
    assert_within(*both(boussinesq.rho_anomaly, [*SINGLE[:2], -SINGLE[2]]), 1e-5)


def test_gradients_stay_float32_and_finite_in_dry_cells():
    SA = np.array([35, 0, np.nan, 1e20], np.float32)
    slope, exact = (
        jax.grad(lambda x: jax.numpy.nansum(teos.sound_speed_CT_exact(x, 10, 0)))(x)
        for x in (SA, SA.astype(float))
    )
    assert slope.dtype == np.float32
    assert_matches(slope, exact, 1e-5)
