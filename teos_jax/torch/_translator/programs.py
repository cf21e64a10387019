"""Trace a public function, or a derivative of it, and write it as a `Program`.

Cells, or columns, lie along the last axis. Its length is symbolic, so one program serves for all.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import jax

from teos_jax.torch._translator.fusing import fused
from teos_jax.torch._translator.jaxprs import Reader
from teos_jax.torch._translator.printing import everything, header, lines
from teos_jax.torch._translator.requests import Flat, MethodRequest, Request
from teos_jax.torch._translator.stages import same_at_every_call, same_for_all_cells, worth_saving
from teos_jax.torch._translator.values import (
    Body,
    Value,
    Values,
    argument,
    digest,
    sizes_from,
    spelt,
    taking,
)


class Source(NamedTuple):
    """Text that assigns a `Program` to a name, and the tables that it needs, by their names."""

    name: str
    text: str
    tables: Mapping[str, str]
    is_real: bool  # whether its results can have slopes


def translate(
    request: Request | MethodRequest, path: Sequence[Any], saved_for: Sequence[int] = ()
) -> Source:
    """The function, differentiated by each step of the path in turn. See `Derivative`.

    For the gradient in the inputs `saved_for`, the function gives some of its values after its
    results, and a first derivative takes them after its cotangents.
    """
    # Both settings hold for this thread alone. Tracing starts no backend.
    with jax.enable_x64(request.dtype == "float64"), jax.disable_jit(False):
        reader, trace, saved = Reader(), _traced(request, tuple(path)), []
        read: dict[Any, Body] = {}
        if saved_for:  # both ways read the same in the same order, and so agree on what is kept
            there = read[()] = _read(reader, _traced(request, ()), [])
            of_all_results = ((tuple(saved_for), tuple(range(len(there.results)))),)
            # If there is no gradient, as through a user's `while_loop`, only `backward` may fail.
            with suppress(TypeError, ValueError, NotImplementedError):
                read[of_all_results] = _read(
                    reader, _traced(request, of_all_results), there.arguments
                )
                saved = worth_saving(
                    there, read[of_all_results], _constant_inputs(request, there), trace.cells
                )
        body = read.get(tuple(path)) or _read(reader, trace, read[()].arguments if read else [])
    body = taking(body, saved) if path else Body(body.arguments, [*body.results, *saved])
    results = [*trace.results, *([] if path else saved)]
    return _source(request, body, results, trace.cells, reader.values, len(saved))


def _constant_inputs(request: Request | MethodRequest, body: Body) -> list[Value]:
    return [body.arguments[request.given.index(name)] for name in request.constant_inputs]


class _Trace(NamedTuple):
    jaxpr: Any
    types: list[Any]
    results: list[Any]
    cells: Any


@lru_cache(4)  # a function and its gradient each need both
def _traced(request: Request | MethodRequest, path: tuple[Any, ...]) -> _Trace:
    function, types, cells = request.flat()
    for step in path:
        function, types = _derivative(jax.jit(function), types, *step)
    jaxpr, results = jax.make_jaxpr(function, return_shape=True)(*types)
    return _Trace(jaxpr, types, results, cells)


def _read(reader: Reader, trace: _Trace, first: Sequence[Value]) -> Body:
    arguments = [*first, *(argument(x.shape, x.dtype) for x in trace.types[len(first) :])]
    return Body(arguments, reader.read(trace.jaxpr, arguments))


def _source(
    request: Request | MethodRequest,
    body: Body,
    results: Sequence[Any],
    cells: Any,
    made: Values,
    saved: int,
) -> Source:
    title, values, types = request.name, list(everything(body)), body.arguments
    if faults := sorted({x.fault for x in values} - {""}):
        needs = f"{title} needs {' and '.join(faults)}"
        raise NotImplementedError(f"{needs}, for which there is no translation to PyTorch")

    def shared(arrays: Sequence[Any]) -> tuple[int, ...]:
        return tuple(i for i, x in enumerate(arrays) if x.shape[-1:] != (cells,))

    kinds = ", ".join(f"({spelt(y.shape)}, torch.{y.dtype.name})" for y in results)
    cellwise = len(types[0].shape) == 1 and all(x.cellwise for x in values)
    start = ["device = a0.device", *sizes_from(types) * (not cellwise)]
    held = same_at_every_call(body, _constant_inputs(request, body), cells)
    rest = taking(body, held)
    once = same_for_all_cells(rest, cells)
    stages = {"hold": Body(types, held), "once": Body(rest.arguments, once)}
    stages["run"] = taking(rest, once)
    text = "\n".join(
        [
            *(
                _function(header(f"NAME_{name}", stage), *start, *lines(fused(stage, made)))
                for name, stage in stages.items()
            ),
            _function(header("NAME_kinds", body), *sizes_from(types), f"return [{kinds}]"),
            _function(
                header("NAME_widest", body), *sizes_from(types), f"return {_widest(values, cells)}"
            ),
            "NAME = Program(NAME_hold, NAME_once, NAME_run, NAME_kinds, NAME_widest, "
            f"{shared(types)}, {shared(held)}, {shared(results)}, "
            f"{cellwise=}, long={any(x.long for x in values)}, {saved=}, "
            f"waits={any(x.template.startswith(('while_', 'switch')) for x in values)})",
        ]
    )
    name = f"_{title}_{digest(text)}"
    tables = {key: table for key, table in made.tables.items() if key in text}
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


def _function(first: str, *statements: str) -> str:
    return "\n    ".join([first, *statements]) + "\n\n"
