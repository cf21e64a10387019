"""What an `Ocean` works out at the first uncompiled call of a method, and not again."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor

_REMEMBERED = 16  # kinds of call, the last to be made


class Memory(NamedTuple):
    """Of calls that differ only in their tensors, and not in their numbers or options."""

    geometry: Any
    constant_inputs: dict[str, Tensor]  # the numbers, and the ocean's own arrays, aligned
    held: dict[str, list[Tensor]]  # for each program, all that follows from those


class Memories:
    """They last until a buffer of the ocean is replaced, or PyTorch counts a write to one."""

    def __init__(self) -> None:
        self._state: tuple[Any, Sequence[Tensor], dict[Hashable, Memory]] = None, (), {}

    def of(self, call: Hashable, buffers: Sequence[Tensor], new: Callable[[], Memory]) -> Memory:
        """That of this call. What is made for inference cannot serve for a gradient."""
        stamp = [(id(x), x.is_inference() or x._version) for x in buffers]
        if (state := self._state)[0] != stamp:  # it holds the buffers, so no id is used again
            state = self._state = stamp, buffers, {}
        known, key = state[2], (call, torch.is_inference_mode_enabled())
        known[key] = memory = known.pop(key, None) or new()
        for old in list(known)[:-_REMEMBERED]:
            known.pop(old, None)
        return memory
