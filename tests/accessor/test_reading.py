"""What could be read in a wrong but plausible way."""

import gsw
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import teos_jax.xarray  # noqa: F401
from teos_jax.gsw import POLY75, models
from tests.accessor import datasets as d
from tests.accessor.datasets import MODEL, RHO_CP, column
from tests.accessor.test_accessor import ARGO, CTD, SIGMA0, with_attrs
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("accessor")
P = gsw.p_from_z(-column().lev.values, 40)
SA = gsw.SA_from_SP(35, P, -30, 40)
CT = gsw.CT_from_pt(SA, column().thetao.values)
RHO = gsw.rho(SA, CT, P)
HEIGHT = (), 2.0, {"standard_name": "height", "units": "m", "positive": "up"}
FLOOR = (), 5000.0, {"standard_name": "sea_floor_depth_below_geoid"}
UPWARD = {"lev": slice(None, None, -1)}


@pytest.mark.parametrize("assigned", [{}, {"depth": "lev"}])
@pytest.mark.parametrize("extra", [{"height": HEIGHT}, {"depth": FLOOR}, {"depth": 0.5}])
def test_other_heights_and_depths_are_not_the_levels(extra, assigned):
    ds = column().assign_coords(extra)
    assert_matches(ds.teos(**assigned)["rho"], RHO, 1e-12)


def test_nor_are_they_for_a_single_level():
    ds = column().assign_coords(height=HEIGHT, depth=FLOOR).isel(lev=2)
    assert_matches(ds.teos["rho"], RHO[2], 1e-14)
    with pytest.raises(KeyError, match=r"p .* is needed"):
        ds.drop_vars("lev").teos["rho"]


@pytest.mark.parametrize(
    ("attrs", "message"),
    [
        ({"standard_name": "ocean_sigma_coordinate"}, "follow the terrain"),
        ({"standard_name": "model_level_number"}, "'lev' is neither a depth nor a pressure"),
        ({"units": "kg m-3"}, "'lev' is neither a depth nor a pressure"),
    ],
)
def test_levels_that_are_not_metres(attrs, message):
    ds = with_attrs(column(), "lev", **attrs).assign_coords(height=HEIGHT)
    for name in ("rho", "heat_content"):
        with pytest.raises(KeyError, match=message):
            ds.teos[name]


def test_counted_levels_with_a_thickness():
    ds = by_thickness().assign_coords(
        lev=("lev", [1, 2, 3], {"standard_name": "model_level_number"})
    )
    assert_matches(ds.teos["rho"], RHO, 1e-12)
    assert_matches(ds.isel(UPWARD).teos["rho"], RHO[::-1], 1e-12)


def test_assignments_outrank_what_the_file_holds():
    ds = column().assign(SA=("lev", [30.0] * 3), adjusted=column().so, PRES=("lev", [1.0, 2, 3]))
    assert_matches(ds.teos(SP="adjusted", depth="lev")["rho"], RHO, 1e-12)
    assert_matches(column().teos(t="thetao")["CT"], gsw.CT_from_t(SA, column().thetao, P), 1e-12)
    assert_matches(ds.teos(rule="metres")["p"], ds.lev, 0)
    assert_matches(ds.teos["p"], ds.PRES, 0)
    assert_matches(CTD.teos(CT=10)["SP"], ARGO.PSAL, 1e-10)


def heat(ds, **assigned):
    return ds.teos(**assigned)["heat_content"].values / RHO_CP


def by_edges():
    ds = with_attrs(column().drop_vars("lev_bnds"), "lev", edges="lev_i")
    return ds.assign_coords(lev_i=[0.0, 100, 1000, 5000])


def by_thickness():
    return column().drop_vars("lev_bnds").assign(thkcello=("lev", [100.0, 900, 4000]))


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("make", [column, by_edges, by_thickness])
def test_levels_keep_their_depths_when_turned_or_cut(make, lazy):
    ds = make().chunk(2) if lazy else make()
    assert_allclose(heat(ds.isel(UPWARD), bottom=100), 2000)
    for cut in (ds.isel(lev=slice(1, None)), ds.isel(lev=[2, 1])):
        assert_allclose([heat(cut, top=100, bottom=1000), heat(cut)], [9000, 17000])
    assert_allclose(heat(ds, T=ds.thetao[:0:-1], bottom=1000), 9000)


def test_a_cut_of_levels_that_follow_the_terrain():
    ds = d.roms().isel(eta_rho=0)
    limits = {"top": 8, "bottom": 12, "T": "temp"}
    assert_matches(
        heat(ds.isel(xi_rho=2, s_rho=slice(1, -1)), **limits), heat(ds, **limits)[2], 1e-13
    )


