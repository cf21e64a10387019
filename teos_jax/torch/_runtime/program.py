"""Run a translated program on any number of cells."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor

from teos_jax.torch._runtime.memories import Memory
from teos_jax.torch._runtime.modes import are_plain, is_traced
from teos_jax.torch._runtime.operations import LIBRARY, Tensors

# Uncompiled, every operation makes a new tensor. In blocks these stay in a CPU's cache, and take
# a bounded part of any other device's memory.
_BLOCK_FOR_A_THREAD = 2**17
_BLOCK_FOR_A_DEVICE = 2**22
_WIDEST = 8  # blocks, in any one tensor along the way

_programs: dict[str, "Program"] = {}  # those that a compiled graph calls by name


@dataclass
class Program:
    """A function of tensors with the cells, or the columns, along their last axis."""

    # Each of these three takes the inputs, and the results of those before it.
    hold: Callable[..., Tensors]  # what follows from those that a `Memory` says are constant
    once: Callable[..., Tensors]  # what is the same for all cells
    run: Callable[..., Tensors]  # the results, which are yet to be broadcast
    kinds: Callable[..., list[tuple[tuple[int, ...], Any]]]  # each result's shape and dtype
    widest: Callable[..., int]  # the most numbers that a tensor has for one cell or column
    shared_inputs: tuple[int, ...]  # which have no such axis, as a parameter has none
    shared_held: tuple[int, ...]  # likewise
    shared_results: tuple[int, ...]  # which are sums over it
    cellwise: bool  # whether it is only arithmetic, and so serves for any shape
    long: bool  # whether it has a loop that is too long to write out
    saved: int  # how many of its last results, or inputs, pass from a function to its gradient
    waits: bool  # whether it has one whose end depends on the data

    def __call__(self, inputs: Sequence[Tensor], rank: int, memory: Memory | None) -> Tensors:
        """New tensors. The cells may take several axes, after the first `rank`."""
        traced = is_traced()
        if not traced and are_plain(inputs):
            blind = self.waits and inputs[0].is_meta
            return self.empty(inputs, rank) if blind else self.in_blocks(inputs, rank, memory)
        if traced and self.long:
            _programs[self.run.__name__] = self
            return _uncompiled(self.run.__name__, list(inputs), rank)
        if self.cellwise:
            results = self.run(*inputs, *self.once(*inputs))
            return [y.expand(inputs[0].shape[rank:]).clone() for y in results]
        return self._at_once(inputs, rank, None)

    def empty(self, inputs: Sequence[Tensor], rank: int) -> Tensors:
        """Room for the results."""
        return [inputs[0].new_empty(x, dtype=dtype) for x, dtype in self._types(inputs, rank)]

    def in_blocks(self, inputs: Sequence[Tensor], rank: int, memory: Memory | None) -> Tensors:
        """The results, one operation at a time."""
        if len(self.shared_inputs) == len(inputs):  # its cells need each other
            return self._at_once(inputs, rank, memory)
        flat = self._flat(inputs, rank)
        results, count = self.empty(inputs, rank), flat[0].shape[-1]
        size = (
            _BLOCK_FOR_A_THREAD * torch.get_num_threads() if flat[0].is_cpu else _BLOCK_FOR_A_DEVICE
        )
        rows = max(1, math.prod(flat[0].shape[:-1]), self.widest(*flat) // _WIDEST)
        width = max(1, size // rows)
        for i in self.shared_results:
            results[i].zero_()
        shared = {*self.shared_inputs, *(len(flat) + i for i in self.shared_held)}
        flat += self._held(flat, memory)
        common = self.once(*flat)
        for start in range(0, count, width):
            block = ..., slice(start, start + width)
            parts = (x if i in shared else x[block] for i, x in enumerate(flat))
            for i, (result, y) in enumerate(zip(results, self.run(*parts, *common), strict=True)):
                if i in self.shared_results:
                    result += y
                else:
                    result.view(*result.shape[:rank], count)[block].copy_(y)
        return results

    def _held(self, flat: Tensors, memory: Memory | None) -> Tensors:
        if memory is None:
            return self.hold(*flat)
        if self.run.__name__ not in memory.held:
            memory.held[self.run.__name__] = self.hold(*flat)
        return memory.held[self.run.__name__]

    def _at_once(self, inputs: Sequence[Tensor], rank: int, memory: Memory | None) -> Tensors:
        flat = self._flat(inputs, rank)
        held = self._held(flat, memory)
        found = self.run(*flat, *held, *self.once(*flat, *held))
        results = zip(found, self.kinds(*flat), self._types(inputs, rank), strict=True)
        shaped = (y.expand(kind[0]).reshape(own[0]) for y, kind, own in results)
        return [y.clone(memory_format=torch.contiguous_format) for y in shaped]

    def _types(self, inputs: Sequence[Tensor], rank: int) -> list[tuple[tuple[int, ...], Any]]:
        cells = inputs[0].shape[rank:]
        return [
            (shape if i in self.shared_results else (*shape[:-1], *cells), dtype)
            for i, (shape, dtype) in enumerate(self.kinds(*self._flat(inputs, rank)))
        ]

    def _flat(self, inputs: Sequence[Tensor], rank: int) -> Tensors:
        count = math.prod(inputs[0].shape[rank:])
        return [
            x if i in self.shared_inputs else x.reshape(*x.shape[:rank], count)
            for i, x in enumerate(inputs)
        ]


def _named(name: str) -> Program:
    if name not in _programs:
        raise RuntimeError(
            "this graph holds a loop of teos_jax that another process traced. Save what "
            "torch.export.export returns, and run its decompositions after loading it"
        )
    return _programs[name]


@torch.library.custom_op(
    f"{LIBRARY}::uncompiled", mutates_args=(), tags=[torch.Tag.cudagraph_unsafe]
)
def _uncompiled(name: str, inputs: list[Tensor], rank: int) -> list[Tensor]:
    """One step to `torch.compile`, which does not look inside.

    No CUDA graph may capture it: it reads values back, and keeps constants between calls.
    """
    return _named(name).in_blocks(inputs, rank, None)


_uncompiled.register_fake(lambda name, inputs, rank: _named(name).empty(inputs, rank))
