"""Samples along axis 0 with gaps among them, handled with static shapes.

Whatever runs down a column is a scan over whole rows. On the CPU that is several times faster
than `cumsum` or a gather, and so is its derivative.
"""

from typing import NamedTuple, Self

import jax.numpy as jnp
from jax import Array, lax

_NO_ROW = 2**30


def pick(values: Array, index: Array) -> Array:
    """values[index] in each column. An index out of range reads the nearest end."""
    return jnp.take_along_axis(values, index, axis=0, mode="clip", wrap_negative_indices=False)


def sum_before(values: Array) -> Array:
    """The sum of the rows before each row."""
    start = jnp.zeros_like(values[0])
    return lax.scan(lambda total, row: (total + row, total), start, values)[1]


class Samples(NamedTuple):
    """Which rows hold a sample. The rest is one row each, and an index is -1 if there is none."""

    present: Array
    first: Array
    last: Array
    total: Array

    @classmethod
    def where(cls, present: Array) -> Self:
        """Find the ends of each column."""
        total = jnp.sum(present, axis=0, keepdims=True, dtype=jnp.int32)
        return cls(present, _first_row(present), _last_row(present), total)

    @property
    def has_before(self) -> Array:
        """Whether this is a sample with another before it."""
        return self.present & (_rows(self.present) > self.first)

    @property
    def has_after(self) -> Array:
        """Whether this is a sample with another after it, and so the start of an interval."""
        return self.present & (_rows(self.present) < self.last)

    def inner_ends(self) -> tuple[Array, Array]:
        """The rows of the second sample and of the second last."""
        return _first_row(self.has_before), _last_row(self.has_after)

    def previous(self, values: Array, otherwise: Array | float = 0.0) -> Array:
        """For each row, the value at the nearest sample before it."""
        return self._carry(values, otherwise, reverse=False)

    def following(self, values: Array) -> Array:
        """For each row, the value at the nearest sample after it, or zero."""
        return self._carry(values, 0.0, reverse=True)

    def rise(self, values: Array) -> Array:
        """The change over the interval that starts at each row; zero where none does."""
        return jnp.where(self.has_after, self.following(values) - values, 0)

    def locate(self, x: Array, targets: Array) -> Array:
        """The row of the last sample with x <= target, or of the first sample if there is none."""
        x, targets = lax.stop_gradient((x, targets))
        if targets.shape[0] == 1:
            return jnp.maximum(_last_row(self.present & (x <= targets)), self.first)
        latest = jnp.where(self.present, _rows(x), self.previous(_rows(x), -1))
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

    def _carry(self, values: Array, otherwise: Array | float, reverse: bool) -> Array:
        def step(nearest: Array, row: tuple[Array, Array]) -> tuple[Array, Array]:
            return jnp.where(*row, nearest), nearest

        start = (jnp.zeros_like(values[:1]) + otherwise)[0]
        return lax.scan(step, start, (self.present, values), reverse=reverse)[1]


def _rows(like: Array) -> Array:
    numbers = jnp.expand_dims(jnp.arange(like.shape[0], dtype=jnp.int32), range(1, like.ndim))
    return jnp.zeros_like(like, jnp.int32) + numbers


def _last_row(chosen: Array) -> Array:
    return jnp.max(jnp.where(chosen, _rows(chosen), -1), axis=0, keepdims=True)


def _first_row(chosen: Array) -> Array:
    row = jnp.min(jnp.where(chosen, _rows(chosen), _NO_ROW), axis=0, keepdims=True)
    return jnp.where(row < _NO_ROW, row, -1)
