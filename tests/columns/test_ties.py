"""Slopes where real data lands and random points never do."""

from functools import partial

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
from teos_jax import models
from tests.samples.casts import column_arguments, split
from tests.support.exports import OF_COLUMNS, each
from tests.support.forms import forms_for
from tests.support.slopes import assert_between_sides

nan = np.nan
P = np.array([0.0, 10, 20, 50, 100, 200, 400])
CASTS = {
    "uniform salt": ([35] * 7, [20, 19.5, 18, 15, 12, 9, 6]),
    "uniform heat": ([34, 34.2, 34.3, 34.6, 34.7, 35, 35.1], [10] * 7),
    "uniform": ([35] * 7, [10] * 7),
    "mixed layer": ([35, 35, 35, 35, 35.2, 34.9, 34.7], [20, 20, 20, 20, 12, 9, 6]),
    "flat ends": ([35, 35, 35, 35.3, 34.7, 34.7, 34.7], [20, 20, 20, 15, 6, 6, 6]),
    "equal neighbours": ([35, 35.1, 35.1, 35.3, 35.4, 35.4, 35.5], [20, 19, 17, 17, 12, 9, 9]),
    "extrema": ([35, 35.2, 35, 35.4, 34.9, 35.1, 35], [18, 19, 17, 12, 13, 9, 6]),
    "straight": (35 + P / 512, 20 - P / 32),
    "gap and floor": ([35, 35, nan, 35, 35.1, 35.1, nan], [20, 20, nan, 20, 12, 9, nan]),
}
REFERENCES = [0.0, 50, 200, 400]  # on the ends and on a sample


def tied(function):
    """Each cast with each reference level. Targets lie on samples and on the ends."""
    SA, CT = (np.repeat(np.array(x, float).T, 4, 1) for x in zip(*CASTS.values(), strict=True))
    level = np.tile(REFERENCES, len(CASTS))
    level[0] = 10  # this cast's first slope is just zero, which would hide the jump at p_ref = p[0]

    def every(*values):
        return np.array(values, float)[:, None] + 0 * level

    dz = every(10, 10, 30, 0, 50, 100, 200)
    density = np.asarray(models.potential_density(SA, CT, eos=models.JMD95))
    values = {
        **dict.fromkeys(["SA", "S", "tracer"], SA),
        **dict.fromkeys(["CT", "T", "t", "y"], CT),
        **dict.fromkeys(["p", "x", "depth"], every(*P)),
        **dict.fromkeys(["p_i", "xi", "p_Neutral_Density"], every(0, 10, 15, 50, 200, 400)),
        **dict.fromkeys(["Neutral_Density", "gamma_n"], every(24, 25, 26, 26.5, 27, 27.5)),
        **dict.fromkeys(["p_ref", "reference_depth", "bottom"], level),
        **dict.fromkeys(["top", "draft", "p_surface"], 0 * level),
        "layer_index": every(1, 2, 3, 4, 5, 6),
        "delta_p": dz,
        "dz": dz if function.__name__ in SMOOTH_AS_LAYERS_VANISH else np.maximum(dz, 5),
        "S_ref": SA - 0.1,
        "T_ref": CT - 1,
        "S_x": 0 * SA,
        "T_x": 1e-5 + 0 * SA,
        "N2": 1e-5 * (CT[:-1] - CT[1:]),
        "N2_min": 1e-5 + 0 * CT[1:],
        "density": density[[0, 3, 4, 6]],
        "edges": every(1020, 1025, 1026.5, 1030),
        "lat": 30 + 0 * level,
    }
    if function.__name__ == "distance":
        values |= {"lon": SA * 5, "lat": CT * 2}
    if "density" in function._definition.arrays:
        values["p_ref"] = 0 * level
    usual, options = split(column_arguments(function))
    return {n: values.get(n, usual[n].flat[0] + 0 * level) for n in usual}, options


LIMITS = "p_i xi p_Neutral_Density p_ref reference_depth bottom top draft density edges".split()


def nearly(arrays):
    """Each case three times: its limits and targets on their ties, an ulp above, and one below."""
    # A smooth mixed layer weighs a level by its distance from the reference, down to a micrometre.
    if "smoothing" in arrays or not set(arrays) & set(LIMITS):
        return arrays

    def thrice(name, x):
        others = (np.nextafter(x, k * x) if name in LIMITS else x for k in (2, 0))
        return np.concatenate([x, *others], -1)

    return {name: thrice(name, x) for name, x in arrays.items()}


# The others look past a layer only when it has no thickness at all.
SMOOTH_AS_LAYERS_VANISH = """heat_content hydrostatic_pressure steric_height wave_speed layer_mean
potential_energy_anomaly energy_mixed_layer_depth""".split()


@each(
    [f for f in OF_COLUMNS if f.__name__ != "geostrophic_velocity"],
    "pchip_interp geo_strf_dyn_height models.mixed_layer_depth models.heat_content",
    "sa_ct_interp tracer_interp mlp Nsquared_min models.wave_speed models.isopycnal_depth",
)
def test_slopes_at_ties(function):
    arrays, options = tied(function)
    assert_between_sides(partial(function, **options), nearly(arrays), fixed=["layer_index"])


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
    assert_between_sides(partial(function, **options | changes), nearly(arrays))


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
