"""Expressions in PyTorch, each written once."""

import base64
import hashlib
import re
import zlib
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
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
    kind: str = ""  # of the operation, if some rule looks for it
    bodies: tuple["Body", ...] = ()  # which stand in the template as {body0}, {body1}
    long: bool = False  # whether it is a loop too long to write out
    fault: str = ""  # why it cannot be had, which matters only if it is needed
    serial: float = field(default_factory=count().__next__)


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
        self, template: str, inputs: Sequence[Value], shape: Shape, dtype: Any, **more: Any
    ) -> Value:
        """Any expression."""
        key = template, tuple(inputs), *map(_outline, more.get("bodies", ()))
        if key not in self._made:
            self._made[key] = Value(template, tuple(inputs), tuple(shape), dtype, **more)
        return self._made[key]

    def cellwise(self, template: str, inputs: Sequence[Value], dtype: Any, kind: str = "") -> Value:
        """An expression that broadcasts its inputs."""
        return self.of(template, inputs, self.common_shape(inputs), dtype, cellwise=True, kind=kind)

    @staticmethod
    def common_shape(inputs: Sequence[Value]) -> Shape:
        """That which they broadcast to."""
        shapes = {x.shape for x in inputs} - {()}
        return shapes.pop() if len(shapes) == 1 else jnp.broadcast_shapes(*shapes)

    def constant(self, value: Any, dtype: Any) -> Value:
        """A number, or a table of them."""
        array = np.asarray(value).astype(dtype)
        if array.size == 1 or (array.size and (array == array.flat[0]).all()):
            number = array.flat[0]
            template = f"scalar({literal(number)}, {named(dtype)}, device)"
            return self.of(template, (), (), array.dtype, cellwise=True, number=number)
        held = np.dtype(named(dtype).removeprefix("torch."))
        data = zlib.compress(array.astype(held.newbyteorder("<")).tobytes(), 1)
        text = f"Table({held.name!r}, {array.shape}, {base64.b64encode(data)!r})"
        self.tables[name := f"_table_{digest(text)}"] = text
        return self.of(f"{name}.on(device)", (), array.shape, array.dtype)

    def broadcast(self, x: Value, shape: Shape) -> Value:
        """With all of this shape."""
        if x.shape == tuple(shape):
            return x
        return self.of(f"{{0}}.expand({spelt(shape)})", [x], shape, x.dtype)


def argument(shape: Shape, dtype: Any) -> Value:
    """An input of a function."""
    return Value("", (), tuple(shape), dtype, cellwise=True)


def needed(results: Iterable[Value], given: Container[Value] = ()) -> list[Value]:
    """All that they depend on, as far as what is given, each after its inputs."""
    found = set(waiting := list(results))
    while waiting:
        x = waiting.pop()
        new = set(() if x in given else x.inputs) - found
        found |= new
        waiting += new
    return sorted(found, key=lambda x: (x.number is None, x.serial))


def taking(body: Body, given: Sequence[Value]) -> Body:
    """A function that takes some of its own values as further arguments."""
    new = {x: argument(x.shape, x.dtype) for x in given}
    for x in needed(body.results, {*given}):
        if x not in new and any(y in new for y in x.inputs):
            new[x] = replace(x, inputs=tuple(new.get(y, y) for y in x.inputs))
    return Body(
        [*body.arguments, *map(new.__getitem__, given)], [new.get(x, x) for x in body.results]
    )


def _outline(body: Body) -> Any:
    """What two bodies share if they are the same function."""
    steps = [*body.arguments, *(x for x in needed(body.results) if x not in body.arguments)]
    places = {x: i for i, x in enumerate(steps)}
    lines = (
        (x.template, x.fault, *map(places.get, x.inputs), *map(_outline, x.bodies)) for x in steps
    )
    return *lines, *map(places.get, body.results)


def extent(shape: Shape) -> int:
    """Along how many axes it varies. The batch does not count."""
    return sum(n != 1 and str(n) != "batch" for n in shape)


def sizes_from(arguments: Sequence[Value]) -> list[str]:
    """Statements that read the symbolic sizes off the arguments of a function."""
    found = {
        str(size): f"{size} = a{i}.shape[{axis}]"
        for i, x in reversed(list(enumerate(arguments)))
        for axis, size in enumerate(x.shape)
    }
    return [statement for size, statement in sorted(found.items()) if size.isidentifier()]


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
