"""Call a definition on its `Column`, and make NaN, or land, of what the operators could not do.

An `Ocean` states where the water is, and has surveyed it already. A function finds it anew.
"""

from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._boundary.definition import Definition
from teos_jax._boundary.meshes import Arrays
from teos_jax._boundary.metric import METRIC
from teos_jax._columns.operators.column import Column
from teos_jax._columns.operators.layers import Layers
from teos_jax._columns.water import Water
from teos_jax._numerics import down
from teos_jax._numerics.guard import known, nan_unless, or_else
from teos_jax._positions import COORDINATE, LEVEL, Position

# The attributes of the `Water` that are facts of an ocean. Only layers need the last two.
_OF_THE_WATER = "first", "last", "is_gapless", "inner"


def from_values(definition: Definition, arrays: Arrays, keywords: dict[str, Any]) -> list[Array]:
    """The results, if the water is wherever the fields are not NaN."""
    declared = definition.declared
    fields = [n for n in definition.arrays if n in definition.having(LEVEL, COORDINATE)]
    values = [arrays[n] for n in declared.water or fields if n not in declared.reads]
    water = Water.of(*values or [arrays["dz"]], dz=arrays.get("dz"), depth=arrays.get("depth"))
    column, results = _evaluated(definition, water, {}, arrays, keywords)
    pairs = zip(results, column.found_for(len(results)), strict=True)
    return [nan_unless(column.usable & found & jnp.isfinite(y), y) for y, found in pairs]


def facts(wet: Array, dz: Array, depth: Array) -> Arrays:
    """The survey of an ocean. Valid geometry gives each wet cell a thickness and a depth."""
    unmeasured = wet & ~known(dz)
    layers = Water(wet, jnp.where(unmeasured, 1, dz))
    in_order = Water(layers.wet, depth=depth).in_order
    return {name: getattr(layers, name) for name in _OF_THE_WATER} | {
        "thick": layers.wet,
        "geometry_valid": in_order & ~down.anywhere(unmeasured | (wet & ~known(depth))),
    }


def facts_for(definition: Definition) -> tuple[str, ...]:
    """Those that a method needs."""
    metric = METRIC * definition.needs_neighbours
    has_layers = definition.column and issubclass(definition.column, Layers)
    return *_OF_THE_WATER[: 4 if has_layers else 2], "thick", "geometry_valid", *metric


def on_an_ocean(
    definition: Definition, arrays: Arrays, ocean: Arrays, keywords: dict[str, Any], horizontal: int
) -> list[Array]:
    """The results, given `wet`, `land` and the facts. Only what is dry can be land.

    An ocean that is known to be unbroken leaves out the fact `thick`.
    """
    wet, yes = ocean["wet"], jnp.asarray(True)
    stated: dict[str, Any] = {name: ocean[name] for name in _OF_THE_WATER if name in ocean}
    stated |= {"given": wet, "touching": yes, "in_order": yes, "is_unbroken": "thick" not in ocean}
    stated["wet"] = ocean.get("thick", wet)
    water = Water(wet, arrays.get("dz"), arrays.get("depth"), **stated)
    arrays = {
        n: nan_on_land(x, wet) if n in definition.having(LEVEL) else x for n, x in arrays.items()
    }
    column, results = _evaluated(definition, water, ocean, arrays, keywords, horizontal)

    land = ocean["land"][(..., *[slice(1)] * horizontal)]  # which may have been broadcast

    def finished(y: Array, found: Any, position: Position) -> Array:
        y = nan_unless(column.usable, jnp.where(found, nan_unless(jnp.isfinite(y), y), land))
        return jnp.where(water.is_present_at(position), y, land)

    return list(map(finished, results, column.found_for(len(results)), definition.results))


def nan_on_land(x: Array, wet: Array) -> Array:
    """NaN in the dry cells, where no formula then has a derivative. What is shared stays so."""
    return nan_unless(wet, x) if jnp.broadcast_shapes(x.shape, wet.shape) == x.shape else x


def _evaluated(
    definition: Definition,
    water: Water,
    ocean: Arrays,
    arrays: Arrays,
    keywords: dict[str, Any],
    horizontal: int = 0,
) -> tuple[Column, list[Array]]:
    """A bad parameter spoils its column, and the definition is given a usual one in its place."""
    parameters = {name: x for name, x in arrays.items() if not definition.positions[name].counts}
    arrays = arrays | {n: or_else(x, definition.envelope(n).typical) for n, x in parameters.items()}
    assert definition.column is not None
    held = {name: x for name, x in arrays.items() if name in definition.declared.reads}
    metric = {name: ocean[name] for name in METRIC if name in ocean}
    column = definition.column(water, bool(ocean), horizontal, **held, **metric)
    column.require(ocean.get("geometry_valid", True))
    for x in parameters.values():
        column.require(known(x))
    own = {name: x for name, x in arrays.items() if name not in held}
    return column, jax.tree.leaves(definition.function(**own, **keywords, column=column))
