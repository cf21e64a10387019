"""Read a Dataset's layers and land as an `Ocean` takes them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from functools import partial, reduce
from operator import and_
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.description import Description
from teos_jax._accessor.steps import MissingInputError, Step
from teos_jax._boundary.boussinesq_equations import is_in_height
from teos_jax._boundary.built_in import POLY75
from teos_jax._boundary.geometry import HELD
from teos_jax._boundary.ocean import Ocean
from teos_jax._quantities import CONSTANTS, DRAFT

Dims = list[Hashable]


def read_ocean(file: Description, overrides: Mapping[str, Any]) -> Ocean:
    """What is overridden is not looked for."""
    skipped = {*overrides, *["depth"] * ("dz" in overrides)}  # which would be that of other layers
    skipped |= {"area"} if skipped & {"lon", "lat"} and "area" not in file.assigned else set()
    steps = {name: read() for name, read in _readers(file).items() if name not in skipped}
    given = {name: step.value for name, step in steps.items() if step} | dict(overrides)
    dims = [vertical_of(file), *file.grid.horizontal(file.vertical.known_dim, _places(given))]
    _require_fields_as_stored(file, dims)
    if "wet" not in given:
        given["wet"] = first_record(wet_cells(file, [given["dz"], given.get("depth")], dims), dims)
    given |= {name: _laid_out(file, dims, name, x) for name, x in given.items() if name in HELD}
    given = {"eos": file.eos or POLY75, "rule": file.assigned.get("rule")} | given
    ocean = Ocean(**given)
    if file.eos is None:
        _require_teos10(file)
    if "depth" in overrides or "depth" not in given:
        return ocean
    # Levels at the middles of their layers then move with them.
    plain = ocean.replace(depth=None)
    middles, stated = (np.asarray(x.depth).T for x in (plain, ocean))
    is_off = ~np.isclose(middles, stated, rtol=1e-6, atol=0)
    return ocean if (is_off & given["wet"].T).any() else plain


def vertical_of(file: Description) -> Hashable:
    """The dimension, once it is known to be that of columns."""
    dim = file.vertical.dim_among({*file.grid.sizes})
    file.vertical.check_columns()
    return dim


def wet_cells(file: Description, geometry: Iterable[Any], dims: Dims, otherwise: Any = None) -> Any:
    """The cells that have a place, and a value in this record or in the first.

    So a value that goes missing later is a bad one, and is never taken for land. With no water in
    the file, the values are `otherwise`.
    """
    valued, vertical = file.valued(), file.vertical.known_dim
    if valued is None and otherwise is None:
        raise MissingInputError("Nothing tells where the water is. Give it, as in ocean(wet=...).")
    valued = xarray.DataArray(otherwise).notnull() if valued is None else valued
    valued = valued.any(vertical) if vertical in {*valued.dims} - {*dims} else valued
    parts = [x.notnull() for x in geometry if isinstance(x, xarray.DataArray)]
    parts += [file.mask.value] if file.mask else []
    wet = reduce(and_, parts, valued | first_record(valued, dims))
    wet = wet.any(vertical) if vertical in {*wet.dims} - {*dims} else wet
    return spread(wet, {d: file.grid.sizes[d] for d in dims})


def first_record(x: Any, dims: Dims) -> Any:
    """With none but these dimensions."""
    return x.isel({d: 0 for d in x.dims if d not in dims}, drop=True)


def spread(x: xarray.DataArray, sizes: Mapping[Hashable, int]) -> xarray.DataArray:
    """With all of these dimensions, each in one chunk."""
    x = x.expand_dims({d: n for d, n in sizes.items() if d not in x.dims})
    return x if x.chunks is None else x.chunk(dict.fromkeys(sizes, -1))


def _places(given: Mapping[str, Any]) -> list[Any]:
    return [given.get(name) for name in ("area", "lat", "lon")]


def _readers(file: Description) -> dict[str, Callable[[], Step | None]]:
    def assigned(name: str, quantity: Any) -> Step | None:
        return file.need(name, (), quantity) if name in file.assigned else None

    def if_any(name: str, quantity: Any = None) -> Step | None:
        with suppress(MissingInputError):
            return file.need(name, (), quantity)
        return assigned(name, quantity)  # which is then at fault

    # An ocean works the pressure out from the depth, if it can.
    has_rule = file.assigned.get("rule") and (file.vertical.has_depth or not file.vertical.pressure)
    by_depth = "p" not in file.assigned and (has_rule or is_in_height(file.eos))
    return {
        "dz": partial(file.need, "dz"),
        "depth": lambda: file.need("depth") if file.layers.has_levels() else None,
        "p": lambda: None if by_depth else if_any("p"),
        "draft": lambda: assigned("draft", DRAFT) or file.layers.draft(limited=True),
        **{name: partial(if_any, name) for name in ("lon", "lat", "area")},
        **{name: partial(if_any, name, quantity) for name, quantity in CONSTANTS.items()},
    }


def _require_fields_as_stored(file: Description, dims: Dims) -> None:
    """The user's arrays are not turned, so they must not seem to fit unless they do."""
    if np.any(file.vertical.upward):
        raise ValueError(
            "The levels run upward, but an Ocean takes its fields from the top down. Turn the "
            f"Dataset first, as in ds.isel({{{dims[0]!r}: slice(None, None, -1)}})."
        )
    shape = tuple(file.grid.sizes[d] for d in dims)
    for x in (x for x in file.grid.fields if x.shape[-len(dims) :] == shape):
        if any(d != x.dims[i] and shape[i] > 1 for i, d in enumerate(dims, -len(dims))):
            raise ValueError(
                f"{x.name} lies on {x.dims}, but an Ocean would take it for {tuple(dims)}. Put "
                f"them in that order first, as in ds.transpose(Ellipsis, *{dims})."
            )


def _require_teos10(file: Description) -> None:
    """The default equation would take the file's own fields for SA and CT."""
    kinds = [found[0] for family in "ST" if (found := file.water.kinds(family, results=False))]
    if {*kinds} - {"SA", "CT"}:
        own = " For those, give the model's own, or else ds.teos.ocean(eos=models.TEOS10_PT)."
        raise ValueError(
            f"The Ocean needs its eos, since the file holds {' and '.join(kinds)}."
            f"{own * ({*kinds} <= {'SP', 'pt', 'S', 'T'})} For ds.teos['SA'] and ds.teos['CT'], "
            "say ds.teos.ocean(eos=teos.POLY75)."
        )


def _laid_out(file: Description, dims: Dims, name: str, x: Any) -> Any:
    """As `Ocean` takes it, and the same for every record. An axis stays a line."""
    if not isinstance(x, xarray.DataArray):
        return x
    values, sizes = x.variable.compute(), file.grid.sizes
    for dim in [d for d in values.dims if d not in dims]:
        if not values.broadcast_equals(values.isel({dim: 0})):
            raise ValueError(
                f"{name} varies along {dim!r}, but an Ocean has one set of layers. Select one "
                f"record, as in ds.isel({dim}=0), and give the others to ocean.replace(...)."
            )
        values = values.isel({dim: 0})
    own = dims[not HELD[name].is_vertical :]
    if name in ("lon", "lat") and values.ndim == 1 and len(own) == 2:
        return (values.set_dims(own) if sizes[own[0]] == sizes[own[1]] else values).values
    if name != "wet" and {*values.dims} <= {dims[0]}:
        return values.values
    return values.set_dims({d: sizes[d] for d in own}).transpose(*own).values
