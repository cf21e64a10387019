"""Labels and containers keep their meaning, or are refused."""

from pkgutil import resolve_name

import gsw as reference
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
import teos_jax.gsw as gsw

pytestmark = pytest.mark.xdist_group("drop-in")
SA, CT, p = np.array([[34, 34.5, 35, 35.2], [20, 15, 10, 5], [0, 100, 200, 400]])
RHO = reference.rho(SA, CT, p)


class WithUnit(np.ndarray):
    unit = "bar"


@pytest.mark.parametrize("module", [teos, gsw])
def test_other_arrays_with_units_are_refused(module):
    with pytest.raises(TypeError, match="p is a WithUnit"):
        module.rho(35, 10, p.view(WithUnit))


def test_column_functions_take_series_by_position():
    import pandas as pd

    backwards = [3, 2, 1, 0]
    N2, _ = gsw.Nsquared(pd.Series(SA, backwards), pd.Series(CT, backwards), pd.Series(p))
    assert_allclose(N2, reference.Nsquared(SA, CT, p)[0], rtol=1e-11)


@pytest.mark.parametrize("kind", ["pandas:Index", "polars:Series"])
def test_a_container_comes_back_as_it_went_in(kind):
    kind = resolve_name(kind)
    rho, *_ = gsw.rho_alpha_beta(kind(SA), CT, kind(p))
    assert type(rho) is kind
    assert_allclose(rho, RHO, rtol=1e-14)


def test_a_mask_keeps_its_fill_value():
    assert gsw.rho(np.ma.masked_equal([35.0, -99], -99), 10, 0).fill_value == -99


def test_a_dataset_is_mapped_over():
    import xarray as xr

    runs = xr.Dataset({"a": ("z", SA, {"units": "g/kg"}), "b": ("z", SA + 1)})
    rho = gsw.rho(runs, xr.DataArray(CT, dims="z"), p)
    assert_allclose(rho.to_dataarray(), [RHO, reference.rho(SA + 1, CT, p)], rtol=1e-14)
    assert rho.a.units == "kg m-3"


def test_polars_expressions():
    import polars as pl

    frame = pl.DataFrame({"SA": [*SA, None], "CT": [*CT, 1.0], "p": [*p, 0.0]})
    rho = frame.select(gsw.rho(pl.col("SA"), pl.col("CT"), pl.col("p"))).to_series()
    assert_allclose(rho, [*RHO, np.nan], rtol=1e-14)
    assert_allclose(
        frame.select(gsw.rho(35, pl.col("CT"), 0)).to_series()[:4], reference.rho(35, CT, 0)
    )


def test_dask_dataframes_stay_lazy():
    import dask.dataframe
    import pandas as pd

    from tests.gsw.test_xarray_dask import forbid_computing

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
