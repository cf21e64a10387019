"""`teos_jax.gsw` with xarray and dask."""

import dask
import dask.array
import gsw as reference
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax.gsw as gsw
from tests.samples.casts import smooth
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("drop-in")

_SA, _CT, _p = smooth(10, 24)
OCEAN = xr.Dataset(
    {
        "SA": (("z", "y", "x"), _SA.reshape(10, 4, 6), {"units": "g/kg", "comment": "mine"}),
        "CT": (("x", "z", "y"), _CT.reshape(10, 4, 6).transpose(2, 0, 1)),
    },
    {"z": np.arange(10), "p": ("z", _p), "lat": ("y", [10.0, 20, 30, 40]), "x": np.arange(6) * 2.0},
)
SA, CT = _SA.reshape(10, 4, 6), _CT.reshape(10, 4, 6)
p, lat = _p[:, None, None], OCEAN.lat.values[:, None]


def forbid_computing():
    return dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed too early"))


@pytest.fixture(params=["in memory", "lazy"])
def ocean(request):
    return OCEAN.chunk({"z": 4, "y": 2}) if request.param == "lazy" else OCEAN


def test_broadcast_by_name_with_labels_of_their_own(ocean):
    with forbid_computing():
        rho, alpha, _ = gsw.rho_alpha_beta(ocean.SA, ocean.CT, ocean.p)
    assert (rho.chunks is None) == (ocean.SA.chunks is None)
    assert (rho.name, alpha.name, rho.dims) == ("rho", "alpha", ("z", "y", "x"))
    assert rho.attrs == {
        "units": "kg m-3",
        "long_name": "in-situ density",
        "standard_name": "sea_water_density",
    }
    xr.testing.assert_identical(rho.coords.to_dataset(), OCEAN.coords.to_dataset())
    assert_allclose(rho, reference.rho(SA, CT, p), rtol=1e-14)
    assert OCEAN.SA.attrs == {"units": "g/kg", "comment": "mine"}


def test_units_of_derivatives_follow_from_their_names():
    h_SA, h_CT = gsw.enthalpy_first_derivatives(OCEAN.SA, OCEAN.CT, OCEAN.p)
    assert (h_SA.units, h_CT.units) == ("J g-1", "J kg-1 K-1")
    assert gsw.rho_first_derivatives(OCEAN.SA, 10, 0).rho_P.units == "kg m-3 Pa-1"


def test_indexes_join_as_in_gsw():
    a, b = OCEAN.SA.isel(x=slice(4)), OCEAN.CT.isel(x=slice(2, None))
    xr.testing.assert_allclose(gsw.sigma0(a, b), reference.sigma0(a, b), rtol=1e-12)


def test_dim_gives_labelled_columns(ocean):
    cast = ocean.SA, ocean.CT, ocean.p
    with forbid_computing():
        N2, p_mid = gsw.Nsquared(*cast, ocean.lat, dim="z")
        height = gsw.geo_strf_steric_height(*cast, p_ref=100 + 0 * ocean.lat, dim="z")
        mlp = gsw.mlp(*cast, dim="z")
    assert (N2.dims, p_mid.name, N2.units) == (("z_mid", "y", "x"), "p_mid", "s-2")
    assert set(N2.coords) == {"z_mid", "lat", "x"}
    assert_array_equal(N2.z_mid, np.arange(9) + 0.5)
    assert_matches(N2, reference.Nsquared(SA, CT, p, lat)[0], 1e-11)
    assert (height.name, height.dims, height.units) == ("steric_height", OCEAN.SA.dims, "m")
    assert_matches(height, reference.geo_strf_steric_height(SA, CT, _p, 100), 1e-5)
    assert (mlp.dims, set(mlp.coords)) == (("y", "x"), {"lat", "x"})


def test_without_dim_columns_are_plain_as_in_gsw(ocean):
    with forbid_computing():
        N2, _ = gsw.Nsquared(ocean.SA, ocean.CT, ocean.p, ocean.lat)
    assert type(N2) is type(ocean.SA.data)
    assert_matches(N2, reference.Nsquared(SA, CT, p, lat)[0], 1e-11)


@pytest.mark.parametrize("name", [None, "level", "z"])
@pytest.mark.slow
def test_interpolation_takes_the_dimension_of_its_targets(ocean, name):
    levels = np.array([5.0, 500, 2000])
    p_i = xr.DataArray(levels, {name: levels}) if name else levels
    SA_i, _ = gsw.sa_ct_interp(ocean.SA, ocean.CT, ocean.p, p_i, dim="z")
    assert SA_i.dims == (name or "p_i", "y", "x")
    assert_array_equal(SA_i[name or "p_i"], levels)
    full = np.broadcast_to(p, SA.shape), np.broadcast_to(levels[:, None, None], SA_i.shape)
    assert_matches(SA_i, reference.sa_ct_interp(SA, CT, *full)[0], 1e-9)


def test_a_section_runs_along_its_positions(ocean):
    lon = 3 + 0 * ocean.lat
    velocity, _, mid_lat = gsw.geostrophic_velocity(ocean.SA, lon, ocean.lat, dim="z")
    assert (velocity.dims, mid_lat.dims) == (("z", "y_mid", "x"), ("y_mid",))
    expected = reference.geostrophic_velocity(SA[..., 1], lon.values, OCEAN.lat.values)
    assert_matches((velocity[..., 1], mid_lat), expected[::2], 1e-11)


