"""Trace a public function, or a derivative of it, and write it as a `Program`.

Cells, or columns, lie along the last axis. Its length is symbolic, so one program serves for all.
"""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

import jax

from teos_jax.torch._translator.jaxprs import Reader
from teos_jax.torch._translator.printing import everything, header, lines
from teos_jax.torch._translator.requests import Flat, MethodRequest, Request
from teos_jax.torch._translator.values import Body, Value, argument, digest, spelt


class Source(NamedTuple):
    """Text that assigns a `Program` to a name, and the tables that it needs, by their names."""

    name: str
    text: str
    tables: Mapping[str, str]
    is_real: bool  # whether its results can have slopes


def translate(request: Request | MethodRequest, path: Sequence[Any]) -> Source:
    """The function, differentiated by each step of the path in turn. See `Derivative`."""
    # Both settings hold for this thread alone. Tracing starts no backend.
    with jax.enable_x64(request.dtype == "float64"), jax.disable_jit(False):
        function, types, cells = request.flat()
        for step in path:
            function, types = _derivative(jax.jit(function), types, *step)
        traced, results = jax.make_jaxpr(function, return_shape=True)(*types)
        reader, arguments = Reader(), [argument(x.shape, x.dtype) for x in types]
        body = Body(arguments, reader.read(traced, arguments))
    values = list(everything(body))
    if faults := sorted({x.fault for x in values} - {""}):
        needs = f"{request.name} needs {' and '.join(faults)}"
        raise NotImplementedError(f"{needs}, for which there is no translation to PyTorch")

    def shared(arrays: Sequence[Any]) -> tuple[int, ...]:
        return tuple(i for i, x in enumerate(arrays) if x.shape[-1:] != (cells,))

    kinds = ", ".join(f"({spelt(y.shape)}, torch.{y.dtype.name})" for y in results)
    widest = _widest(values, cells)
    cellwise = len(types[0].shape) == 1 and all(x.cellwise for x in values)
    start = ["device = a0.device", *_sizes(types) * (not cellwise)]
    text = "\n".join(
        [
            _function(header("NAME_run", body), *start, *lines(body)),
            _function(header("NAME_kinds", body), *_sizes(types), f"return [{kinds}]"),
            _function(header("NAME_widest", body), *_sizes(types), f"return {widest}"),
            "NAME = Program(NAME_run, NAME_kinds, NAME_widest, "
            f"{shared(types)}, {shared(results)}, "
            f"{cellwise=}, long={any(x.long for x in values)}, "
            f"waits={any(x.template.startswith(('while_loop', 'switch')) for x in values)})",
        ]
    )
    name = f"_{request.name}_{digest(text)}"
    tables = {key: table for key, table in reader.values.tables.items() if key in text}
    return Source(name, text.replace("NAME", name), tables, results[0].dtype.kind == "f")


def _derivative(
    function: Flat, types: list[Any], moving: Sequence[int], seeded: Sequence[int] | None
) -> tuple[Flat, list[Any]]:
    """A function of the same inputs and then of cotangents, or if none is seeded, of tangents."""
    count = len(types)

    def derivative(*inputs: Any) -> list[Any]:
        def of_moving(*moved: Any) -> list[Any]:
            changed = dict(zip(moving, moved, strict=True))
            results = function(*(changed.get(i, x) for i, x in enumerate(inputs[:count])))
            return results if seeded is None else [results[i] for i in seeded]

        primals, seeds = [inputs[i] for i in moving], list(inputs[count:])
        if seeded is None:
            return jax.jvp(of_moving, primals, seeds)[1]
        return list(jax.vjp(of_moving, *primals)[1](seeds))

    like = types if seeded is None else jax.eval_shape(function, *types)
    added = (like[i] for i in (moving if seeded is None else seeded))
    return derivative, [*types, *(jax.ShapeDtypeStruct(x.shape, x.dtype) for x in added)]


def _widest(values: Sequence[Value], cells: Any) -> str:
    """An expression for the most numbers that any of them has for each cell."""
    sizes = {prod(x.shape[:-1]) for x in values if x.shape[-1:] == (cells,)}
    known = max((x for x in sizes if not jax.export.is_symbolic_dim(x)), default=1)
    return f"max({spelt([known, *sorted(filter(jax.export.is_symbolic_dim, sizes), key=str)])})"


def _sizes(types: Sequence[Any]) -> list[str]:
    """Statements that read the symbolic sizes off the arguments."""
    found = {
        str(size): f"{size} = a{i}.shape[{axis}]"
        for i, x in reversed(list(enumerate(types)))
        for axis, size in enumerate(x.shape)
    }
    return [statement for size, statement in sorted(found.items()) if size.isidentifier()]


def _function(first: str, *statements: str) -> str:
    return "\n    ".join([first, *statements]) + "\n\n"
