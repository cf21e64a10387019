"""The area and the volume of a Dataset's cells, and the depth of its sea floor."""

import re
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.conventions import AREA_FACTORS
from teos_jax._accessor.grid import Grid
from teos_jax._accessor.names import notes
from teos_jax._accessor.steps import MissingInputError, Step, derived
from teos_jax._boundary.maps import steps_beside
from teos_jax._tables.constants import EARTH_RADIUS


def stated(grid: Grid, quantity: str) -> Step | None:
    """That which is assigned, or that the water's `cell_measures` name, or any that is there."""
    variables = grid.variables
    if quantity in variables.assigned:
        return variables.read(quantity, variables.assigned[quantity])
    measures = " ".join(str(notes(x).get("cell_measures")) for x in grid.fields)
    names = [x for x in re.findall(rf"{quantity}: *(\S+)", measures) if x in variables.dataset]
    others = [*filter(grid.holds, variables.holding(quantity))]
    found = names[0] if names else variables.only(quantity, others)
    return None if found is None else variables.read_found(quantity, found)


def stated_area(grid: Grid) -> Step | None:
    """In one variable, or as the product of two."""
    if area := stated(grid, "area"):
        return area
    dataset = grid.variables.dataset
    for (a, b), power in AREA_FACTORS.items():
        if a in dataset and b in dataset:
            found = grid.fitted((dataset[a].astype(float) * dataset[b]).drop_attrs() ** power)
            if found is not None:
                return Step("area", "1 / " * (power < 0) + f"({a!r} * {b!r})", found.copy)
    return None


def area_of_volumes(grid: Grid, volume: Step, dz: Step, dim: Hashable) -> Step:
    """A partial cell has less volume than its level allows, and none has more."""

    def take(volume: xarray.DataArray, dz: Any) -> xarray.DataArray:
        ratio = (volume / xarray.where(dz > 0, dz, np.nan)).fillna(0).max(dim)
        return ratio.isel({d: 0 for d in ratio.dims if grid.is_time(d)}, drop=True)

    return derived("area", "the most of volume / nominal dz in each column", take, volume, dz)


def area_of_axes(grid: Grid, need: Callable[[str], Step]) -> Step | None:
    """From a 1-D longitude and latitude: between their bounds, or else their midpoints."""
    places = need("lon"), need("lat")
    lines = {getattr(x.value, "dims", ()) for x in places}
    if list(map(len, lines)) != [1, 1]:
        return None
    (west, east, by_lon), (south, north, by_lat) = (_ends(grid, x) for x in places)
    width = abs(east - west)
    width = width.where((width <= 180) | (width == 360), 360 - width)
    height = np.sin(np.radians(north.clip(-90, 90))) - np.sin(np.radians(south.clip(-90, 90)))
    area = EARTH_RADIUS**2 * abs(height) * np.radians(width)
    return Step("area", f"that between {by_lon} and {by_lat}", area.drop_attrs, places)


def _ends(grid: Grid, axis: Step) -> tuple[Any, Any, str]:
    x, name = axis.value, grid.variables.edges.get(axis.value.name)
    bounds = x if name is None else grid.variables.dataset[name].astype(float)
    if own := [d for d, n in bounds.sizes.items() if n == 2 and d not in grid.sizes]:
        first = {d: 0 for d in bounds.dims if d not in x.dims}  # as after a concat in time
        a, b = (bounds.isel(first | {own[0]: end}, drop=True) for end in (0, 1))
        return a, b, repr(name)
    x = x.astype(float)
    steps = steps_beside(x.values, axis.name == "lon", np) if x.size > 1 else [np.nan] * 2
    if np.isnan(steps).any():
        raise MissingInputError(
            f"area is needed, since {axis.name} has a gap, is out of order or is a single value. "
            "Keep its bounds in the Dataset, or assign it, as in ds.teos(area=...).",
            quantity="area",
        )
    return x - steps[0] / 2, x + steps[1] / 2, f"the midpoints of {axis.name}"
