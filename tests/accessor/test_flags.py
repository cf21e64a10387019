"""Bad samples stay out."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import teos_jax.xarray  # noqa: F401
from tests.accessor import datasets as d
from tests.gsw.test_xarray_dask import forbid_computing
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("accessor")
nan = np.nan
WOCE = "no_flag_assigned not_calibrated acceptable_measurement questionable_measurement"
WOCE += " bad_measurement despiked"


def flagged(name, codes, **attrs):
    salt = "n", [35.0] * 4, {"ancillary_variables": "sigfigs quality absent"}
    return xr.Dataset({"PSAL": salt, "sigfigs": ("n", [4] * 4), name: ("n", codes, attrs)})


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(
    "ds",
    [
        flagged("quality", [1, 3, 4, nan], **d.OCEANSITES),
        flagged("quality", [2, 3, 4, 7], flag_values=[0, 1, 2, 3, 4, 7], flag_meanings=WOCE),
        flagged(
            "quality",
            [3, 0, 10, 4],
            flag_values="0b, 3b, 4b, 10b",
            flag_meanings="bad good ok FAIL",
        ),
        flagged(
            "quality", [0, 1, 2, 0], flag_values=[0, 1, 2], flag_meanings="accepted range gradient"
        ),
        flagged("quality", [1, 2, 3, 0], flag_masks=[1, 2], flag_meanings="adjusted suspect"),
        flagged("PSAL_QC", np.array([b"1", b"3", b"4", nan], object)),
        flagged("PSAL_QC", [2, 3, 4, 34]),
    ],
    ids=["OceanSITES", "WOCE", "spelt", "WOD", "bits", "bytes", "numbers"],
)
def test_flags_are_read_by_their_meanings(ds, lazy):
    with forbid_computing():
        found = (ds.chunk(2) if lazy else ds).teos["SP"]
    assert_array_equal(found, [35, nan, nan, 35])


def test_flags_that_reject_nothing_are_passed_over():
    ds = flagged("quality", [1, 3, 4, 1], flag_values=[1, 3, 4], flag_meanings="ship float glider")
    assert_array_equal(ds.teos["SP"], 35)


def test_a_mooring():
    ds = d.mooring()
    assert_array_equal(ds.teos["sigma0"].isnull(), [False, True, True, False])
    assert "less what 'PSAL_quality_control' rejects" in ds.teos.explain("SP")
    assert_array_equal(ds.teos(flags=False)["SP"], ds.PSAL)


def test_what_is_assigned_is_taken_as_it_is_with_a_warning():
    ds = d.mooring()
    for given in ("PSAL", ds.PSAL):
        with pytest.warns(UserWarning, match="'PSAL' has samples that are flagged as bad"):
            assert_array_equal(ds.teos(SP=given)["SP"], ds.PSAL)
    with forbid_computing():
        lazy = ds.chunk(2).teos(SP="PSAL")["SP"]
    with pytest.warns(UserWarning, match="flagged as bad"):
        lazy.compute()
    assert_array_equal(ds.teos(SP="PSAL", flags=False)["SP"], ds.PSAL)
    assert_array_equal(ds.isel(TIME=[0, 3]).teos(SP="PSAL")["SP"], [35, 35.2])


@pytest.mark.parametrize("lazy", [False, True])
def test_each_parameter_may_have_a_mode_of_its_own(lazy):
    ds, dims = d.argo().drop_vars("DATA_MODE"), ("N_PROF", "N_PARAM")
    listed = [[b"PRES ", b"TEMP ", b"PSAL "]] * 2 + [[b"PSAL ", b"PRES ", b"TEMP "]]
    modes = [[b"R", b"R", b"R"], [b"D", b"R", b"A"], [b"D", b"A", b"R"]]
    ds["STATION_PARAMETERS"] = dims, np.array(listed, object)
    ds["PARAMETER_DATA_MODE"] = dims, np.array(modes, object)
    found = (ds.chunk(2) if lazy else ds).teos[["SP", "t"]]
    assert_matches(found.SP, d.argo().teos["SP"], 0)
    assert_matches(found.t, d.TEMP + np.array([[0], [0.5], [0.5]]), 0)


def test_with_temperature_alone_a_column_of_zeros_is_land():
    ds = d.nemo36().drop_vars("soce")
    assert_matches(ds.teos["heat_content"], d.cmip().teos["heat_content"], 1e-13)
    lake = xr.Dataset({"TEMP": ("N_LEVELS", [0.0, 0]), "DEPH": ("N_LEVELS", [1.0, 2])})
    assert lake.teos(T="TEMP")["heat_content"] == 0
