"""Call a column function on levels in either order."""

from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.vertical import Vertical

_OF_WATER = {"p", "depth", "dz", "delta_p", "S"}


def down_columns(
    function: Any, vertical: Vertical, arrays: dict[str, Any], options: dict[str, Any]
) -> Any:
    """Its results, with their levels in the file's order."""
    definition = function._definition
    dim = vertical.dim_among({d for x in arrays.values() for d in getattr(x, "dims", ())})
    if not _needs_top_down(definition):
        return function(**arrays, **options, dim=dim)
    if function.__module__.endswith("models"):
        vertical.check_columns()
        depth = arrays.get("depth", [0])
        if not np.ndim(depth) or dim not in getattr(depth, "dims", [dim]):
            raise ValueError(f"The depth must vary along {dim!r}. Assign one that does.")
    if vertical.upward is False:
        return function(**arrays, **options, dim=dim)

    for name in sorted(definition.having("level", "coordinate", "interface") & arrays.keys()):
        if not isinstance(arrays[name], xarray.DataArray) and np.ndim(arrays[name]):
            raise TypeError(f"The levels run upward, so {name} must be a DataArray, to be turned")
    on_levels = definition.having("level", "coordinate")
    labelled = {
        n: x for n, x in arrays.items() if n in on_levels and isinstance(x, xarray.DataArray)
    }
    aligned = xarray.align(*labelled.values(), join="inner", copy=False)
    turned = dict(zip(labelled, map(vertical.turned, aligned), strict=True))
    for name in definition.having("interface") & arrays.keys():
        turned[name] = vertical.turned(vertical.turned(arrays[name]), f"{dim}_mid")

    def back(y: xarray.DataArray) -> Any:
        if definition.rows not in ("levels", "between"):
            return y
        return vertical.turned(y, dim if definition.rows == "levels" else f"{dim}_mid")

    results = function(**arrays | turned, **options, dim=dim)
    return results._make(map(back, results)) if definition.result_type else back(results)


def direction(definition: Any, vertical: Vertical) -> str:
    """For `explain`."""
    if vertical.known_dim is None:
        return ""
    upward = _needs_top_down(definition) and vertical.upward
    way = "" if upward is False else ", turned round" + " where it rises" * (upward is not True)
    return f", along {vertical.known_dim!r}{way}"


def _needs_top_down(definition: Any) -> bool:
    """Whether its columns are of water, and not any line of points."""
    parameters = definition.signature.parameters.values()
    required = {x.name for x in parameters if x.default is x.empty}
    return bool(required & _OF_WATER)
