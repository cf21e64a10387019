"""The thickness of each cell, and where in the water the layers lie."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor import cells
from teos_jax._accessor.bounds import Bounds, Edges
from teos_jax._accessor.samples import sampled_dims
from teos_jax._accessor.steps import MissingInputError, Step, derived, is_lazy, required
from teos_jax._accessor.thickness import stated_thickness
from teos_jax._quantities import DEPTH_ROUND_OFF

_DEEPEST_START = 20.0  # m, of a profile that has a mixed layer, as in `mlp`


class LayerGeometry:
    """The arguments of the layer diagnostics that describe the grid.

    `valued` gives the cells that have water in them, or None if nothing tells.
    """

    def __init__(self, bounds: Bounds, valued: Callable[[], Any]):
        self.bounds, self.vertical, self.grid = bounds, bounds.vertical, bounds.water.grid
        self.valued = valued

    @cached_property
    def dz(self) -> Step:
        """From a variable, from bounds or edges, or else halfway between the levels."""
        return self.stated_dz or self._between_edges()

    @cached_property
    def stated_dz(self) -> Step | None:
        """The thickness, if the user or the file gives more than the levels' own."""
        volume, own = cells.stated(self.grid, "volume"), self._of_a_variable
        is_shared = own is None or sampled_dims(own.value) <= {self.vertical.known_dim}
        if "dz" in self.vertical.assigned or not is_shared:
            return own
        if volume and self.vertical.known_dim in volume.value.dims:
            area = cells.stated_area(self.grid) or self.area_of_volumes
            assert area is not None
            return derived("dz", "volume / area", _per_area, volume, area)
        levels, floor = self.vertical.geometric, cells.stated(self.grid, "sea_floor")
        if not (floor and levels) or levels.terrain or self.bounds.is_sampled():
            return own
        return (own or self._between_edges()).then("down to the sea_floor", self._cut, floor)

    @cached_property
    def area_of_volumes(self) -> Step | None:
        """For a file that states no area."""
        volume, dim = cells.stated(self.grid, "volume"), self.vertical.known_dim
        if volume is None or dim not in volume.value.dims:
            return None
        dz = self._of_a_variable or self._between_edges()
        return cells.area_of_volumes(self.grid, volume, replace(dz, name="nominal dz"), dim)

    @cached_property
    def _of_a_variable(self) -> Step | None:
        return stated_thickness(self.bounds.water, self.vertical, self._between_edges)

    def _cut(self, dz: xarray.DataArray, floor: xarray.DataArray) -> xarray.DataArray:
        by_edges = self.bounds.stated or self._of_a_variable is None
        top = self.bounds.edges.value.upper if by_edges else self.bounds.depth().value - dz / 2
        return np.fmin(dz, (abs(floor) - top).clip(0))

    def from_the_surface(self, result: Any, reference_depth: Any) -> Any:
        """NaN unless there are levels enough, from near enough the surface, for a mixed layer."""
        dim = self.vertical.known_dim
        if sampled_dims(self.bounds.depth().value) - {dim} and not self.bounds.is_sampled():
            return result  # a model's, which may start under ice
        tops = self.bounds.edges.value.upper.reset_coords(drop=True)
        is_deep = self._least(tops) > np.maximum(reference_depth, _DEEPEST_START)
        return result.where((tops.count(dim) > 1) & ~is_deep)

    def middles(self) -> Step:
        """Depths, where there is nothing but thickness to give them."""

        def take(dz: Any) -> xarray.DataArray:
            dim = self.vertical.dim_among({*self.grid.sizes})
            dz = dz * xarray.DataArray(np.ones(self.grid.sizes[dim]), dims=[dim])
            return self._sum_above(dz) + dz / 2

        return derived("depth", "the middles of the layers, from the surface down", take, self.dz)

    @cached_property
    def is_nominal(self) -> bool:
        """Whether the file's levels are an axis that a thickness outranks."""
        levels = self.vertical.geometric
        if levels is None or levels.terrain or self.vertical.assigned.keys() & {"depth", "z"}:
            return False
        own = {d for d, n in levels.step.value.sizes.items() if n > 1 and not self.grid.is_time(d)}
        return own == {self.vertical.known_dim} and self.stated_dz is not None

    def placed(self) -> Step:
        """The depth of nominal levels. It is NaN in a cell that has no thickness."""
        steps = [self.dz, self._top, self.bounds.depth(), *filter(None, [self.bounds.stated])]
        how = "the sum of dz above, and the place of the level in its layer"
        return derived("depth", how, self._placed, *steps)

    def has_levels(self) -> bool:
        """Whether anything but the thickness says where the levels are."""
        with suppress(MissingInputError):
            own = _dims(self.bounds.depth().value) if self.vertical.has_depth else ()
            if self.vertical.known_dim in own:
                return True
        return self.stated_dz is None

    def draft(self, limited: bool) -> Step | None:
        """The depth of the top of the first layer that has a thickness, or None if it is 0."""
        if not self.has_levels():
            return None
        step = self._top
        if limited and self.bounds.stated:
            step = step.then("", self._without_gaps, self.bounds.stated)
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
            return required(~(top > self.bounds.sea_level + DEPTH_ROUND_OFF), 0.0, message)

        return derived("p_surface", "0, at the surface", take, draft)

    def _between_edges(self) -> Step:
        def take(found: Edges) -> xarray.DataArray:
            dz = found.lower - found.upper
            if self.bounds.stated is not None:
                return dz
            return dz.where(dz.notnull() | dz.isnull().all(self.vertical.known_dim), 0)

        return derived("dz", "the differences of the edges", take, self.bounds.edges)

    @cached_property
    def _top(self) -> Step:
        if not self.stated_dz:
            return derived(
                "draft", "the first edge", lambda x: self._least(x.upper), self.bounds.edges
            )
        if self.bounds.stated:
            how = "the first edge that is not in ice"
            return derived("draft", how, self._top_by_edges, self.bounds.stated, self.dz)
        how = "the first depth less half its dz"
        return derived("draft", how, self._top_by_depths, self.bounds.depth(), self.dz)

    def _top_by_edges(self, edges: Edges, dz: Any) -> xarray.DataArray:
        """Under ice, what a thin first cell lacks is at its top."""
        dz = dz * xarray.ones_like(edges.upper)
        ice, first = self._ice(dz), self._least(edges.upper)
        base = self._least(np.fmax(edges.upper, edges.lower - dz).where(~ice & dz.notnull()))
        return base.where(self._first(ice), first)

    def _top_by_depths(self, depth: xarray.DataArray, dz: Any) -> xarray.DataArray:
        """A level may be off its middle, or its layer have shrunk. That alone is no cut."""
        dz, surface = dz * xarray.ones_like(depth), self.bounds.ends()[0]
        ice = self._ice(dz)
        top = self._first(depth - dz / 2)
        is_cut = top - surface > np.maximum(0.05 * self._first(dz), 1.0)
        if depth.sizes.get(self.vertical.known_dim, 1) > 1 and self.is_nominal:
            first, second, floor = self._first(depth), self._first(depth, 1), top + self._first(dz)
            agrees = (floor <= second) & (second <= floor + self._first(dz, 1))
            is_cut = is_cut & (agrees | (first > second - first))
        base = self._least((depth - dz / 2).where(~ice))
        return base.where(self._first(ice), top.where(is_cut & (self._first(dz) > 0), surface))

    def _ice(self, dz: xarray.DataArray) -> xarray.DataArray:
        """The cells above the first that has a thickness, or has vanished but holds water."""
        is_there = dz > 0
        if (is_lazy(dz) or (self._first(dz) == 0).any()) and (valued := self.valued()) is not None:
            valued = valued.isel({d: 0 for d in valued.dims if d not in dz.dims}, drop=True)
            is_there = is_there | ((dz == 0) & valued)
        return self._sum_above(1.0 * is_there) + is_there == 0

    def _placed(
        self, dz: Any, top: Any, depth: xarray.DataArray, edges: Edges | None = None
    ) -> Any:
        """Each level keeps its place between its edges. With none, it is the middle of its layer,
        unless all the levels of a thickness that the columns share are inside their own.
        """
        is_shared = _dims(dz) <= _dims(depth)
        dz = dz * xarray.ones_like(depth, float)
        upper = top + self._sum_above(dz)
        if edges is not None:
            height = edges.lower - edges.upper
            left_out = edges.upper - self._least(edges.upper) - self._sum_above(height)
            place = ((depth - edges.upper) / height.where(height > 0)).fillna(0.5)
            return (upper + left_out + place * dz).where(dz > 0)
        found = upper + dz / 2
        if is_shared:
            is_inside = abs(depth - found) <= dz / 2 + DEPTH_ROUND_OFF
            found = found.where(~is_inside.all(self.vertical.known_dim), depth)
        return found.where(dz > 0)

    def _without_gaps(self, top: xarray.DataArray, edges: Edges) -> Any:
        """Depths below the top are sums of thickness, which hold only if no layer is left out."""
        spanned = -self._least(-edges.lower) - self._least(edges.upper)
        gaps = spanned - (edges.lower - edges.upper).sum(self.vertical.known_dim)
        message = (
            "Some levels have been left out, so the layers cannot be cut at a depth. Compute on "
            "all of them, or on a range."
        )
        return required(~(gaps > DEPTH_ROUND_OFF + 1e-3 * spanned), top, message)

    def _least(self, x: xarray.DataArray) -> xarray.DataArray:
        least = x.fillna(np.inf).min(self.vertical.known_dim)
        return least.where(least < np.inf)

    def _first(self, x: xarray.DataArray, row: int = 0) -> Any:
        dim = self.vertical.known_dim
        x = self.vertical.turned(x).reset_coords(drop=True)
        return x.isel({dim: row}, drop=True) if dim in x.dims else x

    def _sum_above(self, dz: xarray.DataArray) -> xarray.DataArray:
        known = self.vertical.turned(dz.fillna(0))
        sums = known.copy(data=known.variable.cumsum(self.vertical.known_dim).data)
        return self.vertical.turned(sums - known)


def _dims(x: Any) -> set[Any]:
    return set(getattr(x, "dims", ()))


def _per_area(volume: xarray.DataArray, area: Any) -> xarray.DataArray:
    return volume / xarray.where(area > 0, area, np.nan)
