"""From a model's layers to other layers, to depths and to isotherms."""

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax.gsw as gsw
import teos_jax.xarray  # noqa: F401
from teos_jax import models
from tests.samples import cm4
from tests.samples.oceans import world
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("new levels")
nan, inf, EOS = np.nan, np.inf, models.WRIGHT_REDUCED
# Ice, two layers, one that has vanished, another, and rock.
DZ, T = np.array([20.0, 10, 20, 0, 40, 100]), np.array([nan, 20, 22, 99, 10, nan])
OCEAN = models.Ocean(DZ, np.isfinite(T), eos=EOS, land=-1)


def test_new_layers_in_closed_form():
    thickness, mean = OCEAN.to_layers(T, [0, 10, 25, 25, 60, 90, inf])
    assert_allclose(thickness, [0, 5, 0, 35, 30, 0])
    assert_allclose(mean, [-1, 20, -1, (100 + 440 + 100) / 35, 10, -1])
    assert_array_equal(np.isnan(OCEAN.to_layers(T, [20, 30, nan, 60])), [[0, 1, 1]] * 2)


def test_edges_that_differ_by_column_keep_the_integral():
    _, T, dz, _ = world()
    edges = np.sort(np.random.default_rng(0).uniform(0, 5000, (9, *T.shape[1:])), axis=0)
    edges[0], edges[-1] = 0, inf
    thickness, mean = models.to_layers(T, dz, edges)
    content = np.where(np.isnan(thickness[0]), nan, np.nansum(thickness * mean, 0))
    assert_matches(1e6 * content, models.heat_content(T, dz, rho0=1e3, cp=1e3), 1e-13)
    assert_matches(mean[3], models.layer_mean(T, dz, edges[3], edges[4]), 1e-11)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
def test_new_layers_against_xgcm():
    from xgcm.transform import interp_1d_conservative

    (_, T, _, dz), edges = cm4.arrays(12), np.array([0.0, 7, 100, 333, 2000, 4100, 7000])
    interfaces = np.broadcast_to(cm4.dataset().z_i.values, (*T.shape[:0:-1], 36))
    content = interp_1d_conservative(np.nan_to_num(T.T * dz), interfaces, edges).T
    thickness, mean = models.to_layers(T, dz, edges)
    assert_matches(np.nan_to_num(thickness * mean), np.nan_to_num(content), 1e-13)


def test_a_thin_layer_in_the_deep_keeps_its_digits_in_float32():
    S, dz = np.float32([35.1, 34.7]), np.float32([5000, 1000])
    assert_allclose(models.to_layers(S, dz, np.float32([0, 5500, 5501])).mean[1], 34.7, 1e-7)


@pytest.mark.parametrize(
    "call",
    [
        lambda edges: OCEAN.to_layers(T, edges),
        lambda edges: jax.jit(lambda ocean: ocean.to_layers(T, edges))(OCEAN),
        lambda edges: OCEAN.remap_to_density(None, 35, T, 1000 + edges),
        lambda edges: gsw.models.to_layers(T, DZ, edges),
    ],
)
def test_edges_out_of_order_are_refused(call):
    with pytest.raises(ValueError, match="edges must"):
        call(np.array([0.0, 50, 40]))


def test_and_are_nan_if_they_cannot_be_read():
    assert np.isnan(jax.jit(OCEAN.to_layers)(T, np.array([0.0, 50, 40]))).all()


def test_depths_in_closed_form():
    depths = np.array([19, 20, 24, 32.5, 40, 55, 90, 90.1, nan])
    assert_allclose(OCEAN.at_depths(T, depths), [-1, 20, 20, 21, 22, 16, 10, -1, nan])
    slopes = jax.grad(lambda x: OCEAN.at_depths(T, x).sum())(depths)
    assert_allclose(slopes, [0, 0, 0, 2 / 15, -0.4, -0.4, 0, 0, 0])
    assert_allclose(OCEAN.replace(depth=[10, 22, 32, 50, 52, 99]).at_depths(T, [27]), [21])


def test_depths_against_numpy():
    _, T, depth, dz = cm4.arrays(12)
    depths = np.random.default_rng(0).uniform(0, 5000, (6, *T.shape[1:]))
    expected = np.full(depths.shape, nan)
    for j, i in np.argwhere(np.isfinite(T[0])):
        wet, at = np.isfinite(T[:, j, i]), depths[:, j, i]
        found = np.interp(at, depth[wet], T[wet, j, i])
        expected[:, j, i] = np.where(at <= dz[wet].sum(), found, nan)
    assert_matches(models.at_depths(T, dz, depths, depth=depth), expected, 1e-13)


def test_the_first_isotherm_that_temperature_falls_through():
    T, depth = np.array([19.0, 21, 18, 22, 10]), np.arange(5) * 30
    found = models.isotherm_depth(T[:, None] + np.zeros(4), depth, np.array([20, 21.5, 23, 5]))
    assert_allclose(found, [40, 91.25, nan, nan])


def test_the_first_level_past_the_threshold():
    S, T, depth, _ = cm4.arrays(12)
    between = np.asarray(models.mixed_layer_depth(S, T, depth, eos=EOS))
    level = models.mixed_layer_depth(S, T, depth, eos=EOS, interpolate=False)
    assert_array_equal(level, np.append(depth, nan)[np.searchsorted(depth, between)])
    assert models.isothermal_layer_depth([9, 9, 8, 7], [0, 10, 20, 30], interpolate=False) == 20
    with pytest.raises(ValueError, match="smoothing cannot be used with interpolate=False"):
        models.mixed_layer_depth(S, T, depth, eos=EOS, interpolate=False, smoothing=0.01)


def test_a_census_of_volume_needs_no_tracer():
    import xarray as xr

    edges = np.array([1020.0, 1025, 1030])
    expected = models.remap_to_density(T, 35, T, DZ, edges, eos=EOS).thickness
    ds = xr.Dataset({"so": ("lev", 35 + 0 * T), "thetao": ("lev", T), "thkcello": ("lev", DZ)})
    for found in (
        models.remap_to_density(None, 35, T, DZ, edges, eos=EOS),
        OCEAN.remap_to_density(S=35, T=T, edges=edges),
        gsw.models.remap_to_density(S=35, T=T, dz=DZ, edges=edges, eos=EOS),
        ds.teos(eos=EOS, edges=edges)["remap_to_density"],
    ):
        assert_allclose(found.thickness, expected)
