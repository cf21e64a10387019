"""What is known about a public function: its signature, its results and its docstring."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal, get_args, get_origin

import jax
from jax import Array

from teos_jax._boundary.built_in import TEOS10
from teos_jax._boundary.equation_of_state import Family
from teos_jax._columns.operators.column import Column
from teos_jax._declaration import Declaration, Order
from teos_jax._numerics.guard import Envelope
from teos_jax._positions import Position
from teos_jax._quantities import Quantity, Source, quantity

# The arguments that the boundary and the drop-in add, with their types and documentation.
_ADDED = {
    "axis": ("int", "The axis along which the function works."),
    "dim": ("hashable", "The dimension of DataArrays to use as `axis`."),
    "out": ("ndarray or tuple of ndarray", "Where to write the results, as for a ufunc."),
    "where": ("array of bool", "The cells to compute. Others are NaN, or as in `out`."),
}
_OPTIONAL = {"draft": 0, "depth": None}  # of a column's geometry, with their defaults
_LAST = ("draft", "rho0", "cp", "g", "depth")  # among the keywords of a function of a column

_Parameters = dict[str, inspect.Parameter]


@dataclass(frozen=True, eq=False)
class Definition:
    """A bare definition under its public name."""

    name: str
    function: Callable[..., Any]
    declared: Declaration
    signature: inspect.Signature
    arrays: tuple[str, ...]
    options: Mapping[str, Any]  # the annotation of each
    outputs: tuple[str, ...]
    result_type: Any  # a NamedTuple class, or None for a single array
    family: Family | None  # None if it has no equation of state
    fixed_eos: Any
    results: tuple[Position, ...]  # one for each output; none for a pointwise function
    column: type[Column] | None  # what it takes as `column`

    @property
    def along_axis(self) -> bool:
        """Whether it works on whole columns, and not cell by cell."""
        return bool(self.results)

    @property
    def is_independent(self) -> bool:
        """Whether no column needs any other."""
        return not self.needs_other_columns and all(x.counts != "stations" for x in self.results)

    @property
    def needs_other_columns(self) -> bool:
        """Whether it is a method of `Ocean` that takes sums or differences across the columns."""
        return (self.column or Column).needs_other_columns

    @property
    def needs_neighbours(self) -> bool:
        """Whether it takes differences, and so needs a map."""
        return (self.column or Column).needs_neighbours

    @property
    def is_local(self) -> bool:
        """Whether each result needs only the two levels, or stations, that it lies between."""
        return all(x.between and x.counts != "targets" for x in self.results)

    def quantity(self, name: str) -> Quantity:
        """What an argument or a result is."""
        return self.declared.quantities.get(name) or quantity(name)

    def envelope(self, name: str) -> Envelope:
        """The values that an argument may take."""
        found = self.quantity(name).envelope
        if found is None:
            raise KeyError(f"{name} has no envelope")
        return found

    @cached_property
    def positions(self) -> dict[str, Position]:
        """How each array argument lies along the axis."""
        return {name: self.quantity(name).position for name in self.arrays}

    def having(self, *positions: Position) -> frozenset[str]:
        """The array arguments that have any of these positions."""
        return frozenset(name for name, own in self.positions.items() if own in positions)

    def read_as(self, *sources: Source) -> frozenset[str]:
        """The array arguments that a Dataset supplies from any of these."""
        return frozenset(name for name in self.arrays if self.quantity(name).source in sources)

    @cached_property
    def required(self) -> frozenset[str]:
        """The arguments that a caller cannot leave out."""
        parameters = self.signature.parameters.items()
        names = frozenset(name for name, x in parameters if x.default is x.empty)
        return names.difference(self.declared.if_omitted)

    @cached_property
    def orders(self) -> tuple[str, ...]:
        """The options that are orders of a derivative."""
        return tuple(name for name, kind in self.options.items() if kind is Order)

    @cached_property
    def _usual_call(self) -> tuple[list[str], dict[str, Any] | None]:
        parameters = self.signature.parameters.values()
        keywords = {p.name: p.default for p in parameters if p.kind == p.KEYWORD_ONLY}
        has_defaults = all(x is not inspect.Parameter.empty for x in keywords.values())
        return [p.name for p in parameters if p.name not in keywords], (
            keywords if has_defaults else None
        )

    def bind(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
        """Every argument by name, defaults included."""
        stand_ins = self.declared.if_omitted
        found = self._bound(args, kwargs if args or not stand_ins else {**stand_ins, **kwargs})
        return found | {name: x for name, x in stand_ins.items() if found[name] is None}

    def _bound(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
        positional, defaults = self._usual_call
        if not kwargs and len(args) == len(positional) and defaults is not None:
            return dict(zip(positional, args, strict=True)) | defaults  # at a tenth of the cost
        try:
            arguments = self.signature.bind(*args, **kwargs)
        except TypeError as error:
            raise TypeError(f"{self.name}(): {error}") from None
        arguments.apply_defaults()
        return arguments.arguments

    def packed(self, results: Sequence[Any]) -> Any:
        """One array for each output, as the function returns them."""
        return self.result_type(*results) if self.result_type else results[0]

    def describe(self, name: str) -> tuple[str, str]:
        """The type of an argument or a result, and a sentence on it."""
        if name == "eos" and self.family:
            return self.family.type_name, self.family.text
        if name in _ADDED:
            return _ADDED[name]
        if name in self.options:
            kind = {Order: "int", int: "int", bool: "bool"}.get(self.options[name], "str")
            return kind, self.declared.options[name]
        units, text, *_ = self.quantity(name)
        units = "dimensionless" if units == "1" else units
        kind = "Ocean" if name in self.read_as("before") else f"array{', ' * bool(units)}{units}"
        return kind, f"{text[0].upper()}{text[1:]}."

    def docstring(self) -> str:
        """The definition's own text, followed by the arguments and results with their units."""
        lines = [inspect.cleandoc(self.function.__doc__ or ""), ""]
        if self.fixed_eos is not None:
            lines += [f"This is `{self.function.__name__}` with `eos={self.fixed_eos!r}`.", ""]
        lines += ["Parameters", "----------"]
        for name, parameter in self.signature.parameters.items():
            kind, text = self.describe(name)
            optional = name not in self.arrays and parameter.default is not parameter.empty
            lines.append(f"{name} : {kind}{', optional' * optional}\n    {text}")
        results = ("{} : {}\n    {}".format(name, *self.describe(name)) for name in self.outputs)
        return "\n".join([*lines, "", "Returns", "-------", *results])

    def publish(self, wrapper: Any, module: str) -> Callable[..., Any]:
        """Give a wrapper this name, signature and docstring, and let it be pickled by name."""
        wrapper.__name__ = wrapper.__qualname__ = self.name
        wrapper.__module__ = module
        wrapper.__signature__ = self.signature
        wrapper.__doc__ = self.docstring()
        wrapper._definition = self
        return wrapper


