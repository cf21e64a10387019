"""Keep a call whole in `torch.export`, which would otherwise drop its derivative."""

from ast import literal_eval
from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch import Tensor

from teos_jax.torch._runtime.operations import LIBRARY

_library = torch.library.Library(LIBRARY, "FRAGMENT")


def as_one_operator(function: Callable[[Any, Any], Sequence[Tensor]]) -> Callable[..., Any]:
    """`function(call, tensors)`, where `call` holds only Python's literals.

    Running an exported graph calls the function again, and so finds its gradient. Decomposing the
    graph, as deployment does, replaces the operator with PyTorch's own.
    """
    _library.define("call(str call, Tensor?[] tensors) -> Tensor[]")
    _library.impl(
        "call",
        lambda call, tensors: list(function(literal_eval(call), tensors)),
        "CompositeImplicitAutograd",
    )
    return lambda call, tensors: tuple(getattr(torch.ops, LIBRARY).call(repr(call), list(tensors)))
