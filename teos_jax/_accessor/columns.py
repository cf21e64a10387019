"""Call a column function on levels in either order."""

from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.vertical import Vertical
from teos_jax._positions import COORDINATE, INTERFACE, LEVEL, Position


def down_columns(
    function: Any, vertical: Vertical, arrays: dict[str, Any], options: dict[str, Any]
) -> Any:
    """Its results, with their levels in the file's order."""
    definition = function._definition
    dim = vertical.dim_among({d for x in arrays.values() for d in getattr(x, "dims", ())})
    if definition.declared.any_order:
        return function(**arrays, **options, dim=dim)
    for depth in (arrays[name] for name in definition.read_as("depth", "levels") & {*arrays}):
        if not np.ndim(depth) or dim not in getattr(depth, "dims", [dim]):
            raise ValueError(f"The depth must vary along {dim!r}. Assign one that does.")
    for name in _own_coordinates(definition):
        vertical = vertical.ordered_by(arrays[name])
    if (factor := vertical.check_columns()) is not True:  # NaN, if lazy levels are out of order
        arrays = arrays | {n: arrays[n] * factor for n in definition.having(COORDINATE) & {*arrays}}
    if vertical.upward is False:
        return function(**arrays, **options, dim=dim)

    for name in sorted(definition.having(LEVEL, COORDINATE, INTERFACE) & arrays.keys()):
        if not isinstance(arrays[name], xarray.DataArray) and np.ndim(arrays[name]):
            raise TypeError(f"The levels run upward, so {name} must be a DataArray, to be turned")
    on_levels = definition.having(LEVEL, COORDINATE)
    labelled = {
        n: x for n, x in arrays.items() if n in on_levels and isinstance(x, xarray.DataArray)
    }
    aligned = xarray.align(*labelled.values(), join="inner", copy=False)
    turned = dict(zip(labelled, map(vertical.turned, aligned), strict=True))
    for name in definition.having(INTERFACE) & arrays.keys():
        turned[name] = vertical.turned(vertical.turned(arrays[name]), INTERFACE.dim(dim))

    def back(y: xarray.DataArray, position: Position) -> Any:
        return vertical.turned(y, position.dim(dim)) if position.is_vertical else y

    results = function(**arrays | turned, **options, dim=dim)
    if definition.result_type:
        return results._make(map(back, results, definition.results))
    return back(results, *definition.results)


def direction(definition: Any, vertical: Vertical) -> str:
    """For `explain`."""
    if vertical.known_dim is None:
        return ""
    upward = not (definition.declared.any_order or _own_coordinates(definition)) and vertical.upward
    way = "" if upward is False else ", turned round" + " where it rises" * (upward is not True)
    return f", along {vertical.known_dim!r}{way}"


def _own_coordinates(definition: Any) -> list[str]:
    """Any that it interpolates in, and that the user assigns. The levels then go in its order."""
    found = {name: definition.quantity(name) for name in definition.having(COORDINATE)}
    return [name for name, x in found.items() if x.increases and x.source is None]