def define(
    function: Callable[..., Any],
    returns: str | None = None,
    family: Family = TEOS10,
    name: str | None = None,
    eos: Any = None,
) -> Definition:
    """Describe a definition. A single result's quantity defaults to the stem of its name."""
    signature, empty = inspect.signature(function), inspect.Parameter.empty
    declared, given = getattr(function, "declaration", _NOTHING), dict(signature.parameters)
    column = given["column"].annotation if "column" in given else None
    given = _with_geometry(given, declared.reads) if column else given
    options = {name: p.annotation for name, p in given.items() if _is_option(p.annotation)}
    arrays = tuple(name for name in given if name not in options and name != "eos")
    if eos is not None:
        del given["eos"]
    elif "eos" in given:
        given["eos"] = given["eos"].replace(default=family.default or empty)
    returned = signature.return_annotation
    result_type = returned if hasattr(returned, "_fields") else None
    kinds = result_type.__annotations__.values() if result_type else [returned]
    if result_type is None:
        outputs = (returns or re.sub(r"_from_.*|_poly$|_t_exact$", "", function.__name__),)
    else:
        outputs = register_result(result_type)._fields
    return Definition(
        name or function.__name__,
        function,
        declared,
        inspect.Signature([p.replace(annotation=empty) for p in given.values()]),
        arrays,
        options,
        outputs,
        result_type,
        family if "eos" in signature.parameters else None,
        eos,
        tuple(position for kind in kinds for position in get_args(kind)[1:]),
        column,
    )


_NOTHING = Declaration()


def _with_geometry(given: _Parameters, reads: tuple[str, ...]) -> _Parameters:
    """With the arrays that a column is made from in the place of that column."""
    column = given["column"]
    placed_by, found = column.annotation.placed_by, list(given.values())
    found[found.index(column)] = column.replace(name=placed_by, annotation=Array)
    found = [p for p in found if p.name != placed_by or placed_by in reads]
    for name in sorted(set(reads) - {placed_by}):
        default = _OPTIONAL.get(name, column.empty)
        found.append(inspect.Parameter(name, column.KEYWORD_ONLY, default=default))
    last = {name: i for i, name in enumerate(_LAST, 1)}
    found.sort(key=lambda p: last.get(p.name, 0) * (p.kind == p.KEYWORD_ONLY))
    return {p.name: p for p in found}


def _is_option(annotation: Any) -> bool:
    return annotation is not Array and (
        annotation in (int, bool, Order) or get_origin(annotation) is Literal
    )


@cache
def register_result(result_type: Any) -> Any:
    """Let `jax.export` serialise functions with this result. Stored exports hold the name."""
    name = f"teos_jax.{result_type.__name__}"
    return jax.export.register_namedtuple_serialization(result_type, serialized_name=name)
