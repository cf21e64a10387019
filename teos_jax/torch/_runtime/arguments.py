"""Turn what a user passed into tensors of one dtype on one device. Dynamo traces this code."""

from collections.abc import Mapping, Sequence
from typing import Any

import torch
from torch import Tensor


def tensors(arguments: Mapping[str, Any], optional: Sequence[str]) -> tuple[Tensor | None, ...]:
    """The arguments in order. An optional one that was not given stays None.

    As in PyTorch, tensors with dimensions decide the dtype and the device, and failing those,
    tensors without. NumPy's arrays decide the dtype only if no tensor does.
    """
    given = {k: x for k, x in arguments.items() if x is not None or k not in optional}
    own = {k: x for k, x in given.items() if isinstance(x, Tensor)}
    arrays = {k: from_array(k, x) for k, x in given.items() if not isinstance(x, (int, float))}
    wide = {k: x for k, x in own.items() if x.ndim}
    typed = {k: x for k, x in arrays.items() if hasattr(given[k], "dtype")}
    floats = [
        [x.dtype for x in tier.values() if x.is_floating_point()] for tier in (wide, own, typed)
    ]
    dtypes = floats[0] or floats[1] or floats[2] or [torch.get_default_dtype()]
    dtype, device = torch.float64 if torch.float64 in dtypes else torch.float32, common_device(own)
    return tuple(
        as_tensor(arrays.get(k, x), dtype, device) if k in given else None
        for k, x in arguments.items()
    )


def as_tensor(x: Any, dtype: Any, device: Any) -> Tensor:
    """A number or a tensor, with this dtype on this device."""
    if isinstance(x, Tensor):
        return x.to(device=device, dtype=dtype)
    if torch.compiler.is_compiling():  # which would take each new number in `full` for a constant
        return torch.ones((), dtype=dtype, device=device) * x
    return torch.full((), x, dtype=dtype, device=device)


def common_device(own: Mapping[str, Tensor]) -> Any:
    """That of the tensors, or a ValueError. One with no dimensions may be on the CPU."""
    placed = {k: x.device for k, x in own.items() if x.ndim or x.device.type != "cpu"}
    devices = list(placed.values()) or [x.device for x in own.values()] or [torch.empty(0).device]
    if any(device != devices[0] for device in devices):
        listed = ", ".join(f"{name} on {device}" for name, device in placed.items())
        raise ValueError(f"tensors must be on one device: {listed}")
    return devices[0]


def from_array(name: str, x: Any) -> Tensor:
    """A tensor of real numbers, or a TypeError."""
    if isinstance(x, (list, tuple)):
        _require_numbers(name, x)
    if not isinstance(x, Tensor):
        if not torch.compiler.is_compiling():
            return from_array(name, _from_host(name, x))
        x = torch.as_tensor(x, dtype=torch.float64 if isinstance(x, (list, tuple)) else None)
    if x.is_complex():
        raise TypeError(f"{name} must hold real numbers, got dtype {x.dtype}")
    return x


def _require_numbers(name: str, items: Sequence[Any]) -> None:
    for item in items:
        if isinstance(item, (list, tuple)):
            _require_numbers(name, item)
        elif isinstance(item, Tensor):  # whose gradient would be lost
            raise TypeError(f"{name} is a list of tensors: join them with torch.stack")
        elif not isinstance(item, (int, float)):
            from_array(name, item)


def _from_host(name: str, x: Any) -> Tensor:
    """A copy of a list, or of an array of NumPy's, which may be reversed or big-endian."""
    if any(hasattr(x, mark) for mark in ("mask", "dims", "iloc", "unit", "units")):
        raise TypeError(f"{name} is a {type(x).__name__}. Pass a plain array, with NaN for land.")
    if isinstance(x, (list, tuple)):
        try:
            return torch.tensor([_listed(item) for item in x], dtype=torch.float64, device="cpu")
        except (TypeError, ValueError) as error:
            raise ValueError(f"{name} is not a rectangular array of numbers: {error}") from None
    if getattr(getattr(x, "dtype", None), "kind", "") not in ("f", "i", "u", "b"):
        found = f"dtype {x.dtype}" if hasattr(x, "dtype") else repr(x)
        raise TypeError(f"{name} must hold real numbers, got {found}")
    kind = "i8" if x.dtype.kind != "f" else "f8" if x.dtype.itemsize > 4 else "f4"
    return torch.from_numpy(x.__array__().astype(kind))


def _listed(item: Any) -> Any:
    return item.tolist() if hasattr(item, "tolist") else item
