"""Units, labels and containers keep their meaning, or are refused."""

from functools import partial

import dask.dataframe
import gsw as reference
import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
import teos_jax.gsw as gsw
from tests.gsw.test_xarray_dask import forbid_computing
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("drop-in")
Q = pint.UnitRegistry().Quantity
SA, CT, p = np.array([[34, 34.5, 35, 35.2], [20, 15, 10, 5], [0, 100, 200, 400]])
RHO = reference.rho(SA, CT, p)


@pytest.mark.parametrize(
    "args",
    [
        (SA, CT, Q(p / 10, "bar")),
        (Q(SA / 1000, "kg/kg"), Q(CT + 273.15, "K"), Q(p * 1e4, "Pa")),
        (SA, Q(CT * 1.8 + 32, "degF"), [Q(x, "dbar") for x in p]),
    ],
)
def test_quantities_are_converted_and_results_have_units(args):
    assert_allclose(gsw.rho(*args).m_as("g/cm^3"), RHO / 1000, rtol=1e-14)


def test_quantities_inside_data_arrays():
    lazy = xr.DataArray(Q(dask.array.from_array(p / 10), "bar"), dims="z")
    with forbid_computing():
        N2, p_mid = gsw.Nsquared(
            xr.DataArray(SA, dims="z"), xr.DataArray(CT, dims="z"), lazy, dim="z"
        )
    assert_allclose(N2.data.m_as("1/s^2"), reference.Nsquared(SA, CT, p)[0], rtol=1e-11)
    assert_allclose(p_mid.data.m_as("bar"), [5, 15, 30])


def test_quantities_inside_dask_chunks():
    lazy = dask.array.from_array(p / 10, 2).map_blocks(Q, "bar", meta=Q(np.empty(0), "bar"))
    assert_allclose(gsw.rho(SA, CT, lazy).m_as("kg/m^3").compute(), RHO, rtol=1e-14)


def test_units_that_follow_other_arguments():
    yi = gsw.pchip_interp(Q([0, 1, 2], "km"), Q([0, 1, 2], "mol"), Q([500], "m"))
    assert_allclose(yi.m_as("mmol"), [500])
    assert_allclose(
        gsw.gibbs(0, 0, 1, 35, Q(10, "degC"), 0).m_as("m^3/kg"),
        reference.specvol_t_exact(35, 10, 0),
    )
    assert_allclose(gsw.SP_from_C(Q(4.2914, "S/m"), 15 / 1.00024, 0).m, 35, rtol=1e-7)
    assert_allclose(gsw.f(Q(np.pi / 2, "rad")).m, reference.f(90))


def test_differences_of_temperature_and_gradients_of_salinity():
    depths = [gsw.models.isothermal_layer_depth(CT, p, threshold=x) for x in (Q(9, "degF"), 5)]
    assert_allclose(depths[0].m_as("m"), depths[1], rtol=1e-13)
    slope = partial(gsw.models.neutral_slope, SA, CT, p, 100, T_x=0, eos=gsw.POLY75)
    for S_x in (Q(1e-6, "1/m"), Q(1e-3, "1/km"), Q(1e-3, "g/kg/km")):
        assert_matches(slope(S_x=S_x).m, slope(S_x=1e-6), 1e-13)


def test_wrong_dimensions_name_the_argument():
    with pytest.raises(TypeError, match="p is in meter"):
        gsw.rho(35, 10, Q(100, "m"))


class WithUnit(np.ndarray):
    unit = "bar"


@pytest.mark.parametrize("module", [teos, gsw])
def test_other_arrays_with_units_are_refused(module):
    with pytest.raises(TypeError, match="p is a WithUnit"):
        module.rho(35, 10, p.view(WithUnit))


@pytest.mark.parametrize("value", [Q(100.0, "bar"), Q(p, "bar"), [Q(1.0, "bar")]])
def test_the_traceable_functions_refuse_quantities(value):
    with pytest.raises(TypeError, match=r"p is a Quantity.*teos_jax\.gsw"):
        teos.rho(35, 10, value)


def test_column_functions_take_series_by_position():
    backwards = [3, 2, 1, 0]
    N2, _ = gsw.Nsquared(pd.Series(SA, backwards), pd.Series(CT, backwards), pd.Series(p))
    assert_allclose(N2, reference.Nsquared(SA, CT, p)[0], rtol=1e-11)


@pytest.mark.parametrize("kind", [pd.Index, pl.Series])
def test_a_container_comes_back_as_it_went_in(kind):
    rho, *_ = gsw.rho_alpha_beta(kind(SA), CT, kind(p))
    assert type(rho) is kind
    assert_allclose(rho, RHO, rtol=1e-14)


def test_a_mask_keeps_its_fill_value():
    assert gsw.rho(np.ma.masked_equal([35.0, -99], -99), 10, 0).fill_value == -99


def test_a_dataset_is_mapped_over():
    runs = xr.Dataset({"a": ("z", SA, {"units": "g/kg"}), "b": ("z", SA + 1)})
    rho = gsw.rho(runs, xr.DataArray(CT, dims="z"), p)
    assert_allclose(rho.to_dataarray(), [RHO, reference.rho(SA + 1, CT, p)], rtol=1e-14)
    assert rho.a.units == "kg m-3"


def test_polars_expressions():
    frame = pl.DataFrame({"SA": [*SA, None], "CT": [*CT, 1.0], "p": [*p, 0.0]})
    rho = frame.select(gsw.rho(pl.col("SA"), pl.col("CT"), pl.col("p"))).to_series()
    assert_allclose(rho, [*RHO, np.nan], rtol=1e-14)
    assert_allclose(
        frame.select(gsw.rho(35, pl.col("CT"), 0)).to_series()[:4], reference.rho(35, CT, 0)
    )


def test_dask_dataframes_stay_lazy():
    frame = dask.dataframe.from_pandas(pd.DataFrame({"SA": SA, "CT": CT, "p": p}), 2)
    with forbid_computing():
        rho = gsw.rho(frame.SA, frame.CT, frame.p)
    assert isinstance(rho, dask.dataframe.Series)
    assert_allclose(rho.compute(), RHO, rtol=1e-14)


@pytest.mark.parametrize("order", "CF")
def test_indexer(order):
    assert list(gsw.indexer((2, 3, 4), 1, order)) == list(reference.indexer((2, 3, 4), 1, order))


@pytest.mark.parametrize("x", [3, [1, 2], np.ma.masked_equal([1, 2], 2)])
def test_match_args_return(x):
    ours, theirs = (m.match_args_return(lambda a: a / 2)(x) for m in (gsw, reference))
    assert (np.shape(ours), np.ma.isMaskedArray(ours)) == (
        np.shape(theirs),
        np.ma.isMaskedArray(theirs),
    )
    assert_array_equal(np.ma.filled(ours, -1), np.ma.filled(theirs, -1))


def test_masked_array_support():
    root = gsw.masked_array_support(np.sqrt)(np.ma.masked_less([4.0, -1], 0))
    assert_array_equal(root.filled(-1), [2, -1])


@pytest.mark.parametrize("centered", [True, False])
@pytest.mark.parametrize("lon", [[350, 355, 5, 10], [170, np.nan, -175, -160], [700, 710]])
def test_unwrap(lon, centered):
    assert_allclose(
        gsw.geostrophy.unwrap(lon, centered), reference.geostrophy.unwrap(lon, centered)
    )
