"""The levels are where the water is."""

import gsw
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import teos_jax.xarray  # noqa: F401
from teos_jax.gsw import models
from tests.accessor import datasets as d
from tests.accessor.datasets import DOWN, MODEL, RHO_CP, nan
from tests.gsw.test_xarray_dask import forbid_computing
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("accessor")
EOS, ZL = MODEL["eos"], [5.0, 20, 45, 90, 185, 375]
each_way = pytest.mark.parametrize("way", ["as it is", "lazy", "upward"])


def read(ds, way, names, dim="zl", **assigned):
    flip = {dim: slice(None, None, -1)} if way == "upward" else {}
    with forbid_computing():
        found = (ds.chunk(2) if way == "lazy" else ds.isel(flip)).teos(**MODEL, **assigned)[names]
    return found.isel(flip, missing_dims="ignore")


def hybrid(thickness, pt, edges, zl=ZL):
    variables = {"so": ("zl", 35 + 0 * np.array(pt)), "thetao": ("zl", pt)}
    ds = xr.Dataset(variables | {"thkcello": ("zl", thickness)})
    if not edges:
        return ds.assign_coords(zl=("zl", zl, DOWN | {"units": "meter"}))
    return ds.assign_coords(zl=("zl", zl, DOWN | {"edges": "zi"}), zi=edges)


@each_way
@pytest.mark.parametrize("edges", [None, [0.0, 10, 30, 60, 120, 250, 500]])
def test_thickness_outranks_a_nominal_axis(edges, way):
    pt, names = [10.0, 10, 10, 10, 6, 4], ["rho", "mixed_layer_depth"]
    found = read(hybrid([10.0, 20, 30, 400, 600, 500], pt, edges), way, names)
    assert_matches(found.rho, models.rho(35, pt, [5, 20, 45, 260, 760, 1310], eos=EOS), 1e-13)
    assert round(float(found.mixed_layer_depth)) in (285, 286)
    shallow = hybrid([10, 20, 20, *[1e-3] * 3], [10.0] * 6, edges)
    assert_allclose(read(shallow, way, "mixed_layer_depth"), 50, 1e-4)


def test_a_first_layer_that_has_shrunk_or_vanished_is_no_ice():
    for first in (2.0, 0):
        ds = hybrid([first, 2, 30, 400, 600, 500], [10.0] * 6, None)
        assert_allclose(ds.teos["depth"][1:3], [first + 1, first + 17])


def test_an_assigned_depth_outranks_the_thickness():
    ds = hybrid([10.0, 20, 30, 400, 600, 500], [10.0] * 6, None)
    assert_allclose(ds.teos(depth="zl")["depth"], ZL)


@each_way
@pytest.mark.parametrize("edges", [None, [0.0, 100, 200, 300, 400, 500]])
@pytest.mark.parametrize("ice", [nan, 0])
def test_ice_that_has_no_thickness_keeps_its_draft(ice, edges, way):
    ds = hybrid([ice] * 3 + [100] * 2, [nan] * 3 + [1, 2], edges, np.arange(50.0, 500, 100))
    assert_allclose(read(ds, way, "heat_content", top=300, bottom=400), 100 * RHO_CP)
    assert_allclose(read(ds, way, "depth")[3:], [350, 450])


def test_a_thin_cell_under_ice_lies_on_the_next():
    ds = hybrid([nan, 40, 100], [nan, 1, 2], [0.0, 100, 200, 300], [50.0, 150, 250])
    assert_allclose(ds.teos["depth"][1:], [180, 250])


