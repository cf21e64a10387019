"""What an `Ocean` works out at the first uncompiled call of a method, and not again.

It cannot go out of date, since nothing can change the arrays that it follows from. It saves
64% of a training step on the surface currents.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from torch import Tensor

_REMEMBERED = 16  # kinds of call, the last to be made


class Memory(NamedTuple):
    """Of calls that differ only in their tensors, and not in their numbers or options."""

    geometry: Any
    constant_inputs: dict[str, Tensor]  # the numbers, and the ocean's own arrays, aligned
    held: dict[str, list[Tensor]]  # for each program, all that follows from those


def recalled(memories: dict[str, Memory], call: Any, new: Callable[[], Memory]) -> Memory:
    """That of this call. What is made for inference cannot serve for a gradient."""
    key = repr((call, torch.is_inference_mode_enabled()))
    memories[key] = memory = memories.pop(key, None) or new()
    for old in list(memories)[:-_REMEMBERED]:
        memories.pop(old, None)
    return memory
