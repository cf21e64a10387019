"""Constants and masks, whose fastest forms depend on whether PyTorch computes or compiles."""

import math
from functools import reduce
from typing import Any

import torch
from torch import Tensor

from teos_jax.torch._runtime.modes import is_traced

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


def within(x: Tensor, low: float, high: float) -> Tensor:
    """Uncompiled, a comparison costs more than a `clamp`. Compiled, it costs less."""
    if is_traced():
        return (x >= low) & (x <= high)
    return torch.clamp(x, low, high) == x


def finite_where(x: Tensor, *masks: Tensor) -> Tensor:
    """Where x is finite and all the masks hold. Traced, what Inductor may store is a number."""
    if not is_traced():
        return reduce(torch.bitwise_and, masks) & (x.abs() < math.inf)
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
