"""XLA's operations that are more than one call in PyTorch. None changes its inputs."""

import base64
import math
import re
import struct
import zlib
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any

import torch
from torch import Tensor

from teos_jax.torch._runtime.hints import materialised
from teos_jax.torch._runtime.modes import is_traced

Tensors = list[Tensor]
# Of custom operators. Each written module has its own.
LIBRARY = re.sub(r"[^A-Za-z0-9_]", "_", f"teos_{ascii(__name__)[1:-1]}")


class Table:
    """Constants, which go to each device once."""

    def __init__(self, dtype: str, shape: tuple[int, ...], packed: bytes):
        self._dtype, self._shape, self._packed = dtype, shape, packed
        self._copies: dict[Any, Tensor] = {}

    def on(self, device: Any) -> Tensor:
        """The tensor."""
        if is_traced():
            return self._made(device)
        if device not in self._copies:
            self._copies[device] = self._made(device)
        return self._copies[device]

    def _made(self, device: Any) -> Tensor:
        dtype = getattr(torch, self._dtype)
        code = {"float32": "f", "float64": "d", "bool": "?", "uint8": "B"}.get(self._dtype)
        layout = f"<{math.prod(self._shape)}{code or 'bhiq'[dtype.itemsize.bit_length() - 1]}"
        numbers = struct.unpack(layout, zlib.decompress(base64.b64decode(self._packed)))
        return torch.tensor(numbers, dtype=dtype, device="cpu").to(device).view(self._shape)


class Places:
    """The cells of x that XLA's gather reads and its scatter adds to. Indices are clipped."""

    def __init__(self, x: Tensor, index: Tensor, sizes: Sequence[int], numbers: Any):
        windows, dropped, indexed, shared, shared_in_index = numbers
        rank = index.ndim - 1 + len(windows)
        others = [i for i in range(rank) if i not in windows]
        along = iter(windows)

        def counted(size: int, axis: int) -> Tensor:
            shape = [size if i == axis else 1 for i in range(rank)]
            return torch.arange(size, device=x.device).view(shape)

        def place(axis: int) -> Any:
            if axis in shared:
                return counted(x.shape[axis], others[shared_in_index[shared.index(axis)]])
            offset = 0 if axis in dropped else counted(sizes[axis], next(along))
            if axis not in indexed:
                return offset
            start = index[..., indexed.index(axis)].long().clamp(0, x.shape[axis] - sizes[axis])
            return start[tuple(None if i in windows else slice(None) for i in range(rank))] + offset

        # PyTorch would read an index without dimensions back from the device.
        self._x, self._places = x, tuple(place(axis)[None] for axis in range(x.ndim))

    def read(self) -> Tensor:
        """Gather."""
        return materialised(self._x[self._places][0])

    def plus(self, updates: Tensor) -> Tensor:
        """Scatter."""
        return _added_at(self._x, list(self._places), updates[None])


class Along:
    """`Places`, for a row of its own in each column."""

    def __init__(self, x: Tensor, index: Tensor):
        self._x, self._rows = x, index[..., 0].long().clamp(0, x.shape[0] - 1)

    def read(self) -> Tensor:
        """Gather."""
        return materialised(self._x.gather(0, self._rows))

    def plus(self, updates: Tensor) -> Tensor:
        """Scatter."""
        if is_traced() and updates.shape[0] == 1:  # a form that Inductor can be trusted to fuse
            chosen = _numbered(self._x, 0, self._x.shape[0]) == self._rows
            return self._x + torch.where(chosen, updates, 0)
        return _added_along(self._x, self._rows, updates)


class Rows:
    """`Places`, for whole rows from one that is known."""

    def __init__(self, x: Tensor, start: int, count: int, shape: Sequence[int]):
        self._x, self._shape = x, shape
        self._start = max(0, min(start, x.shape[0] - count))
        self._count = count

    def read(self) -> Tensor:
        """Gather."""
        return self._x.narrow(0, self._start, self._count).reshape(self._shape)

    def plus(self, updates: Tensor) -> Tensor:
        """Scatter."""
        after = self._x.shape[0] - self._start - self._count
        if is_traced():
            rows, zero = updates.reshape(self._count, *self._x.shape[1:]), updates.new_zeros(())
            return self._x + padded(rows, zero, [(self._start, after, 0)])
        above, rows, below = self._x.split([self._start, self._count, after])
        return joined([above, rows + updates.reshape(rows.shape), below], 0)


def _hidden(operation: Callable[..., Tensor]) -> Callable[..., Tensor]:
    """Keep from Inductor what it would write in place, or into a part of a larger tensor.

    On a CPU, torch 2.13 may then read a buffer too early or reuse it too soon, and say nothing.
    """
    name = f"{LIBRARY}::{operation.__name__}"
    hidden = torch.library.custom_op(name, mutates_args=())(operation)
    hidden.register_fake(operation)
    return lambda *inputs: (hidden if is_traced() else operation)(*inputs)


@_hidden
def _added_at(x: Tensor, places: list[Tensor], updates: Tensor) -> Tensor:
    return x.index_put(places, updates, accumulate=True).contiguous()


