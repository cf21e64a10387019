"""The dimension that the columns run along, its direction, and each depth or pressure."""

import copy
from collections.abc import Hashable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray

from teos_jax._accessor.finding import Names, Variables, best
from teos_jax._accessor.grid import Grid
from teos_jax._accessor.names import Evidence
from teos_jax._accessor.steps import MissingInputError, Step, is_lazy, required
from teos_jax._accessor.terrain import Terrain
from teos_jax._quantities import DEPTH_ROUND_OFF

_LEVELS = ("p", "depth", "z")
_ALONG = (*_LEVELS, "dz")
_SERIES = ("point", "timeseries", "trajectory")  # among the feature types of CF


class VerticalCoordinate(NamedTuple):
    """A pressure, a depth or a height, as the step's name says."""

    step: Step
    source: Any  # as it is in the file
    units: str | None = None  # if they are assigned
    terrain: Terrain | None = None


class Vertical:
    """Each part is read when it is first needed, so that a fault in it stops nothing else."""

    def __init__(self, variables: Variables, grid: Grid):
        self.variables, self.grid, self.assigned = variables, grid, variables.assigned

    @cached_property
    def pressure(self) -> VerticalCoordinate | None:
        """As it is given or in the file."""
        if "p" in self.assigned:
            return self._given("p")
        found = self.variables.only("p", self._holding("p"))
        return None if found is None else self._found("p", found)

    @cached_property
    def geometric(self) -> VerticalCoordinate | None:
        """The depth or the height, as it is given or in the file."""
        for name in ("depth", "z"):
            if name in self.assigned:
                return self._given(name)
        variables = self.variables
        names = variables.surest(self._holding("depth", "z"))
        following = self._holding("s")
        if following and not (names and variables.dims(following[0]) < variables.dims(names[0])):
            return self._following(variables.only("depth", following))
        if not names:
            return None
        quantity = min(variables.meanings[name].quantity for name in names)
        names = [name for name in names if variables.meanings[name].quantity == quantity]
        return self._found(quantity, variables.only(quantity, names))

    @property
    def has_depth(self) -> bool:
        """Whether there is a depth or a height, though it may prove ambiguous."""
        return bool(self.assigned.keys() & {"depth", "z"} or self._holding("depth", "z", "s"))

    @cached_property
    def known_dim(self) -> Any:
        """The dimension, if anything tells."""
        if "dim" in self.assigned:
            return self.assigned["dim"]
        found = set(self.grid.verticals)
        if len(found) != 1:
            given = [
                self.variables.source(n, x)[0] for n, x in self.assigned.items() if n in _ALONG
            ]
            levels = [{*x.dims} for x in given if isinstance(x, xarray.DataArray) and x.ndim]
            names = self._holding(*_LEVELS) or filter(self.grid.holds, self.variables.holding("dz"))
            levels = levels or list(map(self.variables.dims, names))
            places = filter(self.grid.holds, self.variables.holding("lon", "lat"))
            across = {d for name in places for d in self.variables.dims(name)}
            lines = [x for x in levels if len(x) == 1] or [x - across for x in levels]
            found = {d for x in lines for d in x if not found or d in found}
        return found.pop() if len(found) == 1 else None

    def dim_among(self, dims: set[Hashable]) -> Hashable:
        """The dimension, or an error that asks for it."""
        if self.known_dim is None or (self.known_dim not in dims and "dim" not in self.assigned):
            raise ValueError(
                f"Which of {sorted(map(str, dims))} is the vertical? Say so: ds.teos(dim=...)."
            )
        return self.known_dim

    @cached_property
    def upward(self) -> Any:
        """Whether the levels run from the bottom up: for all columns, or a DataArray for each."""
        dim, key = self.known_dim, self._downward_key
        if key is None:
            return False
        shallowest = key.fillna(np.inf).argmin(dim, skipna=False)
        deepest = key.fillna(-np.inf).argmax(dim, skipna=False)
        up, down = deepest < shallowest, deepest > shallowest
        return up if is_lazy(up) or (up.any() and down.any()) else bool(up.any())

    def turned(self, x: Any, dim: Hashable | None = None) -> Any:
        """From the file's order to top-down, or back. The coordinates stay in the file's order."""
        dim = self.known_dim if dim is None else dim
        if self.upward is False or not isinstance(x, xarray.DataArray) or dim not in x.dims:
            return x
        flipped = x.variable.isel({dim: slice(None, None, -1)})
        if self.upward is not True:
            flipped = xarray.where(self.upward, flipped, x.variable).transpose(*x.dims, ...)
        return xarray.DataArray(flipped.data, x.coords, flipped.dims, x.name, x.attrs)

    def ordered_by(self, x: Any) -> "Vertical":
        """The same dimension, with "down" the way in which x grows."""
        other, is_along = copy.copy(self), self.known_dim in getattr(x, "dims", ())
        vars(other).pop("upward", None)
        other._downward_key = x.variable.to_base_variable() if is_along else None
        return other

    def check_columns(self) -> Any:
        """Raise unless the levels are those of a column. Lazy ones give whether they are."""
        kind, dim = str(self.variables.dataset.attrs.get("featureType")), self.known_dim
        kind = "timeSeries" if self.grid.is_time(dim) else kind
        if kind.lower() in _SERIES and not self.grid.verticals and "dim" not in self.assigned:
            raise ValueError(
                f"This is a {kind}, not a profile. If it does run down one column, say so, as in "
                f"ds.teos(dim={dim!r})."
            )
        key = self._downward_key
        if key is None or key.ndim != 1:
            return True
        by = next(iter(self._holding(*_LEVELS, "s")), dim)
        message = (
            f"The levels along {dim!r} go both down and up, so they are not a column. Select one "
            f"profile, or put them in order, as in ds.sortby({by!r})."
        )
        levels = key.chunk(-1) if is_lazy(key) else key
        holds = xarray.apply_ufunc(
            _go_one_way, levels, input_core_dims=[[dim]], dask="parallelized", output_dtypes=[bool]
        )
        return required(xarray.DataArray(holds), True, message)

    def why_no_levels(self) -> list[str]:
        """For the message of an error."""
        present = [d for d in self.grid.verticals if d in self.variables.dataset.variables]
        return [
            f"by its attributes, {d!r} is neither a depth nor a pressure"
            for d in present
            if not self._holding(*_LEVELS, "s")
        ]

    @cached_property
    def _downward_key(self) -> Any:
        """Anything that grows downward."""
        dim = self.known_dim
        for part in ("geometric", "pressure")[:: -1 if "p" in self.assigned else 1]:
            try:
                levels = getattr(self, part)
            except (MissingInputError, ValueError):  # for those to raise who need that part
                continue
            if levels and dim in getattr(levels.step.value, "dims", ()):
                key = levels.terrain.s if levels.terrain else levels.step.value
                return key.variable.to_base_variable() * (-1.0 if levels.step.name == "z" else 1.0)
        counted = self.variables.dataset.variables.get(dim)
        if counted is None or counted.dtype.kind not in "fiu":
            return None
        is_up = counted.attrs.get("positive") == "up" or dim in self.variables.holding("s")
        return counted.to_base_variable() * (-1.0 if is_up else 1.0)

    def _holding(self, *quantities: str) -> Names:
        return [n for n in self.variables.holding(*quantities) if n in self._candidates]

    @cached_property
    def _candidates(self) -> Names:
        """The variables that may give the levels of this water."""
        variables, verticals = self.variables, {*self.grid.verticals}
        names = [n for n in variables.holding(*_LEVELS, "s") if not self._is_in_the_air(n)]
        own = [name for name in names if not variables.is_result(name)]
        names = list(filter(self.grid.holds, names)) or ([] if verticals else own)
        if verticals:
            along = [name for name in names if variables.dims(name) & verticals]
            names = along if along or verticals & variables.dataset.variables.keys() else names
        else:  # a single value gives way to a field that is as sure
            evidence = {name: variables.meanings[name].evidence for name in names}
            surest = min((evidence[n] for n in names if variables.dims(n)), default=Evidence.UNITS)
            names = [n for n in names if variables.dims(n) or evidence[n] < surest]
        return best(names, lambda name: variables.is_result(name) and name != "p")

    def _is_in_the_air(self, name: Hashable) -> bool:
        x = self.variables.dataset.variables[name]
        is_height = self.variables.meanings[name].quantity == "z" and "standard_name" in x.attrs
        return is_height and not is_lazy(x) and x.size > 0 and not (x.values <= 0).any()

    def _given(self, quantity: str) -> VerticalCoordinate:
        source, units, _ = self.variables.source(quantity, self.assigned[quantity])
        name = self.assigned[quantity]
        own = getattr(source, "name", None)
        is_terrain = quantity != "p" and own in self.variables.holding("s")
        if is_terrain and (
            is_lazy(source) or source.variable.equals(self.variables.dataset[own].variable)
        ):
            return self._following(own)
        step = self.variables.read_assigned(quantity, name)
        step = step.then("", lambda x: self.grid.labelled(x, self.known_dim))
        return VerticalCoordinate(self._downward(step), source, units)

    def _found(self, quantity: str, name: Hashable) -> VerticalCoordinate:
        step = self.variables.read_found(quantity, name)
        return VerticalCoordinate(self._downward(step), self.variables.dataset[name])

    def _following(self, name: Hashable) -> VerticalCoordinate:
        terrain = Terrain(self.variables, name)
        return VerticalCoordinate(
            Step("z", terrain.how, terrain.height), terrain.s, terrain=terrain
        )

    def _downward(self, step: Step) -> Step:
        """A depth that is nowhere positive down a column is a height, as xmitgcm writes it."""
        x = step.value
        if step.name != "depth" or not isinstance(x, xarray.DataArray):
            return step
        along = self.known_dim if self.known_dim in x.dims else ...
        is_height = ~(x.variable > 0).any(along) & (x.variable < 0).any(along)
        if not is_lazy(x) and not is_height.any():
            return step
        note = "with its sign changed" + " if it is negative" * is_lazy(x)
        return step.then(note, lambda x: x.where(~xarray.DataArray(is_height), -x))


def _go_one_way(levels: np.ndarray) -> Any:
    steps = np.diff(levels[np.isfinite(levels)])
    return ~((steps > DEPTH_ROUND_OFF).any() & (steps < -DEPTH_ROUND_OFF).any())
