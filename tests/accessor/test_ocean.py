"""`ds.teos.ocean()`."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
import teos_jax.xarray
from teos_jax import boussinesq, models
from tests.accessor import datasets as d
from tests.accessor.test_advice import advice, followed
from tests.samples import cm4
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("ocean")


def assert_as_the_accessor(reader, ocean, S, T):
    for name in ("rho", "mixed_layer_depth", "Nsquared", "energy_mixed_layer_depth"):
        expected = reader[f"models.{name}"].values
        assert_matches(getattr(ocean, name)(S, T), expected, 1e-9)
    assert_matches(ocean.heat_content(T), reader["heat_content"], 1e-12)


@pytest.mark.parametrize("make", d.ON_LEVELS)
def test_models_on_levels(make):
    reader = make().teos(**d.MODEL, rho0=1035, g=9.8)
    ocean = reader.ocean()
    assert_array_equal(ocean.wet, d.WET, strict=True)
    assert_allclose([ocean.lon, ocean.lat], [d.LON, d.LAT])
    assert_as_the_accessor(reader, ocean, d.S, d.T)


@pytest.mark.slow
def test_levels_that_follow_the_terrain_upward():
    with pytest.raises(ValueError, match="levels run upward") as caught:
        d.roms().teos(**d.MODEL).ocean()
    reader = followed(advice(caught.value)[0], d.roms(), **d.MODEL)
    ocean = reader.ocean()
    assert_allclose(ocean.draft, -d.ZETA)
    assert_as_the_accessor(reader, ocean, d.S, d.T)


@pytest.mark.slow
def test_profiles_with_gaps():
    ocean, reader = d.argo().teos.ocean(eos=teos.POLY75), d.argo().teos
    SA, CT = (reader[name].values.T for name in ("SA", "CT"))
    assert_array_equal(ocean.wet, np.isfinite(SA))
    assert_matches(ocean.rho(SA, CT), reader["rho"].T, 1e-12)
    assert_matches(ocean.heat_content(CT), reader["heat_content"], 1e-12)


@pytest.mark.slow
def test_cm4_has_one_line_of_levels_that_move_with_their_layers():
    reader = cm4.dataset().teos(eos=models.WRIGHT_REDUCED, rule="boussinesq", rho0=1035, g=9.8)
    ocean, (S, _, depth, dz) = reader.ocean(land=0), cm4.arrays()
    assert_array_equal(ocean.wet, np.isfinite(S))
    assert_allclose(ocean.p, 1035 * 9.8 * depth / 1e4, strict=True)
    assert_allclose(ocean.replace(dz=2 * dz).depth, 2 * depth, strict=True)
    assert ocean.land == 0


def test_the_layout_of_the_file_does_not_matter():
    ds = d.cmip()
    ds = ds.assign({name: ds[name].expand_dims(time=2, member=3) for name in ("so", "thetao")})
    turned = ds.transpose("j", "time", "lev", ...).chunk(2)
    ocean = turned.teos(**d.MODEL).ocean()
    assert_array_equal(ocean.wet, d.WET, strict=True)
    assert_allclose(ocean.dz, d.DZ, strict=True)


def test_levels_that_are_not_the_middles_are_kept_and_so_is_a_cut():
    assert_allclose(d.column(lev=(20.0, 550, 3000)).teos(**d.MODEL).ocean().depth, [20, 550, 3000])
    cut = d.mom6().isel(zl=slice(2, None)).teos(**d.MODEL).ocean()
    assert_allclose(
        np.asarray(cut.depth)[d.WET[2:]], (d.DEPTH[:, None, None] + 0 * d.T)[2:][d.WET[2:]]
    )


def test_keywords_override():
    ds = d.cmip()
    ocean = ds.teos(**d.MODEL).ocean(eos=boussinesq.SEOS, dz=1, wet=ds.so.T > 35.05, cp=4e3)
    assert (ocean.eos, ocean.cp) == (boussinesq.SEOS, 4e3)
    assert_array_equal(ocean.wet, ds.so > 35.05)
    assert_allclose(ocean.p, np.arange(5) + 0.5)
    with pytest.raises(TypeError, match="rho_0"):
        ds.teos.ocean(rho_0=1035)
    with pytest.raises(ValueError, match="rho needs a pressure"):
        ds.teos.ocean(eos=models.JMD95).rho(d.S, d.T)


def test_layers_that_move_are_refused_with_advice_that_works():
    one = d.layers_alone()
    ds = xr.concat(
        [one, one.assign(layerThickness=2 * one.layerThickness)], "Time", data_vars="all"
    )
    with pytest.raises(ValueError, match=r"dz varies along 'Time'.*ds.isel\(Time=0\)"):
        ds.teos(**d.MODEL).ocean()
    assert_array_equal(ds.isel(Time=0).teos(**d.MODEL).ocean().wet, d.WET)


def test_the_equation_is_asked_for_unless_the_file_holds_those_of_teos10():
    ds = d.cmip()
    with pytest.raises(ValueError, match=r"eos=models.TEOS10_PT.*eos=teos.POLY75"):
        ds.teos.ocean()
    converted = ds.teos[["SA", "CT", "sigma0", "dz"]]
    assert_matches(ds.teos.ocean(eos=models.TEOS10_PT).sigma(d.S, d.T), converted.sigma0, 1e-3)
    SA, CT = converted.SA.values, converted.CT.values
    for ocean in (ds.teos.ocean(eos=teos.POLY75), converted.teos.ocean()):
        assert_matches(ocean.sigma(SA, CT), converted.sigma0, 1e-12)


def test_fields_that_would_seem_to_fit_in_another_order_are_refused():
    ds = d.cmip().isel(lev=slice(2), i=slice(2)).transpose("j", "i", ...)
    with pytest.raises(ValueError, match="would take it for") as caught:
        ds.teos(**d.MODEL).ocean()
    found = followed(advice(caught.value)[0], ds, **d.MODEL).ocean()
    assert_array_equal(found.wet, d.WET[:2, :, :2])


@pytest.mark.parametrize(("count", "shapes"), [(3, [(3,), (2,)]), (2, [(1, 2), (2, 1)])])
def test_axes_stay_lines(count, shapes):
    ocean = d.regular().isel(lon=slice(count)).teos(**d.MODEL).ocean()
    assert [ocean.lon.shape, ocean.lat.shape] == shapes
    assert_allclose(ocean.area, d.AREA[:, :count])
