"""Write functions and their derivatives as a module that needs only PyTorch."""

import ast
import dataclasses
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution
from importlib.resources import files
from itertools import compress, product
from pathlib import Path
from typing import Any, NamedTuple

import jax

import teos_jax
from teos_jax._boundary.checks import static_options
from teos_jax._boundary.definition import Definition
from teos_jax.torch._signatures import arrays_call, first_line, optional
from teos_jax.torch._translator.programs import Request, Source, fewest_rows, translate

_RUNTIME = "modes operations program autograd arguments calls exports written".split()
_COPIED = [
    "_numerics/shapes",
    "_positions",
    "_boundary/layout",
    *(f"torch/_runtime/{x}" for x in _RUNTIME),
]


class Wanted(NamedTuple):
    """A function, and what is fixed in it."""

    name: str  # in full
    definition: Definition
    eos: Any
    options: Mapping[str, Any]  # values of its options, and new defaults of its arrays


def module_text(wanted: Sequence[Wanted], dtypes: Sequence[str], order: int, command: str) -> str:
    """The whole file. The functions that users call come before the programs."""
    sources: dict[str, Source] = {}
    entries = [_entry(function, dtypes, order, sources) for function in wanted]
    tables = {name: text for source in sources.values() for name, text in source.tables.items()}
    results = dict.fromkeys(filter(None, (function.definition.result_type for function in wanted)))
    imports, copies = runtime()
    parts = [
        _heading(wanted, command, bool(tables)),
        "\n".join(imports),
        f"__all__ = {[function.definition.name for function in wanted]}",
        *map(_result_class, results),
        *map(_public, wanted),
        *copies,
        "\n".join(f"{name} = {text}" for name, text in tables.items()),
        *(source.text for source in sources.values()),
        "\n".join(entries),
    ]
    return "\n\n\n".join(filter(None, parts)) + "\n"


def runtime() -> tuple[list[str], list[str]]:
    """The imports of what the programs need, and the rest of each file."""
    modules, names, copies = {"import operator"}, {"math": {"inf", "nan"}}, []
    for path in _COPIED:
        text = (files(teos_jax) / f"{path}.py").read_text(encoding="utf-8")
        found = [x for x in ast.parse(text).body if isinstance(x, ast.Import | ast.ImportFrom)]
        for line in found:
            if isinstance(line, ast.Import):
                modules.add(ast.unparse(line))
            elif line.module and not line.module.startswith("teos_jax"):
                names.setdefault(line.module, set()).update(map(ast.unparse, line.names))
        copies.append("\n".join(text.splitlines()[found[-1].end_lineno :]).strip())
    taken = (f"from {module} import {', '.join(sorted(x))}" for module, x in names.items())
    return [*sorted(modules), *sorted(taken)], copies


def _heading(wanted: Sequence[Wanted], command: str, has_tables: bool) -> str:
    notice = (files(teos_jax) / "data" / "NOTICE.txt").read_text(encoding="utf-8")
    lines = [
        f"Written by teos_jax {teos_jax.__version__} with jax {jax.__version__}. Do not edit.",
        f"\n    {command}\n",
        _licence(),
        *[f"The tables below may hold the data of this notice.\n\n{notice}"] * has_tables,
    ]
    comment = textwrap.indent("\n".join(lines), "# ", lambda line: True)
    summary = textwrap.fill(f"For PyTorch: {', '.join(x.name for x in wanted)}.", 96)
    return "\n".join([f'"""{summary}"""\n', *map(str.rstrip, comment.splitlines()), "# ruff: noqa"])


def _licence() -> str:
    """From the installed package, or from the top of a clone that is not installed."""
    with suppress(PackageNotFoundError):
        if text := distribution("teos_jax").read_text("licenses/LICENSE"):
            return text
    beside = Path(teos_jax.__file__).parents[1] / "LICENSE"
    return beside.read_text(encoding="utf-8") if beside.is_file() else "BSD 3-Clause License"


def _result_class(result: Any) -> str:
    fields = "".join(f"\n    {name}: Tensor" for name in result._fields)
    return f"class {result.__name__}(NamedTuple):{fields}"


def _public(function: Wanted) -> str:
    definition, fixed = function.definition, _fixed_options(function)
    parameters = {
        name: p.replace(default=function.options.get(name, p.default))
        for name, p in definition.signature.parameters.items()
        if name not in (*fixed, "eos")
    }
    signature = definition.signature.replace(parameters=list(parameters.values()))
    docstring = dataclasses.replace(definition, signature=signature).docstring()
    origin = ", ".join([function.name, *(f"{name}={value!r}" for name, value in fixed.items())])
    axis = "axis" if definition.along_axis else None
    call = f"evaluate({definition.name!r}, {axis}, {arrays_call(definition)})"
    result = (
        f"{definition.result_type.__name__}(*{call})" if definition.result_type else f"{call}[0]"
    )
    body = f'r"""{docstring}\n\nNotes\n-----\nWritten from {origin}.\n"""\nreturn {result}'
    return f"{first_line(definition, parameters)}\n{textwrap.indent(body, '    ')}"


def _fixed_options(function: Wanted) -> dict[str, Any]:
    parameters = function.definition.signature.parameters
    values = {name: p.default for name, p in parameters.items()} | dict(function.options)
    return {k: x for k, x in static_options(function.definition, values) if k != "axis"}


def _entry(function: Wanted, dtypes: Sequence[str], order: int, sources: dict[str, Source]) -> str:
    """The statement that lists a function's programs, which are added to `sources`."""
    definition, options, rows = function.definition, _fixed_options(function), []
    for dtype, given in product(dtypes, _choices(definition)):
        request = Request(definition, (*options.items(),), lambda: function.eos, (), given, dtype)
        programs = _derivatives(request, order)
        sources |= {source.name: source for source in programs}
        rows.append(f"    {(dtype, given)}: [{', '.join(source.name for source in programs)}],")
    fewest = fewest_rows(definition) if definition.along_axis else (0, 0)
    first = f"WRITTEN[{definition.name!r}] = Written({definition.positions}, {definition.results}, "
    return "\n".join([f"{first}{fewest}, {{", *rows, "})"])


def _choices(definition: Definition) -> Iterator[tuple[str, ...]]:
    """Each set of arrays that a call may give."""
    may_be_none = optional(definition)
    for kept in product(*([True, False][: 1 + (x in may_be_none)] for x in definition.arrays)):
        yield tuple(compress(definition.arrays, kept))


def _derivatives(request: Request, order: int) -> list[Source]:
    """The function, and its derivatives in everything. Each takes cotangents for the last one."""
    inputs, results = len(request.given), len(request.definition.outputs)
    path: list[Any] = []
    programs = [translate(request, path)]
    while len(path) < order and programs[0].is_real:
        path.append((range(inputs), range(results)))
        programs.append(translate(request, path))
        inputs, results = inputs + results, inputs
    return programs
