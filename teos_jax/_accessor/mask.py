"""Which cells of a Dataset are water."""

from functools import reduce
from itertools import product
from operator import and_
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.conventions import OPEN_FRACTION, WET_LEVELS
from teos_jax._accessor.names import meaning
from teos_jax._accessor.steps import Step, is_lazy
from teos_jax._accessor.water import KINDS, WaterVariables

_ZERO = 1e-5  # K: what is left of 0 degC after a trip through kelvin in float32


def read_mask(water: WaterVariables, of_a_model: bool) -> Step | None:
    """True in water. None if nothing says that there is any land."""
    given = water.variables.assigned.get("mask")
    parts = _found(water) if given is None else _assigned(water, given)
    # A map says nothing of the rock below the sea floor.
    is_map = any(x.ndim and {*water.grid.verticals} - {*x.dims} for x in parts.values())
    if given is None or is_map:
        parts |= _not_zeros(water, of_a_model)
    if not parts:
        return None
    mask = water.grid.indexed(reduce(and_, parts.values()))
    return Step("mask", " and ".join(parts), lambda: mask)


def masked(step: Step, mask: Step | None) -> Step:
    """NaN on land, if it is a field that the mask lies on."""
    if mask is None or not isinstance(step.value, xarray.DataArray):
        return step
    if not {*mask.value.dims} <= {*step.value.dims}:
        return step
    return step.then("within the mask", _masked, mask)


def open_fraction(water: WaterVariables) -> xarray.DataArray | None:
    """MITgcm's part of each cell's thickness that is water."""
    dataset, given = water.variables.dataset, water.variables.assigned.get("mask")
    named = given if getattr(given, "name", None) == OPEN_FRACTION else dataset.get(OPEN_FRACTION)
    return None if named is None else water.grid.fitted(named)


def _masked(x: xarray.DataArray, mask: xarray.DataArray) -> xarray.DataArray:
    return x if not is_lazy(mask) and mask.all() else x.where(mask)


def _assigned(water: WaterVariables, given: Any) -> dict[str, xarray.DataArray]:
    value, _, shown = water.variables.source("mask", given)
    value = water.grid.labelled(value) if np.ndim(value) else xarray.DataArray(value)
    mask = water.grid.fitted(value) if isinstance(value, xarray.DataArray) else None
    if mask is None:
        raise ValueError(
            f"The mask, {dict(getattr(value, 'sizes', {})) or np.shape(value)}, does not fit the "
            f"water, {water.grid.sizes}. Give it the same dimensions and coordinates."
        )
    return {shown: mask > 0}


def _found(water: WaterVariables) -> dict[str, xarray.DataArray]:
    dataset, names = water.variables.dataset, water.variables.holding("mask")
    fitted = {name: water.grid.fitted(dataset[name]) for name in names}
    found = {repr(name): x > 0 for name, x in fitted.items() if x is not None}
    for name, dim in product(WET_LEVELS.keys() & dataset.variables.keys(), water.grid.verticals):
        levels = xarray.DataArray(1 + np.arange(water.grid.sizes[dim]), dims=[dim])
        end = dataset[name].reset_coords(drop=True)
        found[f"as far as {name!r}"] = WET_LEVELS[name](levels, end)
    return dict(sorted(found.items()))


def _not_zeros(water: WaterVariables, of_a_model: bool) -> dict[str, xarray.DataArray]:
    """Fresh water at 0 degC is real in a lake, or in a table of SA and CT, but not in a model."""
    sources = {n: x for n, x in water.sources.items() if isinstance(x, xarray.DataArray)}
    T = sources.get("T")
    if T is None or (_is_observed(water, T) and not of_a_model):
        return {}
    steps: Any = {family: water.main(family) for family in sources}
    names = " and ".join(repr(x.name or steps[family].name) for family, x in sources.items())
    heat = steps["T"].value.variable
    if "S" in steps:
        is_fresh = steps["S"].value.variable == 0
        if _has_none(is_fresh, heat):
            return {}
        return {
            f"not where {names} are both 0": xarray.DataArray(~(is_fresh & (abs(heat) < _ZERO)))
        }
    along = [dim for dim in water.grid.verticals if dim in T.dims]
    if not along:
        return {}
    return {f"not where {names} is 0 throughout": xarray.DataArray(~(abs(heat) < _ZERO).all(along))}


def _has_none(is_fresh: Any, heat: Any) -> bool:
    """Whether it is quick to see that no fresh cell is at 0 degC, which spares several passes."""
    if is_lazy(is_fresh) or is_lazy(heat) or is_fresh.dims != heat.dims:
        return False
    return not (abs(heat.values[is_fresh.values]) < _ZERO).any()


def _is_observed(water: WaterVariables, T: xarray.DataArray) -> bool:
    said = meaning(T.name, T)
    in_situ = water.kinds("T")[0] == "t" and (said is None or said.quantity == "t")
    return in_situ or T.name in KINDS or "featureType" in water.variables.dataset.attrs
