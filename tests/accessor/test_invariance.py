"""How a Dataset is arranged never changes a result."""

from functools import cache

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import teos_jax.xarray  # noqa: F401
from tests.accessor import datasets as d
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("accessor")
NAMES = ["rho", "mixed_layer_depth", "N2", "heat_content", "wave_speed", "hydrostatic_pressure"]
UNITS = {
    **dict.fromkeys(["degC", "Celsius", "degree_Celsius"], ("degree_F", lambda x: 1.8 * x + 32)),
    **dict.fromkeys(["0.001", "psu"], ("kg/kg", lambda x: x / 1000)),
    **dict.fromkeys(["meter", "m"], ("Centimeters", lambda x: 100 * x)),
    "decibar": ("Pascal", lambda x: 1e4 * x),
}
UNRELATED = {
    "height": ((), 2.0, {"standard_name": "height", "positive": "up"}),
    "t": ((), 288.0, {"standard_name": "air_temperature", "units": "K"}),
    "z": ((), 5e4, {"standard_name": "geopotential"}),
    "bottom": ((), 4000.0, {"standard_name": "sea_floor_depth_below_geoid"}),
    "plev": ("plev", [1e5, 5e4], {"standard_name": "air_pressure", "positive": "down"}),
    "station_lat": ("station", [10.0, 20], {"standard_name": "latitude"}),
    "p": ("sensor", [1.0, 2], {}),
}


def results(ds, teos10):
    return ds.teos(bottom=120, **{} if teos10 else d.MODEL)[NAMES]


@cache
def as_it_came(make, teos10):
    return results(make(), teos10)


def in_other_units(ds):
    for name, x in ds.variables.items():
        if x.attrs.get("units") in UNITS:
            units, change = UNITS[x.attrs["units"]]
            ds = ds.assign({name: (x.dims, change(x.values), x.attrs | {"units": units})})
            if (bounds := x.attrs.get("bounds")) in ds.variables:
                ds = ds.assign({bounds: change(ds[bounds])})
    return ds


@pytest.mark.parametrize("make", [*d.ON_LEVELS[:-1], d.roms, d.argo])
@settings(max_examples=5)
@given(st.randoms(use_true_random=True))
def test_flipping_transposing_rechunking_converting_and_merging(make, rng):
    ds, teos10 = make(), rng.random() < 0.5
    expected = as_it_came(make, teos10)
    # NEMO 5's thickness cannot follow a flip of dimensions that have no labels.
    dims = [x for x in ds.dims if "grid_T" not in x and x != "z"]
    flips = {x: slice(None, None, -1) for x in dims if rng.random() < 0.5}
    ds = in_other_units(ds) if rng.random() < 0.5 and make != d.nemo_with_its_mesh else ds
    ds = ds.isel(flips).transpose(*rng.sample(list(ds.dims), len(ds.dims)))
    ds = ds.assign({n: x for n, x in UNRELATED.items() if n not in ds.dims and rng.random() < 0.5})
    ds = ds.chunk({x: rng.randint(1, 4) for x in ds.dims}) if rng.random() < 0.3 else ds
    before = ds.copy(deep=True)

    found = results(ds, teos10)
    water = max((x for x in ds.values() if x.dtype.kind == "f"), key=np.size)
    assert found.rho.dims == water.dims
    flips |= {f"{x}_mid": flip for x, flip in flips.items()}
    for name, y in found.isel(flips, missing_dims="ignore").compute().items():
        assert_matches(y.transpose(*expected[name].dims), expected[name], 1e-9)
    xr.testing.assert_identical(ds, before)
