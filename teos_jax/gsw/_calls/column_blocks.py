"""Evaluate a column function on NumPy arrays through a few compiled shapes.

Columns are padded with NaN, which every column function treats as the sea floor.
"""

from collections.abc import Callable, Iterator, Mapping
from math import prod
from typing import Any

import numpy as np

from teos_jax._boundary.definition import Definition
from teos_jax._boundary.layout import Layout
from teos_jax.gsw._calls.blocks import aligned_empty, broadcast, copy_range, pipeline

_CELLS = 2**16  # in a full block
_FEW_COLUMNS = 16
_LONE_CAST = 2048  # levels; enough for an Argo profile at every dbar


def map_columns(
    kernel: Callable[..., Any], definition: Definition, arrays: Mapping[str, Any], plan: Layout
) -> list[Any]:
    """The results, their rows along the last axis. So are those of `arrays`, which may be None."""
    count = prod(plan.columns)
    levels, targets = (_padded(rows, count) for rows in (plan.levels, plan.targets))
    width = 1 if count < _FEW_COLUMNS else max(1, _CELLS // max(levels, targets))
    width = _FEW_COLUMNS if count <= 4 * _FEW_COLUMNS < width else width

    def block_of(name: str, start: int, stop: int) -> Any:
        if arrays[name] is None:
            return None
        position = definition.positions[name]
        block = aligned_empty((position.length(levels, targets), width))
        block.fill(np.nan)
        source = broadcast(arrays[name], (*plan.columns, plan.rows(position)))
        copy_range(block.T[: stop - start, : plan.rows(position)], source, len(plan.columns), start)
        return block

    def blocks() -> Iterator[Any]:
        for start in range(0, count, width):
            stop = min(start + width, count)
            yield slice(start, stop), [block_of(name, start, stop) for name in arrays]

    results = [np.empty((plan.rows(position), count)) for position in definition.results]
    for span, values in pipeline(kernel, blocks()):
        for result, value in zip(results, values, strict=True):
            result[:, span] = value[: len(result), : span.stop - span.start]
    return [np.moveaxis(y.reshape(len(y), *plan.columns), 0, -1) for y in results]


def _padded(rows: int, columns: int) -> int:
    """Lone casts come in every length, so their sizes are few. Fields should waste little."""
    size = _LONE_CAST if columns < _FEW_COLUMNS else 16
    while size <= rows:
        size = size * 4 if columns < _FEW_COLUMNS else size + max(16, 2 ** (size.bit_length() - 3))
    return size
