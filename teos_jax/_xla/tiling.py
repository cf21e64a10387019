"""Work through many columns a tile at a time."""

from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax

_CELLS = 2**16  # in a tile; its intermediate arrays then stay in cache


def tiled(function: Callable[[Any], Any], arrays: Any) -> Any:
    """`function(arrays)`, for a pytree of arrays of shape (rows, *columns) and independent columns.

    A function that makes many passes over its columns runs faster this way on a CPU, and its
    scratch memory stays fixed. With several devices the arrays may be sharded, so they are left
    whole.
    """
    leaves = jax.tree.leaves(arrays)
    if not all(isinstance(n, int) for x in leaves for n in x.shape) or jax.device_count() > 1:
        return function(arrays)
    if max(x.size for x in leaves) < 4 * _CELLS:
        return function(arrays)
    return lax.platform_dependent(arrays, cpu=partial(_in_tiles, function), default=function)


def _in_tiles(function: Callable[[Any], Any], arrays: Any) -> Any:
    leaves = jax.tree.leaves(arrays)
    columns, rows = leaves[0].shape[1:], max(map(len, leaves))
    count, width = prod(columns), max(1, _CELLS // rows)
    flat = jax.tree.map(lambda x: x.reshape(len(x), count), arrays)

    @jax.jit
    @jax.checkpoint
    def tile(start: Array) -> Any:
        return function(jax.tree.map(lambda x: lax.dynamic_slice_in_dim(x, start, width, 1), flat))

    def fill(results: Any, start: Array) -> tuple[Any, None]:
        def place(whole: Array, part: Array) -> Array:
            return lax.dynamic_update_slice_in_dim(whole, part, start, 1)

        return jax.tree.map(place, results, tile(start)), None

    # The last tile overlaps the one before, so that none needs padding.
    starts = jnp.minimum(jnp.arange(0, count, width, dtype=jnp.int32), count - width)
    shapes = jax.eval_shape(tile, starts[0])
    empty = jax.tree.map(lambda y: jnp.zeros_like(leaves[0], shape=(len(y), count)), shapes)
    results, _ = lax.scan(fill, empty, starts)
    return jax.tree.map(lambda y: y.reshape(len(y), *columns), results)
