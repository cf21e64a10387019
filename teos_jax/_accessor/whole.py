"""Call a method of `Ocean` that needs all its columns, on one record of a Dataset at a time."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import and_
from typing import Any

import jax
import numpy as np
import xarray

from teos_jax._accessor.description import Description
from teos_jax._boundary.built_in import POLY75
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.geometry import HELD
from teos_jax._boundary.ocean import Ocean
from teos_jax._boundary.registry import METHODS
from teos_jax._positions import COORDINATE, LEVEL, Position
from teos_jax.gsw._containers.xarray import attributes

_Dims = list[Hashable]


def over_the_ocean(
    definition: Definition, file: Description, arrays: dict[str, Any], options: dict[str, Any]
) -> Any:
    """Its results, with their levels in the file's order. They are lazy if any input is."""
    positions = definition.positions | {"wet": LEVEL}
    levels, horizontal = _dimensions(definition, file, arrays)
    _require_earlier_layers(definition, arrays, [*levels, *horizontal])
    arrays = arrays | {"wet": _wet(definition, file, arrays, levels, horizontal)}
    fixed = {name: x for name, x in arrays.items() if not isinstance(x, xarray.DataArray)}
    for name in sorted(name for name, x in fixed.items() if np.ndim(x)):
        raise TypeError(f"{name} must be a DataArray or a number, so that it can be lined up")

    def own_dims(position: Position, x: Any = None) -> _Dims:
        is_shared = position == COORDINATE and not {*horizontal} & {*x.dims}
        dims = position.shape(levels[0] if levels else None, [] if is_shared else horizontal)
        return [dim for dim in dims if dim is not None]

    labelled = {name: x for name, x in arrays.items() if name not in fixed}
    dims = {name: own_dims(positions[name], x) for name, x in labelled.items()}
    aligned = xarray.align(*labelled.values(), join="inner", exclude=dims["wet"], copy=False)
    sizes, turned = arrays["wet"].sizes, file.vertical.turned if levels else lambda x: x
    inputs = (
        _spread(name, turned(x), {d: sizes[d] for d in dims[name]}, dims["wet"])
        for name, x in zip(labelled, aligned, strict=True)
    )
    found = xarray.apply_ufunc(
        _OnOneRecord(definition.name, tuple(labelled), fixed | options, bool(levels)),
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

    def __call__(self, *arrays: Any) -> Any:
        given = {"dz": 1, "eos": POLY75, **self.fixed}
        given |= {n: np.asarray(x, float) for n, x in zip(self.names, arrays, strict=True)}
        given["wet"] = given["wet"] > 0 if self.has_levels else given["wet"][None] > 0
        definition = METHODS[self.method]
        with jax.enable_x64(True):
            ocean = Ocean(**{n: given.pop(n) for n in [*given] if n in (*HELD, "eos")})
            for name in definition.read_as("before") & given.keys():
                given[name] = _with_layers(ocean, given[name])
            results = list(map(np.asarray, jax.tree.leaves(getattr(ocean, self.method)(**given))))
        return tuple(results) if definition.result_type else results[0]


@jax.jit  # so that a record with no earlier one, as a shift in time leaves, is NaN and no error
def _with_layers(ocean: Ocean, dz: Any) -> Ocean:
    return ocean.replace(dz=dz)


def _dimensions(
    definition: Definition, file: Description, arrays: Mapping[str, Any]
) -> tuple[_Dims, _Dims]:
    """The vertical, if it needs one, and those that tell columns apart."""
    used = {d for x in arrays.values() for d in getattr(x, "dims", ())}
    levels = []
    if any(position.is_vertical for position in definition.positions.values()):
        levels = [file.vertical.dim_among({*file.grid.sizes})]
        file.vertical.check_columns()
    places = [arrays[n] for n in sorted(definition.read_as("area", "longitude", "latitude"))]
    found = file.grid.horizontal(file.vertical.known_dim, places)
    return levels, [d for d in found if file.grid.fields or d in used]


def _require_earlier_layers(
    definition: Definition, arrays: Mapping[str, Any], space: _Dims
) -> None:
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


def _wet(
    definition: Definition,
    file: Description,
    arrays: Mapping[str, Any],
    levels: _Dims,
    horizontal: _Dims,
) -> xarray.DataArray:
    """The cells that have a place, and a value in this record or in the first.

    So a value that goes missing later is a bad one, and is never taken for land.
    """
    valued = file.valued()
    if valued is None:
        supplied = definition.read_as("sea level") & arrays.keys()
        valued = xarray.DataArray(arrays[min(supplied, default=definition.arrays[0])]).notnull()
    first = valued.isel({d: 0 for d in valued.dims if d not in levels + horizontal}, drop=True)
    placed = [arrays[name] for name in definition.read_as("thickness", "levels") & arrays.keys()]
    parts = [x.notnull() for x in placed if isinstance(x, xarray.DataArray)]
    wet = reduce(and_, parts + ([file.mask.value] if file.mask else []), valued | first)
    if not levels and file.vertical.known_dim in wet.dims:
        wet = wet.any(file.vertical.known_dim)
    return wet.expand_dims(
        {d: file.grid.sizes[d] for d in levels + horizontal if d not in wet.dims}
    )


def _spread(name: str, x: Any, sizes: Mapping[Hashable, int], space: _Dims) -> xarray.DataArray:
    """With all of these dimensions, each in one chunk."""
    if extra := [d for d in x.dims if d in space and d not in sizes]:
        raise ValueError(f"{name} must not vary along {extra[0]!r}")
    x = x.expand_dims({d: n for d, n in sizes.items() if d not in x.dims})
    return x if x.chunks is None else x.chunk(dict.fromkeys(sizes, -1))
