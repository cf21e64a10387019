"""`jax.jit` with the options that suit long elementwise loops on a CPU."""

from collections.abc import Callable
from functools import cache, partial, wraps
from typing import Any

import jax

from teos_jax._xla.allocator import keep_freed_results
from teos_jax._xla.forks import require_live_threads
from teos_jax._xla.internals import is_tracing

# XLA stops at 256-bit vectors unless asked. Above level 1, LLVM reschedules instructions after
# allocating registers, which takes time and gains little.
_CPU_OPTIONS: dict[str, Any] = {
    "xla_cpu_prefer_vector_width": 512,
    "xla_backend_optimization_level": 1,
}


def jit(fun: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """`jax.jit`, with the compiler options that teos_jax gives its own calls on a CPU.

    They ask for 512-bit vectors, and a shorter optimisation. JAX allows options only at the
    outermost level, so inside another transformation, and on any other device, this is plain
    `jax.jit`. It takes the same keywords, and works as a decorator with or without them.

    Parameters
    ----------
    fun : callable
        The function to compile: a model step or a loss, say.
    **options
        Keywords of `jax.jit`. Your own `compiler_options` override those of teos_jax.
    """
    if fun is None:
        return partial(jit, **options)
    plain: Any = jax.jit(fun, **options)
    tuned = cache(partial(jit_for_cpu, fun, **options))

    def choose(*args: Any) -> Any:
        return tuned() if not is_tracing() and runs_on_cpu(args) else plain

    @wraps(fun, updated=())
    def compiled(*args: Any, **kwargs: Any) -> Any:
        return choose(args, kwargs)(*args, **kwargs)

    def method(name: str) -> Callable[..., Any]:
        return lambda *args, **kwargs: getattr(choose(args, kwargs), name)(*args, **kwargs)

    vars(compiled).update({name: method(name) for name in ("eval_shape", "lower", "trace")})
    vars(compiled)["clear_cache"] = lambda: (plain.clear_cache(), tuned().clear_cache())[0]
    return compiled


def jit_for_cpu(fun: Callable[..., Any], /, **options: Any) -> Any:
    """For a caller that knows it is on a CPU, and outside every transformation."""
    keep_freed_results()
    options["compiler_options"] = _usable_options() | (options.get("compiler_options") or {})
    return jax.jit(fun, **options)


def runs_on_cpu(args: Any = ()) -> bool:
    """Whether a call with these arguments, outside every transformation, runs on a CPU."""
    require_live_threads()
    if _has_only_cpus():
        return True
    for x in jax.tree.leaves(args):
        if isinstance(x, jax.Array) and x.committed:
            return all(device.platform == "cpu" for device in x.devices())
    device = jax.default_device.value or jax.default_backend()
    return getattr(device, "platform", device) == "cpu"


@cache
def _has_only_cpus() -> bool:
    return jax.default_backend() == "cpu" and "," not in (jax.config.values["jax_platforms"] or "")


@cache
def _usable_options() -> dict[str, Any]:
    """XLA's options are not a stable interface, and losing these must cost only speed."""
    try:
        jax.jit(lambda: 0).lower().compile(_CPU_OPTIONS)
    except jax.errors.JaxRuntimeError:
        return {}
    return _CPU_OPTIONS
