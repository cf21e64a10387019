"""Call a definition on its `Column`, and make NaN, or land, of what the operators could not do."""

from typing import Any

import jax
from jax import Array

from teos_jax._boundary.definition import Definition
from teos_jax._columns.operators.column import Column
from teos_jax._columns.water import Water
from teos_jax._numerics.guard import known, nan_unless, or_else
from teos_jax._positions import COLUMN, COORDINATE, LEVEL


def from_values(definition: Definition, arrays: dict[str, Array], keywords: dict[str, Any]) -> Any:
    """The water is wherever the fields are not NaN."""
    declared = definition.declared
    fields = [n for n in definition.arrays if n in definition.having(LEVEL, COORDINATE)]
    values = [arrays[n] for n in declared.water or fields if n not in declared.reads]
    water = Water.of(*values or [arrays["dz"]], dz=arrays.get("dz"), depth=arrays.get("depth"))
    column, results = _evaluated(definition, water, False, arrays, keywords)
    return jax.tree.map(lambda y: nan_unless(column.usable & column.found, y), results)


def _evaluated(
    definition: Definition,
    water: Water,
    is_stated: bool,
    arrays: dict[str, Array],
    keywords: dict[str, Any],
) -> tuple[Column, Any]:
    """A bad parameter spoils its column, and the definition is given a usual one in its place."""
    parameters = {name: x for name, x in arrays.items() if name in definition.having(COLUMN)}
    arrays = arrays | {n: or_else(x, definition.envelope(n).typical) for n, x in parameters.items()}
    assert definition.column is not None
    column = definition.column(water, is_stated, arrays.get("draft", 0))
    for x in parameters.values():
        column.require(known(x))
    own = {name: x for name, x in arrays.items() if name not in definition.declared.reads}
    return column, definition.function(**own, **keywords, column=column)
