"""The drop-in form of a function of maps. Each map is taken whole, and lazily over the others."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import numpy as np

from teos_jax.gsw._calls.arrays import as_array, is_lazy
from teos_jax.gsw._calls.imports import imported
from teos_jax.gsw._containers.units import from_pint
from teos_jax.gsw._containers.unlabelled import instances
from teos_jax.gsw._containers.xarray import attributes

_Results = tuple[Any, ...]


def adapt_for_maps(function: Any) -> Callable[..., Any]:
    """For a function of a field, `lon` and `lat`, whose results have the shape of the field."""
    definition = function._definition

    def wrapper(*args: Any, **kwargs: Any) -> Any:
        arguments, with_units = from_pint(definition, definition.bind(args, kwargs))
        (name, field), (_, lon), (_, lat), *rest = arguments.items()
        plain: Any = partial(_plain, function, name, **dict(rest))
        if instances({name: field}, "xarray", "DataArray"):
            results = _labelled(plain, definition, field, lon, lat)
        else:
            results = plain(field, lon, lat)
        return definition.packed(
            list(map(with_units, definition.outputs, results)) if with_units else results
        )

    published = definition.publish(wrapper, "teos_jax.gsw.models")
    published.__doc__ = function.__doc__
    return published


def _plain(function: Any, name: str, field: Any, lon: Any, lat: Any, **more: Any) -> _Results:
    field, count = as_array(name, field), len(function._definition.outputs)
    lon, lat = _filled(as_array("lon", lon)), _filled(as_array("lat", lat))
    if is_lazy(field):
        return imported("dask.array").apply_gufunc(
            partial(_plain, function, name, lon=lon, lat=lat, **more),
            "(y,x)->" + ",".join(["(y,x)"] * count),
            field.rechunk({-2: -1, -1: -1}),
            output_dtypes=[float] * count,
        )
    with jax.enable_x64(True):
        results = map(np.array, function(_filled(field), lon, lat, **more))
    return tuple(map(np.ma.masked_invalid, results) if np.ma.isMaskedArray(field) else results)


def _filled(x: Any) -> Any:
    return np.ma.filled(np.ma.asarray(x.compute() if is_lazy(x) else x, float), np.nan)


def _labelled(plain: Any, definition: Any, field: Any, lon: Any, lat: Any) -> _Results:
    """The map lies on the dimensions of lon and lat or, if they have none, on the last two."""
    import xarray

    dims = field.dims[-2:]
    if hasattr(lon, "coords") and hasattr(lat, "coords"):
        field, lon, lat = xarray.align(field, lon, lat, join="exact", copy=False)
        dims = tuple(dict.fromkeys([*lat.dims, *lon.dims]))
        lon, lat = (x.variable.set_dims(dims).data for x in (lon, lat))
    if len(dims) != 2 or not {*dims} <= {*field.dims}:
        raise ValueError(f"lon and lat must span two of the dimensions {field.dims}, not {dims}")
    turned = field.transpose(..., *dims)
    return tuple(
        xarray.DataArray(
            y, turned.coords, turned.dims, name, attributes(definition.quantity(name))
        ).transpose(*field.dims)
        for name, y in zip(definition.outputs, plain(turned.data, lon, lat), strict=True)
    )
