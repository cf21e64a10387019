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


def take(table: Any, index: Any, dtype: Any) -> Any:
    """Entries of a 1-D NumPy table, for an index or a list of them. The ends are repeated.

    Each call puts its own copy of the table into the program.
    """
    found = apply(_Take(id(table), np.dtype(dtype), table), None, jax.tree.leaves(index))
    return found if isinstance(index, list) else found[0]


@dataclass(frozen=True)
class _Take(Operation):
    identity: int
    dtype: Any
    table: Any = field(compare=False)

    needs_arrays = True
    cost = 8

    def evaluate(self, shared: None, *cells: Any) -> Any:
        # Without the barrier, XLA compiles the table into the code of a small loop.
        table = jax.lax.optimization_barrier(jnp.asarray(self.table.astype(self.dtype, copy=False)))

        def entries(index: Array) -> Array:
            sharding = jax.typeof(index).sharding  # on an explicit mesh, a gather must be told
            like_index = sharding if any(sharding.spec) else None
            return table.at[index].get(
                mode="clip", wrap_negative_indices=False, out_sharding=like_index
            )

        return jax.tree.map(entries, cells[0])

    def dtypes(self, *cells: Any) -> Any:
        return [self.dtype] * len(cells)


def polyline(points: Sequence[tuple[float, float]], x: Any) -> Any:
    """The broken line through (x, y) points, its end segments extended. Also for NumPy arrays."""
    where: Any = np.where if isinstance(x, np.ndarray) else jnp.where
    y = None
    for (x0, y0), (x1, y1) in pairwise(points):
        segment = y0 + (x - x0) / (x1 - x0) * (y1 - y0)
        y = segment if y is None else where(x >= x0, segment, y)
    return y
