"""Which levels of a column hold water."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self, TypeVar

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, cellwise
from teos_jax._numerics.derivative import with_slopes_of
from teos_jax._numerics.guard import known, nan_unless, or_else
from teos_jax._potentials.contract import Volume

_Tree = TypeVar("_Tree")


class Water(NamedTuple):
    """A level is wet if it has values and thickness. It has vanished if its thickness is zero,
    whatever it holds, or if it has neither. Any other is ice above the first wet level, rock below
    the last, and lost between them.
    """

    given: Array  # every value and the thickness, though that may be zero
    wet: Array
    vanished: Array
    dz: Array
    first: Array  # the row of the first wet level, or -1
    last: Array

    @classmethod
    def of(cls, *values: Array, dz: Array | None = None) -> Self:
        """Without `dz` the levels are points, and a gap between them is passed over."""
        valued = down.settled(known(*values))
        if dz is None:
            return cls(valued, valued, ~valued, jnp.ones_like(values[0]), *down.ends(valued))
        wet, vanished = valued & (dz > 0), jnp.where(known(dz), dz == 0, ~valued)
        return cls(valued & known(dz), wet, vanished, dz, *down.ends(wet))

    @property
    def rows(self) -> Array:
        """The number of each row."""
        return down.row_numbers(self.wet)

    @property
    def whole(self) -> Array:
        """Whether there is any water, and none of it is lost."""
        within = (self.rows > self.first) & (self.rows < self.last)
        return (self.last >= 0) & ~down.anywhere(within & ~self.wet & ~self.vanished)

    def above(self, values: _Tree, otherwise: float = jnp.nan) -> _Tree:
        """For each level, the values at the nearest wet one above it."""
        return down.nearest(self.wet, values, otherwise)

    def below(self, values: _Tree, otherwise: float = jnp.nan) -> _Tree:
        """For each level, the values at the nearest wet one below it."""
        return down.nearest(self.wet, values, otherwise, reverse=True)

    def total(self, amounts: Array, times: Array | float = 1, where: Array | bool = True) -> Array:
        """The sum over a whole column, times a factor. It is NaN for any other."""
        found = down.total(jnp.where(self.given, amounts, 0))
        return nan_unless(self.whole & where & known(found), times * or_else(found, 0))

    def thickness_between(self, top: Any, bottom: Any, draft: Any) -> Array:
        """How much of each layer lies between two depths, if the first starts at `draft`."""
        upper = self.tops(draft)
        return self.thickness_above(bottom, upper) - self.thickness_above(top, upper)

    def tops(self, draft: Any) -> Array:
        """The depth of the top of each layer."""
        return draft + down.sum_before(or_else(self.dz, 0))

    def thickness_above(self, depth: Any, upper: Array) -> Array:
        """Just one layer is cut. A depth on an interface, to round-off, cuts the upper."""
        dz = or_else(self.dz, 0)
        inside = depth * (1 - 4 * float(jnp.finfo(dz.dtype).eps))
        cut = down.last_row((dz > 0) & (upper < inside))
        cut = jnp.where(inside > upper[-1:] + dz[-1:], dz.shape[0], cut)
        return jnp.where(self.rows < cut, dz, jnp.where(self.rows == cut, depth - upper, 0))

    def at_interfaces(
        self, formula: Callable[..., Array], layers: Level, *more: Any, eos: Any
    ) -> Array:
        """`formula(above, below, *more, eos=eos)` of the nearest layers that have not vanished."""
        thick = self.dz > 0  # which is the same for all columns if dz is
        unmeasured = ~known(self.dz) & ~self.vanished
        touching = down.chosen_before(unmeasured) <= down.chosen_before(thick)
        above = down.nearest(thick, layers, jnp.nan)
        below = Level(**vars(layers) | {"dz": with_slopes_of(_reaching_up, self.dz)})
        on_top = nan_unless(touching, formula(above, below, *more, eos=eos))
        return down.nearest(thick, on_top, jnp.nan, reverse=True)[:-1]


def _reaching_up(dz: Array) -> Array:
    """Each thickness, as if the layer's upper half took in the vanished layers just above it."""
    gone = down.sum_before(jnp.where(dz == 0, dz, 0))
    return dz + 2 * (gone - down.nearest(dz > 0, gone, 0))


def potential_sigma(S: Array, T: Array, *p_ref: Array | float, eos: Volume) -> Array:
    """Potential density less 1000 kg/m^3, by default at the surface."""
    return down.settled(_sigma(S, T, *p_ref, eos=eos))


@cellwise
def _sigma(S: Array, T: Array, p_ref: Array | float = 0.0, *, eos: Volume) -> Array:
    return eos.sigma(S, T, p_ref)
