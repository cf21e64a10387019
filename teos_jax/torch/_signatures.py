"""Which functions are offered, and the Python that each begins with."""

import inspect
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from teos_jax._boundary.definition import Definition
from teos_jax._boundary.registry import functions_of

LEFT_OUT = {"jit": "use torch.compile"}


def offered(module: ModuleType) -> dict[str, Definition]:
    """The functions of one of teos_jax's modules."""
    return {name: f._definition for name, f in functions_of(module).items()}


def left_out(name: str) -> str:
    """The message for one of `LEFT_OUT`."""
    return f"{name} is left out of teos_jax.torch: {LEFT_OUT[name]}"


def first_line(definition: Definition, parameters: Mapping[str, Any]) -> str:
    """`def name(...):`. A default is its repr, so `teos_jax` and `inf` must be in scope."""
    return f"def {definition.name}{inspect.Signature(list(parameters.values()))}:"


def arrays_call(definition: Definition) -> str:
    """The expression that makes tensors of the array arguments."""
    named = ", ".join(f"{name!r}: {name}" for name in definition.arrays)
    return f"tensors({{{named}}}, {optional(definition)})"


def optional(definition: Definition) -> tuple[str, ...]:
    """The arrays that may be None."""
    parameters = definition.signature.parameters
    return tuple(name for name in definition.arrays if parameters[name].default is None)
