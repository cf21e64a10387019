"""Samples along axis 0 with gaps among them, handled with static shapes.

Whatever runs down a column is a scan over whole rows. On the CPU that is several times faster
than `cumsum` or a gather, and so is its derivative.
"""

from functools import partial
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
from jax import Array, lax

_NO_ROW = 2**30


def pick(values: Array, index: Array) -> Array:
    """values[index] in each column. An index out of range reads the nearest end."""
    return jnp.take_along_axis(values, index, axis=0, mode="clip", wrap_negative_indices=False)


def sum_before(values: Array) -> Array:
    """The sum of the rows before each row."""
    start = jnp.zeros_like(values[0])
    return lax.scan(lambda so_far, row: (so_far + row, so_far), start, values)[1]


class Samples(NamedTuple):
    """Which rows hold a sample. The rest is one row each, and an index is -1 if there is none."""

    present: Array
    first: Array
    last: Array
    total: Array

    @classmethod
    def where(cls, present: Array) -> Self:
        """Find the ends of each column."""
        count = jnp.sum(present, axis=0, keepdims=True, dtype=jnp.int32)
        return cls(present, first_row(present), last_row(present), count)

    @property
    def has_before(self) -> Array:
        """Whether this is a sample with another before it."""
        return self.present & (row_numbers(self.present) > self.first)

    @property
    def has_after(self) -> Array:
        """Whether this is a sample with another after it, and so the start of an interval."""
        return self.present & (row_numbers(self.present) < self.last)

    def inner_ends(self) -> tuple[Array, Array]:
        """The rows of the second sample and of the second last."""
        return first_row(self.has_before), last_row(self.has_after)

    def previous(self, values: Array, otherwise: Array | float = 0.0) -> Array:
        """For each row, the value at the nearest sample before it."""
        return nearest(self.present, values, otherwise)

    def following(self, values: Array) -> Array:
        """For each row, the value at the nearest sample after it, or zero."""
        return nearest(self.present, values, 0.0, reverse=True)

    def rise(self, values: Array) -> Array:
        """The change over the interval that starts at each row; zero where none does."""
        return jnp.where(self.has_after, self.following(values) - values, 0)

    def locate(self, x: Array, targets: Array) -> Array:
        """The row of the last sample with x <= target, or of the first sample if there is none."""
        x, targets = lax.stop_gradient((x, targets))
        if targets.shape[0] == 1:
            return jnp.maximum(last_row(self.present & (x <= targets)), self.first)
        latest = jnp.where(self.present, row_numbers(x), self.previous(row_numbers(x), -1))
        levels = x.shape[0]
        rounds = levels.bit_length() if isinstance(levels, int) else 30  # symbolic in an export

        def bisect(round_: Array, row: Array) -> Array:
            further = row + (1 << (rounds - 1 - round_))
            sample = pick(latest, further)
            fits = (further < levels) & ((sample < 0) | (pick(x, sample) <= targets))
            return jnp.where(fits, further, row)

        start = jnp.zeros_like(targets, jnp.int32)
        row = lax.fori_loop(jnp.int32(0), jnp.int32(rounds), bisect, start)
        return jnp.maximum(pick(latest, row), self.first)


def nearest(present: Array, values: Any, otherwise: Array | float, reverse: bool = False) -> Any:
    """For each row, the values (a pytree) at the nearest present row before it, or after it."""

    def step(found: Any, row: tuple[Array, Any]) -> tuple[Any, Any]:
        return jax.tree.map(partial(jnp.where, row[0]), row[1], found), found

    start = jax.tree.map(lambda x: (jnp.zeros_like(x[:1]) + otherwise)[0], values)
    return lax.scan(step, start, (present, values), reverse=reverse)[1]


def unbroken(present: Array, lost: Array) -> Array:
    """As one row: whether any row is present, with none lost between two that are."""

    def step(stage: Array, row: tuple[Array, Array]) -> tuple[Array, None]:
        """The stages are: above, within, below, and broken."""
        return stage + jnp.where(stage == 1, row[1], row[0] & (stage != 3)), None

    stage = lax.scan(step, jnp.zeros_like(present[:1], jnp.int32)[0], (present, lost))[0][None]
    return (stage == 1) | (stage == 2)


def total(values: Array) -> Array:
    """The sum of the rows, as one row."""
    start = jnp.zeros_like(values[0])
    return lax.scan(lambda so_far, row: (so_far + row, None), start, values)[0][None]


def row_numbers(like: Array) -> Array:
    """The number of its row, in each cell."""
    numbers = jnp.expand_dims(jnp.arange(like.shape[0], dtype=jnp.int32), range(1, like.ndim))
    return jnp.zeros_like(like, jnp.int32) + numbers


def last_row(chosen: Array) -> Array:
    """The last row that is chosen in each column, or -1."""
    return jnp.max(jnp.where(chosen, row_numbers(chosen), -1), axis=0, keepdims=True)


def first_row(chosen: Array) -> Array:
    """The first row that is chosen in each column, or -1."""
    row = jnp.min(jnp.where(chosen, row_numbers(chosen), _NO_ROW), axis=0, keepdims=True)
    return jnp.where(row < _NO_ROW, row, -1)