@_hidden
def _added_along(x: Tensor, rows: Tensor, updates: Tensor) -> Tensor:
    return x.scatter_add(0, rows, updates).contiguous()


@_hidden
def joined(parts: list[Tensor], axis: int) -> Tensor:
    """XLA's concatenate."""
    return torch.cat(parts, axis).contiguous()


def stacked(parts: Sequence[Tensor], axis: int = 0) -> Tensor:
    """JAX's stack."""
    return joined([x.unsqueeze(axis) for x in parts], axis)


def window(x: Tensor, starts: Tensors, sizes: Sequence[int]) -> Tensor:
    """XLA's dynamic_slice."""
    for axis, (start, size) in enumerate(zip(starts, sizes, strict=True)):
        if spare := x.shape[axis] - size:
            x = x.index_select(axis, start.clamp(0, spare) + torch.arange(size, device=x.device))
    return x


def padded(x: Tensor, fill: Tensor, widths: Sequence[tuple[int, int, int]]) -> Tensor:
    """XLA's pad: before, after and between the entries of each axis. A negative width cuts."""
    for axis, (before, after, between) in enumerate(widths):
        if between and (size := x.shape[axis]):
            spaced = stacked([x, *[fill.expand(x.shape)] * between], axis + 1)
            x = _merged(spaced, axis, axis + 2).narrow(axis, 0, size + (size - 1) * between)
        if (before or after) and not axis and is_traced() and _has_long_rows(x):  # with no join
            places = _numbered(x, axis, x.shape[axis] + before + after) - before
            inside = places.clamp(0, x.shape[axis] - 1)
            x = torch.where(places == inside, x.index_select(axis, inside.view(-1)), fill)
        elif before or after:
            first, last = (
                fill.expand(*x.shape[:axis], max(n, 0), *x.shape[axis + 1 :])
                for n in (before, after)
            )
            size = x.shape[axis] + before + after
            x = joined([first, x, last], axis).narrow(axis, max(-before, 0), size)
    return x


def _has_long_rows(x: Tensor) -> bool:
    """Inductor then vectorises along them. Along an axis that is indexed, its C++ may be wrong."""
    return (
        x.ndim > 1
        and isinstance(x.numel(), int)
        and x.numel() > 0
        and x.shape[-1] >= 64
        and x.stride(-1) == 1
    )


def _numbered(like: Tensor, axis: int, count: int) -> Tensor:
    shape = [count if i == axis else 1 for i in range(like.ndim)]
    return torch.arange(count, device=like.device).view(shape)


def _merged(x: Tensor, start: int, stop: int) -> Tensor:
    """`flatten`, which `vectorize=True` cannot batch."""
    return x.reshape(*x.shape[:start], math.prod(x.shape[start:stop]), *x.shape[stop:])


def cube_root(x: Tensor) -> Tensor:
    """XLA's cbrt."""
    return torch.copysign(torch.pow(torch.abs(x), 1 / 3), x)


def product(a: Tensor, b: Tensor, axes: Sequence[Sequence[int]], rank: int) -> Tensor:
    """XLA's dot_general. `axes` numbers those of each array, and any from `rank` on is summed.

    Autocast would take a matrix product in 16 bits.
    """
    with torch.autocast(a.device.type, enabled=False) if a.device.type != "meta" else nullcontext():
        return torch.einsum(a, list(axes[0]), b, list(axes[1]), list(range(rank)))


def precise_product(a: Tensor, b: Tensor, axes: Sequence[Sequence[int]], rank: int) -> Tensor:
    """`product`, out of reach of the setting that shortens float32 to TF32 or bfloat16."""
    if a.dtype != torch.float32 or a.device.type == "mps":  # which has no float64, and no TF32
        return product(a, b, axes, rank)
    return product(a.double(), b.double(), axes, rank).float()


def greatest(x: Tensor, axes: Sequence[int]) -> Tensor:
    """XLA's reduce_max, which also takes an empty axis."""
    lowest = -math.inf if x.is_floating_point() else torch.iinfo(x.dtype).min
    return x.amax(axes) if x.numel() else torch.full_like(x.sum(axes, dtype=x.dtype), lowest)


def least(x: Tensor, axes: Sequence[int]) -> Tensor:
    """XLA's reduce_min, which also takes an empty axis."""
    highest = math.inf if x.is_floating_point() else torch.iinfo(x.dtype).max
    return x.amin(axes) if x.numel() else torch.full_like(x.sum(axes, dtype=x.dtype), highest)


def reduced(
    merge: Callable[..., Tensors], arrays: Tensors, starts: Tensors, axes: Sequence[int]
) -> Tensors:
    """XLA's reduce, by merging the two halves until one entry is left."""
    arrays = [_merged(x.movedim(axes, tuple(range(len(axes)))), 0, len(axes)) for x in arrays]
    while (count := arrays[0].shape[0]) != 1:
        if count % 2 or not count:
            pairs = zip(arrays, starts, strict=True)
            arrays = [joined([x, start.expand(1, *x.shape[1:])], 0) for x, start in pairs]
        else:
            arrays = merge(*(x[: count // 2] for x in arrays), *(x[count // 2 :] for x in arrays))
    return [x[0] for x in arrays]
