"""Quantities with units keep their meaning, or are refused."""

from functools import partial

import gsw as reference
import numpy as np
import pint
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
import teos_jax.gsw as gsw
from tests.gsw.test_containers import CT, RHO, SA, p
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("drop-in")
Q = pint.UnitRegistry().Quantity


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
    import dask.array
    import xarray as xr

    from tests.gsw.test_xarray_dask import forbid_computing

    lazy = xr.DataArray(Q(dask.array.from_array(p / 10), "bar"), dims="z")
    with forbid_computing():
        N2, p_mid = gsw.Nsquared(
            xr.DataArray(SA, dims="z"), xr.DataArray(CT, dims="z"), lazy, dim="z"
        )
    assert_allclose(N2.data.m_as("1/s^2"), reference.Nsquared(SA, CT, p)[0], rtol=1e-11)
    assert_allclose(p_mid.data.m_as("bar"), [5, 15, 30])


def test_quantities_inside_dask_chunks():
    import dask.array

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


@pytest.mark.parametrize("value", [Q(100.0, "bar"), Q(p, "bar"), [Q(1.0, "bar")]])
def test_the_traceable_functions_refuse_quantities(value):
    with pytest.raises(TypeError, match=r"p is a Quantity.*teos_jax\.gsw"):
        teos.rho(35, 10, value)