def test_what_a_cut_or_shuffled_column_cannot_give():
    with pytest.raises(ValueError, match="p_surface"):
        column().isel(lev=[1, 2]).teos(**MODEL)["hydrostatic_pressure"]
    with pytest.raises(ValueError, match="left out"):
        heat(column().isel(lev=[0, 2]), bottom=2000)
    assert np.isnan(heat(column().isel(lev=[0, 2]).chunk(), bottom=2000))
    with pytest.raises(ValueError, match="both down and up"):
        heat(column().isel(lev=[1, 0, 2]))
    with pytest.raises(ValueError, match="must vary along"):
        ARGO.teos(p=0)["mixed_layer_depth"]
    with pytest.raises(ValueError, match="same levels"):
        column().assign(so=column().so.rename(lev="depth")).teos["sigma0"]


def test_casts_in_both_directions():
    ds = d.argo()
    mixed = xr.concat(
        [ds.isel(N_PROF=[0]), ds.isel(N_PROF=[1, 2], N_LEVELS=UPWARD["lev"])], "N_PROF"
    )
    for name in ("heat_content", "mixed_layer_depth", "wave_speed"):
        assert_matches(mixed.teos[name], ds.teos[name], 1e-12)
    assert_matches(mixed.teos["N2"][2, ::-1], ds.teos["N2"][2], 1e-12)


def test_assigned_units_hold_for_the_bounds():
    ds = column((5e3, 55e3, 3e5), (0, 1e4, 1e5, 5e5))
    del ds.lev.attrs["units"]
    assert_allclose(heat(ds, depth=("lev", "cm")), 19000)


def test_a_reference_state_is_converted_as_the_water_is():
    ds = column()
    for assigned in (
        {"S_ref": "so", "T_ref": "thetao"},
        {"S_ref": 1 * ds.so, "T_ref": CT},
        {"S_ref": SA, "T_ref": "thetao"},
        {"S": "so", "CT": "thetao", "S_ref": "so", "T_ref": "thetao"},
    ):
        assert abs(ds.teos(eos=POLY75, rho0=1026, **assigned)["steric_height"].steric) < 1e-11
    warmer = ds.teos(eos=POLY75, rho0=1026, S_ref="so", T_ref=ds.thetao - 1)["steric_height"]
    assert warmer.steric > 0.5


@pytest.mark.parametrize("how", ["bounds", "variable", "both"])
def test_stratification_is_between_levels(how):
    ds = column((0.0, 5, 10), (0, 2.5, 7.5, 12.5))
    ds = ds if how == "bounds" else ds.assign(thkcello=("lev", [2.5, 5, 5]))
    ds = ds.drop_vars("lev_bnds") if how == "variable" else ds
    N2 = models.Nsquared(35, ds.thetao.values, ds.lev.values, 5, eos=MODEL["eos"])
    assert_matches(ds.teos(**MODEL)["N2"], N2, 1e-13)


def test_results_of_one_name_are_both_kept():
    found = column().teos[["enthalpy_first_derivatives", "enthalpy_first_derivatives_CT_exact"]]
    assert_matches(found.h_SA, gsw.enthalpy_first_derivatives_CT_exact(SA, CT, P)[0], 1e-9)
    assert_matches(
        found.enthalpy_first_derivatives_h_SA, gsw.enthalpy_first_derivatives(SA, CT, P)[0], 1e-9
    )
    assert list(column().teos[["N2", "Nsquared", "Turner_Rsubrho"]]) == [
        "N2",
        "p_mid",
        "Tu",
        "Rsubrho",
    ]


@pytest.mark.parametrize("make", [d.cmip, d.roms, d.argo])
def test_our_results_can_be_merged_back_in(make):
    ds, names = make(), ["rho", "N2", "heat_content", "wave_speed", "mixed_layer_depth"]
    ours = ["pt_from_t", "SA_from_rho", "Nsquared", "SA", "CT", "SP", "p", "depth", "dz"]
    ours = ds.teos(p_ref=4000, rho=1027)[ours]
    for merged in (ds.assign(ours), ds.assign(ours[["p_mid", "pt_from_t", "SA_from_rho"]])):
        xr.testing.assert_allclose(merged.teos[names], ds.teos[names], rtol=1e-12)
    deep = ds.assign(pt=ours.pt_from_t)
    assert_matches(deep.teos["rho"], ds.teos["rho"], 0)


def test_masks():
    ds, shallow = d.nemo36(), d.WET & (d.DEPTH < 30)[:, None, None]
    mesh = xr.DataArray(shallow[None], dims=("t", "z", "y", "x"))
    for mask in (mesh, mesh.transpose(), shallow, "upper"):
        rho = ds.assign(upper=(ds.toce.dims, shallow)).teos(mask=mask, **MODEL)["rho"]
        assert (rho.notnull() == shallow).all()
    assert (ds.teos(mask=ds.nav_lon > -31, **MODEL)["rho"].notnull() == d.WET & (d.LON > -31)).all()
    assert ds.teos(mask=True, **MODEL)["rho"].notnull().all()
    with pytest.raises(ValueError, match="does not fit"):
        ds.teos(mask=mesh[:, 1:], **MODEL)["rho"]


