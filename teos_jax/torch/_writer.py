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
from teos_jax._boundary.boussinesq_equations import is_in_height
from teos_jax._boundary.checks import static_options
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.methods import as_method, method_of
from teos_jax._boundary.registry import METHODS
from teos_jax._declaration import ConflictError
from teos_jax.torch._signatures import RULES, arrays_call, first_line, ocean_text, optional
from teos_jax.torch._translator.programs import Source, translate
from teos_jax.torch._translator.requests import MethodRequest, Request, fewest_rows, real_inputs

_RUNTIME = """modes hints masks operations loops memories program autograd arguments calls exports
holdings oceans written""".split()
_COPIED = ["_tables/constants", "_numerics/shapes", "_positions"]
_COPIED += [f"_boundary/{x}" for x in ("layout", "metric", "maps", "geometry")]
_COPIED += [f"torch/_runtime/{x}" for x in _RUNTIME]


class Wanted(NamedTuple):
    """A function, and what is fixed in it."""

    name: str  # in full
    definition: Definition
    eos: Any
    options: Mapping[str, Any]  # values of its options, and new defaults of its arrays
    is_method: bool = False  # of `Ocean`, whose own defaults are then among the options too


class _Entry(NamedTuple):
    """What `WRITTEN` lists under one name."""

    name: str
    request: Any  # with neither the dtype nor the arrays that are given
    positions: Mapping[str, Any]
    optional: Sequence[str]
    results: Any


