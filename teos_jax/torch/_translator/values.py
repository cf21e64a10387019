"""Expressions in PyTorch, each written once."""

import base64
import hashlib
import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np

Shape = tuple[Any, ...]  # sizes may be symbolic


@dataclass(frozen=True, eq=False)
class Value:
    """A tensor, or a tuple of them. Its shape need only broadcast to the one that JAX gave it."""

    template: str  # with {0}, {1} and so on for the inputs
    inputs: tuple["Value", ...]
    shape: Shape
    dtype: Any
    cellwise: bool = False  # whether it would serve for inputs of any shape
    number: Any = None  # of a constant
    bodies: tuple["Body", ...] = ()  # which stand in the template as {body0}, {body1}
    long: bool = False  # whether it is a loop too long to write out
    fault: str = ""  # why it cannot be had, which matters only if it is needed
    serial: int = field(default_factory=count().__next__)


class Body(NamedTuple):
    """A function."""

    arguments: Sequence[Value]
    results: Sequence[Value]


class Values:
    """Makes values, and gives the same one for the same expression."""

    def __init__(self) -> None:
        self.tables: dict[str, str] = {}  # the source of each, by name
        self._made: dict[Any, Value] = {}

    def of(
        self, template: str, inputs: Iterable[Value], shape: Shape, dtype: Any, **more: Any
    ) -> Value:
        """Any expression."""
        key = template, tuple(inputs)
        if key not in self._made:
            self._made[key] = Value(*key, tuple(shape), dtype, **more)
        return self._made[key]

    def cellwise(self, template: str, inputs: Sequence[Value], dtype: Any) -> Value:
        """An expression that broadcasts its inputs."""
        shapes = {x.shape for x in inputs} - {()}
        shape = shapes.pop() if len(shapes) == 1 else jnp.broadcast_shapes(*shapes)
        return self.of(template, inputs, shape, dtype, cellwise=True)

    def constant(self, value: Any, dtype: Any) -> Value:
        """A number, or a table of them."""
        array = np.asarray(value).astype(dtype)
        if array.size == 1 or (array.size and (array == array.flat[0]).all()):
            number = array.flat[0]
            template = f"torch.full((), {literal(number)}, {placed(dtype)})"
            return self.of(template, (), (), array.dtype, cellwise=True, number=number)
        held = np.dtype(named(dtype).removeprefix("torch."))
        data = zlib.compress(array.astype(held.newbyteorder("<")).tobytes(), 1)
        text = f"Table({held.name!r}, {array.shape}, {base64.b64encode(data)!r})"
        self.tables[name := f"_table_{digest(text)}"] = text
        return self.of(f"{name}.on(device)", (), array.shape, array.dtype)

    def whole(self, x: Value, shape: Shape) -> Value:
        """With all of this shape."""
        if x.shape == tuple(shape):
            return x
        return self.of(f"{{0}}.expand({spelt(shape)})", [x], shape, x.dtype)


def argument(shape: Shape, dtype: Any) -> Value:
    """An input of a function."""
    return Value("", (), tuple(shape), dtype, cellwise=True)


def needed(results: Iterable[Value]) -> list[Value]:
    """All that they depend on, in the order in which it was made."""
    found = set(waiting := list(results))
    while waiting:
        new = set(waiting.pop().inputs) - found
        found |= new
        waiting += new
    return sorted(found, key=lambda x: x.serial)


def literal(number: Any) -> str:
    """The shortest text that gives this NumPy scalar back."""
    short = str(number)
    exact = number.dtype.kind != "f" or number.dtype.type(float(short)) == number
    return short if exact else repr(float(number))


def named(dtype: Any) -> str:
    """PyTorch has no arithmetic on uint32, so such numbers are held in int64."""
    return f"torch.{np.dtype(dtype).name}".replace("uint32", "int64")


def placed(dtype: Any) -> str:
    """The keywords of a function that makes a tensor."""
    return f"dtype={named(dtype)}, device=device"


def spelt(sizes: Any) -> str:
    """A size, or nested sequences of them."""
    if isinstance(sizes, tuple | list):
        return f"({', '.join(map(spelt, sizes))}{',' * (len(sizes) == 1)})"
    return re.sub(r"\b(floordiv|mod)\(", r"operator.\1(", str(sizes)).replace("^", "**")


def digest(text: str) -> str:
    """A short name for a text."""
    return hashlib.sha256(text.encode()).hexdigest()[:16]
