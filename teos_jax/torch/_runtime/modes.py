"""Whether PyTorch is simply computing. Whatever is not recognised is taken for a transformation."""

import re
from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor

# Keys of PyTorch's dispatcher that leave operations as they are.
_USUAL_MODES = "BackendSelect|ADInplaceOrView|VmapMode"
_USUAL_TENSORS = "ADInplaceOrView|(Autograd|Autocast)?(CPU|CUDA|MPS|XPU|Meta)"

_are_usual: dict[tuple[int, str], bool] = {}


def is_traced() -> bool:
    """Whether operations may be recorded, as by `torch.compile`, `torch.export` or `make_fx`."""
    try:
        return _has_others(torch._C._dispatch_tls_local_include_set(), _USUAL_MODES)
    except AttributeError:
        return True


def are_plain(tensors: Sequence[Tensor]) -> bool:
    """Whether they are known to be bare memory, so that results may be written in place."""
    try:
        return not any(_has_others(torch._C._dispatch_keys(x), _USUAL_TENSORS) for x in tensors)
    except AttributeError:
        return False


def are_computed(tensors: Sequence[Tensor]) -> bool:
    """Whether PyTorch is working on them one operation at a time, with no transformation."""
    return not torch.compiler.is_compiling() and not is_traced() and are_plain(tensors)


def are_concrete(tensors: Sequence[Tensor]) -> bool:
    """Whether their values can be read."""
    return are_computed(tensors) and not tensors[0].is_meta


def _has_others(keys: Any, usual: str) -> bool:
    """Only some of the keys can be named in Python, but all are printed."""
    if (case := (keys.raw_repr(), usual)) not in _are_usual:
        _are_usual[case] = bool(re.fullmatch(rf"DispatchKeySet\((({usual})(, )?)*\)", repr(keys)))
    return not _are_usual[case]