def module_text(wanted: Sequence[Wanted], dtypes: Sequence[str], order: int, command: str) -> str:
    """The whole file. The functions that users call come before the programs."""
    sources: dict[str, Source] = {}
    functions, methods = ([x for x in wanted if x.is_method == own] for own in (False, True))
    listed = [*map(_of_a_function, functions), *(_of_an_ocean(methods) if methods else ())]
    entries = [_statement(entry, dtypes, order, sources) for entry in listed]
    tables = {name: text for source in sources.values() for name, text in source.tables.items()}
    results = dict.fromkeys(filter(None, (function.definition.result_type for function in wanted)))
    imports, copies = runtime()
    parts = [
        _heading(wanted, command, bool(tables)),
        "\n".join(imports),
        f"__all__ = {[x.definition.name for x in functions] + ['Ocean'] * bool(methods)}",
        *map(_result_class, results),
        *map(_public, functions),
        *copies,
        _ocean(methods) if methods else "",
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
        docstring, *body = ast.parse(text).body
        found = [x for x in body if isinstance(x, ast.Import | ast.ImportFrom)]
        for line in found:
            if isinstance(line, ast.Import):
                modules.add(ast.unparse(line))
            elif line.module and not line.module.startswith("teos_jax"):
                names.setdefault(line.module, set()).update(map(ast.unparse, line.names))
        copies.append("\n".join(text.splitlines()[[docstring, *found][-1].end_lineno :]).strip())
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
    public = _narrowed(definition, function.options, fixed)
    parameters, docstring = public.signature.parameters, public.docstring()
    origin = ", ".join([function.name, *(f"{name}={value!r}" for name, value in fixed.items())])
    axis = "axis" if definition.along_axis else None
    call = f"evaluate({definition.name!r}, {axis}, {arrays_call(definition)})"
    result = (
        f"{definition.result_type.__name__}(*{call})" if definition.result_type else f"{call}[0]"
    )
    body = f'r"""{docstring}\n\nNotes\n-----\nWritten from {origin}.\n"""\nreturn {result}'
    return f"{first_line(definition, parameters)}\n{textwrap.indent(body, '    ')}"


def _ocean(methods: Sequence[Wanted]) -> str:
    """The class. It comes after the copies, which hold its base."""
    public = [_narrowed(as_method(x.definition), x.options, _fixed_options(x)) for x in methods]
    described = "".join(f"\n    {x.definition.name!r}: {method_of(x.definition)}," for x in methods)
    text = ocean_text("WrittenOcean", public, methods[0].options, eos=False)
    kind = f"    _is_in_height = {is_in_height(methods[0].eos)}"
    return f"{text}\n\n{kind}\n\n\n_METHODS = {{{described}\n}}"


def _narrowed(definition: Definition, defaults: Mapping[str, Any], fixed: Any) -> Definition:
    """With new defaults, and without the equation or the options that are fixed."""
    parameters = [
        p.replace(default=defaults.get(name, p.default))
        for name, p in definition.signature.parameters.items()
        if name not in (*fixed, "eos")
    ]
    options = {name: kind for name, kind in definition.options.items() if name not in fixed}
    signature = definition.signature.replace(parameters=parameters)
    return dataclasses.replace(definition, signature=signature, options=options)


def _fixed_options(function: Wanted) -> dict[str, Any]:
    definition = as_method(function.definition) if function.is_method else function.definition
    parameters = definition.signature.parameters
    values = {name: p.default for name, p in parameters.items()} | dict(function.options)
    own = {name: kind for name, kind in definition.options.items() if name in parameters}
    fixed = static_options(dataclasses.replace(definition, options=own), values)
    return {name: x for name, x in fixed if name != "axis"}


def _of_a_function(function: Wanted, suffix: str = "") -> _Entry:
    definition, options = function.definition, (*_fixed_options(function).items(),)
    request = Request(definition, options, lambda: function.eos, (), (), "")
    parts = definition.positions, optional(definition), definition.results
    return _Entry(definition.name + suffix, request, *parts)


def _of_an_ocean(methods: Sequence[Wanted]) -> Iterator[_Entry]:
    """Its survey, its pressure by each rule, and its methods."""
    yield _of_a_method(MethodRequest(None, (), lambda: None, (), (), ""))
    for rule in RULES:
        yield _of_a_function(Wanted("", METHODS["p_from_depth"], None, {"rule": rule}), f" {rule}")
    for x in methods:
        options = (*_fixed_options(x).items(),)
        request = MethodRequest(x.definition, options, lambda x=x: x.eos, (), (), "")
        if "rule" not in x.definition.options:
            yield _of_a_method(request)
        for rule in RULES * ("rule" in x.definition.options):
            yield _of_a_method(request._replace(options=(*options, ("rule", rule))), f" {rule}")


def _of_a_method(request: MethodRequest, suffix: str = "") -> _Entry:
    method = request.method
    positions = {name: method.widest(name) for name in method.inputs}
    may_be_none = [*(name for name, x in method.absent.items() if x is None), *method.optional]
    return _Entry(f"Ocean.{method.name}{suffix}", request, positions, may_be_none, None)


def _statement(entry: _Entry, dtypes: Sequence[str], order: int, sources: dict[str, Source]) -> str:
    """The one that lists an entry's programs, which are added to `sources`."""
    rows, choices = [], ([True, False][: 1 + (x in entry.optional)] for x in entry.positions)
    for dtype, kept in product(dtypes, product(*choices)):
        given = tuple(compress(entry.positions, kept))
        try:
            programs = _derivatives(entry.request._replace(given=given, dtype=dtype), order)
        except ConflictError as error:
            rows.append(f"    {(dtype, given)}: {str(error)!r},")
            continue
        sources |= {source.name: source for source in programs}
        rows.append(f"    {(dtype, given)}: [{', '.join(source.name for source in programs)}],")
    fewest = (0, 0) if entry.results == () else fewest_rows(entry.request.definition)
    first = f"WRITTEN[{entry.name!r}] = Written({entry.positions}, {entry.results}, "
    return "\n".join([f"{first}{fewest}, {{", *rows, "})"])


def _derivatives(request: Request | MethodRequest, order: int) -> list[Source]:
    """The function, and its derivatives in everything. Each takes cotangents for the last one."""
    path: list[Any] = []
    programs, moving, inputs = [translate(request, path)], real_inputs(request), len(request.given)
    results = len(request.definition.outputs) if request.definition else 0
    while len(path) < order and programs[0].is_real:
        path.append((tuple(moving), tuple(range(results))))
        programs.append(translate(request, path))
        moving, inputs, results = (
            [*moving, *range(inputs, inputs + results)],
            inputs + results,
            len(moving),
        )
    return programs
