"""Integrals over layers, and differences across their interfaces."""

from collections.abc import Callable, Sequence
from functools import cached_property, wraps
from typing import Any

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.operators.column import Column
from teos_jax._columns.water import Water
from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, adjacent, cellwise, change, mean, midpoints
from teos_jax._numerics.derivative import with_slopes_of
from teos_jax._numerics.guard import known, nan_unless, or_else

_Formula = Callable[..., Array]


class Layers(Column):
    """Columns of layers, in each of which a field is uniform."""

    placed_by = "dz"

    @cached_property
    def dz(self) -> Array:
        """The thickness of each layer, of ice and rock too. Zero if it is not known."""
        return or_else(self._stated_dz, 0)

    @cached_property
    def tops(self) -> Array:
        """The depth of the top of each layer."""
        return self.draft + down.sum_before(self.dz)

    @cached_property
    def bottoms(self) -> Array:
        """The depth of the bottom of each layer, which is exactly the top of the next."""
        is_last = self.water.rows == self.dz.shape[0] - 1
        return jnp.where(is_last, self.tops + self.dz, down.following(self.tops))

    @cached_property
    def levels(self) -> Array:
        """The depth of each level, which is the middle of its layer unless it was given."""
        middles, water = self.tops + self.dz / 2, self.water
        if water.depth is None:
            return middles
        if not self.is_stated:
            self.require(water.in_order & ~down.anywhere(water.wet & ~known(water.depth)))
        return jnp.where(known(water.depth), water.depth, middles)

    @property
    def surface(self) -> Array:
        """The depth of the top of the water."""
        return down.pick(self.tops, self.water.first)

    @property
    def floor(self) -> Array:
        """The depth of the bottom of the water."""
        return down.pick(self.tops + self.dz, self.water.last)

    def at_the_top(self, fields: Level) -> Level:
        """Those of the first wet layer."""
        self.require(self.water.first >= 0)
        return down.pick(fields, self.water.first)

    @property
    def water_above(self) -> Array:
        """The thickness of the water above each layer."""
        ice = ~self.water.given & (self.water.rows < self.water.first)
        return down.sum_before(self.dz) - down.total(jnp.where(ice, self.dz, 0))

    def integral(self, x: Array, top: Any = None, bottom: Any = None) -> Array:
        """The integral of x dz over the water between two depths."""
        found = self._total(x, self._thickness_between(top, bottom))
        self.require(known(found))
        return or_else(found, 0)

    def integrals(self, fields: Sequence[Array], top: Any, bottom: Any) -> list[Array]:
        """To be returned as they are: each may be NaN without the others."""
        thickness = self._thickness_between(top, bottom)
        return [self._total(x, thickness) for x in fields]

    def mean(self, x: Array, top: Any, bottom: Any) -> Array:
        """The mean of x over the water between two depths, if there is any."""
        thickness = self.water_between(top, bottom)
        self.found = thickness > 0
        return self.integral(x, top, bottom) * (1 / jnp.where(self.found, thickness, 1))

    def water_between(self, top: Any, bottom: Any) -> Array:
        """The thickness of the water between two depths."""
        return down.total(jnp.where(self.water.given, self._thickness_between(top, bottom), 0))

    def integral_above(self, x: Array) -> Array:
        """The integral of a validated field down to the top of each layer."""
        return down.sum_before(x * self.dz)

    def depth_of_integral(self, x: Array, amount: Any) -> Array:
        """The depth at which the integral of x dz first exceeds an amount, or else the floor."""
        water = self.water
        self.require(water.is_gapless)
        x = jnp.where(water.given, x, 0)
        base = down.first_row(water.wet & (self.integral_above(x) + x * self.dz > amount))
        passed = jnp.where(base < 0, water.given | (water.rows < water.last), water.rows < base)
        thickness = jnp.where(passed, self.dz, 0)
        rest = amount - down.total(x * thickness)
        part = jnp.where(base < 0, 0, rest / jnp.where(base < 0, 1, down.pick(x, base)))
        return self.draft + down.total(thickness) + part

    def accumulated(self, half_step: _Formula, start: Any, first: Array, *others: Array) -> Array:
        """y at the middles, if each half of a layer adds `half_step(*fields, y at its top)`."""

        def descend(above: Array, layer: tuple[Array, ...]) -> tuple[Array, Array]:
            half = half_step(*layer, above)
            return above + 2 * or_else(half, 0), above + half

        found = down.recurrence(descend, start, (nan_unless(self.water.given, first), *others))
        self.check(found)
        self.require(self.water.is_gapless)
        return found

    def from_the_top(self, formula: _Formula, fields: Level, eos: Any) -> Array:
        """`formula(first wet layer, each layer, eos=eos)`, with zeros where there is no water."""
        found = formula(down.pick(fields, self.water.first), fields, eos=eos)
        return down.materialised(jnp.where(self.water.given, or_else(found, 0), 0), everywhere=True)

    def at_interfaces(self, formula: _Formula, fields: Level, *more: Any, eos: Any) -> Array:
        """A formula `across_an_interface`, between the nearest layers that have not vanished."""
        dz, depth = self._stated_dz, self.water.depth
        if self.water.is_unbroken:  # saves 47% of a step on Nsquared in eager PyTorch, 25% in JAX
            return formula(
                *adjacent(**vars(down.materialised(fields)), dz=dz, depth=depth), *more, eos=eos
            )
        thick = dz > 0  # which is the same for all columns if dz is
        above = down.nearest(thick, Level(**vars(fields), dz=dz, depth=depth), jnp.nan)
        below = Level(**vars(fields), dz=with_slopes_of(_reaching_up, dz), depth=depth)
        on_top = nan_unless(self.water.touching, formula(above, below, *more, eos=eos))
        return down.nearest(thick, on_top, jnp.nan, reverse=True)[:-1]

    @property
    def spacing(self) -> Array:
        """For each interface, the distance between the middles of its layers."""
        return midpoints(self.dz)

    def validated_at_interfaces(self, x: Array, is_possible: Array) -> Array:
        """As `validated`. A single layer has no interface, and so no result."""
        if self.is_stated:
            self.require(~down.anywhere(self.water.inner & ~is_possible))
            self.found = self.water.first < self.water.last
        else:
            self.water = Water.around(is_possible, self._stated_dz)
        self.require(self.water.is_gapless)
        return jnp.where(self.water.inner & is_possible, x, 0)

    @property
    def thickness(self) -> Array:
        """That of the water on either side of the interfaces that have been validated."""
        above, below = self._sides
        return jnp.where(above | below | self.water.valued, self.dz, 0)

    def integral_at_interfaces(self, x: Array) -> Array:
        """The integral of x dz. The layers at either end take the value of their one interface."""
        above, below = self._sides
        share = jnp.where(above & below, self.thickness / 2, self.thickness)
        return down.total(x * (share[:-1] + share[1:]))

    @property
    def _stated_dz(self) -> Array:
        assert self.water.dz is not None
        return self.water.dz

    @property
    def _sides(self) -> tuple[Array, Array]:
        """Whether each layer has an inner interface above it, and whether below."""
        inner = self.water.inner
        none = jnp.zeros_like(inner, shape=(1, *inner.shape[1:]))
        return jnp.concatenate([none, inner]), jnp.concatenate([inner, none])

    def _total(self, x: Array, thickness: Array) -> Array:
        """It is NaN if x is NaN in any wet layer."""
        self.require(self.water.is_gapless)
        counted = self.water.given
        if self.is_stated:  # a vanished layer may then be wet, and yet hold nothing
            counted = self.water.wet | (counted & known(x))
        return down.total(jnp.where(counted, nan_unless(known(x), or_else(x, 0) * thickness), 0))

    def _thickness_between(self, top: Any, bottom: Any) -> Array:
        above_bottom = self.dz if bottom is None else self.thickness_above(bottom)
        if top is None:
            return above_bottom
        self.require(top <= bottom)
        return above_bottom - self.thickness_above(top)

    def thickness_above(self, depth: Any) -> Array:
        """Of each layer. Just one is cut, and at an interface, to round-off, it is the upper."""
        dz, upper, rows = self.dz, self.tops, self.water.rows
        inside = depth * (1 - 4 * float(jnp.finfo(dz.dtype).eps))
        cut = down.last_row((dz > 0) & (upper < inside))
        cut = jnp.where(inside > upper[-1:] + dz[-1:], dz.shape[0], cut)
        return jnp.where(rows < cut, dz, jnp.where(rows == cut, depth - upper, 0))


