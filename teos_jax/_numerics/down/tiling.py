"""Work through many columns a tile at a time."""

from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.ad_checkpoint import checkpoint_name

from teos_jax._numerics.derivative import sparse_jvp

_CELLS = 2**16  # in a tile on a CPU; its intermediate arrays then stay in cache
_NARROW = 2**10  # cells, where a tile iterates for as long as its slowest column needs
_LARGE = 2**24  # cells, from which an accelerator's memory matters more than its launches

_SAVED = "teos_jax_saved"

_Shape = tuple[int, ...]


class Work(NamedTuple):
    """What a function of columns needs."""

    tiles: int  # of a large field on an accelerator; 0 if no device gains from any
    iterates: bool = False  # whether it loops until all its columns are done
    is_light: bool = False  # whether a CPU takes its derivative most quickly without tiles


def tiled(function: Callable[[Any, Any], Any], shared: Any, arrays: Any, work: Work) -> Any:
    """`function(shared, arrays)`, for arrays of shape (rows, *columns) and independent columns.

    A CPU takes many small tiles, so that each stays in its cache. An accelerator takes a few large
    ones, and only where its memory could run out. The results have every column.
    """
    untiled = partial(_untiled, function)
    if not _is_worth_tiling(arrays, work):
        return untiled(shared, arrays)
    on_any_device = partial(
        lax.platform_dependent,
        cpu=partial(_for_the_cache, function, work),
        default=partial(_for_the_memory, function, work),
    )
    if not work.is_light:
        return on_any_device(shared, arrays)
    for_derivatives = untiled if work.tiles == 1 else partial(on_any_device, cpu=untiled)
    return _differentiated_as(for_derivatives, on_any_device, shared, arrays)


def _is_worth_tiling(arrays: Any, work: Work) -> bool:
    """Not if a size is symbolic, nor with several devices, over which the arrays may be sharded."""
    sizes = (n for x in jax.tree.leaves(arrays) for n in x.shape)
    if not (all(isinstance(n, int) for n in sizes) and work.tiles and jax.device_count() == 1):
        return False
    count = prod(_columns(arrays))
    return count > 1 and _rows(arrays) * count >= 4 * (_NARROW if work.iterates else _CELLS)


def _untiled(function: Callable[..., Any], shared: Any, arrays: Any) -> Any:
    return _spread(function(shared, arrays), _columns(arrays))


def _for_the_cache(function: Callable[..., Any], work: Work, shared: Any, arrays: Any) -> Any:
    columns, rows = _columns(arrays), _rows(arrays)
    flat = jax.tree.map(partial(_flattened, columns), arrays)
    if work.iterates:
        results = _stacked(function, max(1, _NARROW // rows), shared, flat)
    else:
        results = _in_tiles(function, 1, max(1, _CELLS // rows), shared, flat)
    return jax.tree.map(lambda y: y.reshape(len(y), *columns), results)


def _for_the_memory(function: Callable[..., Any], work: Work, shared: Any, arrays: Any) -> Any:
    """Along the outermost axis that is long enough, so that a tile's cells lie together."""
    columns = _columns(arrays)
    if work.tiles == 1 or _rows(arrays) * prod(columns) < _LARGE:
        return _untiled(function, shared, arrays)
    long_axes = (i for i, n in enumerate(columns) if n >= 8 * work.tiles)
    axis = next(long_axes, columns.index(max(columns)))
    return _in_tiles(function, 1 + axis, -(-columns[axis] // work.tiles), shared, arrays)


def _columns(arrays: Any) -> _Shape:
    return jnp.broadcast_shapes(*(x.shape[1:] for x in jax.tree.leaves(arrays)))


def _rows(arrays: Any) -> int:
    return max(map(len, jax.tree.leaves(arrays)))


@partial(jax.custom_jvp, nondiff_argnums=(0, 1))
def _differentiated_as(_: Callable[..., Any], function: Callable[..., Any], *args: Any) -> Any:
    return function(*args)


_differentiated_as.defjvp(lambda same, _, *args: sparse_jvp(same, *args), symbolic_zeros=True)


def saved_for_backward(x: Any) -> Any:
    """What took many iterations to find. A narrow tile keeps it for the way back."""
    return jax.tree.map(lambda x: checkpoint_name(x, _SAVED), x)


def _loop(function: Callable[..., Any], axis: int, width: int, shared: Any, arrays: Any) -> Any:
    leaves, columns = jax.tree.leaves(arrays), _columns(arrays)
    count = columns[axis - 1]

    @jax.jit
    @partial(jax.checkpoint, prevent_cse=False)
    def tile(start: Array) -> Any:
        def cut(x: Array) -> Array:
            return lax.dynamic_slice_in_dim(x, start, width, axis) if x.shape[axis] > 1 else x

        narrow = (*columns[: axis - 1], width, *columns[axis:])
        return _spread(function(shared, jax.tree.map(cut, arrays)), narrow)

    def fill(results: Any, start: Array) -> tuple[Any, None]:
        def place(result: Array, part: Array) -> Array:
            return lax.dynamic_update_slice_in_dim(result, part, start, axis)

        return jax.tree.map(place, results, tile(start)), None

    # The last tile overlaps the one before, so that none needs padding.
    starts = jnp.minimum(jnp.arange(0, count, width, dtype=jnp.int32), count - width)
    shapes = jax.eval_shape(tile, starts[0])
    empty = jax.tree.map(
        lambda y: jnp.zeros_like(leaves[0], y.dtype, shape=(len(y), *columns)), shapes
    )
    return lax.scan(fill, empty, starts)[0]


_in_tiles = jax.custom_jvp(_loop, nondiff_argnums=(0, 1, 2))


@partial(_in_tiles.defjvp, symbolic_zeros=True)
def _in_tiles_jvp(function: Any, axis: int, width: int, primals: Any, tangents: Any) -> Any:
    """The way back repeats each tile, so the way there need not work out any derivative."""
    changes = sparse_jvp(partial(_loop, function, axis, width), primals, tangents)[1]
    return _in_tiles(function, axis, width, *primals), changes


def _stacked(function: Callable[..., Any], width: int, shared: Any, arrays: Any) -> Any:
    """It copies the fields, tile after tile. The way back through `_loop` makes a pass over them
    for each tile, which is too much for thousands.
    """
    count, width = max(x.shape[1] for x in jax.tree.leaves(arrays)), 1 << (width - 1).bit_length()

    def cut(x: Array) -> Array | None:
        nothing = jnp.nan if x.dtype.kind == "f" else 0
        padded = jnp.pad(x, [(0, 0), (0, -count % width)], constant_values=nothing)
        return padded.reshape(len(x), -1, width).swapaxes(0, 1) if x.shape[1] > 1 else None

    @partial(
        jax.checkpoint,
        prevent_cse=False,
        policy=jax.checkpoint_policies.save_only_these_names(_SAVED),
    )
    def tile(parts: Any) -> Any:
        own = jax.tree.map(lambda x, part: x if part is None else part, arrays, parts)
        return _spread(function(shared, own), (width,))

    results = lax.map(tile, jax.tree.map(cut, arrays))
    return jax.tree.map(lambda y: y.swapaxes(0, 1).reshape(y.shape[1], -1)[:, :count], results)


def _flattened(columns: _Shape, x: Array) -> Array:
    return (_spread(x, columns) if prod(x.shape[1:]) > 1 else x).reshape(len(x), -1)


def _spread(arrays: Any, columns: _Shape) -> Any:
    return jax.tree.map(lambda x: jnp.broadcast_to(x, (x.shape[0], *columns)), arrays)
