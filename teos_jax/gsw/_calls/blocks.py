"""Evaluate NumPy arrays of any size through a few compiled shapes, always in float64.

A block at a time is copied in, so no input is ever broadcast, converted or unmasked whole.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import prod
from typing import Any

import jax
import numpy as np

from teos_jax._xla.forks import require_live_threads
from teos_jax._xla.internals import is_tracing, untraced

_MEDIUM, _LARGE = 2**14, 2**18
_ALIGNMENT = 64  # bytes; JAX reads an array this well aligned without copying it again
_IN_FLIGHT = 2  # so that one block is copied while another is computed


def map_cells(
    kernel: Callable[..., Any], eos: Any, arrays: Sequence[Any], results: Sequence[Any]
) -> None:
    """Fill C-contiguous `results` with an elementwise `kernel(eos, *arrays)`, broadcast."""
    shape, count = results[0].shape, results[0].size
    size = _LARGE if 2 * count > _LARGE else _MEDIUM
    flat = [result.reshape(-1) for result in results]
    sources = [x if x.size == 1 else broadcast(x, shape) for x in arrays]
    buffers = aligned_empty((_IN_FLIGHT, len(arrays), size))

    def blocks() -> Iterator[Any]:
        for number, start in enumerate(range(0, count, size)):
            block, stop = buffers[number % _IN_FLIGHT], min(start + size, count)
            for row, source in zip(block, sources, strict=True):
                if source.size > 1:
                    copy_range(row[: stop - start], source, len(shape), start)
                elif number < _IN_FLIGHT:
                    _assign(row, source.reshape(()))
            block[:, stop - start :] = 0
            yield slice(start, stop), (eos, *block)

    for span, values in pipeline(kernel, blocks()):
        for result, value in zip(flat, values, strict=True):
            result[span] = value[: span.stop - span.start]


def pipeline(kernel: Callable[..., Any], blocks: Iterable[Any]) -> Iterator[tuple[Any, list[Any]]]:
    """For each (tag, arguments), yield the tag and the kernel's results as NumPy arrays."""
    pending: deque[tuple[Any, Any]] = deque()

    def finish() -> tuple[Any, list[Any]]:
        tag, values = pending.popleft()
        return tag, [np.asarray(y) for y in (values if isinstance(values, tuple) else [values])]

    for tag, arguments in blocks:
        pending.append((tag, in_float64(kernel, *arguments)))
        if len(pending) == _IN_FLIGHT:
            yield finish()
    while pending:
        yield finish()


def in_float64(kernel: Callable[..., Any], *args: Any) -> Any:
    """Call at once, whatever mode the caller has put JAX in. Modes are local to the thread."""
    require_live_threads()
    config: Any = jax.config
    with jax.enable_x64(True):
        if not (
            is_tracing() or config.jax_disable_jit or config.jax_debug_nans or config.jax_debug_infs
        ):
            return kernel(*args)
        # NaN pads every block, and is how the drop-in reports a bad cell.
        with untraced(), jax.disable_jit(False), jax.debug_nans(False), jax.debug_infs(False):
            return kernel(*args)


def copy_range(target: Any, source: Any, ndim: int, start: int) -> None:
    """target[:] = source[start : start + len(target)], its first `ndim` axes taken as one."""
    if ndim <= 1:
        _assign(target, source[start : start + len(target)] if ndim else source)
        return
    inner = prod(source.shape[1:ndim])
    while len(target):
        row, offset = divmod(start, inner)
        rows = 0 if offset else len(target) // inner
        taken = rows * inner or min(inner - offset, len(target))
        if rows:
            _assign(target[:taken].reshape(rows, *source.shape[1:]), source[row : row + rows])
        else:
            copy_range(target[:taken], source[row], ndim - 1, offset)
        target, start = target[taken:], start + taken


def broadcast(x: Any, shape: tuple[int, ...]) -> Any:
    """A view of x with this shape, and with its mask if it has one."""
    if x.shape == shape:
        return x
    if np.ma.is_masked(x):
        return np.ma.array(np.broadcast_to(x.data, shape), mask=np.broadcast_to(x.mask, shape))
    return np.broadcast_to(x, shape)


def aligned_empty(shape: tuple[int, ...]) -> Any:
    """An uninitialised float64 array that JAX can read in place."""
    raw = np.empty(prod(shape) + _ALIGNMENT // 8)
    skip = -raw.__array_interface__["data"][0] % _ALIGNMENT // 8
    return raw[skip : skip + prod(shape)].reshape(shape)


def _assign(target: Any, source: Any) -> None:
    target[...] = source
    if isinstance(source, np.ma.MaskedArray):
        np.copyto(target, np.nan, where=np.ma.getmask(source))
