"""Differences between neighbouring columns, along the last two axes."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._numerics import down


class GridLine:
    """One horizontal axis. A face lies after each column, and the last leads round to the first.

    The ocean worked out its `metric` when it was built: see `_boundary/metric.py`.
    """

    def __init__(self, name: str, metric: Mapping[str, Array], is_sea: Array):
        self.axis, self.is_sea = {"y": -2, "x": -1}[name], is_sea
        self.ahead, self.behind = metric[f"ahead_{name}"], metric[f"behind_{name}"]
        self.east, self.north = metric[f"east_{name}"], metric[f"north_{name}"]

    def next(self, x: Any) -> Any:
        """The values in the next column."""
        return jax.tree.map(lambda x: down.rolled(x, -1, self.axis), x)

    def previous(self, x: Any) -> Any:
        """The values in the column before, or at the face before."""
        return jax.tree.map(lambda x: down.rolled(x, 1, self.axis), x)

    @cached_property
    def is_open(self) -> Array:
        """Whether each face has sea on both sides."""
        return down.materialised(self.is_sea & self.next(self.is_sea) & (self.ahead > 0))

    def slope(self, change: Array, is_open: Array) -> tuple[Array, Array]:
        """Per metre in each cell, from a change at each face, and whether there is any.

        It is of second order however uneven the steps, and one-sided where a face is closed.
        """
        was_open = self.previous(is_open)
        a, b = self.ahead, self.behind
        per_both = 1 / jnp.where(a + b > 0, a + b, 1)
        centred = down.materialised([a * a * per_both, b * b * per_both])
        a = jnp.where(is_open, jnp.where(was_open, centred[0], a), 0)
        b = jnp.where(was_open, jnp.where(is_open, centred[1], b), 0)
        return a * change + b * self.previous(change), is_open | was_open
