"""What every operator shares: the water, and what has been found wrong with it."""

import copy
from typing import Any, ClassVar

from jax import Array

from teos_jax._columns.water import Water, potential_sigma
from teos_jax._numerics import down
from teos_jax._numerics.guard import known, or_else
from teos_jax._potentials.contract import Volume


class Column:
    """The columns of one call.

    An operator that cannot give a result goes on with a harmless number, since a NaN would reach
    the derivatives of whatever multiplied it. It notes the fact here, for the boundary to act on.
    """

    placed_by: ClassVar[str]  # the argument that says where the levels are
    needs_other_columns: ClassVar[bool] = False  # as a sum over the ocean does
    needs_neighbours: ClassVar[bool] = False  # and so a map, as a horizontal difference does

    def __init__(self, water: Water, is_stated: bool = False, horizontal: int = 0, **held: Array):
        self.water, self.held, self.draft = water, held, held.get("draft", 0)
        self.horizontal = horizontal  # how many of the last axes tell one ocean's columns apart
        self.is_stated = is_stated  # by a mask; otherwise the water is wherever there are values
        self.usable: Any = True  # elsewhere the results are NaN
        # Elsewhere there is no such water, and they are those of land. A list has one for each.
        self.found: Any = True

    def require(self, condition: Any) -> None:
        """Make the results NaN where this does not hold."""
        self.usable = self.usable & condition

    def check(self, *fields: Array) -> None:
        """These must be known in the water. An equation that fails makes no ice and no gap."""
        self.require(~down.anywhere(self.water.wet & ~known(*fields)))
        self.water = copy.copy(self.water)
        self.water.given = self.water.given & known(*fields)

    def validated(self, *fields: Array) -> list[Array]:
        """Fields that have been checked, with zeros for NaN."""
        self.check(*fields)
        return [or_else(x, 0) for x in fields]

    def validated_per_column(self, *values: Array) -> list[Array]:
        """As `validated`, for what has one value in each column."""
        self.require(known(*values))
        return [or_else(x, 0) for x in values]

    def found_for(self, results: int) -> list[Any]:
        """`found`, for each result."""
        return self.found if isinstance(self.found, list) else [self.found] * results

    def sigma(self, S: Array, T: Array, *, eos: Volume) -> Array:
        """Potential density at the surface less 1000 kg/m^3, validated."""
        return self.validated(potential_sigma(S, T, eos=eos))[0]
