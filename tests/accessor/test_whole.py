"""The sums, budgets and currents of a Dataset."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax.xarray  # noqa: F401
from teos_jax import models
from tests.accessor import datasets as d
from tests.samples import cm4
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("accessor of the whole")
EOS, DAY = {"eos": models.WRIGHT_REDUCED, "rule": "metres"}, np.timedelta64(1, "D")


def series():
    """Three days of a coarse globe."""
    ds = cm4.dataset().isel(lon=slice(0, None, 20), lat=slice(3, None, 20))[["so", "thetao", "z_i"]]
    warming = xr.DataArray(
        [0, 0.01, 0.03], {"time": np.datetime64("2000-01-01") + DAY * np.arange(3)}
    )
    ds["thetao"] = (ds.thetao + warming).transpose("time", ...).assign_attrs(ds.thetao.attrs)
    return ds.assign(zos=(ds.thetao.isel(z_l=0, drop=True) / 20).drop_attrs(deep=False))


def step(ds):
    flux = (100 + 0 * ds.zos).assign_attrs(units="W m-2")
    before = {"T_before": ds.thetao.shift(time=1), "S_before": ds.so - 0.001}
    fluxes = {"heat_flux": flux, "salt_flux": 0, "freshwater_flux": 1e-5, "ssh_before": 0}
    return ds.teos(**EOS, **before, **fluxes, dt=ds.time.diff("time"), x="thetao", ssh="zos")


def expected(name):
    ds = series()
    ocean, S, T, ssh = ds.teos(**EOS).ocean(), ds.so.values, ds.thetao.values, ds.zos.values
    salt = {"freshwater_flux": 1e-5}
    return {
        "integral": lambda: ocean.integral(T),
        "mean": lambda: ocean.mean(T),
        "heat_imbalance": lambda: ocean.heat_imbalance(T[:2], T[1:], 100, 86400),
        "conserve_heat": lambda: ocean.conserve_heat(T[:2], T[1:], 100, 86400),
        "salt_imbalance": lambda: ocean.salt_imbalance(S - 0.001, S, 0, [86400] * 2, **salt),
        "conserve_salt": lambda: ocean.conserve_salt(S - 0.001, S, 0, [86400] * 2, **salt),
        "conserve_volume": lambda: ocean.conserve_volume(0, ssh[1:], 1e-5, 86400),
        "surface_geostrophic_velocity": lambda: ocean.surface_geostrophic_velocity(ssh),
        "geostrophic_velocity": lambda: ocean.geostrophic_velocity(S, T, ssh),
    }[name]()


def refuse_to_compute(*args, **kwargs):
    raise AssertionError("something was computed")


@pytest.mark.parametrize(
    "name",
    [
        *"mean conserve_heat surface_geostrophic_velocity".split(),
        *(
            pytest.param(x, marks=pytest.mark.slow)
            for x in """integral heat_imbalance salt_imbalance conserve_salt conserve_volume
            geostrophic_velocity""".split()
        ),
    ],
)
@pytest.mark.slow
def test_each_is_the_method_and_is_lazy_in_any_layout(name):
    import dask

    found = step(series())[[name]]
    assert_matches(tuple(found.values()), tuple(np.asarray(x) for x in _all(expected(name))), 1e-9)
    flips = dict.fromkeys(["z_l", "z_i", "lat"], slice(None, None, -1))
    other = series().isel(flips).transpose("lon", "z_l", "time", ...).chunk(time=1, lat=4)
    with dask.config.set(scheduler=refuse_to_compute):
        lazy = step(other)[[name]]
    for key, y in lazy.isel(flips, missing_dims="ignore").items():
        assert y.chunks
        assert y.attrs == found[key].attrs
        assert_matches(y.transpose(*found[key].dims), found[key], 1e-9)


def _all(results):
    return results if isinstance(results, tuple) else (results,)


def test_a_value_that_goes_missing_is_not_taken_for_land():
    ds = series()
    ds.thetao[2, 3, 4, 10] = np.nan
    assert_array_equal(np.isnan(ds.teos(x="thetao")["mean"]), [0, 0, 1])


def test_the_area_that_the_water_names_outranks_others():
    ds = d.cmip().assign(areacello=(("j", "i"), np.ones((2, 3)), {"units": "km2"}))
    assert_allclose(ds.teos(x=1)["integral"], 1e6 * (d.DZ @ d.WET.sum((1, 2))))
    ds = ds.assign(cells=2 * ds.areacello, so=ds.so.assign_attrs(cell_measures="area: cells"))
    assert_allclose(ds.assign(cells=ds.cells.assign_attrs(units="m2")).teos(**EOS).ocean().area, 2)
    with pytest.raises(KeyError, match=r"ds.teos\(area=...\)"):
        d.cmip().teos(x=1)["integral"]


def test_a_map_of_sea_level_with_no_water():
    ds = series()[["zos"]].rename(zos="adt")
    assert_matches(
        tuple(ds.teos["surface_geostrophic_velocity"].values()),
        models.surface_geostrophic_velocity(ds.adt.values, ds.lon.values, ds.lat.values),
        1e-13,
    )
    weighted = ds.adt.weighted(np.cos(np.radians(ds.lat))).mean(["lon", "lat"])
    assert_allclose(ds.teos(x="adt")["area_mean"], weighted, rtol=1e-3)


def test_a_depth_of_no_motion_takes_the_place_of_the_sea_level():
    ds = series().teos(**EOS)
    assert "ssh" in ds.explain("geostrophic_velocity")
    assert "ssh" not in ds(reference_depth=1000).explain("geostrophic_velocity")
    assert "Ocean." not in series().teos.explain("geostrophic_velocity")  # which is gsw's


def test_layers_that_move_need_the_earlier_ones():
    ds = series()
    dz = ds.teos["dz"] * (1 + 0 * ds.thetao + xr.DataArray([0, 1e-4, 3e-4], dims="time"))
    ds = ds.assign(thkcello=dz.drop_attrs(deep=False))
    budget = ds.teos(T_before=ds.thetao.shift(time=1), T_after=ds.thetao, heat_flux=0, dt=DAY)
    with pytest.raises(ValueError, match=r"before=ds.teos\['dz'\].shift\(time=1\)"):
        budget["heat_imbalance"]
    found = budget(before=ds.teos["dz"].shift(time=1))["heat_imbalance"]
    gain = ds.teos(x=ds.teos["heat_content"].diff("time"))["area_mean"] / 86400
    assert_allclose(found, [np.nan, *gain], rtol=1e-9)
