"""Look values up in constant tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from teos_jax._xla.operation import Operation, apply


def take(table: Any, index: Array, dtype: Any) -> Array:
    """Entries of a 1-D NumPy table. An index out of range reads the nearest end."""
    return apply(_Take(id(table), np.dtype(dtype), table), None, index)


@dataclass(frozen=True)
class _Take(Operation):
    identity: int
    dtype: Any
    table: Any = field(compare=False)

    needs_arrays = True
    cost = 8

    def evaluate(self, shared: None, *cells: Any) -> Array:
        (index,) = cells
        sharding = jax.typeof(index).sharding  # on an explicit mesh, a gather must be told
        like_index = sharding if any(sharding.spec) else None
        entries = jnp.asarray(self.table.astype(self.dtype, copy=False)).at[index]
        return entries.get(mode="clip", wrap_negative_indices=False, out_sharding=like_index)

    def dtypes(self, *cells: Any) -> Any:
        return self.dtype


def polyline(points: Sequence[tuple[float, float]], x: Any) -> Any:
    """The broken line through (x, y) points, its end segments extended. Also for NumPy arrays."""
    where: Any = np.where if isinstance(x, np.ndarray) else jnp.where
    y = None
    for (x0, y0), (x1, y1) in pairwise(points):
        segment = y0 + (x - x0) / (x1 - x0) * (y1 - y0)
        y = segment if y is None else where(x >= x0, segment, y)
    return y
