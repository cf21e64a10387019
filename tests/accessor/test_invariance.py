"""How a Dataset is arranged never changes a result."""

from functools import cache

import jax
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import teos_jax.xarray  # noqa: F401
from teos_jax._accessor.functions import DEFINITIONS, FUNCTIONS, ROUTES
from teos_jax._boundary import registry
from teos_jax._boundary.columnwise import columnwise
from teos_jax._columns.operators.levels import Levels
from teos_jax._declaration import PerColumn
from teos_jax._numerics import down
from teos_jax.gsw._adapter import adapt
from tests.accessor import datasets as d
from tests.samples.kinds import kinds
from tests.support.compare import assert_matches
from tests.support.exports import OF_COLUMNS, each, label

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
    "thkcello": (("other_lev", "station"), np.ones((3, 2)), {"standard_name": "cell_thickness"}),
    "lon_v": ("xq", [0.0, 1, 2, 3], {"units": "degrees_east"}),
    "oxygen": ("oxygen_obs", np.ones(7), {}),
    "ap": ("ap", [0.1, 0.9], {"formula_terms": "ap: ap b: b ps: ps"}),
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


def with_flags(ds, rng):
    """Nothing that they reject is in the water. Some are for variables that are not in it."""
    for name in [n for n, x in ds.items() if x.ndim == 3 and x.dtype.kind == "f"]:
        codes = xr.where(ds[name].isnull(), 4, rng.choice([0, 1, 2, 5])).drop_attrs()
        ds = ds.assign({f"{name}_flag": codes.assign_attrs(d.OCEANSITES)})
        ds = ds.assign({name: ds[name].assign_attrs(ancillary_variables=f"{name}_flag")})
    return ds


def with_a_nominal_axis(ds, rng):
    """Layers that state their thickness get an axis of depths that are not theirs."""
    if "layerThickness" not in ds:
        return ds
    depths = d.DEPTH * rng.choice([0.1, 0.5, 1]) ** np.arange(5).clip(0, 1) + np.array(
        [0, 5, 5, 5, 5]
    )
    return ds.assign_coords(nVertLevels=("nVertLevels", depths, d.DOWN))


@pytest.mark.parametrize("make", [*d.ON_LEVELS, d.roms, d.argo])
@settings(max_examples=5)
@given(st.randoms(use_true_random=True))
def test_flipping_transposing_rechunking_converting_and_merging(make, rng):
    ds, teos10 = make(), rng.random() < 0.5
    expected = as_it_came(make, teos10)
    ds = with_a_nominal_axis(with_flags(ds, rng) if rng.random() < 0.5 else ds, rng)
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


SECTION = d.cmip().isel(j=0)
SECTION = SECTION.assign(thetao=SECTION.thetao.where(SECTION.lev != 50, 19.8))  # for `mlp`
ASSIGNED = {
    "level": 1e-6 * SECTION.so.drop_attrs(),
    "reference salinity": SECTION.so - 0.1,
    "reference temperature": SECTION.thetao - 1,
    "tracer": (SECTION.thetao**2).rename("tracer"),
    "position": SECTION.lev.drop_attrs(),
    "thickness": xr.DataArray(d.DZ, SECTION.lev.coords).drop_attrs(),
    "limit": 100.0,
    "target position": [12.0, 45],
    "target density": [1025.0, 1026],
    "target sigma": [25.0, 26],
    "target index": [1.0, 2],
}


def assignments(function):
    """For each argument that it needs and that no Dataset supplies."""
    definition, found = function._definition, {}
    for name, kind in kinds(function).items():
        parameter, quantity = definition.signature.parameters[name], definition.quantity(name)
        is_supplied = name in ROUTES or quantity.source not in (
            "flux",
            None,
            "bottom",
            "reference S",
            "reference T",
        )
        if parameter.default is parameter.empty and not is_supplied:
            found[name] = ASSIGNED.get(kind, quantity.envelope.typical)
    is_a_track = definition.declared.any_order and definition.is_independent
    return found | ({"dim": "i"} if is_a_track else {})


def assert_the_layout_changes_nothing(name, assigned, dims=("lev", "i")):
    flips = dict.fromkeys(dims, slice(None, None, -1))
    other = {
        k: x.isel(flips, missing_dims="ignore") if isinstance(x, xr.DataArray) else x
        for k, x in assigned.items()
    }
    expected = SECTION.teos(**assigned)[[name]]
    found = SECTION.isel(flips).transpose(*list(SECTION.dims)[::-1]).teos(**other)[[name]]
    flips |= {f"{dim}_mid": flip for dim, flip in flips.items()}
    assert list(found) == list(expected)
    for key, y in found.isel(flips, missing_dims="ignore").items():
        assert_matches(y.transpose(*expected[key].dims), expected[key], 1e-9)
    return expected


@each(OF_COLUMNS, "Nsquared models.heat_content pchip_interp", " ".join(map(label, OF_COLUMNS)))
def test_flipping_and_transposing_for_every_column_function(function):
    # The flow across a section is to the left of the way that it runs.
    dims = ("lev", "i") if function._definition.is_independent else ("lev",)
    assert_the_layout_changes_nothing(label(function), assignments(function), dims)


def bottom_temperature(T: jax.Array, column: Levels) -> PerColumn:
    """Nothing but its signature says that its levels must run downward."""
    return down.pick(T, column.water.last)


def test_a_new_function_needs_nothing_from_the_accessor(monkeypatch):
    monkeypatch.setattr(registry, "FUNCTIONS", {})
    function = columnwise(bottom_temperature, "T", "teos_jax.models", keyword_axis=True)
    monkeypatch.setitem(FUNCTIONS, "models.bottom_temperature", adapt(function))
    monkeypatch.setitem(DEFINITIONS, "models.bottom_temperature", function._definition)
    found = assert_the_layout_changes_nothing("bottom_temperature", {}).bottom_temperature
    assert_matches(found, SECTION.thetao.values[[4, 4, 2], [0, 1, 2]], 1e-14)
