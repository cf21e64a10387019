"""Evaluate a few cells. The call costs more than the arithmetic, so every step here counts.

XLA runs a loop over single cells on the calling thread. It hands whole arrays to others, and
waking those takes longer than the arithmetic of a thousand cells.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from math import prod
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from teos_jax._xla.compiling import jit_for_cpu, runs_on_cpu
from teos_jax.gsw._calls.blocks import aligned_empty, in_float64

_MOST_CELLS = 2048  # more than most casts have

# By the number of arguments. Each has a row for the number of cells, and one for each argument.
_spare_blocks: dict[int, list[Any]] = defaultdict(list)


def are_few(shape: tuple[int, ...]) -> bool:
    """Whether `map_few_cells` suits results of this shape."""
    return prod(shape) <= _MOST_CELLS and runs_on_cpu()


def map_few_cells(
    kernel: Callable[..., Any], eos: Any, arrays: Sequence[Any], shape: tuple[int, ...]
) -> list[Any]:
    """The float64 results of an elementwise `kernel(eos, *arrays)`. No array may be masked."""
    count = prod(shape)
    # A block belongs to one call at a time: this one may be inside another, or in another thread.
    spare = _spare_blocks[len(arrays)]
    try:
        block, rows = spare.pop()
    except IndexError:
        block = aligned_empty((1 + len(arrays), _MOST_CELLS))
        rows = list(block)
    rows[0][0] = count  # travelling with the cells spares JAX an argument
    for i, x in enumerate(arrays, 1):
        if len(shape) == 1:
            rows[i][:count] = x
        else:
            rows[i][:count].reshape(shape)[...] = x
    structure: Any = jax.tree.structure(eos)
    if structure.num_nodes == 1:  # a constant, compiled in to spare another
        values = np.asarray(in_float64(_one_at_a_time(kernel, eos), block))
    else:
        values = np.asarray(in_float64(_one_at_a_time(kernel), eos, block))
    results = [values[i, :count].copy() for i in range(len(values))]
    spare.append((block, rows))
    return results if len(shape) == 1 else [y.reshape(shape) for y in results]


@cache
def _one_at_a_time(kernel: Callable[..., Any], *fixed: Any) -> Callable[..., Any]:
    def loop(eos: Any, block: Any) -> Any:
        def cell(i: Any) -> Any:
            return jnp.stack(jax.tree.leaves(kernel(eos, *block[1:, i]))).astype(float)

        empty = jnp.zeros((len(jax.eval_shape(cell, 0)), _MOST_CELLS))
        count = block[0, 0].astype(int)
        return jax.lax.fori_loop(0, count, lambda i, done: done.at[:, i].set(cell(i)), empty)

    return jit_for_cpu(partial(loop, *fixed))
