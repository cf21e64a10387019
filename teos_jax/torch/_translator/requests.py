"""What to trace: a function or a method, as a function of arrays with the cells on the last axis.

The number of cells is symbolic, and so is the size of a method's batch.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import jax
import numpy as np

from teos_jax._boundary import columnwise, methods, pointwise
from teos_jax._boundary.checks import Options
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.geometry import SURVEY, Method

Flat = Callable[..., list[Any]]
Form = tuple[bool, int, bool]  # of an input: whether it has the batch, its rows, whether the cells

_NOT_REAL = dict.fromkeys(["wet", "thick", "inner", "is_gapless", "geometry_valid"], "bool")
_NOT_REAL["is_in_order"] = "bool"
_NOT_REAL |= dict.fromkeys(["first", "last"], "int32")


class Request(NamedTuple):
    """A public function."""

    definition: Definition
    options: Options  # all but the axis
    equation: Callable[..., Any]  # the public `eos`, from the arrays among its parameters
    parameters: Sequence[tuple[int, ...]]  # their shapes
    given: Sequence[str]  # the arrays that are not None
    dtype: str
    levels: int | None = None  # None for any number of levels and of targets
    targets: int | None = None
    constant_inputs: Sequence[str] = ()  # the arrays that are the same at every call

    @property
    def name(self) -> str:
        """That of the function."""
        return self.definition.name

    def flat(self) -> tuple[Flat, list[Any], Any]:
        """A function of the arrays and then the parameters, their types, and the cells."""
        definition, given = self.definition, self.given
        _, _, cells, *rows = _symbols(fewest_rows(definition))
        if definition.along_axis:
            # A function of its own, so that JAX forgets its traces for this number of levels.
            compiled = columnwise.compiled.__wrapped__(definition, (*self.options, ("axis", None)))
            rows = rows if self.levels is None else [self.levels, self.targets]
            shapes: list[Any] = [(definition.positions[n].length(*rows), cells) for n in given]
        else:
            compiled, shapes = pointwise.compiled(definition, self.options), [(cells,)] * len(given)

        def function(*inputs: Any) -> list[Any]:
            arrays, eos = dict(zip(given, inputs, strict=False)), _potential(self, inputs)
            return jax.tree.leaves(compiled(eos, *map(arrays.get, definition.arrays)))

        return function, _types(self, shapes), cells


class MethodRequest(NamedTuple):
    """A method of `Ocean`, or with no definition its survey.

    Arrays are (batch, rows, cells), or (batch, rows, lines, cells) where neighbours are needed.
    """

    definition: Definition | None
    options: Options
    equation: Callable[..., Any]
    parameters: Sequence[tuple[int, ...]]
    given: Sequence[str]
    dtype: str
    forms: Sequence[Form] | None = None  # None if all are whole, with any number of levels
    constant_inputs: Sequence[str] = ()

    @property
    def name(self) -> str:
        """That of the method."""
        return self.method.name

    @property
    def method(self) -> Method:
        """Its arrays."""
        return methods.method_of(self.definition) if self.definition else SURVEY

    def flat(self) -> tuple[Flat, list[Any], Any]:
        """As for a function. If the columns need each other, none of the axes counts as cells."""
        definition, given = self.definition, self.given
        batch, lines, cells, *rows = _symbols(fewest_rows(definition))
        kernel = methods.kernel(definition, self.options) if definition else methods.survey
        across = [lines, cells] if self.method.needs_neighbours else [cells]
        if self.forms is None:
            widest = map(self.method.widest, given)
            shapes = [(batch, *x.shape(x.length(*rows), across, keepdims=True)) for x in widest]
        else:
            ones = [1] * len(across)
            shapes = [(batch if b else 1, n, *(across if c else ones)) for b, n, c in self.forms]

        def function(*inputs: Any) -> list[Any]:
            return kernel(_potential(self, inputs), dict(zip(given, inputs, strict=False)), 1)

        return function, _types(self, shapes), None if self.method.needs_other_columns else cells


def fewest_rows(definition: Definition | None) -> tuple[int, int]:
    """The levels and the targets that a program for any number of them needs."""
    results = definition.results if definition else ()
    return 3, max((1 + x.between for x in results if x.counts == "targets"), default=0)


def real_inputs(request: Request | MethodRequest) -> list[int]:
    """Those that can have derivatives."""
    return [i for i, name in enumerate(request.given) if name not in _NOT_REAL]


@cache  # sizes are equal only if they were made together
def _symbols(fewest: tuple[int, int]) -> Any:
    limits = [f"levels >= {fewest[0]}", f"targets >= {fewest[1]}"]
    return jax.export.symbolic_shape("batch, lines, cells, levels, targets", constraints=limits)


def _potential(request: Request | MethodRequest, inputs: Sequence[Any]) -> Any:
    family = request.definition and request.definition.family
    return family and family.potential(request.equation(*inputs[len(request.given) :]))


def _types(request: Request | MethodRequest, shapes: Sequence[Any]) -> list[Any]:
    dtypes = [_NOT_REAL.get(name, request.dtype) for name in request.given]
    pairs = [*zip(shapes, dtypes, strict=True), *((x, request.dtype) for x in request.parameters)]
    return [jax.ShapeDtypeStruct(shape, np.dtype(dtype)) for shape, dtype in pairs]
