"""Sums over all the columns of an ocean."""

from functools import cached_property
from typing import Any

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.operators.layers import Layers
from teos_jax._numerics import down
from teos_jax._numerics.guard import known, or_else
from teos_jax._numerics.rounding import subtracted


class Basin(Layers):
    """Columns that have an `area`. A sum is NaN if anything is wrong with any wet column."""

    needs_other_columns = True

    @cached_property
    def is_sea(self) -> Array:
        """Whether a column holds any water."""
        return self.water.last >= 0

    def area_integrals(self, *maps: Any) -> list[Array]:
        """Of each over the sea. They are one reduction, so several devices talk only once."""
        area = jnp.where(self.is_sea, self.held["area"], 0)
        spoilt = jnp.where(self.usable, 0, self.is_sea).astype(area.dtype)
        terms = jnp.concatenate(jnp.broadcast_arrays(spoilt, *(area * x for x in maps)))
        sums = terms.sum(tuple(range(-self.horizontal, 0)), keepdims=True)
        self.usable = sums[:1] == 0
        return [sums[i : i + 1] for i in range(1, 1 + len(maps))]

    def area_means(self, *maps: Any, per: Any = 1) -> list[Array]:
        """The integral of each over that of `per`, if that is not zero."""
        measure, *sums = self.area_integrals(per, *maps)
        self.found = measure > 0
        return [x / jnp.where(self.found, measure, 1) for x in sums]

    def change(self, before: Array, after: Array, dz_before: Array | None) -> Array:
        """How much the integral of a field has grown. The difference comes first, for float32."""
        if dz_before is None:
            return self.integral(after - before)
        was_wet = dz_before > 0
        self.is_sea |= down.anywhere(was_wet)
        self.require(~down.anywhere(~known(dz_before) | (was_wet & ~known(before))))
        before = jnp.where(was_wet | self.water.given, or_else(before, 0), 0)
        growth = jnp.where(self.water.given, self.dz, 0) - or_else(dz_before, 0)
        return self.integral(after - before) + down.total(before * growth)

    def weights(self, given: Array | None) -> Array:
        """Those of each cell, validated. By default they are 1."""
        return jnp.ones_like(self.dz) if given is None else self.validated(given)[0]

    def share(self, amount: Array, capacity: Array) -> Array:
        """The one over the other. With no capacity, the results are NaN."""
        self.require(capacity > 0)
        return amount / jnp.where(capacity > 0, capacity, 1)

    def positive_part(self, x: Array) -> Array:
        """Zero where a field is negative, or is not known."""
        return jnp.where(x >= 0, x, 0)

    def drained(self, x: Array, share: Array, weights: Array | None, per_metre: Array) -> Array:
        """x less `share` of the weights, which by default are x itself. It is not taken below zero.

        What a cell cannot give comes from the others that have a weight, by what they have left.
        `per_metre` is what a unit of x counts for in each column.
        """
        held = spare = self.positive_part(x)
        taken: Any = 0
        if weights is not None:
            wanted = share * weights
            taken = jnp.where(wanted > held, held, wanted)
            spare = jnp.where(weights > 0, held - taken, 0)
            amounts = (per_metre * self.integral(y) for y in (wanted - taken, spare))
            share = self.share(*self.area_integrals(*amounts))
        self.require(share <= 1)
        return self.less(x, taken + share * spare, held)

    def less(self, x: Array, amount: Array, most: Array | None = None) -> Array:
        """x - amount, rounded so that the sum over the ocean is right."""
        return subtracted(x, amount, [0, *range(-self.horizontal, 0)], most)