def test_an_ice_shelf_over_levels_that_follow_the_terrain():
    s = {"standard_name": "ocean_s_coordinate_g2"}
    s_rho = np.arange(-0.875, 0, 0.25)
    ds = xr.Dataset({"salt": ("s_rho", [35.0] * 4), "thetao": ("s_rho", [1.0] * 4)})
    ds = ds.assign(h=1000.0, zice=-600.0, zeta=0.0, hc=10.0, Cs_r=("s_rho", s_rho))
    reader = ds.assign_coords(s_rho=("s_rho", s_rho, s)).teos(**MODEL)
    assert_allclose(reader["depth"], [950, 850, 750, 650])
    assert_allclose(
        [reader["heat_content"], reader(bottom=700)["heat_content"]], RHO_CP * np.array([400, 100])
    )
    with pytest.raises(ValueError, match="p_surface"):
        reader["hydrostatic_pressure"]


@each_way
def test_sigma_on_an_unstructured_grid(way):
    found = read(d.fvcom(), way, ["depth", "heat_content", "N2"], "siglay")
    depth = -d.ZETA[0] - d.S_RHO[::-1, None] * (d.FLOOR + d.ZETA)[0]
    dz = (d.FLOOR + d.ZETA)[0] / 5 + 0 * depth
    assert_matches(found.depth.transpose("siglay", "node"), depth, 1e-13)
    assert_matches(found.heat_content, RHO_CP * (d.T[:, 0] * dz).sum(0), 1e-12)
    N2 = models.Nsquared(d.S[:, 0], d.T[:, 0], depth, dz, eos=EOS)
    assert_matches(found.N2[:: -1 if way == "upward" else 1], N2, 1e-11)


def test_a_formula_that_is_not_known_is_never_read_as_metres():
    ds = d.column()
    ds.lev.attrs |= {"standard_name": "ocean_sigma_z", "formula_terms": "sigma: s eta: e zlev: z"}
    for assigned in ({}, {"depth": "lev"}, {"depth": ds.lev}):
        with pytest.raises(KeyError, match="'ocean_sigma_z'"):
            ds.teos(**assigned)["rho"]
    del ds.lev.attrs["standard_name"]
    with pytest.raises(KeyError, match="follow the terrain"):
        ds.teos["rho"]


def test_a_coordinate_of_several_dimensions_with_the_name_of_one():
    ds = d.gotm()
    SA, CT, p = d.S[::-1, 0], d.T[::-1, 0], gsw.p_from_z(-d.DEPTH[::-1, None], 40)
    assert_matches(ds.teos["N2"], gsw.Nsquared(SA, CT, p, 40)[0].T, 1e-10)


@pytest.mark.parametrize("name", ["N2", "Turner_Rsubrho", "geo_strf_dyn_height", "mlp"])
def test_what_is_not_a_column_is_refused_by_every_column_function(name):
    for ds in (d.mooring(), d.mooring().drop_attrs(deep=False)):
        with pytest.raises(ValueError, match="not a profile"):
            ds.teos[name]
    with pytest.raises(ValueError, match="both down and up"):
        d.points().teos[name]


def test_and_is_nan_if_it_is_lazy():
    with forbid_computing():
        N2 = d.points().chunk(2).teos["N2"]
    assert N2.isnull().all()


@pytest.mark.parametrize("flags", [True, False])
def test_observed_profiles_in_depth(flags):
    ds = d.copernicus("DEPH").assign(POSITION_QC=("POSITION", [1] * 3))
    if not flags:
        ds = ds.assign(PSAL=ds.PSAL.where(ds.PSAL_QC == 1)).drop_vars("PSAL_QC")
    ds["DEPH"] = ds.DEPH + np.array([5, 0, 0, 0, 0])
    heat, CT = ds.teos["heat_content"], ds.teos["CT"].values
    for i, kept in enumerate([[0, 1, 2, 3, 4], [0, 1, 2, 3], [0, 1, 3, 4]]):
        z = ds.DEPH.values[i, kept]
        edges = [0, *(z[1:] + z[:-1]) / 2, 1.5 * z[-1] - 0.5 * z[-2]]
        assert_allclose(heat[i], RHO_CP * CT[i, kept] @ np.diff(edges), 1e-12, equal_nan=False)
