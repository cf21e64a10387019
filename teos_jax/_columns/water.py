"""Which levels of a column hold water."""

from functools import cached_property
from typing import Any, Self, TypeVar

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics import down
from teos_jax._numerics.cells import cellwise, midpoints
from teos_jax._numerics.guard import known
from teos_jax._positions import INTERFACE, LEVEL, TOTAL, Position
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import DEPTH_ROUND_OFF

_Tree = TypeVar("_Tree")


class Water:
    """A survey of columns. Each fact is worked out when it is first needed, unless it is given.

    A level is wet if it has values and thickness. It has vanished if its thickness is zero,
    whatever it holds, or if it has neither. Any other is ice above the first wet level, rock below
    the last, and lost between them. Without `dz` the levels are points, and a gap is passed over.
    """

    is_unbroken = False  # whether it is known that no level is passed over, in any column

    def __init__(
        self, valued: Array, dz: Array | None = None, depth: Array | None = None, **facts: Any
    ):
        self.valued, self.dz, self.depth = valued, dz, depth
        vars(self).update(facts)

    @classmethod
    def of(cls, *values: Array, dz: Array | None = None, depth: Array | None = None) -> Self:
        """The water is where the values are known. A point needs its depth too."""
        placed = [] if depth is None or dz is not None else [depth]
        return cls(down.materialised(known(*values, *placed)), dz, depth)

    @classmethod
    def around(cls, valued: Array, dz: Array) -> Self:
        """The water is the layers on either side of each interface that has a value."""
        rows, (top, floor) = down.row_numbers(dz), down.ends(dz > 0)
        bridged = jnp.where(~known(dz) & (rows > top) & (rows < floor), 0, dz)
        spacing = midpoints(bridged)
        inner = valued & known(spacing)
        first, last = down.ends(inner)
        is_gapless = _is_gapless(first, last, ~inner & (spacing != 0))
        # A vanished layer at either end would lengthen the water as it grew.
        adjoins = jnp.where(rows <= first, top >= first, floor <= last + 1)
        return cls((dz == 0) & adjoins, dz, inner=inner, is_gapless=is_gapless)

    @property
    def rows(self) -> Array:
        """The number of each row."""
        return down.row_numbers(self.valued)

    @cached_property
    def given(self) -> Array:
        """Where there is every value and the thickness, though that may be zero."""
        return self.valued if self.dz is None else self.valued & known(self.dz)

    @cached_property
    def wet(self) -> Array:
        """Where there is water."""
        return self.valued if self.dz is None else self.valued & (self.dz > 0)

    @cached_property
    def vanished(self) -> Array:
        """Where a level is passed over."""
        if self.dz is None:
            return ~self.valued
        return jnp.where(known(self.dz), self.dz == 0, ~self.valued)

    @cached_property
    def first(self) -> Array:
        """The row of the first wet level, or -1."""
        return self._ends[0]

    @cached_property
    def last(self) -> Array:
        """The row of the last wet level, or -1."""
        return self._ends[1]

    @cached_property
    def is_gapless(self) -> Array:
        """Whether there is any water, and none of it is lost."""
        return _is_gapless(self.first, self.last, ~self.wet & ~self.vanished)

    @cached_property
    def in_order(self) -> Array:
        """Whether no wet level is above the one before it."""
        assert self.depth is not None
        return ~down.anywhere(self.wet & (self.depth + DEPTH_ROUND_OFF < self.above(self.depth)))

    @cached_property
    def touching(self) -> Array:
        """Whether only vanished layers lie between a layer and the last that has a thickness."""
        assert self.dz is not None
        unmeasured = ~known(self.dz) & ~self.vanished
        return down.chosen_before(unmeasured) <= down.chosen_before(self.dz > 0)

    @cached_property
    def inner(self) -> Array:
        """For each interface, whether the nearest layers on both sides are wet."""
        assert self.dz is not None
        thick, wet = self.dz > 0, self.wet.astype(self.dz.dtype)
        return down.nearest(thick, wet * down.nearest(thick, wet, 0), 0, reverse=True)[:-1] > 0

    def is_present_at(self, position: Position) -> Any:
        """Where a result in this position has any water to describe."""
        if position == INTERFACE:
            return self.inner
        if position == LEVEL:
            return (self.last >= 0) & self.valued
        return position == TOTAL or self.last >= 0

    def above(self, values: _Tree) -> _Tree:
        """For each wet level, the values at the nearest wet one above it, or NaN."""
        return down.nearest(self.wet, values, jnp.nan)

    def below(self, values: _Tree) -> _Tree:
        """For each level, the values at the nearest wet one below it, or NaN."""
        return down.nearest(self.wet, values, jnp.nan, reverse=True)

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        return down.ends(self.wet)


def _is_gapless(first: Array, last: Array, lost: Array) -> Array:
    rows = down.row_numbers(lost)
    return (last >= 0) & ~down.anywhere((rows > first) & (rows < last) & lost)


def potential_sigma(S: Array, T: Array, *p_ref: Array | float, eos: Volume) -> Array:
    """Potential density less 1000 kg/m^3, by default at the surface."""
    return down.materialised(_sigma(S, T, *p_ref, eos=eos))


@cellwise
def _sigma(S: Array, T: Array, p_ref: Array | float = 0.0, *, eos: Volume) -> Array:
    return eos.sigma(S, T, p_ref)
