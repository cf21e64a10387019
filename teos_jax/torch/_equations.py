"""Take an equation of state apart into an outline and its numbers. Dynamo traces this code.

The numbers become inputs of the program, so new values need no new trace, and tensors among them
get gradients. The outline is tuples of strings and integers, which a graph can hold.
"""

from ast import literal_eval
from collections.abc import Callable, Iterator
from contextlib import suppress
from pkgutil import resolve_name
from types import FunctionType
from typing import Any
from uuid import uuid4

import jax
import numpy as np
import torch
from torch import Tensor

from teos_jax import boussinesq, models
from teos_jax._boundary.equation_of_state import EquationOfState, Published, UsersEquation

Outline = tuple[Any, ...]

# Functions and classes by their ids, which stay theirs because they are held here.
_held: dict[int, Any] = {}
_THIS_PROCESS = uuid4().hex


def flatten_equation(eos: Any) -> tuple[Outline, list[Any]]:
    """All but its numbers, and those."""
    numbers: list[Any] = []
    if not isinstance(eos, (Published, UsersEquation)):
        raise TypeError(f"eos must be an equation of state, got {eos!r}")
    return _outline(eos, numbers), numbers


def builder(outline: Outline) -> Callable[..., Any]:
    """The function that puts the equation together again, with other numbers."""
    return lambda *numbers: _built(outline, iter(numbers))


def portable(outline: Any) -> Any:
    """For another process: with names in place of ids, wherever a name can be imported."""
    if not isinstance(outline, int):
        return tuple(map(portable, outline)) if isinstance(outline, tuple) else outline
    value = _held[outline]
    name = f"{value.__module__}:{value.__qualname__}"
    with suppress(AttributeError, ImportError, ValueError):
        if resolve_name(name) is value:
            return name
    return f"{name} {_THIS_PROCESS} {outline}"


def _found(key: int | str) -> Any:
    if isinstance(key, int):
        return _held[key]
    name, *origin = key.split()
    if origin and origin[0] != _THIS_PROCESS:
        raise RuntimeError(
            f"teos_jax cannot import {name}, which is in the equation of state of this export. "
            "Define it at the top level of a module, and export again"
        )
    return _held[int(origin[1])] if origin else resolve_name(name)


def _id(value: Any) -> int:
    _hold(value)
    return id(value)


@torch.compiler.assume_constant_result
def _hold(value: Any) -> bool:
    """Dynamo runs this at once. A plain assignment it would put off until after the graph."""
    _held[id(value)] = value
    return True


def _outline(value: Any, numbers: list[Any]) -> Outline:
    if isinstance(value, Published):
        return "published", value._name
    is_number = isinstance(value, (Tensor, float, np.ndarray, np.floating))
    if is_number or isinstance(value, jax.Array):  # which Dynamo cannot ask of a tensor
        numbers.append(value)
        return ("number",)
    if isinstance(value, FunctionType):
        return "function", _id(value)
    if value is None or isinstance(value, (int, str)):
        return "literal", repr(value)
    if isinstance(value, UsersEquation):
        return "equation", _id(type(value)), _outline(_attributes(value), numbers)
    if isinstance(value, dict):
        return "dict", *[(_outline(k, numbers), _outline(x, numbers)) for k, x in value.items()]
    if isinstance(value, (list, tuple)):
        return "sequence", _id(type(value)), *[_outline(x, numbers) for x in value]
    raise TypeError(
        "for PyTorch an equation of state may hold tensors, arrays, numbers, strings and plain "
        f"functions, and dicts, lists and tuples of these, but not a {type(value).__name__}"
    )


def _attributes(eos: UsersEquation) -> dict[str, Any]:
    """Dynamo in torch 2.11 cannot list attributes, so those of our own classes are named."""
    if type(eos) not in (EquationOfState, models.Equation, boussinesq.Equation):
        return vars(eos)
    names = "enthalpy", "density", "anomaly", "profile", "params", "_variables"
    return {name: getattr(eos, name) for name in names if name in eos.__dict__}


def _built(outline: Outline, numbers: Iterator[Any]) -> Any:
    match outline:
        case "published", name:
            return resolve_name(name)
        case "function", key:
            return _found(key)
        case "literal", text:
            return literal_eval(text)
        case "equation", key, attributes:
            new = object.__new__(_found(key))
            vars(new).update(_built(attributes, numbers))
            return new
        case "dict", *pairs:
            return {_built(key, numbers): _built(value, numbers) for key, value in pairs}
        case "sequence", key, *items:
            return getattr(_found(key), "_make", _found(key))([_built(x, numbers) for x in items])
    return next(numbers)