def test_fresh_water_at_zero_is_land_only_in_a_model():
    table = xr.Dataset({"SA": 0.0, "CT": 0.0})
    lake = xr.Dataset({"PSAL": 0.0, "TEMP": 0.0, "PRES": 0.0, "lon": 0.0, "lat": 0.0})
    assert_allclose([table.teos["sigma0"], lake.teos["sigma0"]], -0.157, atol=2e-3)
    assert table.teos(eos=MODEL["eos"], p=0, lon=0, lat=0)["rho"].isnull()


def test_thickness_on_other_dimensions_must_be_in_the_same_places():
    ds = d.nemo5()
    ds["e3t"] = ds.e3t * [1, 1.01, 1.02]
    turned = ds.isel(x_grid_T=slice(None, None, -1))
    assert "dz = 'e3t'" in ds.isel(deptht=[2, 1]).teos.explain("dz")
    assert "halfway" in turned.teos.explain("dz")
    assert turned.chunk().teos["heat_content"][:, [0, 2]].isnull().all()


@pytest.mark.parametrize(
    ("name", "units", "change"),
    [
        *[
            ("TEMP", x, lambda t: t)
            for x in ("degree_Celcius", "Degrees C", "°C", "deg_C (ITS-90)")
        ],
        *[("TEMP", x, lambda t: 1.8 * t + 32) for x in ("degree_F", "degrees Fahrenheit")],
        *[
            ("PSAL", x, lambda S: S)
            for x in ("p.s.u.", "PSS-78", "Practical Salinity Units", "ppt")
        ],
        *[("PSAL", x, lambda S: S / 1000) for x in ("kg/kg", "kg kg-1")],
        *[("PRES", x, lambda p: 1e4 * p) for x in ("Pascal", "PA", "pascals", "N_m-2")],
        *[("PRES", x, lambda p: 100 * p) for x in ("HPA", "Hecto Pascals", "MilliBars")],
        ("LATITUDE", "Degrees North", lambda lat: lat),
    ],
)
def test_spellings(name, units, change):
    ds = ARGO.assign({name: change(ARGO[name]).assign_attrs(units=units)})
    assert_allclose(ds.teos["sigma0"], SIGMA0, atol=1e-10)


@pytest.mark.parametrize("units", ["Siemens/m", "siemens per meter", "mhos/m", "S_m-1", "s/m"])
def test_spellings_of_conductivity(units):
    assert_allclose(with_attrs(CTD, "a", units=units).teos["sigma0"], SIGMA0, atol=1e-10)


def test_differences_and_gradients():
    model = column().teos(**MODEL)
    depths = [model(threshold=x)["isothermal_layer_depth"] for x in ((5, "degC"), (9, "degree_F"))]
    assert_allclose(depths, 300)
    plain = model(S_x=1e-6, T_x=1e-5)["neutral_slope"]
    for S_x in ((1e-6, "1/m"), (1e-3, "PSU/km"), (1e-6, "psu m-1")):
        assert_matches(model(S_x=S_x, T_x=(1e-2, "degree_C/km"))["neutral_slope"], plain, 1e-12)


def test_coordinates_with_pandas_dtypes():
    import pandas as pd

    times = pd.date_range("2020-01-01", periods=2, tz="Europe/Oslo")
    zoned = column().assign(thetao=column().thetao.expand_dims(time=2)).assign_coords(time=times)
    assert_matches(zoned.teos["rho"], np.stack([RHO, RHO]), 1e-12)
    binned = column().groupby_bins("lev", [0, 100, 1000, 5000]).mean()
    assert_matches(binned.teos["rho"], RHO, 1e-12)
    assert_allclose(heat(binned, bottom=1000), 11000)
    assert_matches(binned.teos(**MODEL)["wave_speed"], column().teos(**MODEL)["wave_speed"], 1e-13)


def test_the_means_within_bins_outrank_the_bins():
    binned = with_attrs(ARGO, "PRES", standard_name="sea_water_pressure")
    binned = binned.groupby_bins("PRES", [-1, 50, 150, 300, 1000]).mean()
    assert_allclose(binned.teos["sigma0"], SIGMA0, atol=1e-10)


def test_a_table_whose_coordinates_are_the_water():
    table = xr.Dataset(coords={"SA": [30.0, 35], "CT": [0.0, 10, 20]})
    assert_matches(table.teos["sigma0"], gsw.sigma0(table.SA, table.CT), 1e-13)


def test_bounds_that_gained_a_dimension():
    twice = xr.concat([column(), column()], "time", data_vars="all")
    assert twice.lev_bnds.dims == ("time", "lev", "bnds")
    assert_allclose(heat(twice, bottom=1000), [11000] * 2)


def test_a_lazy_mesh_follows_levels_that_have_been_turned():
    turned = d.nemo_with_its_mesh().isel(deptht=UPWARD["lev"]).chunk(2)
    assert (turned.teos(**MODEL)["rho"].notnull() == d.WET[::-1]).all()
