"""Cells, signs and kinds are those that a file states, in any layout, in memory and on dask."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
import teos_jax.xarray
from teos_jax import models
from tests.accessor import datasets as d
from tests.accessor.test_advice import advice, followed
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("accessor of the whole")
nan, EDGES, VOLUME = np.nan, d.EDGES[:, None, None], d.WET * d.DZ[:, None, None] * d.AREA


@pytest.fixture(params=["as it is", "turned, on dask"])
def laid(request):
    """Gives a Dataset one of two layouts."""

    def turned(ds):
        flips = dict.fromkeys(["lev", "lat", "zl", "z_t"], slice(None, None, -1))
        return ds.isel(flips, missing_dims="ignore").transpose(*[*ds.dims][::-1]).chunk(2)

    return turned if "turned" in request.param else lambda ds: ds


def assert_totals(reader, volume):
    assert_allclose(reader(x=1)["integral"], volume.sum(), rtol=1e-12)
    heat = reader["heat_content"].sum()
    assert_allclose(heat, d.RHO_CP * (d.T * volume / d.AREA).sum(), rtol=1e-12)


@pytest.mark.parametrize("has_area", [True, False])
def test_a_volume_gives_the_thickness(laid, has_area):
    volume = VOLUME * np.where(EDGES[1:] > 200, 0.1, 1)
    ds = d.cmip().assign(cells=(("lev", "j", "i"), volume, {"units": "m3"}))
    ds.so.attrs = ds.so.attrs | {"cell_measures": "area: areacello volume: cells"}
    reader = laid(ds.assign(areacello=(("j", "i"), d.AREA)) if has_area else ds).teos
    assert_totals(reader, volume)
    assert "dz = volume / area" in reader.explain("heat_content")


FLOOR = np.array([[300.0, 180, 50], [nan, 999, 70.5]])
CUT = d.AREA * d.WET * np.clip(np.nan_to_num(FLOOR) - EDGES[:-1], 0, d.DZ[:, None, None])


@pytest.mark.parametrize(
    "ds",
    [
        d.cmip().assign(deptho=(("j", "i"), FLOOR, {"long_name": "Sea Floor Depth"})),
        d.pop().assign(HT=(("nlat", "nlon"), 100 * FLOOR, {"units": "centimeter"})),
    ],
    ids=["CMIP", "POP"],
)
def test_the_sea_floor_cuts_the_last_layer(laid, ds):
    name = "HT" if "HT" in ds else "deptho"
    reader = laid(ds.assign(areacello=(ds[name].dims, d.AREA))).teos
    assert_totals(reader, CUT)
    assert f"sea_floor = {name!r}" in reader.explain("dz")


def test_values_below_the_last_level_of_mpas_are_stale(laid):
    ds = d.layers_alone().fillna(9).assign(areaCell=(("y", "x"), d.AREA))
    assert_totals(laid(ds.assign(maxLevelCell=(("y", "x"), d.WET.sum(0)))).teos, VOLUME)


def test_nominal_axes_are_no_positions(laid):
    ds = d.regular().rename(lon="xh", lat="yh")
    for name, word, way in (("xh", "longitude", "east"), ("yh", "latitude", "north")):
        ds[name].attrs = {"long_name": f"h point nominal {word}", "units": f"degrees_{way}"}
    for name, needed in (("mean", "area"), ("surface_geostrophic_velocity", "lat")):
        with pytest.raises(KeyError, match=rf"ds.teos\({needed}=...\)"):
            laid(ds).teos(x=1, ssh=0)[name]
    ds = ds.assign(volcello=(ds.so.dims, VOLUME), geolat=(("yh", "xh"), d.LAT + 9))
    assert_totals(laid(ds).teos, VOLUME)
    assert ds.teos["lat"].min() == 49


@pytest.mark.parametrize("lon", [[0.0, 1, 2], [0.0, 1, 359]], ids=["caps", "date line"])
def test_bounds_give_the_areas_of_a_selection(laid, lon):
    ds = d.regular().isel(lat=[0, 0, 1, 1]).assign_coords(lon=lon, lat=[-41, -40, 40, 41])
    with pytest.raises(KeyError, match="has a gap") as caught:
        laid(ds).teos(x=1)["integral"]
    area = d.AREA[[1, 0, 0, 1]]
    expected = (d.DZ @ d.WET[:, [0, 0, 1, 1]].swapaxes(0, 1) * area).sum()
    given = followed(advice(caught.value)[0], laid(ds), ds.so[0].copy(data=area).drop_attrs(), x=1)
    ends = xr.DataArray([-0.5, 0.5], dims="bnds")
    reader = laid(ds.assign(lat_bnds=ds.lat + ends, lon_bnds=(ds.lon + ends) % 360)).teos(x=1)
    assert_allclose([given["integral"], reader["integral"]], expected, rtol=1e-12)
    assert "between 'lon_bnds' and 'lat_bnds'" in reader.explain("integral")


def test_a_halo_and_a_fold_are_counted_once(laid):
    once = d.nemo36().assign(e1t=(("y", "x"), d.AREA / 4), e2t=(("y", "x"), 4 + 0 * d.AREA))
    ds = once.isel(x=[2, 0, 1, 2, 0], y=[0, 1, 0])
    with pytest.raises(ValueError, match="in one place") as caught:
        laid(ds).teos(x=1)["integral"].compute()
    assert_totals(followed(advice(caught.value)[0], laid(ds)), VOLUME)
    inner = np.pad(np.ones((1, 2, 3)), [(0, 0), (0, 1), (1, 1)])
    assert_totals(laid(ds.assign(tmaskutil=(("t", "y", "x"), inner))).teos, VOLUME)


def test_what_roms_states(laid):
    ds, dims = d.roms(), ("eta_rho", "xi_rho")
    ds = ds.assign(pm=(dims, 1e-3 + 0 * d.AREA), pn=(dims, 1e3 / d.AREA))
    ds["rho0"] = (), 1025.0, {"units": "kilogram meter-3"}
    for name, word in (("lon_rho", "longitude"), ("lat_rho", "latitude")):
        ds[name].attrs["standard_name"] = f"grid_{word}_at_cell_center"
    ds.zeta.attrs["standard_name"] = "sea_surface_elevation_anomaly"
    for x in (ds.s_rho, ds.s_w):
        x.attrs["formula_terms"] = x.formula_terms.replace("eta:", "Eta:").replace("C:", "c:")
    reader = laid(ds).teos(x=1)
    assert_allclose(reader["integral"], (d.AREA * d.WET[0] * (d.FLOOR + d.ZETA)).sum())
    assert_allclose(*(x["heat_content"].sum() for x in (reader, d.roms().teos(rho0=1025))))
    assert "'zeta'" in reader.explain("surface_geostrophic_velocity")
    assert "rho0 = the attribute" in d.roms().assign_attrs(rho0=1025).teos.explain("heat_content")


def test_a_variable_that_is_passed_over_is_named():
    ds = d.roms()
    ds.lat_rho.attrs["standard_name"] = "grid_latitude_of_some_kind"
    with pytest.raises(KeyError, match="'lat_rho' was passed over") as caught:
        ds.teos["lat"]
    assert_array_equal(followed(advice(caught.value)[0], ds)["lat"], d.LAT)


def warmed():
    """By 100 W/m^2 for a day."""
    ds = d.regular()
    rise = 100 * 86400 / d.RHO_CP * (d.AREA * d.WET[0]).sum() / VOLUME.sum()
    return ds.assign(thetao=ds.thetao + xr.DataArray([0, rise], {"time": [0, 1]}))


@pytest.mark.parametrize(
    ("flux", "attrs"),
    [
        (-100, {"positive": "up"}),
        (-100, {"standard_name": "surface_upward_heat_flux_in_air"}),
        (100, {"standard_name": "surface_downward_heat_flux_in_sea_water", "positive": "down"}),
    ],
)
def test_a_flux_has_the_sign_that_it_states(laid, flux, attrs):
    ds = laid(warmed().assign(q=(("lat", "lon"), flux + 0 * d.AREA, attrs)))
    reader = ds.teos(T_before=ds.thetao.shift(time=1), dt=86400)
    for given in ("q", ds.q, ds.q.rename("elsewhere")):
        assert_allclose(reader(heat_flux=given)["heat_imbalance"], [nan, 0], atol=1e-8)
    assert ("sign is changed" in reader(heat_flux="q").explain("heat_imbalance")) == (flux < 0)
    if flux < 0:
        negated = (-ds.q).assign_attrs(attrs)
        with pytest.raises(ValueError, match="sign in doubt") as caught:
            reader(heat_flux=negated)["heat_imbalance"]
        found = followed(advice(caught.value)[0], ds, negated, **reader._assigned)
        assert_allclose(found["heat_imbalance"], [nan, 0], atol=1e-8)


@pytest.mark.parametrize(("way", "sign"), [("out_of_sea_ice_and", -1), ("into", 1)])
def test_the_two_meanings_of_wfo_and_a_sea_level_with_no_mean(laid, way, sign):
    wfo = ("lat", "lon"), sign * 1e-5 + 0 * d.AREA, {"standard_name": f"water_flux_{way}_sea_water"}
    ds = laid(d.regular().assign(wfo=wfo, zos=(("lat", "lon"), 1 / 1026 + 0 * d.AREA)))
    given = {"ssh_before": 0, "freshwater_flux": "wfo", "dt": 1e5}
    with pytest.raises(ValueError, match="mean of 'zos' is zero") as caught:
        ds.teos(**given)["conserve_volume"]
    found = followed(advice(caught.value)[0], ds, **given)["conserve_volume"]
    assert_allclose(found.imbalance, 0, atol=1e-18)


def test_both_ends_of_a_step_are_of_one_kind(laid):
    ds = laid(warmed())
    reader = ds.teos(eos=teos.POLY75, heat_flux=0, dt=86400)
    plain = ds.thetao.drop_attrs(deep=False).rename(None)
    assert_array_equal(reader(T_before=plain)["heat_imbalance"], 0)
    heat = reader["heat_content"].diff("time") / 86400
    found = reader(T_before=ds.thetao.shift(time=1))["heat_imbalance"]
    assert_allclose(found[1:], reader(x=heat)["area_mean"], rtol=1e-9)
    saltier = reader(T_before=plain, S_before=ds.so + 1)["heat_imbalance"]
    assert (abs(saltier) > 1).all()


def test_a_model_that_carries_conservative_temperature_conserves_it(laid):
    ds = warmed().rename(thetao="bigthetao")
    ds = laid(ds.assign(bigthetao=ds.bigthetao.drop_attrs(deep=False)))
    given = {"T_before": ds.bigthetao.shift(time=1), "heat_flux": 100, "dt": 86400}
    for own in (ds, ds.assign(thetao=ds.bigthetao - 0.1)):
        found = own.teos(eos=models.JACKETT06, **given)["heat_imbalance"]
        assert_allclose(found, [nan, 0], atol=1e-8)


def test_a_mooring_with_two_axes_of_time(laid):
    slow = d.mooring().drop_vars(["PSAL_quality_control", "DEPTH"])
    slow.PSAL.attrs, slow.TEMP.attrs = d.SALINITY, {"standard_name": "sea_water_temperature"}
    names = {x: f"{x}_HR" for x in ("TIME", "TEMP", "PSAL", "PRES_REL")}
    fast = slow.isel(TIME=[0, 0, 3, 3, 3]).assign_coords(TIME=np.arange(5.0)).rename(names)
    ds = laid(xr.merge([slow[["PSAL"]], fast, slow], compat="override"))
    with pytest.raises(ValueError, match="could be any of") as caught:
        ds.teos["sigma0"]
    assert_matches(followed(advice(caught.value)[0], ds)["sigma0"], slow.teos["sigma0"], 0)
    assert_matches(ds.teos(t="TEMP_HR")["sigma0"], fast.teos["sigma0"], 0)


def test_water_that_starts_far_down_has_no_mixed_layer(laid):
    names = ["mixed_layer_depth", "isothermal_layer_depth", "energy_mixed_layer_depth"]
    one = d.column().isel(lev=[2]).drop_vars("lev_bnds").assign_coords(lev=[4182.0])
    deep = d.argo().isel(N_LEVELS=slice(3, None), N_PROF=[0, 2])
    for ds in (one, d.cmip().isel(lev=slice(3, None)), deep.assign(PRES=deep.PRES + 900)):
        found = laid(ds).teos[names].to_dataarray()
        assert found.isnull().all() or found.isel(N_PROF=0).isnull().all()
    cut = laid(d.cmip().isel(lev=slice(3, None))).teos(reference_depth=110)
    assert cut["mixed_layer_depth"].max() > 110
