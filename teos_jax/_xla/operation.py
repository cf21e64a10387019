"""Elementwise functions with a derivative rule of their own.

This is `jax.custom_jvp`, made cheap. An `Operation` is traced once, on scalars, for all shapes. It
stays one step while JAX transforms it, and is written out as arithmetic only when it is lowered,
for the device that it is to run on.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial, reduce
from operator import add
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.custom_derivatives import SymbolicZero

from teos_jax._xla import internals, kernels
from teos_jax._xla.graph import CALL, Graph, NotElementwiseError, from_trace


class Operation:
    """A function of `shared`, a pytree common to all cells, and of pytrees of arrays of cells.

    Operations that compare equal must compute the same thing, and have the same rule.
    """

    # Whether `evaluate` needs whole arrays, as a loop or a gather does.
    needs_arrays = False
    # If so, its cost in additions, or 0 if XLA runs it apart from its neighbours.
    cost = 0

    def evaluate(self, shared: Any, *cells: Any) -> Any:
        """The results, a pytree of arrays."""
        raise NotImplementedError

    def jvp(self, primals: tuple[Any, ...], tangents: tuple[Any, ...]) -> tuple[Any, Any]:
        """The rule, as for `jax.custom_jvp` with symbolic zeros. By default nothing moves."""
        results = apply(self, *primals)
        return results, jax.tree.map(internals.zero_tangent, results)

    def dtypes(self, *cells: Any) -> Any:
        """The dtypes of the results from those of the cells, or None to find them by tracing."""
        return None


def apply(operation: Operation, shared: Any, *cells: Any) -> Any:
    """`operation.evaluate(shared, *cells)`, differentiated by its rule. The cells broadcast."""
    if (bind := _primitive()) is None:
        return _with_custom_jvp(operation, shared, *cells)
    leaves, call = _flatten(operation, (shared, *cells))
    return jax.tree.unflatten(jax.tree.structure(call.dtypes(leaves)), bind(*leaves, call=call))


def simplified(operation: Operation, shared: Any, *cells: Any, only: int | None = None) -> Any:
    """`operation.evaluate(shared, *cells)` with nothing in it twice, and without its rule.

    `only` picks one leaf of the results.
    """
    leaves, call = _flatten(operation, (shared, *cells))
    graph, dtypes = call.traced(leaves) if _primitive() else (None, None)
    if graph is None:
        results = _evaluate(operation, *call.arrays(leaves))
        return results if only is None else jax.tree.leaves(results)[only]
    wanted = graph.outputs if only is None else [graph.outputs[only]]
    results = _step_by_step(graph, wanted, call.broadcast(leaves), _primitive())
    results = call.spread(results, leaves)
    return jax.tree.unflatten(jax.tree.structure(dtypes), results) if only is None else results[0]


@contextmanager
def usual_promotion() -> Iterator[None]:
    """The caller's strictness about dtypes and ranks is for the caller's own arithmetic."""
    with jax.numpy_dtype_promotion("standard"), jax.numpy_rank_promotion("allow"):
        yield


class _Call(NamedTuple):
    """An operation, and the structure of its arguments."""

    operation: Operation
    tree: Any

    def __repr__(self) -> str:
        return type(self.operation).__name__.strip("_")

    def split(self, leaves: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        """The leaves of `shared`, and the cells."""
        count = self.tree.children()[0].num_leaves
        return list(leaves[:count]), list(leaves[count:])

    def broadcast(self, leaves: Sequence[Any]) -> list[Any]:
        shared, cells = self.split(leaves)
        if len({jnp.shape(x) for x in cells} - {()}) > 1:
            cells = list(jnp.broadcast_arrays(*cells))
        return [*shared, *cells]

    def spread(self, results: Sequence[Any], leaves: Sequence[Any]) -> Any:
        """Results that depend on only some of the cells get the type of the others."""
        like = _common_type(*(jax.typeof(x) for x in self.split(leaves)[1]))
        if all(jax.typeof(y).update(dtype=like.dtype, weak_type=False) == like for y in results):
            return results
        results = self.dependent_on_all_cells(results, leaves)
        return jax.reshard(results, like.sharding) if any(like.sharding.spec) else results

    def dependent_on_all_cells(self, results: Any, leaves: Sequence[Any]) -> Any:
        """The same values, which now seem to depend on every cell."""
        anything = reduce(add, (x == x for x in self.split(leaves)[1]))
        return jax.tree.map(lambda y: jnp.where(anything, y, y), results)

    def traced(self, leaves: Sequence[Any]) -> tuple[Graph | None, Any]:
        """The graph for one cell, if the function has one, and the dtypes of the results."""
        shared, cells = self.split(leaves)
        types = (*((x.shape, x.dtype) for x in shared), *(((), x.dtype) for x in cells))
        with jax.disable_jit(False), usual_promotion():
            return _trace.eval_shape(self, types).value

    def dtypes(self, leaves: Sequence[Any]) -> Any:
        known = self.operation.dtypes(*(x.dtype for x in self.split(leaves)[1]))
        return self.traced(leaves)[1] if known is None else known

    def arrays(self, leaves: Sequence[Any]) -> tuple[Any, ...]:
        """The arguments, with all cells of one shape and sharding."""
        shared, cells = self.split(leaves)
        return self.tree.unflatten([*shared, *self.spread(jnp.broadcast_arrays(*cells), leaves)])

    def evaluate(self, leaves: Sequence[Any]) -> list[Any]:
        return jax.tree.leaves(_evaluate(self.operation, *self.arrays(leaves)))


def _flatten(operation: Operation, args: tuple[Any, ...]) -> tuple[list[Any], _Call]:
    leaves, tree = jax.tree.flatten(args)
    return [x if hasattr(x, "shape") else jnp.asarray(x) for x in leaves], _Call(operation, tree)


@jax.tree_util.register_static
@dataclass(frozen=True, eq=False)
class _Kept:
    value: Any


@partial(jax.jit, static_argnums=(0, 1))  # for its cache, which `jax.clear_caches` empties
def _trace(call: _Call, types: tuple[Any, ...]) -> _Kept:
    args = call.tree.unflatten(jax.ShapeDtypeStruct(*kind) for kind in types)
    trace = internals.read(call.operation.evaluate, *args)
    dtypes = jax.tree.map(lambda y: y.dtype, trace.results)
    try:
        return _Kept((from_trace(trace, len(types)), dtypes))
    except NotElementwiseError:
        return _Kept((None, dtypes))


@partial(jax.jit, static_argnums=0)
def _evaluate(operation: Operation, *args: Any) -> Any:
    with usual_promotion():
        return operation.evaluate(*args)


def _rule(operation: Operation, primals: Any, tangents: Any) -> Any:
    with usual_promotion():
        return operation.jvp(tuple(primals), tuple(tangents))


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _with_custom_jvp(operation: Operation, *args: Any) -> Any:
    leaves, call = _flatten(operation, args)  # `vmap` must find a constant mapped as its rule is
    return call.dependent_on_all_cells(_evaluate(operation, *call.arrays(leaves)), leaves)


_with_custom_jvp.defjvp(_rule, symbolic_zeros=True)


@cache
def _primitive() -> Any:
    """The function that applies the primitive, or None if this JAX cannot make or read one."""
    runs: Any = {None: _on_tpu, "cpu": kernels.run, "cuda": _on_gpu, "rocm": _on_gpu}
    lowerings = {platform: partial(_lowered, run) for platform, run in runs.items()}
    try:
        from_trace(internals.read(jax.jit(jnp.negative), jax.ShapeDtypeStruct((), "float32")), 1)
        return internals.primitive(CALL, internals.Rules(_types, _jvp, _vmap, lowerings))
    except (*internals.CHANGED, NotElementwiseError):
        return None


def _types(*types: Any, call: _Call) -> tuple[Any, list[Any]]:
    return _common_type(*call.split(types)[1]), jax.tree.leaves(call.dtypes(types))


def _common_type(first: Any, *others: Any) -> Any:
    if all(other.update(dtype=first.dtype) == first for other in others):
        return first.update(weak_type=False)
    trace = internals.read(usual_promotion()(lambda *x: reduce(add, x)), first, *others)
    return trace.types[trace.outputs[0]]


def _jvp(primals: list[Any], tangents: list[Any], call: _Call) -> tuple[list[Any], list[Any]]:
    both = _rule(call.operation, *map(call.tree.unflatten, (primals, tangents)))
    results, changes = map(jax.tree.leaves, both)
    return results, [
        dy if isinstance(dy, SymbolicZero) or dy.shape == y.shape else jnp.broadcast_to(dy, y.shape)
        for y, dy in zip(results, changes, strict=True)
    ]


def _vmap(leaves: list[Any], axes: list[int | None], call: _Call) -> list[Any]:
    (shared, cells), (shared_axes, cell_axes) = call.split(leaves), call.split(axes)
    if any(axis is not None for axis in shared_axes):
        plain = partial(_with_custom_jvp, call.operation)
        return jax.tree.leaves(jax.vmap(lambda x: plain(*call.tree.unflatten(x)), [axes])(leaves))
    rank = max(jnp.ndim(x) - (axis is not None) for x, axis in zip(cells, cell_axes, strict=True))
    for i, (x, axis) in enumerate(zip(cells, cell_axes, strict=True)):
        if axis is not None:
            cells[i] = jnp.expand_dims(jnp.moveaxis(x, axis, 0), range(1, rank + 2 - x.ndim))
    return _primitive()(*shared, *cells, call=call)


def _lowered(run: Callable[..., list[Any]], *leaves: Array, call: _Call) -> list[Any]:
    double = jax.enable_x64.value or any(x.dtype == "float64" for x in leaves)
    with jax.enable_x64(double), jax.disable_jit(False), usual_promotion():
        graph = Graph()
        arguments = [graph.add("argument", i, (), x.dtype) for i, x in enumerate(leaves)]
        graph.outputs = _write_out(graph, call, arguments, leaves, {})
        return call.spread(run(graph, call.broadcast(leaves), _Call.evaluate), leaves)


def _in_order(graph: Graph, args: Sequence[Any], evaluate: Any, given: Any = ()) -> list[Any]:
    return _step_by_step(graph, graph.outputs, args, lambda *x, call: evaluate(call, x), given)


def _on_gpu(graph: Graph, args: Sequence[Any], evaluate: Any) -> list[Any]:
    results = _in_order(graph, args, evaluate, kernels.coefficients_in_a_table(graph))
    return kernels.finished_together(graph, results)


def _on_tpu(graph: Graph, args: Sequence[Any], evaluate: Any) -> list[Any]:
    whole = len(graph.needed(graph.outputs)) <= kernels.LARGEST_ON_A_TPU
    return (_in_order if whole else kernels.run)(graph, args, evaluate)


def _write_out(
    graph: Graph, call: _Call, inputs: list[int], args: Sequence[Any], done: dict[Any, list[int]]
) -> list[int]:
    """Add a call to the graph, as arithmetic if it can be, and give its results."""
    if (key := (call, *inputs)) in done:
        return done[key]
    nodes: list[Any] = [graph.nodes[i] for i in inputs]
    types = [args[x.setting] if x.name == "argument" else np.zeros((), x.dtype) for x in nodes]
    inner = None if call.operation.needs_arrays else call.traced(types)[0]
    if inner is None:
        whole, dtypes = graph.add(CALL, call, inputs, None), jax.tree.leaves(call.dtypes(types))
        return [graph.add("result", i, (whole,), dtype) for i, dtype in enumerate(dtypes)]
    at: dict[int, Any] = {}
    for i in inner.needed(inner.outputs):
        node: Any = inner.nodes[i]
        operands = [at[j] for j in node.inputs]
        if node.name == CALL:
            at[i] = _write_out(graph, node.setting, operands, args, done)
        elif node.name in ("argument", "result"):
            at[i] = (inputs if node.name == "argument" else operands[0])[node.setting]
        elif node.name == "stop_gradient":
            at[i] = operands[0]
        else:
            at[i] = graph.add(node.name, node.setting, operands, node.dtype)
    return done.setdefault(key, [at[i] for i in inner.outputs])


def _step_by_step(
    graph: Graph, wanted: list[int], args: Sequence[Any], call: Callable[..., Any], given: Any = ()
) -> list[Any]:
    values: dict[int, Any] = dict(given)
    for i in graph.needed(wanted, values):
        name, setting, places, _ = graph.nodes[i]
        inputs = [values[j] for j in places]
        values[i] = call(*inputs, call=setting) if name == CALL else graph.compute(i, inputs, args)
    return [values[i] for i in wanted]