def test_values_are_checked_along_dim():
    p = xr.DataArray([[0.0, 10, 20], [0, 5, 30], [0, 10, 20]], dims=("cast", "lev"))
    height = gsw.geo_strf_dyn_height(35, 10, p, dim="lev")
    assert_matches(height.T, gsw.geo_strf_dyn_height(35, 10, p.values.T), 1e-13)
    with pytest.raises(ValueError, match="p must be increasing"):
        gsw.geo_strf_dyn_height(35, 10, xr.DataArray([50, 100, 200], dims="cast") - p, dim="lev")


def test_an_axis_that_is_not_that_of_the_levels_is_refused():
    T, dz = xr.DataArray(np.ones((3, 3)), dims=("time", "lev")), xr.DataArray([1, 2, 3], dims="lev")
    with pytest.raises(
        ValueError, match="axis=0 is 'time', but dz lies along 'lev': give dim='lev'"
    ):
        gsw.models.heat_content(T, dz)
    assert_allclose(gsw.models.heat_content(T, dz, rho0=1000, cp=1000, axis=1), [6e6] * 3)


@pytest.mark.parametrize("p", [0, np.arange(10.0)])
def test_dimensions_come_in_the_order_of_gsw(p):
    args = OCEAN.SA.isel(z=0, y=0, drop=True), OCEAN.SA.isel(y=0, drop=True) - 20, p
    ours, theirs = gsw.rho(*args), reference.rho(*args)
    assert ours.dims == theirs.dims == ("x", "z")
    assert_allclose(ours, theirs, rtol=1e-14)


def test_labels_claim_no_more_than_is_true():
    deep, surface = (gsw.pt_from_t(OCEAN.SA, OCEAN.CT, OCEAN.p, p_ref) for p_ref in (4000, 0))
    assert deep.attrs == {"units": "degC", "long_name": "potential temperature at p_ref"}
    assert surface.standard_name == "sea_water_potential_temperature"
    assert gsw.t_freezing(OCEAN.SA, 0, 0).standard_name == "freezing_temperature_of_sea_water"
    ocean = OCEAN.assign_coords(z=OCEAN.z.assign_attrs(units="m", bounds="z_bnds"))
    assert gsw.Nsquared(ocean.SA, ocean.CT, ocean.p, dim="z").N2.z_mid.attrs == {"units": "m"}


@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: xr.DataArray(x, dims="n")])
def test_chunks_of_unknown_size(wrap):
    salt, heat = (dask.array.from_array(x.ravel(), 50) for x in (SA, CT))
    chosen = wrap(salt[heat > 5]), wrap(heat[heat > 5]), 100
    with forbid_computing():
        sigma0, several = gsw.sigma0(*chosen[:2]), gsw.rho_alpha_beta(*chosen)
    found = dask.compute(*(x.data if hasattr(x, "dims") else x for x in (sigma0, *several)))
    args = SA[CT > 5], CT[CT > 5], 100
    assert_matches(found, (reference.sigma0(*args[:2]), *reference.rho_alpha_beta(*args)), 1e-11)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        gsw.Nsquared(*chosen)


def test_errors():
    with pytest.raises(ValueError, match="depth"):
        gsw.Nsquared(OCEAN.SA, OCEAN.CT, OCEAN.p, dim="depth")
    with pytest.raises(TypeError, match="SA is a Dataset"):
        gsw.Nsquared(OCEAN, 10, 0)


def test_lazy_data_gives_nan_where_data_in_memory_raises():
    z = dask.array.from_array([-100.0, 100.0])
    assert_allclose(gsw.p_from_z(z, 30).compute(), [100.70969, np.nan], atol=1e-5)
    p = dask.array.from_array([[0.0, 0], [10, 10], [20, 5]])
    height = gsw.geo_strf_dyn_height(35, 10, p).compute()
    assert_array_equal(np.isnan(height), [[False, True]] * 3)


def test_masked_chunks_and_lazy_diagnosis():
    lazy = dask.array.ma.masked_greater(dask.array.from_array(np.array([35.0, 36, 290]), 2), 35.5)
    assert_array_equal(gsw.rho(lazy, 10, 0).compute().mask, [False, True, True])
    report = gsw.diagnose(SA=lazy, CT=OCEAN.CT.chunk()[:3, 0, 0] + 273.15, p=0)
    assert (report.quantities["SA"].missing, report.quantities["CT"].out_of_envelope) == (2, 3)


@pytest.mark.slow
def test_two_workers():
    from distributed import Client, LocalCluster

    ocean = OCEAN.chunk({"y": 1})
    rho = gsw.rho(ocean.SA, ocean.CT, ocean.p, eos=gsw.EXACT)
    N2, _ = gsw.Nsquared(ocean.SA, ocean.CT, ocean.p, dim="z")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        assert len(client.nthreads()) == 2
        rho, N2 = dask.compute(rho, N2)
    assert_allclose(rho, reference.rho_t_exact(SA, reference.t_from_CT(SA, CT, p), p), rtol=1e-14)
    assert_matches(N2, reference.Nsquared(SA, CT, p)[0], 1e-11)
