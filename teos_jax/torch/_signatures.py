"""Which functions are offered, and the Python that each begins with."""

import inspect
import textwrap
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any, get_args

from teos_jax import models
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.methods import LIMITS
from teos_jax._boundary.registry import METHODS, functions_of

LEFT_OUT = {"jit": "use torch.compile"}


def offered(module: ModuleType) -> dict[str, Definition]:
    """The functions of one of teos_jax's modules."""
    return {name: f._definition for name, f in functions_of(module).items()}


RULES = get_args(METHODS["p_from_depth"].options["rule"])


def left_out(name: str) -> str:
    """The message for one of `LEFT_OUT`."""
    return f"{name} is left out of teos_jax.torch: {LEFT_OUT[name]}"


def first_line(definition: Definition, parameters: Mapping[str, Any]) -> str:
    """`def name(...):`. A default is its repr, so `teos_jax` and `inf` must be in scope."""
    return f"def {definition.name}{inspect.Signature(_lenient(definition, parameters))}:"


def _lenient(definition: Definition, parameters: Mapping[str, Any]) -> list[inspect.Parameter]:
    """Python lets a first argument be left out only if all may be. None is then refused."""
    may_lack = definition.arrays if definition.declared.if_omitted else ()
    return [
        p.replace(default=None) if name in may_lack and p.default is p.empty else p
        for name, p in parameters.items()
    ]


def arrays_call(definition: Definition) -> str:
    """The expression that makes tensors of the array arguments."""
    return f"tensors({_named(definition.arrays, definition)}, {optional(definition)})"


def optional(definition: Definition) -> tuple[str, ...]:
    """The arrays that may be None."""
    parameters = definition.signature.parameters
    return tuple(name for name in definition.arrays if parameters[name].default is None)


_IN_PYTORCH = """
It is an `nn.Module` with no `forward`. `.to()` moves it and `state_dict()` leaves it out. It
keeps a copy of each argument and hands out copies, but it follows a tensor that has a gradient.
For layers that move, give it such a tensor or call `replace` in each step."""


def ocean_text(
    base: str, methods: Sequence[Definition], defaults: Mapping[str, Any] = {}, eos: bool = True
) -> str:
    """The class `Ocean`, with these methods. It needs `_METHODS` and their results in scope."""
    parameters = [
        p.replace(annotation=p.empty, default=defaults.get(name, p.default))
        for name, p in inspect.signature(models.Ocean).parameters.items()
        if eos or name != "eos"
    ]
    settings = [p.name for p in parameters if p.name in ("eos", "rule")]
    arrays = _named([p.name for p in parameters if p.name not in settings])
    may_be_none = tuple(p.name for p in parameters if p.default is None and p.name != "rule")
    paragraphs = inspect.cleandoc(models.Ocean.__doc__ or "").split("\n\n")
    paragraphs[-2] = inspect.cleandoc(_IN_PYTORCH)
    parts = [
        _quoted("\n\n".join(paragraphs)),
        f"_limits = {LIMITS}\n_rules = {RULES}",
        _method(
            "__init__",
            parameters,
            f"given = {arrays}",
            f"absent = [name for name in {may_be_none} if given[name] is None]",
            "given = {name: x for name, x in given.items() if name not in absent}",
            f"self._build(given, {_named(settings)})",
        ),
        *map(_of_a_function, methods),
    ]
    return f"class Ocean({base}):\n" + textwrap.indent("\n\n".join(parts), "    ")


def _of_a_function(definition: Definition) -> str:
    parameters = definition.signature.parameters
    own = [name for name in definition.arrays if name in parameters]
    held = f"self._needed_rule({definition.name!r})"
    options = "".join(f"{x if x in parameters else held}, " for x in definition.options)
    call = f"self._call(_METHODS[{definition.name!r}], ({options}), {_named(own, definition)})"
    result = (
        f"{definition.result_type.__name__}(*{call})" if definition.result_type else f"{call}[0]"
    )
    body = _quoted(definition.docstring()), f"return {result}"
    return _method(definition.name, _lenient(definition, parameters), *body)


def _method(name: str, parameters: Sequence[inspect.Parameter], *body: str) -> str:
    first = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    lines = textwrap.indent("\n".join(body), "    ")
    return f"def {name}{inspect.Signature([first, *parameters])}:\n{lines}"


def _named(names: Sequence[str], definition: Definition | None = None) -> str:
    stand_ins = definition.declared.if_omitted if definition else {}
    values = {n: f"{stand_ins[n]} if {n} is None else {n}" if n in stand_ins else n for n in names}
    return "{" + ", ".join(f"{name!r}: {value}" for name, value in values.items()) + "}"


def _quoted(docstring: str) -> str:
    return f'r"""{docstring}\n"""'
