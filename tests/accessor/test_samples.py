"""All inputs describe the same samples."""

import gsw
import numpy as np
import pytest
import xarray as xr

import teos_jax.xarray  # noqa: F401
from tests.accessor import datasets as d
from tests.accessor.datasets import MODEL
from tests.support.compare import assert_matches
from tests.support.processes import ROOT

pytestmark = pytest.mark.xdist_group("accessor")


def test_a_ragged_array_is_refused_at_once():
    with pytest.raises(ValueError, match=r"Salinity_obs.*Temperature_obs.*ragged"):
        d.ragged().teos["rho"]
    with pytest.raises(ValueError, match=r"z_obs.*Temperature_obs.*ragged"):
        d.ragged().drop_dims("Salinity_obs").teos(lat=40)["p"]


def test_two_clocks_are_refused():
    ds = d.mooring().drop_vars("PSAL").assign(PSAL=("TIME_HR", [35.0] * 8))
    with pytest.raises(ValueError, match=r"'PSAL' lies on \('TIME_HR',\).*'TEMP' on \('TIME',\)"):
        ds.teos["sigma0"]


def test_a_variable_of_another_kind_does_not_widen_the_water():
    ds = d.mooring().drop_vars(["PRES_REL", "DEPTH", "NOMINAL_DEPTH"])
    fast = {"CNDC": ("TIME_HR", [40.0] * 8, {"units": "mS/cm"}), "PRES": ("TIME_HR", [9.0] * 8)}
    with pytest.raises(ValueError, match="TIME_HR"):
        ds.assign(fast).teos["sigma0"]


def test_dimensions_that_count_the_same_profiles():
    found = d.copernicus().teos["SA"]
    assert found.dims == ("TIME", "DEPTH")
    expected = gsw.SA_from_SP(d.PSAL, d.PRES, d.LON[0, :, None], [[40], [np.nan], [42]])
    expected[2, 2] = np.nan
    assert_matches(found, expected, 1e-13)
    assert "along 'TIME'" in d.copernicus().teos.explain("lon")


@pytest.mark.parametrize("rows", [slice(2), slice(None, None, -1)])
def test_but_not_once_one_of_them_has_been_cut_or_turned(rows):
    with pytest.raises(KeyError, match=r"^lon \(longitude\) is needed"):
        d.copernicus().isel(TIME=rows).teos["SA"]


@pytest.mark.parametrize("name", ["tracer", "dz", "p"])
def test_a_field_on_another_grid_is_refused(name):
    ds = d.cmip()
    assigned = {"tracer": "thetao", name: xr.DataArray(np.ones((5, 4)), dims=("lev", "yq"))}
    with pytest.raises(ValueError, match=rf"{name} lies on \('lev', 'yq'\)"):
        ds.teos(**MODEL, **assigned, edges=[1020, 1026, 1030])[["remap_to_density", "rho"]]


def test_an_ensemble_adds_a_dimension():
    ds, members = d.cmip(), xr.DataArray([1.0, 2], dims="member")
    reader = ds.teos(**MODEL)
    depths = reader(threshold=0.03 * members)["mixed_layer_depth"]
    assert_matches(depths.isel(member=1), reader(threshold=0.06)["mixed_layer_depth"], 1e-13)
    means = reader(tracer=ds.thetao * members)["layer_mean"]
    assert_matches(means.isel(member=1), 2 * reader(tracer="thetao")["layer_mean"], 1e-13)
    freezing = ds.teos(saturation_fraction=members - 1)["CT_freezing"]
    assert_matches(freezing.isel(member=0), ds.teos(saturation_fraction=0)["CT_freezing"], 1e-13)


def test_axes_span_their_space():
    axes = {"SA": [30.0, 35], "CT": [0.0, 10, 20], "p": [0.0, 1000]}
    expected = gsw.rho(*np.meshgrid(*axes.values(), indexing="ij"))
    assigned = {name: xr.DataArray(x, dims=name) for name, x in axes.items()}
    for reader in (xr.Dataset(coords=axes).teos, xr.Dataset().teos(**assigned)):
        assert_matches(reader["rho"].transpose(*axes), expected, 1e-13)


def test_the_manual_unpacks_a_ragged_array():
    text = (ROOT / "docs" / "datasets.md").read_text(encoding="utf-8")
    exec(text[text.index("def unpacked") :].partition("```")[0], names := {"np": np, "xr": xr})
    p, given = gsw.p_from_z(-d.PRES[:, :4], 40), np.arange(4) < [[4], [0], [2]]
    SA = gsw.SA_from_SP(np.where(given, d.PSAL[:, :4], np.nan), p, d.LON[0, :, None], 40)
    expected = gsw.rho(SA, gsw.CT_from_t(SA, d.TEMP[:, :4], p), p)
    assert_matches(names["unpacked"](d.ragged()).teos["rho"], expected, 1e-12)


def test_a_plain_list_for_the_columns_of_a_map_is_refused():
    depth = {"depth": ("depth", [5.0, 15, 25], {"units": "m", "positive": "down"})}
    T = np.broadcast_to(np.array([25.0, 15, 5])[:, None, None], (3, 2, 2))
    ds = xr.Dataset({"thetao": (("depth", "y", "x"), T)}, depth)
    for own in (ds, ds.isel(y=0)):
        with pytest.raises(ValueError, match=r"value could be.*dims='value'"):
            own.teos(value=[20, 10])["isotherm_depth"]
    each = ds.teos(value=xr.DataArray([20, 10], dims="value"))["isotherm_depth"]
    assert_matches(each.isel(y=0, x=1), [10, 20], 1e-12)
