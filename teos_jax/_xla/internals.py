"""Every use of an interface of JAX that is not stable: jaxprs, primitives and the trace state.

If a release of JAX changes one, its probe fails and the callers fall back on `jax.jit` and
`jax.custom_jvp`. That costs speed and not function.
"""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import jax
from jax.custom_derivatives import SymbolicZero

CHANGED = (AttributeError, ImportError, KeyError, NotImplementedError, TypeError)

# This import adds to the key of every jit cache. Made during a first call, it would compile twice.
with suppress(*CHANGED):
    import_module("jax.extend.core")


class Equation(NamedTuple):
    """One step of a traced function. Values are numbered, the arguments first."""

    name: str
    params: Mapping[str, Any]
    inputs: list[int]
    outputs: list[int]


class Trace(NamedTuple):
    """A traced function, with the calls of jitted functions written out."""

    equations: list[Equation]
    types: dict[int, Any]  # each has a shape and a dtype
    constants: dict[int, Any]
    outputs: list[int]
    results: Any  # a pytree of shapes and dtypes


def read(function: Callable[..., Any], *args: Any) -> Trace:
    """Trace a function of pytrees of `jax.ShapeDtypeStruct`."""
    traced, results = jax.make_jaxpr(function, return_shape=True)(*args)
    trace = Trace([], {}, {}, [], results)

    def new(atom: Any, *constant: Any) -> int:
        trace.types[number := len(trace.types)] = atom.aval
        if constant:
            trace.constants[number] = constant[0]
        return number

    def walk(closed: Any, inputs: Sequence[int] | None) -> list[int]:
        jaxpr = getattr(closed, "jaxpr", closed)
        known = dict(zip(jaxpr.invars, inputs or map(new, jaxpr.invars), strict=True))
        known |= {v: new(v, x) for v, x in zip(jaxpr.constvars, closed.consts, strict=True)}

        def look_up(atoms: Any) -> list[int]:
            return [new(x, x.val) if hasattr(x, "val") else known[x] for x in atoms]

        for step in jaxpr.eqns:
            name, operands = step.primitive.name, look_up(step.invars)
            if name == "jit":
                outputs = walk(step.params["jaxpr"], operands)
            else:
                outputs = list(map(new, step.outvars))
                trace.equations.append(Equation(name, step.params, operands, outputs))
            known.update(zip(step.outvars, outputs, strict=True))
        return look_up(jaxpr.outvars)

    trace.outputs.extend(walk(traced, None))
    return trace


class Rules(NamedTuple):
    """How a primitive with several results behaves. Each rule also takes its parameters."""

    types: Callable[..., Any]  # of its arguments' types: one type, and each result's dtype
    jvp: Callable[..., Any]  # of lists of primals and tangents, with `SymbolicZero`
    vmap: Callable[..., Any]  # of lists of arrays and their axes; gives results mapped on axis 0
    lowerings: Mapping[str | None, Callable[..., Any]]  # of arrays, for a platform or any other


def primitive(name: str, rules: Rules) -> Callable[..., list[Any]]:
    """The function that applies a new primitive."""
    from jax.extend.core import Primitive
    from jax.interpreters import ad, batching, mlir

    new = Primitive(name)
    new.multiple_results = True

    def run(*args: Any, **params: Any) -> Any:
        with jax.disable_jit(False):
            return compiled(tuple(params.items()), *args)

    def types(*args: Any, **params: Any) -> Any:
        like, dtypes = rules.types(*args, **params)
        return [like.update(dtype=dtype, weak_type=False) for dtype in dtypes]

    def jvp(primals: Any, tangents: Any, **params: Any) -> Any:
        tangents = [SymbolicZero(t.aval) if type(t) is ad.Zero else t for t in tangents]
        results, changes = rules.jvp(list(primals), tangents, **params)
        return results, [ad.Zero(t.aval) if type(t) is SymbolicZero else t for t in changes]

    def vmap(args: Any, axes: Any, **params: Any) -> Any:
        results = rules.vmap(list(args), list(axes), **params)
        return results, [0] * len(results)

    compiled = jax.jit(lambda params, *args: new.bind(*args, **dict(params)), static_argnums=0)
    new.def_impl(run)
    new.def_abstract_eval(types)
    ad.primitive_jvps[new] = jvp
    batching.primitive_batchers[new] = vmap
    for platform, lowering in rules.lowerings.items():
        mlir.register_lowering(new, mlir.lower_fun(lowering), platform=platform)
    with suppress(*CHANGED):
        import_module("jax.experimental.jet").jet_rules[new] = refuse_jet
    return new.bind


def refuse_jet(*_: Any, **__: Any) -> None:
    """Raise, since `jet` passes over the rules that keep land out and make roots implicit."""
    raise NotImplementedError("`jet` would ignore teos_jax's derivative rules: nest `jax.jvp`")


def primitives(jaxpr: Any) -> set[str]:
    """The names of its steps, and of those in its loops, branches and calls."""
    inner = map(primitives, import_module("jax.extend.core").subjaxprs(jaxpr))
    return {step.primitive.name for step in jaxpr.eqns}.union(*inner)


def zero_tangent(x: Any) -> SymbolicZero:
    """What a rule returns for a result that does not move."""
    return SymbolicZero(jax.typeof(x).to_tangent_aval())


def traced_constants(function: Callable[..., Any], *args: Any) -> Iterator[Any]:
    """The values of an enclosing transformation that a function closes over."""
    constants = getattr(jax.make_jaxpr(function)(*args), "consts", ())
    return (x for x in constants if any(kind.__name__ == "Tracer" for kind in type(x).__mro__))


def has_started() -> bool:
    """Whether JAX is known to have started a backend. It takes no lock, so is safe after a fork."""
    return bool(getattr(sys.modules.get("jax._src.xla_bridge"), "_backends", None))


def is_tracing() -> bool:
    """Whether this thread may be inside `jit`, `grad` or another transformation."""
    current_state, untraced_state = _trace_states()
    return current_state() != untraced_state


def untraced() -> AbstractContextManager[Any]:
    """A context in which JAX computes at once, whatever is being traced."""
    return getattr(getattr(jax, "core", None), "eval_context", jax.ensure_compile_time_eval)()


@cache
def _trace_states() -> tuple[Callable[[], Any], Any]:
    try:
        from jax.extend.core import get_opaque_trace_state

        with jax.core.eval_context():
            return get_opaque_trace_state, get_opaque_trace_state()
    except CHANGED:
        return nullcontext, None  # never equal
