"""Call a method of `Ocean` that needs all its columns, on one record of a Dataset at a time."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import jax
import numpy as np
import xarray

from teos_jax._accessor.description import Description
from teos_jax._accessor.oceans import Dims, spread, vertical_of, wet_cells
from teos_jax._accessor.steps import MissingInputError
from teos_jax._boundary.built_in import POLY75
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.geometry import HELD
from teos_jax._boundary.ocean import Ocean
from teos_jax._boundary.registry import METHODS
from teos_jax._positions import COORDINATE, Position
from teos_jax.gsw._containers.xarray import attributes

_PLACES = "lon", "lat"


def over_the_ocean(
    definition: Definition, file: Description, arrays: dict[str, Any], options: dict[str, Any]
) -> Any:
    """Its results, with their levels in the file's order. They are lazy if any input is."""
    positions = HELD | definition.positions
    has_levels = any(x.is_vertical for x in definition.positions.values())
    levels = [vertical_of(file)] if has_levels else []
    places = [arrays[n] for n in sorted(definition.read_as("area", "longitude", "latitude"))]
    used = {d for x in arrays.values() for d in getattr(x, "dims", ())}
    horizontal = file.grid.horizontal(file.vertical.known_dim, places)
    horizontal = [d for d in horizontal if file.grid.fields or d in used]
    _require_earlier_layers(definition, arrays, [*levels, *horizontal])
    geometry = [arrays.get(name) for name in definition.read_as("thickness", "levels")]
    values = arrays[min(definition.read_as("sea level") & {*arrays}, default=definition.arrays[0])]
    arrays = arrays | {"wet": wet_cells(file, geometry, levels + horizontal, values)}
    arrays = _places(file, horizontal) | arrays
    fixed = {name: x for name, x in arrays.items() if not isinstance(x, xarray.DataArray)}
    for name in sorted(name for name, x in fixed.items() if np.ndim(x)):
        raise TypeError(f"{name} must be a DataArray or a number, so that it can be lined up")

    def own_dims(position: Position, x: Any = None) -> Dims:
        is_shared = position == COORDINATE and not {*horizontal} & {*x.dims}
        dims = position.shape(levels[0] if levels else None, [] if is_shared else horizontal)
        return [dim for dim in dims if dim is not None]

    labelled = {name: x for name, x in arrays.items() if name not in fixed}
    dims = {name: own_dims(positions[name], x) for name, x in labelled.items()}
    aligned = xarray.align(*labelled.values(), join="inner", exclude=dims["wet"], copy=False)
    sizes, turned = arrays["wet"].sizes, file.vertical.turned if levels else lambda x: x
    for name, x in labelled.items():
        if extra := [d for d in x.dims if d in dims["wet"] and d not in dims[name]]:
            raise ValueError(f"{name} must not vary along {extra[0]!r}")
    inputs = (
        spread(turned(x), {d: sizes[d] for d in dims[name]})
        for name, x in zip(labelled, aligned, strict=True)
    )
    found = xarray.apply_ufunc(
        _OnOneRecord(definition.name, tuple(labelled), fixed | options, has_levels, horizontal),
        *inputs,
        input_core_dims=list(dims.values()),
        output_core_dims=list(map(own_dims, definition.results)),
        vectorize=True,
        dask="parallelized",
        output_dtypes=[float] * len(definition.results),
    )
    pairs = zip(definition.outputs, found if definition.result_type else [found], strict=True)
    return definition.packed(
        [
            turned(y)
            .rename(name)
            .drop_attrs(deep=False)
            .assign_attrs(attributes(definition.quantity(name)))
            for name, y in pairs
        ]
    )


@dataclass(frozen=True)
class _OnOneRecord:
    """It can be pickled, so dask can send it."""

    method: str
    names: tuple[str, ...]
    fixed: Mapping[str, Any]
    has_levels: bool
    horizontal: Dims

    def __call__(self, *arrays: Any) -> Any:
        given = {"dz": 1, "eos": POLY75, **self.fixed}
        given |= {n: np.asarray(x, float) for n, x in zip(self.names, arrays, strict=True)}
        given["wet"] = given["wet"] > 0 if self.has_levels else given["wet"][None] > 0
        definition = METHODS[self.method]
        if "lon" in given and np.ndim(given["lon"]):
            _require_distinct(given["wet"].any(0), given["lon"], given["lat"], self.horizontal)
        given = {n: x for n, x in given.items() if n in definition.arrays or n not in _PLACES}
        with jax.enable_x64(True):
            ocean = Ocean(**{n: given.pop(n) for n in [*given] if n in (*HELD, "eos")})
            for name in definition.read_as("before") & given.keys():
                given[name] = _with_layers(ocean, given[name])
            results = list(map(np.asarray, jax.tree.leaves(getattr(ocean, self.method)(**given))))
        return tuple(results) if definition.result_type else results[0]


def _places(file: Description, horizontal: Dims) -> dict[str, Any]:
    """A sum does not need them, but they show which columns are copies."""
    with suppress(MissingInputError, ValueError):
        found = {name: file.need(name).value for name in _PLACES}
        if {d for x in found.values() for d in getattr(x, "dims", [None])} == {*horizontal}:
            return found
    return {}


def _require_distinct(sea: Any, lon: Any, lat: Any, horizontal: Dims) -> None:
    """A halo or a fold would be counted twice."""
    sea = sea & (abs(lat) < 90) & np.isfinite(lon)
    places = np.where(sea, np.round(lon % 360 + 1j * lat, 5), np.nan)
    is_first = np.isin(np.arange(sea.size), np.unique(places, return_index=True)[1])
    kept, rows = sea & is_first.reshape(sea.shape), {}
    if (kept == sea).all():
        return
    for axis, dim in enumerate(horizontal):
        others = tuple(i for i in range(sea.ndim) if i != axis)
        rows[dim] = np.flatnonzero(sea.any(others) & ~kept.any(others)).tolist()
        sea, kept = (np.delete(x, rows[dim], axis) for x in (sea, kept))
    drop = f"Drop the copies, as in ds.drop_isel({rows}). Or " if (sea == kept).all() else "So "
    raise ValueError(
        f"Some wet columns are in one place, as in a halo or a folded row. {drop}merge in NEMO's "
        "tmaskutil, or assign a mask that leaves the copies out, as in ds.teos(mask=...)."
    )


@jax.jit  # so that a record with no earlier one, as a shift in time leaves, is NaN and no error
def _with_layers(ocean: Ocean, dz: Any) -> Ocean:
    return ocean.replace(dz=dz)


def _require_earlier_layers(definition: Definition, arrays: Mapping[str, Any], space: Dims) -> None:
    """Without them, a budget on layers that move would be wrong in silence."""
    for name in definition.read_as("before") - arrays.keys():
        for dz in (arrays[own] for own in definition.read_as("thickness")):
            if records := [
                d for d in getattr(dz, "dims", ()) if d not in space and dz.sizes[d] > 1
            ]:
                raise ValueError(
                    f"The thickness varies along {records[0]!r}, so {definition.name} needs the "
                    f"earlier one, as in ds.teos({name}=ds.teos['dz'].shift({records[0]}=1))."
                )
