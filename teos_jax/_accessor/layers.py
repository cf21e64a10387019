"""The thickness of each cell, and where in the water the layers lie."""

from collections.abc import Hashable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.bounds import Bounds, Edges
from teos_jax._accessor.conventions import OPEN_FRACTION, UNSCALED_THICKNESS, USUAL_NAMES
from teos_jax._accessor.finding import best
from teos_jax._accessor.mask import open_fraction
from teos_jax._accessor.steps import MissingInputError, Step, derived, is_lazy, required
from teos_jax._quantities import DEPTH_ROUND_OFF

_PREFERRED = USUAL_NAMES["dz"].lower().split()


class Layers:
    """The arguments of the layer diagnostics that describe the grid."""

    def __init__(self, bounds: Bounds):
        self.bounds, self.water, self.vertical = bounds, bounds.water, bounds.vertical
        self.variables = bounds.variables

    @cached_property
    def dz(self) -> Step:
        """From a variable, from bounds or edges, or else halfway between the levels."""
        step = self.stated_dz or self._between_edges()
        fraction = open_fraction(self.water)
        if fraction is None:
            return step
        is_a_field = {*fraction.dims} <= _dims(step.value) and self._dz_name != UNSCALED_THICKNESS
        if self.stated_dz and is_a_field:
            return step
        return step.then(f"times {OPEN_FRACTION!r}", lambda dz: dz * fraction)

    @cached_property
    def stated_dz(self) -> Step | None:
        """The thickness, if it is assigned or in a variable."""
        given = self.variables.assigned.get("dz", self._dz_name)
        return None if given is None else self.variables.read("dz", given).then("", self._on_grid)

    def middles(self) -> Step:
        """Depths, where there is nothing but thickness to give them."""

        def take(dz: Any) -> xarray.DataArray:
            dim = self.vertical.dim_among({*self.water.grid.sizes})
            dz = dz * xarray.DataArray(np.ones(self.water.grid.sizes[dim]), dims=[dim])
            return self._sum_above(dz) + dz / 2

        return derived("depth", "the middles of the layers, from the surface down", take, self.dz)

    def levels(self) -> Step | None:
        """The depths that differences are taken between, or None for the middles of the layers."""
        if self._only_thickness():
            return None
        depth, nominal = self.bounds.depth(), self.bounds.stated
        if self.stated_dz is None and open_fraction(self.water) is None:
            return depth
        if nominal is None:
            return depth if _dims(self.dz.value) <= _dims(depth.value) else None
        height = nominal.value.lower - nominal.value.upper
        place = ((depth.value - nominal.value.upper) / height.where(height > 0)).fillna(0.5)
        if not is_lazy(place) and (abs(place - 0.5) < 1e-6).all():
            return None
        how = "depth, moved so that each keeps its place between the edges as dz varies"
        return derived("levels", how, lambda _, dz: self._moved(place, dz), nominal, self.dz)

    def draft(self, limited: bool) -> Step | None:
        """The depth of the top of the first layer, or None if it is 0."""
        if self._only_thickness():
            return None
        if self.stated_dz and self.bounds.stated is None:
            how = "the first depth less half its dz"
            step = derived("draft", how, self._top_by_dz, self.bounds.depth(), self.stated_dz)
        else:
            step = derived(
                "draft", "the first edge", partial(self._top, limited), self.bounds.edges
            )
        return None if not is_lazy(step.value) and not step.value.fillna(0).any() else step

    def surface_pressure(self) -> Step | None:
        """Zero, if the column starts at the surface. Otherwise the weight above is not known."""
        draft = self.draft(limited=True)
        if draft is None:
            return None
        message = (
            "The first layer starts below the surface. Assign the pressure on top of it, as in "
            "ds.teos(p_surface=...)."
        )

        def take(top: xarray.DataArray) -> Any:
            return required(~(top > self.bounds.ends()[0] + DEPTH_ROUND_OFF), 0.0, message)

        return derived("p_surface", "0, at the surface", take, draft)

    def _only_thickness(self) -> bool:
        """Whether dz is stated, and no depths are to place it by."""
        with suppress(MissingInputError):
            if self.vertical.has_depth and self.vertical.known_dim in _dims(
                self.bounds.depth().value
            ):
                return False
        return self.stated_dz is not None

    @cached_property
    def _dz_name(self) -> Hashable | None:
        variables, grid, dim = self.variables, self.water.grid, self.vertical.known_dim
        if "dz" in variables.assigned:
            return getattr(variables.source("dz", variables.assigned["dz"])[0], "name", None)
        has_levels = self.vertical.has_depth or self.vertical.pressure is not None
        names = [n for n in variables.holding("dz") if not (has_levels and variables.is_result(n))]
        fields = {name: variables.dataset[name] for name in filter(grid.holds, names)}
        if not fields:
            usual = (name for name in names if str(name).lower() in _PREFERRED)
            fields = {name: self._on_grid(variables.dataset[name]) for name in usual}
            fields = {name: x for name, x in fields.items() if _dims(x) <= {*grid.sizes}}
        names = [name for name, x in fields.items() if dim in (None, *x.dims) or not x.ndim]
        return variables.only("dz", best(variables.surest(names), _preference))

    def _on_grid(self, dz: Any) -> Any:
        """One from a mesh file has dimensions of other names."""
        grid = self.water.grid
        dz = grid.labelled(dz, self.vertical.known_dim)
        fitted = None if _dims(dz) <= {*grid.sizes} else grid.fitted(dz)
        return dz if fitted is None else fitted

    def _between_edges(self) -> Step:
        def take(found: Edges) -> xarray.DataArray:
            dz = found.lower - found.upper
            if self.bounds.stated is not None:
                return dz
            return dz.where(dz.notnull() | dz.isnull().all(self.vertical.known_dim), 0)

        return derived("dz", "the differences of the edges", take, self.bounds.edges)

    def _first(self, x: Any) -> Any:
        dim = self.vertical.known_dim
        return (
            self.vertical.turned(x).isel({dim: 0}, drop=True)
            if dim in getattr(x, "dims", ())
            else x
        )

    def _top(self, limited: bool, found: Edges) -> xarray.DataArray:
        """Depths below it are sums of thickness, which hold only if no layer is left out."""
        dim = self.vertical.known_dim
        top = found.upper.fillna(np.inf).min(dim)
        top = top.where(top < np.inf)
        if not limited or self.bounds.stated is None:
            return top
        spanned = found.lower.fillna(-np.inf).max(dim) - top
        gaps = spanned - (found.lower - found.upper).sum(dim)
        message = "Some levels have been left out, so the layers cannot be cut at a depth."
        return required(~(gaps > DEPTH_ROUND_OFF + 1e-3 * spanned), top, message)

    def _top_by_dz(self, depth: xarray.DataArray, dz: Any) -> xarray.DataArray:
        """A little over zero is no cut: the level is off the middle, or its layer has shrunk."""
        depth, dz, surface = self._first(depth), self._first(dz), self.bounds.ends()[0]
        top = depth - dz / 2
        return top.where((top - surface > np.maximum(0.05 * dz, 1.0)) & (dz > 0), surface)

    def _moved(self, place: xarray.DataArray, dz: Any) -> xarray.DataArray:
        dz = dz * xarray.ones_like(place)
        return self._sum_above(dz) + place * dz

    def _sum_above(self, dz: xarray.DataArray) -> xarray.DataArray:
        known = self.vertical.turned(dz.fillna(0))
        sums = known.copy(data=known.variable.cumsum(self.vertical.known_dim).data)
        return self.vertical.turned(sums - known)


def _dims(x: Any) -> set[Hashable]:
    return set(getattr(x, "dims", ()))


def _preference(name: Hashable) -> int:
    """Thickness that varies comes before that at rest."""
    return _PREFERRED.index(x) if (x := str(name).lower()) in _PREFERRED else len(_PREFERRED)
