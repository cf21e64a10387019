"""The edges of each layer."""

from collections.abc import Callable, Hashable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import xarray

from teos_jax._accessor.conventions import FAMILIES
from teos_jax._accessor.edges import between, halfway
from teos_jax._accessor.flags import flags_of
from teos_jax._accessor.samples import is_axis
from teos_jax._accessor.steps import MissingInputError, Step, derived, is_lazy
from teos_jax._accessor.vertical import Vertical
from teos_jax._accessor.water import WaterVariables

_NEAR_THE_SURFACE = 10.0  # m: a first sample above this stands for the water over it


class Edges(NamedTuple):
    """Depths."""

    upper: xarray.DataArray
    lower: xarray.DataArray


class Bounds:
    """`depth` gives that of the levels, and `depth_at` that of any pressure."""

    def __init__(
        self,
        water: WaterVariables,
        vertical: Vertical,
        depth: Callable[[], Step],
        depth_at: Callable[[Any], Any],
    ):
        self.water, self.vertical, self.variables = water, vertical, water.variables
        self.depth, self.depth_at = depth, depth_at

    @cached_property
    def edges(self) -> Step:
        """Those of the file, or else halfway between the levels."""
        return self.stated or self._halfway()

    @cached_property
    def stated(self) -> Step | None:
        """From bounds, from interfaces, or from the bins of a groupby."""
        levels = self.vertical.geometric or self.vertical.pressure
        if levels is None or not isinstance(levels.source, xarray.DataArray):
            return None
        source, quantity, dataset = levels.source, levels.step.name, self.variables.dataset
        if levels.terrain:
            name, ends = levels.terrain.interfaces() or (None, None)
        elif hasattr(source.data, "mid"):
            name, bins = source.name, source.data
            ends = xarray.DataArray(
                np.stack([bins.left, bins.right], -1), dims=(*source.dims, "bound")
            )
        else:
            name = self.variables.edges.get(source.name)
            ends = None if name is None else dataset[name]
        if ends is None:
            return None
        if not levels.terrain:
            own, stated = ends.attrs.get("units"), source.attrs.get("units")
            units = own if own not in (None, "", stated) else levels.units or stated
            ends = self.variables.read(quantity, (ends, units) if units else ends).value.astype(
                float
            )
        depth = self.depth()
        step = derived("edges", repr(name), partial(self._around, name, quantity, ends), depth)
        if "dz" in self.variables.assigned:  # which is the way round bounds that do not fit
            try:
                _ = step.value
            except ValueError:
                return None
        return step

    def _around(self, name: Hashable, quantity: str, ends: Any, depth: xarray.DataArray) -> Edges:
        """From two bounds for each level, or from interfaces on a dimension of their own."""
        own = [d for d in ends.dims if d not in depth.dims]
        own = [d for d in own if d not in self.water.grid.sizes] or own
        dim = self.vertical.known_dim
        is_pair = dim in ends.dims or dim not in depth.dims
        own = [d for d in own if ends.sizes[d] == 2] if is_pair else own
        if not own or (not is_pair and ends.sizes[own[-1]] <= depth.sizes[dim]):
            raise ValueError(
                f"{name} {dict(ends.sizes)} does not bound the levels {dict(depth.sizes)}. "
                "Assign the thickness, as in ds.teos(dz=...)."
            )
        ends = self.depth_at(ends) if quantity == "p" else -ends if quantity == "z" else ends
        if quantity == "depth":  # they are heights if the levels were
            along = [d for d in (dim, own[-1]) if d in ends.dims]
            ends = ends.where((ends > 0).any(along), -ends)
        ends = ends.drop_vars([n for n in ends.coords if own[-1] in ends[n].dims])
        if is_pair:
            return Edges(ends.min(own[-1], skipna=False), ends.max(own[-1], skipna=False))
        return self._down_columns(between, depth, (ends, [own[-1]]))

    def _halfway(self) -> Step:
        """Samples that are missing are left out. In a model they are rock, and keep their place."""
        depth = self.depth()
        if not isinstance(depth.value, xarray.DataArray):
            raise MissingInputError("dz is needed: assign it, or a depth that is a DataArray.")
        sampled = self.is_sampled()
        values = [found for x in FAMILIES if sampled and (found := self.water.main(x))]

        def take(depth: xarray.DataArray) -> Edges:
            self.vertical.dim_among({*depth.dims})
            for x in (x.value for x in values if isinstance(x.value, xarray.DataArray)):
                depth = depth.where(x.notnull())
            function = partial(halfway, reach=_NEAR_THE_SURFACE * sampled)
            return self._down_columns(function, depth, *((x, []) for x in self.ends()))

        how = "halfway between the " + ("samples that have values" if sampled else "levels")
        return derived("edges", how, take, depth)

    def is_sampled(self) -> bool:
        """Whether these are observations. A model has no flags, and an atlas has an axis."""
        dataset, levels = self.variables.dataset, self.vertical.geometric
        if levels is None or "featureType" in dataset.attrs:
            return True
        if any(flags_of(dataset, getattr(x, "name", None)) for x in self.water.sources.values()):
            return True
        has_own_depths = not levels.terrain and not is_axis(levels.source)
        return has_own_depths and self.water.kinds("T") == ["t"]

    @property
    def sea_level(self) -> xarray.DataArray:
        """The depth of the surface, where there is no ice."""
        terrain = self.vertical.geometric and self.vertical.geometric.terrain
        return -terrain.sea_level if terrain else xarray.DataArray(0.0)

    def ends(self) -> tuple[xarray.DataArray, xarray.DataArray]:
        """The depths of the surface and the floor, as far as they are known."""
        terrain = self.vertical.geometric and self.vertical.geometric.terrain
        if terrain:
            return terrain.ice - terrain.sea_level, terrain.floor
        return xarray.DataArray(0.0), xarray.DataArray(np.inf)

    def _down_columns(self, function: Any, depth: Any, *others: tuple[Any, list[Any]]) -> Edges:
        dim = self.vertical.known_dim
        arrays, dims = zip((self.vertical.turned(depth.astype(float)), [dim]), *others, strict=True)
        found = xarray.apply_ufunc(
            function,
            *map(_in_one_chunk, arrays, dims),
            input_core_dims=dims,
            output_core_dims=[[dim]] * 2,
            dask="parallelized",
            output_dtypes=[float] * 2,
        )
        found = (x.transpose(..., *depth.dims).reset_coords(drop=True) for x in found)
        return Edges(*map(self.vertical.turned, found))


def _in_one_chunk(x: xarray.DataArray, dims: list[Hashable]) -> xarray.DataArray:
    return x.copy(data=x.variable.chunk(dict.fromkeys(dims, -1)).data) if is_lazy(x) else x
