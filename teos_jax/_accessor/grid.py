"""The dimensions that the water lies on, and how other variables are put on them."""

import re
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.conventions import AXES
from teos_jax._accessor.finding import Variables, best
from teos_jax._accessor.names import Evidence, meaning, notes
from teos_jax._accessor.samples import is_axis, mismatch, sampled_dims
from teos_jax._accessor.steps import Step, is_lazy
from teos_jax._positions import INTERFACE

_SAME_PLACE = 1e-3  # degrees


class Grid:
    """With no fields to go by, it is that of the whole Dataset."""

    def __init__(self, variables: Variables, fields: Sequence[xarray.DataArray]):
        self.variables, self.fields = variables, sorted(fields, key=lambda x: -x.ndim)
        self.sizes = {d: n for x in self.fields for d, n in x.sizes.items()}
        if not fields:
            dataset, edges = variables.dataset, variables.edges
            between = {d for n, e in edges.items() for d in variables.dims(e) - variables.dims(n)}
            between |= {INTERFACE.dim(d) for d in dataset.dims}
            self.sizes = {d: n for d, n in dataset.sizes.items() if d not in between}

    @cached_property
    def verticals(self) -> list[Hashable]:
        """The dimensions that are marked as vertical or, if none is, named so."""
        marked = [d for d in self.sizes if self._is_marked(d)]
        return marked or [d for d in self.sizes if self._axis(d) == "Z"]

    def horizontal(self, vertical: Hashable, places: Sequence[Any]) -> list[Hashable]:
        """The dimensions that tell columns apart, given their positions. The others are records."""
        others = [d for d in self.sizes if d != vertical]
        timeless = [d for d in others if not self.is_time(d)]
        placed = {d for x in places for d in getattr(x, "dims", ())}
        if not placed:
            return timeless
        found = [d for d in timeless if d in placed or self._axis(d) in ("X", "Y")]
        return found or [d for d in others if d in placed]  # the profiles along a track

    def is_time(self, dim: Hashable) -> bool:
        """By its name."""
        return self._axis(dim) == "T"

    def holds(self, name: Hashable) -> bool:
        """Whether a variable lies on it. Single values do, whatever their dimensions."""
        sizes = self.variables.dataset.variables[name].sizes
        return not self.sizes or all(d in self.sizes or n == 1 for d, n in sizes.items())

    def require(self, name: str, x: Any, may_add: bool = False) -> None:
        """Raise unless x lies on the water's dimensions. It may add some if it has them all."""
        own = sampled_dims(x)
        if not self.fields or own <= self.sizes.keys() or (is_axis(x) and self._are_axes):
            return
        if not (may_add and all(sampled_dims(field) <= own for field in self.fields)):
            raise mismatch(self.variables.dataset, (name, x), ("the water", self.fields[0]))

    @cached_property
    def _are_axes(self) -> bool:
        return all(is_axis(x) or not x.ndim for x in self.fields)

    def position(self, quantity: str) -> Step | None:
        """The longitude or the latitude. Of several, that which the water names as its own."""
        variables = self.variables
        listed = {x for f in self.fields for x in str(notes(f).get("coordinates")).split()}

        def rank(name: Hashable) -> tuple[bool, ...]:
            is_named = variables.meanings[name].evidence < Evidence.UNITS
            return name not in listed, not (is_named and name in variables.dataset.coords)

        names = best(filter(self.holds, variables.holding(quantity)), rank)
        if not names:
            return self._of_each_profile(quantity)
        names = best(variables.surest(names), lambda name: not variables.dims(name))
        found = variables.only(quantity, names)
        return None if found is None else variables.read_found(quantity, found)

    def _of_each_profile(self, quantity: str) -> Step | None:
        """Longitude and latitude may each count the profiles on a dimension of their own.

        Nothing ties them to the water but its length, so it must still be in its order of time.
        """
        dataset, holding = self.variables.dataset, self.variables.holding
        own = {
            x: [name for name in holding(x) if dataset[name].dims == (name,)]
            for x in ("lon", "lat")
        }
        sizes = {dataset.sizes[name] for names in own.values() for name in names}
        dims = [d for d, n in self.sizes.items() if {n} == sizes and self.is_time(d)]
        if len(dims) != 1 or any(len(names) != 1 for names in own.values()):
            return None
        if dims[0] in dataset.indexes and not dataset.indexes[dims[0]].is_monotonic_increasing:
            return None
        step = self.variables.read_found(quantity, own[quantity][0])
        return step.then(f"along {dims[0]!r}", lambda x: xarray.DataArray(x.data, dims=dims))

    def labelled(self, value: Any, along: Hashable | None = None) -> Any:
        """A plain array as a DataArray, if its shape tells how. A 1-D one may lie `along`."""
        if isinstance(value, xarray.DataArray) or not (shape := np.shape(value)):
            return value
        if along in self.sizes and shape == (self.sizes[along],):
            return xarray.DataArray(value, dims=[along])
        dims = list(self.fields[0].dims if self.fields else ())[-len(shape) :]
        if len(dims) < len(shape) or any(
            n not in (1, self.sizes[d]) for d, n in zip(dims, shape, strict=True)
        ):
            return value
        array = xarray.DataArray(value, dims=dims)
        return array.squeeze([d for d in dims if array.sizes[d] != self.sizes[d]])

    def indexed(self, x: xarray.DataArray) -> xarray.DataArray:
        """With our labels, so that it lines up with a field that has them in another order."""
        dataset = self.variables.dataset
        labels = {d: dataset.variables[d] for d in x.dims if d in dataset.indexes}
        return x.assign_coords({d: y for d, y in labels.items() if y.dtype.kind != "O"})

    def fitted(self, x: xarray.DataArray) -> xarray.DataArray | None:
        """A field whose dimensions may have other names, as in a mesh file, or else None."""
        x = x.squeeze([d for d, n in x.sizes.items() if n == 1], drop=True)
        renamed: dict[Hashable, Hashable] = {}
        for own in x.dims:
            free = [d for d in self.sizes if d not in x.dims and d not in renamed.values()]
            rows = {d: self._rows(x, own, d) for d in ([own] if own in self.sizes else free)}
            ranks = {d: self._axis(d) != self._axis(own) for d in rows if rows[d] is not None}
            options = best(ranks, ranks.get)
            if len(options) != 1:
                return None
            renamed[own] = dim = options[0]
            x = self._the_same_way(x.isel({own: rows[dim]}), own, dim)
        moved = {own for own, dim in renamed.items() if own != dim}
        bare = {n: _with_dims(c, renamed) for n, c in x.coords.items() if moved & {*c.dims}}
        return self._where_it_agrees(_with_dims(x, renamed), bare)

    def _rows(self, x: xarray.DataArray, own: Hashable, dim: Hashable) -> Any:
        """Which rows of x are those of one of our dimensions, by their labels or else in turn."""
        if len({self._axis(own), self._axis(dim)} - {None}) > 1:
            return None
        theirs, ours = x.indexes.get(own), self._index(dim)
        theirs = self._depths_along(own) if theirs is None and own != dim else theirs
        if theirs is None or ours is None:
            return slice(None) if x.sizes[own] == self.sizes[dim] else None
        if theirs.dtype.kind == ours.dtype.kind == "f":
            theirs, ours = theirs.astype("float32"), ours.astype("float32")
        if theirs.equals(ours):
            return slice(None)
        rows = theirs.get_indexer(ours) if theirs.is_unique else [-1]
        return rows if min(rows, default=-1) >= 0 else None

    def _index(self, dim: Hashable) -> Any:
        holders = (*self.fields, self.variables.dataset)
        return next((x.indexes[dim] for x in holders if dim in x.indexes), None)

    def _depths_along(self, dim: Hashable) -> Any:
        """NEMO's mesh has its depths in a variable that is no coordinate."""
        found = (self.variables.dataset[name] for name in self.variables.holding("depth"))
        return next((x.to_index() for x in found if x.dims == (dim,) and not is_lazy(x)), None)

    def _the_same_way(self, x: xarray.DataArray, own: Hashable, dim: Hashable) -> xarray.DataArray:
        """Depths that are lazy could not be looked up, but they can turn the levels round."""
        found = (self.variables.dataset[name].variable for name in self.variables.holding("depth"))
        theirs, ours = next((y for y in found if y.dims == (own,)), None), self._index(dim)
        if own == dim or theirs is None or ours is None or not is_lazy(theirs):
            return x
        agrees = (theirs[0] < theirs[-1]) == (ours[0] < ours[-1])
        return x.copy(
            data=x.variable.where(agrees, x.variable.isel({own: slice(None, None, -1)})).data
        )

    def _where_it_agrees(self, x: xarray.DataArray, coords: dict[Hashable, Any]) -> Any:
        """Dimensions without labels may have been turned round, which their positions show."""
        for name, theirs in coords.items():
            said = meaning(name, theirs)
            ours = said and said.quantity in ("lon", "lat") and self.position(said.quantity)
            if ours and {*ours.value.dims} == {*theirs.dims}:
                apart = xarray.DataArray(abs(theirs.variable - ours.value.variable) > _SAME_PLACE)
                if not is_lazy(apart) and apart.any():
                    return None
                x = x.where(~apart) if is_lazy(apart) else x
        return x

    def _is_marked(self, dim: Hashable) -> bool:
        variable = self.variables.dataset.variables.get(dim)
        if variable is None:
            return False
        said, attrs = self.variables.meanings.get(dim), variable.attrs
        is_counted = attrs.get("standard_name") == "model_level_number"
        marked = attrs.get("axis") == "Z" or "positive" in attrs or is_counted
        return marked or (said is not None and said.quantity in ("p", "depth", "z", "s"))

    def _axis(self, dim: Hashable) -> str | None:
        named = (axis for axis, key in AXES.items() if re.fullmatch(key, str(dim), re.I))
        return "Z" if self._is_marked(dim) else next(named, None)


def _with_dims(x: xarray.DataArray, renamed: dict[Hashable, Hashable]) -> xarray.DataArray:
    """Without its coordinates, which may clash with ours."""
    return xarray.DataArray(x.data, dims=[renamed[d] for d in x.dims], attrs=x.attrs)
