"""`teos_jax.torch.models.Ocean`, whose methods translate each program when it is first needed."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, Self

from torch import Tensor

from teos_jax import models
from teos_jax._boundary import checks, methods
from teos_jax._boundary.boussinesq_equations import is_in_height
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.geometry import HELD, SURVEY
from teos_jax._boundary.registry import METHODS
from teos_jax._boundary.surface_currents import surface_currents
from teos_jax.torch import _functions
from teos_jax.torch._equations import Outline, flatten_equation
from teos_jax.torch._located import Located
from teos_jax.torch._runtime.arguments import tensors
from teos_jax.torch._runtime.autograd import Derivative
from teos_jax.torch._runtime.memories import Memory
from teos_jax.torch._runtime.modes import are_concrete
from teos_jax.torch._runtime.oceans import OceanModule
from teos_jax.torch._signatures import ocean_text
from teos_jax.torch._translator.requests import MethodRequest

_MODULE = "teos_jax.torch.models"
_WITH_EOS = frozenset(name for name, definition in METHODS.items() if definition.family)


class TranslatedOcean(OceanModule):
    """All but the constructor and the methods, which are written out below."""

    @property
    def eos(self) -> Any:
        """The equation of state."""
        return self._settings["eos"]

    @classmethod
    def like(cls, ocean: models.Ocean, **changes: Any) -> Self:
        """One with every argument of an ocean in JAX, but for those that keywords replace."""
        if not isinstance(ocean, models.Ocean):
            raise TypeError(f"ocean must be a teos_jax.models.Ocean, got a {type(ocean).__name__}")
        given = ocean.__getstate__()
        numbers = {name: x.item() for name, x in given.items() if name in HELD and not x.ndim}
        return cls(**given | numbers | changes)

    def locate(
        self, lon: Any, lat: Any, *, p: Any = None, depth: Any = None, record: Any = None
    ) -> Located:
        """Find observations once, as in JAX. The result is a module, like the ocean."""
        return Located(self, {"lon": lon, "lat": lat, "p": p, "depth": depth, "record": record})

    def _build(self, given: dict[str, Any], settings: dict[str, Any]) -> None:
        flatten_equation(settings["eos"])  # which refuses what is no equation
        self._is_in_height = is_in_height(settings["eos"])
        super()._build(given, settings)
        geometry = self._geometry()
        if not self._holdings.live and are_concrete([geometry.arrays[x] for x in ("wet", "dz")]):
            self._is_unbroken = geometry.has_no_breaks()

    def _coefficients(self) -> Sequence[Any]:
        return flatten_equation(self.eos)[1]

    def _run(
        self, name: str, options: Sequence[Any], inputs: Sequence[Any], memory: Memory | None
    ) -> Sequence[Tensor]:
        key = f"{_MODULE}.Ocean.{name}"
        return _functions.call(key, name in _WITH_EOS, self.eos, tuple(options), inputs, memory)

    def _p_from_depth(self, depth: Tensor, *, rule: str, rho0: Tensor, g: Tensor) -> Tensor:
        key = f"{_MODULE}.p_from_depth"
        return _functions.call(key, False, None, (rule,), (depth, rho0, g))[0]


def ocean_and_its_functions() -> dict[str, Any]:
    """The public class, and the functions that build one."""
    ocean = _ocean()
    currents = surface_currents(ocean, lambda name, x: tensors({name: x}, ())[0], _MODULE)
    return {"Ocean": ocean, currents.__name__: currents}


def _ocean() -> Any:
    """Each method has code of its own, for Dynamo's sake."""
    for name, definition in {SURVEY.name: None, **METHODS}.items():
        _functions.CALLERS[f"{_MODULE}.Ocean.{name}"] = partial(_of_a_method, definition)
    scope = {d.result_type.__name__: d.result_type for d in METHODS.values() if d.result_type}
    scope |= {"_METHODS": {name: methods.method_of(d) for name, d in METHODS.items()}}
    scope |= {"TranslatedOcean": TranslatedOcean, "inf": math.inf, "nan": math.nan}
    text = ocean_text("TranslatedOcean", [methods.as_method(d) for d in METHODS.values()])
    exec(compile(text, f"<{_MODULE}.Ocean>", "exec"), scope)
    scope["Ocean"].__module__ = _MODULE
    return scope["Ocean"]


def _of_a_method(
    definition: Definition | None,
    equation: Outline,
    options: Any,
    inputs: Sequence[Any],
    memory: Memory | None = None,
) -> tuple[Tensor, ...]:
    names, settings = list(SURVEY.inputs), checks.Options()
    if definition:
        names, public = list(methods.method_of(definition).inputs), methods.as_method(definition)
        settings = checks.static_options(public, dict(zip(public.options, options, strict=True)))
    given = {name: x for name, x in zip(names, inputs, strict=False) if x is not None}
    parameters, (batch, _, *cells) = inputs[len(names) :], inputs[0].shape
    others = list(given.items())[1:]
    constant_inputs = tuple(
        n for n, x in others if memory and n in memory.constant_inputs and x.shape[0] == 1
    )
    forms = tuple(
        (bool(b == batch) and name not in constant_inputs, int(rows), bool(c == cells))
        for name, (b, rows, *c) in ((name, x.shape) for name, x in given.items())
    )
    dtype = str(next(x.dtype for x in inputs if x.is_floating_point())).removeprefix("torch.")
    shapes = tuple(tuple(map(int, x.shape)) for x in parameters)
    case = definition, settings, equation, shapes, tuple(given), dtype, forms, constant_inputs
    find = partial(_functions.program, MethodRequest, *case)
    return Derivative(find, 2, False, memory)(*given.values(), *parameters)
