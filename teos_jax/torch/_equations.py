"""Take an equation of state apart into a name and its numbers. Dynamo traces this code.

The numbers become inputs of the program, so new values need no new trace, and tensors among them
get gradients.
"""

from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import jax
import numpy as np
import torch
from torch import Tensor

from teos_jax._boundary.equation_of_state import Published, UsersEquation

_NUMBER = "number"

# They hold on to the functions whose ids are in their names.
_outlines: dict[str, Any] = {}


def taken_apart(eos: Any) -> tuple[str, list[Any]]:
    """A name for all but its numbers, and those."""
    numbers: list[Any] = []
    if isinstance(eos, Published):
        name, outline = eos._name, ("fixed", eos)
    elif isinstance(eos, UsersEquation):
        name, attributes = _outline(vars(eos), numbers)
        name, outline = f"{id(type(eos))}{name}", ("equation", type(eos), attributes)
    else:
        raise TypeError(f"eos must be an equation of state, got {eos!r}")
    _remember(name, outline)
    return name, numbers


def builder(name: str) -> Callable[..., Any]:
    """The function that puts the equation together again, with other numbers."""
    return lambda *numbers: _built(_outlines[name], iter(numbers))


@torch.compiler.assume_constant_result
def _remember(name: str, outline: Any) -> bool:
    """Dynamo runs this at once. A plain assignment it would put off until after the graph."""
    _outlines.setdefault(name, outline)
    return True


def _outline(value: Any, numbers: list[Any]) -> tuple[str, Any]:
    if isinstance(value, (Tensor, float, np.ndarray, np.floating, jax.Array)):
        numbers.append(value)
        return "#", (_NUMBER,)
    if isinstance(value, FunctionType):
        return str(id(value)), ("fixed", value)
    if value is None or isinstance(value, (int, str)):
        return repr(value), ("fixed", value)
    if not isinstance(value, (dict, list, tuple)):
        raise TypeError(
            "for PyTorch an equation of state may hold tensors, arrays, numbers, strings and plain "
            f"functions, and dicts, lists and tuples of these, but not a {type(value).__name__}"
        )
    keys = tuple(value) if isinstance(value, dict) else None
    parts = [_outline(x, numbers) for x in (value.values() if isinstance(value, dict) else value)]
    name = f"{type(value).__name__}{keys}({','.join([part[0] for part in parts])})"
    return name, ("container", type(value), keys, tuple(part[1] for part in parts))


def _built(outline: Any, numbers: Iterator[Any]) -> Any:
    kind, *rest = outline
    if kind == _NUMBER:
        return next(numbers)
    if kind == "fixed":
        return rest[0]
    if kind == "equation":
        new = object.__new__(rest[0])
        vars(new).update(_built(rest[1], numbers))
        return new
    container, keys, parts = rest
    items = [_built(part, numbers) for part in parts]
    if keys is not None:
        return dict(zip(keys, items, strict=True))
    return getattr(container, "_make", container)(items)
