"""What a Dataset is read into: its water, its levels, its layers and its land."""

from collections.abc import Mapping
from functools import cache, cached_property, reduce
from operator import and_
from typing import Any

import xarray

from teos_jax._accessor import cells, equations
from teos_jax._accessor.bounds import Bounds
from teos_jax._accessor.conventions import FAMILIES
from teos_jax._accessor.finding import Variables
from teos_jax._accessor.functions import FUNCTIONS
from teos_jax._accessor.layers import LayerGeometry
from teos_jax._accessor.mask import read_mask
from teos_jax._accessor.steps import MissingInputError, Step, derived
from teos_jax._accessor.vertical import Vertical
from teos_jax._accessor.water import WaterVariables
from teos_jax._quantities import QUANTITIES, Source, envelope

# An assignment of these is a part of the description of the file, and is read with the rest of it.
OF_THE_FILE: tuple[Source, ...] = "water", "pressure", "depth", "height", "thickness"


class Description:
    """Each part is read when it is first needed. `Chain` adds the steps that lead on from them."""

    def __init__(self, dataset: xarray.Dataset, assigned: Mapping[str, Any]):
        dataset, assigned = _aligned(dataset, assigned)
        self.assigned, self.eos = assigned, assigned.get("eos")
        self.variables = Variables(dataset, assigned)
        self.water = WaterVariables(self.variables, equations.variables_of(self.eos))
        self.grid = self.water.grid
        self.vertical = Vertical(self.variables, self.grid)
        self.layers = LayerGeometry(
            Bounds(self.water, self.vertical, cache(self._nominal_depth), self._depth_at),
            self.valued,
        )

    def need(self, name: str, wanted: tuple[str, ...] = (), quantity: Any = None) -> Step:
        """The step that gives a quantity, as the depth may have to come from a pressure."""
        raise NotImplementedError

    @cached_property
    def mask(self) -> Step | None:
        return read_mask(self.water, equations.is_a_models(self.eos))

    def valued(self) -> xarray.DataArray | None:
        """The cells within the mask that have a salinity and a temperature, if anything tells."""
        fields = filter(None, map(self.water.main, FAMILIES))
        parts = [envelope(x.name).contains(self.grid.labelled(x.value)) for x in fields]
        parts = [
            x for x in (*parts, self.mask and self.mask.value) if isinstance(x, xarray.DataArray)
        ]
        return reduce(and_, parts) if parts else None

    def area(self) -> Step | None:
        """As the file states it, or else from the volumes, or else from 1-D positions."""
        if area := cells.stated_area(self.grid) or self.layers.area_of_volumes:
            return area
        has_places = all(n in self.assigned or self.grid.position(n) for n in ("lon", "lat"))
        return cells.area_of_axes(self.grid, self.need) if has_places else None

    def _geometric(self, name: str) -> Step | None:
        levels = self.vertical.geometric
        if self.layers.is_nominal:
            return self.layers.placed() if name == "depth" else None
        if levels is not None:
            return levels.step if levels.step.name == name else None
        has_pressure = "Absolute_Pressure" in self.assigned or self.vertical.pressure is not None
        if has_pressure:
            return None
        if self.layers.stated_dz is None:
            reasons = "from a pressure, given likewise", *self.vertical.why_no_levels()
            raise self.variables.missing("depth", QUANTITIES["depth"], reasons)
        return self.layers.middles() if name == "depth" else None

    def _thickness(self) -> Step:
        try:
            return self.layers.dz
        except MissingInputError as error:
            raise self.variables.missing(
                "dz", QUANTITIES["dz"], [f"from the levels, {error.args[-1]}"]
            ) from None

    def _nominal_depth(self) -> Step:
        """That of the levels, before any thickness has moved them."""
        levels = self.vertical.geometric
        if levels is None:
            return self.need("depth")
        if levels.step.name == "depth":
            return levels.step
        return derived("depth", "depth_from_z(z)", FUNCTIONS["depth_from_z"], levels.step)

    def _depth_at(self, p: Any) -> Any:
        return -FUNCTIONS["z_from_p"](p, self.need("lat").value)


def _aligned(
    dataset: xarray.Dataset, assigned: Mapping[str, Any]
) -> tuple[xarray.Dataset, dict[str, Any]]:
    """Water that is assigned on some of the levels then has the edges and the mask of those."""
    placed = (n for n, x in QUANTITIES.items() if x.source in (*FAMILIES, *OF_THE_FILE, "area"))
    given = {name: assigned[name] for name in placed if name in assigned}
    pairs = {name: x if isinstance(x, tuple) and x else (x,) for name, x in given.items()}
    fields = {n: x for n, (x, *_) in pairs.items() if isinstance(x, xarray.DataArray) and x.indexes}
    single = {d for x in fields.values() for d, size in x.sizes.items() if size == 1}
    changed = dict(assigned)
    if fields:
        objects: list[Any] = [dataset, *fields.values()]
        dataset, *cut = xarray.align(*objects, copy=False, exclude=single)
        for name, x in zip(fields, cut, strict=True):
            changed[name] = (x, *pairs[name][1:]) if pairs[name][1:] else x
    return dataset, changed
