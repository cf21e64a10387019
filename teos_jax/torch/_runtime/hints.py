"""Hints to Inductor on a CPU. They change what it stores and fuses, and no result."""

from collections.abc import Sequence

import torch
from torch import Tensor

from teos_jax.torch._runtime.modes import is_traced


def is_compiled_for_a_cpu(x: Tensor) -> bool:
    """Whether `torch.compile` is recording it, with none of `torch.func` at work."""
    if not (is_traced() and x.is_cpu and torch.compiler.is_compiling()):
        return False
    is_transformed = getattr(torch._C, "_are_functorch_transforms_active", lambda: True)
    return not (torch.compiler.is_exporting() or is_transformed())


def force_recompute(inputs: Sequence[Tensor], field: Tensor, seed: Tensor) -> list[Tensor]:
    """The fields now seem to depend on a cotangent, so that the way back works on them afresh.

    The compiler would otherwise keep booleans from the way there, which it stores slowly.
    """
    cells, either = field.shape[-1:], seed[(slice(1),) * seed.ndim].sum() == 0
    return [torch.where(either, x, x) if x.shape[-1:] == cells else x for x in inputs]


def force_one_loop_shape(inputs: Sequence[Tensor], rank: int) -> list[Tensor]:
    """The fields now seem to depend on their row, so that all loops have one shape and fuse."""

    def marked(x: Tensor) -> Tensor:
        if x.ndim != inputs[0].ndim or not x.is_floating_point() or x.shape[rank - 1] == 1:
            return x
        rows = torch.arange(x.shape[rank - 1], device=x.device).view(-1, *[1] * (x.ndim - rank))
        return torch.where(rows > 0, x, x)

    return [marked(x) if rank else x for x in inputs]


def force_store(x: Tensor) -> Tensor:
    """It now seems to be a reduction, which the way back is given and does not repeat."""
    return x[None].amin(0)


def pack_for_backward(x: Tensor, field: Tensor) -> Tensor:
    """Stored: a mask as bytes, and with a batch first in memory as the field's is."""
    x = torch.where(x, 1.0, 0.0).to(torch.uint8) if x.dtype == torch.bool else x
    if x.ndim > 2 and x.shape[0] != field.shape[0] == x.shape[1]:
        return force_store(x.transpose(0, 1)).transpose(0, 1)
    return force_store(x)


def unpack_in_backward(x: Tensor, field: Tensor, seed: Tensor) -> Tensor:
    """As it was before `pack_for_backward`, and under `force_recompute`.

    That is given numbers, since with AVX-512 bytes would double a step's time.
    """
    is_a_mask = x.dtype == torch.uint8
    (number,) = force_recompute([x.float() if is_a_mask else x], field, seed)
    return number > 0 if is_a_mask else number


def materialised(x: Tensor) -> Tensor:
    """It is computed once, and not again in every cell that reads it."""
    if not is_compiled_for_a_cpu(x):
        return x
    x = x.contiguous()
    return x.as_strided(x.shape, x.stride())
