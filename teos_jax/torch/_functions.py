"""The public functions, which translate each program when it is first needed."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import count
from types import ModuleType
from typing import Any

import jax
import torch
from torch import Tensor

import teos_jax
from teos_jax._boundary import checks
from teos_jax._boundary.definition import Definition
from teos_jax._xla.internals import has_started
from teos_jax.torch._equations import Outline, builder, flatten_equation, portable
from teos_jax.torch._runtime import loops, masks, operations
from teos_jax.torch._runtime.arguments import as_tensor, tensors
from teos_jax.torch._runtime.autograd import Derivative
from teos_jax.torch._runtime.calls import aligned_call
from teos_jax.torch._runtime.exports import as_one_operator
from teos_jax.torch._runtime.memories import Memory
from teos_jax.torch._runtime.program import Program
from teos_jax.torch._signatures import arrays_call, first_line, offered
from teos_jax.torch._translator.programs import translate
from teos_jax.torch._translator.requests import Request

_KEPT_PROGRAMS = 256  # the last to be used. Each number of levels has its own.

_translations = count(1)
_builder = lru_cache(4)(builder)  # so that a request for a gradient equals that for its function
# By its full name: each function or method, of the equation, the options and the tensors.
CALLERS: dict[str, Callable[..., tuple[Tensor, ...]]] = {}
_scope: dict[str, Any] = vars(masks) | vars(operations) | vars(loops)
_scope |= {"Program": Program, "operator": operator, "inf": math.inf, "nan": math.nan}


def functions(module: ModuleType, public_module: str) -> dict[str, Callable[..., Any]]:
    """The counterparts of a module's functions."""
    return {name: _public(d, public_module) for name, d in offered(module).items()}


def _public(definition: Definition, module: str) -> Callable[..., Any]:
    """Each has code of its own, since Dynamo allows one piece of code only so many graphs."""
    CALLERS[key := f"{module}.{definition.name}"] = partial(_of_a_function, definition)
    parameters = definition.signature.parameters
    options = "".join(f"{name}, " for name in definition.options)
    eos = "eos" if "eos" in parameters else "fixed_eos"
    has_eos = definition.family is not None
    called = f"call({key!r}, {has_eos}, {eos}, ({options}), {arrays_call(definition)})"
    result = f"Result(*{called})" if definition.result_type else f"{called}[0]"
    scope = {"call": call, "tensors": tensors, "teos_jax": teos_jax, "inf": math.inf}
    scope |= {"Result": definition.result_type, "fixed_eos": definition.fixed_eos}
    text = f"{first_line(definition, parameters)}\n    return {result}"
    exec(compile(text, f"<{key}>", "exec"), scope)
    function: Any = scope[definition.name]
    function.__module__, function.__doc__ = module, definition.docstring()
    function.__signature__ = definition.signature
    return function


def call(
    key: str,
    has_eos: bool,
    eos: Any,
    options: Any,
    arrays: Sequence[Any],
    memory: Memory | None = None,
) -> Any:
    """The results of one of the `CALLERS`. Dynamo traces this far."""
    equation, numbers = flatten_equation(eos) if has_eos else ((), [])
    dtype, device = arrays[0].dtype, arrays[0].device
    given = (
        x if isinstance(x, (Tensor, float)) else tensors({"params": x}, ())[0] for x in numbers
    )
    parameters = [as_tensor(x, dtype, device) for x in given]
    if memory is not None and not torch.compiler.is_compiling():
        return CALLERS[key](equation, options, [*arrays, *parameters], memory)
    return _evaluate(key, equation, options, arrays, parameters)


@torch.compiler.allow_in_graph
def _evaluate(
    key: str, equation: Outline, options: Sequence[Any], arrays: Any, parameters: Sequence[Tensor]
) -> tuple[Tensor, ...]:
    """Dynamo does not look inside, where JAX traces. The later stages of `torch.compile` do."""
    if torch.compiler.is_exporting():
        return _exported((key, portable(equation), tuple(options)), [*arrays, *parameters])
    return _computed((key, equation, options), [*arrays, *parameters])


def _computed(call: tuple[str, Outline, Any], inputs: Sequence[Any]) -> tuple[Tensor, ...]:
    key, equation, options = call
    return CALLERS[key](equation, options, inputs)


def _of_a_function(
    definition: Definition, equation: Outline, options: Any, inputs: Sequence[Any]
) -> tuple[Tensor, ...]:
    arrays, parameters = inputs[: len(definition.arrays)], inputs[len(definition.arrays) :]
    named = dict(zip(definition.options, options, strict=True))
    settings = dict(checks.static_options(definition, named))
    axis = settings.pop("axis", None)
    shapes = tuple(tuple(map(int, x.shape)) for x in parameters)

    def choose(dtype: str, given: tuple[str, ...], levels: int, targets: int) -> Any:
        case = definition, tuple(settings.items()), equation, shapes, given, dtype
        find = partial(program, Request, *case, int(levels), int(targets))
        return lambda *x: Derivative(find, int(definition.along_axis), False)(*x, *parameters)

    return aligned_call(choose, definition.positions, definition.results, axis, arrays)


_exported = as_one_operator(_computed)


@torch.compiler.disable
@lru_cache(_KEPT_PROGRAMS)
def program(kind: Any, definition: Any, options: Any, equation: Outline, *rest: Any) -> Program:
    """The translation of a request of this kind, and last what `Derivative.find` takes."""
    *case, path, saved_for = rest
    # JAX keeps a trace of `jnp.where` and the like for every shape. With no backend it has
    # compiled nothing for the user that this could lose.
    if next(_translations) % _KEPT_PROGRAMS == 0 and not has_started():
        jax.clear_caches()
    source = translate(kind(definition, options, _builder(equation), *case), path, saved_for)
    scope = _scope | {name: _table(text) for name, text in source.tables.items()}
    exec(compile(source.text, f"<teos_jax.torch: {source.name}>", "exec"), scope)
    return scope[source.name]


@lru_cache(_KEPT_PROGRAMS)
def _table(text: str) -> Any:
    """Programs share those that they have in common, such as the atlas."""
    return eval(text, _scope)
