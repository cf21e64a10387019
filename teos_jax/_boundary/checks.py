"""Check the arguments of one call, before anything is traced."""

import operator
from collections.abc import Callable
from typing import Any, get_args

from teos_jax._boundary.definition import Definition
from teos_jax._boundary.registry import register
from teos_jax._declaration import Order
from teos_jax._numerics.arguments import as_numeric

Options = tuple[tuple[str, Any], ...]

_ADVICE = "Use teos_jax.gsw, which keeps masks, labels and units, or pass a plain array."


def checked(
    definition: Definition, compiled: Callable[..., Callable[..., Any]], module: str
) -> Callable[..., Any]:
    """The public function: it checks its arguments and calls the compiled one."""

    def wrapper(*args: Any, **kwargs: Any) -> Any:
        arguments = definition.bind(args, kwargs)
        return compiled(definition, static_options(definition, arguments))(
            potential(definition, arguments), *numeric_arrays(definition, arguments)
        )

    return register(definition.publish(wrapper, module))


def numeric_arrays(definition: Definition, arguments: dict[str, Any]) -> list[Any]:
    """The array arguments in order. An optional one that was not given stays None."""
    parameters = definition.signature.parameters
    return [
        None
        if arguments[name] is None and parameters[name].default is None
        else as_numeric(name, arguments[name], _ADVICE)
        for name in definition.arrays
    ]


def potential(definition: Definition, arguments: dict[str, Any]) -> Any:
    """The potential that `eos` stands for, or None if the function has none."""
    if definition.family is None:
        return None
    return definition.family.potential(arguments.get("eos", definition.fixed_eos))


def static_options(definition: Definition, arguments: dict[str, Any]) -> Options:
    """The options, checked and hashable."""
    return tuple((n, _option(n, kind, arguments[n])) for n, kind in definition.options.items())


def _option(name: str, kind: Any, value: Any) -> Any:
    if kind in (int, Order):
        try:
            number = operator.index(value)
        except TypeError:
            message = f"{name} must be an integer (static under jit), got {value!r}"
            raise TypeError(message) from None
        if kind is Order and number < 0:
            raise ValueError(f"{name} must not be negative, got {number}")
        return number
    choices = get_args(kind) or (False, True)
    if not isinstance(value, str | bool) or value not in choices:
        raise ValueError(f"{name} must be one of {choices}, got {value!r}")
    return value