def across_an_interface(formula: _Formula) -> _Formula:
    """Make `formula(at, d, ...)` a function of the layers above and below, cell by cell.

    `at` is their mean, and `d` the change going down. `d.z` is the distance between their levels
    or else their middles. The result is NaN if they are upside down.
    """
    guarded = cellwise(formula)

    def of_layers(above: Level, below: Level, more: Any, *, eos: Any, keep: Any = None) -> Array:
        at, d = mean(above, below), change(above, below)
        z = nan_unless(d.p >= 0, at.dz if d.depth is None else nan_unless(d.depth > 0, d.depth))
        at.dz = at.depth = None
        cells = at, Level(S=d.S, T=d.T, z=z)
        return guarded(*(keep(cells) if keep else cells), *more, eos=eos)

    of_cells = cellwise(of_layers)

    @wraps(formula)
    def on_any_device(above: Level, below: Level, *more: Any, eos: Any) -> Array:
        """The derivatives in `at` and `d` are half the work, but a GPU would store more of them."""
        return down.by_device(
            ((above, below, more), eos),
            accelerator=lambda x: of_cells(*x[0], eos=x[1]),
            other=lambda x: of_layers(*x[0], eos=x[1], keep=down.materialised_cotangents),
        )

    return on_any_device


def _reaching_up(dz: Array) -> Array:
    """Each thickness, as if the layer's upper half took in the vanished layers just above it."""
    gone = down.sum_before(jnp.where(dz == 0, dz, 0))
    return dz + 2 * (gone - down.nearest(dz > 0, gone, 0))
