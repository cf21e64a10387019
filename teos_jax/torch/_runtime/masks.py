"""Constants and masks, whose fastest forms depend on whether PyTorch computes or compiles."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import torch
from torch import Tensor

from teos_jax.torch._runtime.modes import are_plain, is_traced

_MANY = 2**14  # cells, for which one more operation costs less than a slow one

_scalars: dict[Any, Tensor] = {}


def scalar(number: float, dtype: Any, device: Any) -> Tensor:
    """A constant, which goes to each device once."""
    if is_traced():
        return torch.full((), number, dtype=dtype, device=device)
    if (key := (str(number), dtype, device)) not in _scalars:
        _scalars[key] = torch.full((), number, dtype=dtype, device="cpu").to(device)
    return _scalars[key]


def unshared_mask(mask: Tensor, use: int) -> Tensor:
    """The mask, for one of its several uses.

    Inductor stores what is used twice, and on a CPU a boolean takes twenty times as long as a
    number. So the uses share a number.
    """
    return mask.float() > 1 / (1 + use) if is_traced() and mask.is_cpu else mask


def compared(comparison: Callable[..., Tensor], x: Tensor, y: Tensor | float) -> Tensor:
    """`comparison(x, y)`. A CPU vectorises it only if it writes numbers."""
    others = [y] if isinstance(y, Tensor) else []
    if not _are_many(x, *others) or any(z.shape != x.shape and z.numel() > 1 for z in others):
        return comparison(x, y)
    return comparison(x, y, out=torch.empty_like(x)).bool()


def within(x: Tensor, low: float, high: float) -> Tensor:
    """Uncompiled, a comparison costs more than a `clamp`. Compiled, it costs less."""
    if is_traced():
        return (x >= low) & (x <= high)
    nearest = torch.clamp(x, low, high)
    return nearest.eq_(x).bool() if _are_many(x) else nearest == x


def finite_where(x: Tensor, *masks: Tensor) -> Tensor:
    """Where x is finite and all the masks hold. Traced, what Inductor may store is a number."""
    if not is_traced():
        finite = x.abs().lt_(math.inf).bool() if _are_many(x) else x.abs() < math.inf
        return reduce(torch.bitwise_and, masks) & finite
    for mask in masks:
        x = torch.where(mask, x, math.nan)
    return (x < math.inf) & (x > -math.inf)


def nan_replaced(x: Tensor, spare: float) -> Tensor:
    """With a number for NaN. Inductor would not vectorise `nan_to_num`."""
    if is_traced():
        return torch.where(x == x, x, spare)
    return torch.nan_to_num(x, spare, math.inf, -math.inf)


def zero_if_infinite(x: Tensor) -> Tensor:
    """With zero for the infinities."""
    if is_traced():
        return torch.where(torch.abs(x) == math.inf, 0.0, x)
    return torch.nan_to_num(x, math.nan, 0.0, 0.0)


def blanked(keep: Tensor, x: Tensor, blank: Tensor, is_zero: bool) -> Tensor:
    """`torch.where`, for a blank that is zero or NaN. A CPU does it twice as fast on the bits."""
    if not _are_many(x, keep):
        return torch.where(keep, x, blank)
    bits = _bits(x)
    ones = keep.to(bits.dtype)
    return (bits * ones if is_zero else bits | ones.sub_(1)).view(x.dtype)


def chosen(which: Tensor, if_so: Tensor, if_not: Tensor) -> Tensor:
    """`torch.where`, which on a CPU takes a branch for each cell."""
    if not _are_many(which, if_so, if_not):
        return torch.where(which, if_so, if_not)
    a, b = _bits(if_so), _bits(if_not)
    return ((a ^ b) * which.to(a.dtype)).bitwise_xor_(b).view(if_so.dtype)


def anywhere(mask: Tensor, axes: Sequence[int]) -> Tensor:
    """`torch.any`, which a CPU does not vectorise."""
    return mask.view(torch.uint8).amax(axes).bool() if _are_many(mask) else torch.any(mask, axes)


def _are_many(first: Tensor, *others: Tensor) -> bool:
    """Whether a CPU is computing on enough cells for the forms that take more operations."""
    if is_traced() or not first.is_cpu or first.numel() < _MANY:
        return False
    return are_plain([first, *others])


def _bits(x: Tensor) -> Tensor:
    return x.view(torch.int32 if x.dtype.itemsize == 4 else torch.int64)
