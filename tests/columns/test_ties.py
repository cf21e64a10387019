"""Slopes where real data lands and random points never do."""

from functools import partial

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
from teos_jax import models
from tests.samples.columns import tied
from tests.samples.kinds import kinds
from tests.support.exports import INDEPENDENT, each
from tests.support.forms import forms_for
from tests.support.slopes import assert_between_sides

LIMITS = "limit", "upper limit", "target position", "target density"


def nearly(function, arrays):
    """Each case three times: its limits and targets on their ties, an ulp above, and one below."""
    # A smooth mixed layer weighs a level by its distance from the reference, down to a micrometre.
    limits = [name for name, kind in kinds(function).items() if kind in LIMITS]
    if "smoothing" in arrays or not limits:
        return arrays

    def thrice(name, x):
        others = (np.nextafter(x, k * x) if name in limits else x for k in (2, 0))
        return np.concatenate([x, *others], -1)

    return {name: thrice(name, x) for name, x in arrays.items()}


# In neutral water any change of one layer mixes it, up or down, so no one gradient fits both sides.
@each(
    [function for function in INDEPENDENT if function is not models.convective_adjustment],
    "pchip_interp geo_strf_dyn_height models.mixed_layer_depth models.heat_content",
    "sa_ct_interp tracer_interp mlp Nsquared_min models.wave_speed models.isopycnal_depth",
)
def test_slopes_at_ties(function):
    arrays, options = tied(function)
    fixed = [name for name, kind in kinds(function).items() if kind == "target index"]
    assert_between_sides(partial(function, **options), nearly(function, arrays), fixed)


@pytest.mark.parametrize(
    ("function", "changes"),
    [
        pytest.param(teos.geo_strf_dyn_height, {"interp_method": "mrst"}, marks=pytest.mark.slow),
        pytest.param(
            teos.geo_strf_dyn_height, {"interp_method": "linear"}, marks=pytest.mark.thorough
        ),
        pytest.param(models.wave_speed, {"method": "wkb"}, marks=pytest.mark.thorough),
        (models.mixed_layer_depth, {"smoothing": None}),
        (models.isothermal_layer_depth, {"smoothing": None}),
    ],
    ids=lambda x: getattr(x, "__name__", str(x)),
)
def test_other_methods_at_ties(function, changes):
    arrays, options = tied(function)
    arrays = {name: x for name, x in arrays.items() if name not in changes}
    if changes.get("method") == "wkb":  # the slope of a square root at zero is infinite
        arrays["N2"] = np.abs(arrays["N2"]) + 1e-6
    assert_between_sides(partial(function, **options | changes), nearly(function, arrays))


@pytest.mark.parametrize("platform", ["cpu", "cuda"])
def test_a_limit_on_an_interface_to_round_off(platform):
    """Thicknesses in decimals do not add up exactly, nor alike in every order."""
    dz = np.random.default_rng(0).integers(1, 300, (12, 400)) / 10
    dz[:3, 0], dz[[4, 5, 8]] = [10.8, 10.1, 20], 0
    bottom = (100.1 + dz.cumsum(0)[np.arange(1, 401) % 11, np.arange(400)]).round(1)

    def heat(bottom, draft):
        return models.heat_content(10 + 0 * dz, dz, 0, bottom, draft=draft, rho0=1e3, cp=1e3).sum()

    with forms_for(platform):
        slopes = jax.grad(heat, (0, 1))(bottom, np.full(400, 100.1))
    assert_allclose(np.transpose(slopes) / 1e6, [[10, -10]] * 400, rtol=1e-14)


def test_a_section_with_equal_neighbours():
    def velocity(geo_strf, lon, lat):
        section = jax.vmap(lambda *x: teos.geostrophic_velocity(x[0][None], *x[1:])[0][0], 1, 1)
        return section(geo_strf, lon, lat)

    stations = {"geo_strf": [1.0, 1, 2, 3], "lon": [10.0, 11, 11, 12], "lat": [30.0, 30, 31, 32]}
    assert_between_sides(velocity, {n: np.array(x)[:, None] for n, x in stations.items()})


def test_a_flat_start_does_not_feel_the_third_sample():
    slope = jax.grad(lambda y: teos.pchip_interp([0, 10, 20, 50], y, [5])[0])
    assert slope(np.array([20.0, 20, 20, 15]))[2] == 0


@pytest.mark.slow
@pytest.mark.short
def test_dynamic_height_of_uniform_salinity():
    def height(SA):
        return teos.geo_strf_dyn_height(SA, [20, 19.5, 18, 15, 12, 9, 6], np.arange(7) * 100, 600)[
            0
        ]

    assert_allclose(jax.grad(height)(np.full(7, 35.0))[2], -0.715888, atol=5e-7)


@pytest.mark.slow
def test_the_last_sample_has_the_slope_of_the_only_side():
    def CT(p_i):
        return teos.sa_ct_interp([35, 35.1, 34.9, 34.7], [20, 15, 10, 6], [0, 100, 200, 400], p_i)[
            1
        ][0]

    assert_allclose(jax.grad(CT)(np.array([400.0])), -0.0058333, atol=5e-8)
