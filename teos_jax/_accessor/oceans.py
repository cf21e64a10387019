"""Read a Dataset's layers and land into an `Ocean`."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import partial, reduce
from operator import and_
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.chain import Chain
from teos_jax._accessor.steps import MissingInputError, Step
from teos_jax._boundary.boussinesq_equations import is_in_height
from teos_jax._boundary.built_in import POLY75
from teos_jax._boundary.geometry import HELD
from teos_jax._boundary.ocean import Ocean
from teos_jax._quantities import CONSTANTS, DRAFT


def read_ocean(chain: Chain, overrides: Mapping[str, Any]) -> Ocean:
    """What is overridden is not looked for."""
    skipped = {*overrides, *["depth"] * ("dz" in overrides)}  # which would be that of other layers
    skipped |= {"area"} if skipped & {"lon", "lat"} and "area" not in chain.assigned else set()
    steps = {name: read() for name, read in _readers(chain).items() if name not in skipped}
    given = {name: step.value for name, step in steps.items() if step} | dict(overrides)
    dim = chain.vertical.dim_among({*chain.grid.sizes})
    chain.vertical.check_columns()
    dims = [dim, *chain.grid.horizontal(dim, [given.get("lon"), given.get("lat")])]
    if "wet" not in given:
        water = _water(chain, [given["dz"], given.get("depth")])
        given["wet"] = water.isel({d: 0 for d in water.dims if d not in dims}, drop=True)
    given |= {name: _laid_out(chain, dims, name, x) for name, x in given.items() if name in HELD}
    given = {"eos": chain.eos or POLY75, "rule": chain.assigned.get("rule")} | given
    ocean = Ocean(**given)
    if "depth" in overrides or "depth" not in given:
        return ocean
    # Levels at the middles of their layers then move with them.
    plain = ocean.replace(depth=None)
    middles, stated = (np.asarray(x.depth).T for x in (plain, ocean))
    is_off = ~np.isclose(middles, stated, rtol=1e-6, atol=0)
    return ocean if (is_off & given["wet"].T).any() else plain


def _readers(chain: Chain) -> dict[str, Callable[[], Step | None]]:
    def assigned(name: str, quantity: Any) -> Step | None:
        return chain.need(name, (), quantity) if name in chain.assigned else None

    def draft() -> Step | None:
        return assigned("draft", DRAFT) or chain.layers.draft(limited=True)

    def depth() -> Step | None:
        return chain.need("depth") if chain.layers.has_levels() else None

    def place(name: str) -> Step | None:
        return chain.need(name) if name in chain.assigned else chain.grid.position(name)

    def area() -> Step | None:
        with suppress(MissingInputError):
            return chain.need("area")
        return None

    return {
        "area": area,
        "dz": partial(chain.need, "dz"),
        "depth": depth,
        "p": partial(_pressure, chain),
        "draft": draft,
        **{name: partial(place, name) for name in ("lon", "lat")},
        **{name: partial(assigned, name, quantity) for name, quantity in CONSTANTS.items()},
    }


def _pressure(chain: Chain) -> Step | None:
    """None if the ocean can work it out from the depth, or if nothing can."""
    by_rule = chain.assigned.get("rule") and (
        chain.vertical.has_depth or not chain.vertical.pressure
    )
    if "p" in chain.assigned or not (by_rule or is_in_height(chain.eos)):
        with suppress(MissingInputError):
            return chain.need("p")
    return None


def _water(chain: Chain, geometry: list[Any]) -> xarray.DataArray:
    """The cells that have values and a place."""
    valued = chain.valued()
    if valued is None:
        raise MissingInputError("Nothing tells where the water is. Give it, as in ocean(wet=...).")
    return reduce(and_, (x.notnull() for x in geometry if isinstance(x, xarray.DataArray)), valued)


def _laid_out(chain: Chain, dims: list[Hashable], name: str, x: Any) -> Any:
    """As `Ocean` takes it: from the top down, and the same for every record."""
    if not isinstance(x, xarray.DataArray):
        return x
    values = chain.vertical.turned(x).variable.compute()
    for dim in [d for d in values.dims if d not in dims]:
        if not values.broadcast_equals(values.isel({dim: 0})):
            raise ValueError(
                f"{name} varies along {dim!r}, but an Ocean has one set of layers. Select one "
                f"record, as in ds.isel({dim}=0), and give the others to ocean.replace(...)."
            )
        values = values.isel({dim: 0})
    own = dims[not HELD[name].is_vertical :]
    if name != "wet" and {*values.dims} <= {dims[0]}:
        return values.values
    return values.set_dims({d: chain.grid.sizes[d] for d in own}).transpose(*own).values
