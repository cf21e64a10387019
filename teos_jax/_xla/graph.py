"""Straight-line arithmetic on one cell, with nothing in it twice.

Short identities ask for the same root or polynomial many times over. XLA would merge the copies
too, but only after optimising each one, and JAX would differentiate each one. Two steps are
merged only if they are the same arithmetic, or the same `Operation`, on the same values.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from math import prod
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax

from teos_jax._xla.internals import Equation, Trace

CALL = "teos_jax_cells"  # the primitive that applies an `Operation`

_PLAIN = """abs add atan atan2 ceil complex conj cos div eq exp expm1 floor ge gt imag is_finite le
log log1p logistic lt max min mul ne neg pow real rsqrt shift_left shift_right_arithmetic sign sin
sqrt square stop_gradient sub tanh"""
_SETTINGS = dict.fromkeys(["convert_element_type", "bitcast_convert_type"], "new_dtype")
_SETTINGS |= {"integer_pow": "y"}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(lax, name) for name in (*_PLAIN.split(), *_SETTINGS)},
    **{name: getattr(lax, f"bitwise_{name}") for name in ("and", "or", "not")},
    "select_n": lambda which, if_not, if_so: jnp.where(which, if_so, if_not),
}
# With one element in and one out, as in the basis of `jax.hessian`, these change nothing.
_REARRANGING = {"broadcast_in_dim", "concatenate", "copy", "reduce_sum", "reshape", "slice"}
_REARRANGING |= {"split", "squeeze", "stack", "transpose", "unstack"}
_FOLDED: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "eq": np.equal,
    "mul": np.multiply,
    "neg": np.negative,
    "convert_element_type": lambda x: x,
    "stop_gradient": lambda x: x,
}


class Node(NamedTuple):
    """A step. Besides arithmetic there are "argument", "constant", `CALL` and its "result"."""

    name: str
    setting: Hashable
    inputs: tuple[int, ...]
    dtype: Any


class NotElementwiseError(Exception):
    """The function does more than arithmetic on single numbers."""


class Graph:
    """Nodes, each after its inputs, referred to by their position."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.outputs: list[int] = []
        self._positions: dict[Node, int] = {}

    def add(self, name: str, setting: Hashable, inputs: Sequence[int], dtype: Any) -> int:
        """The position of this step, which is appended only if it is new."""
        if name in _FOLDED:
            values = [self.value(i) for i in inputs]
            if all(x is not None for x in values):
                with np.errstate(all="ignore"):
                    return self.constant(_FOLDED[name](*values), dtype)
            if name == "mul" and 1 in values:
                return inputs[1 - values.index(1)]
            if name == "convert_element_type" and self.nodes[inputs[0]].dtype == dtype:
                return inputs[0]
        if name in ("add", "mul", "and"):
            inputs = sorted(inputs)
        node = Node(name, setting, tuple(inputs), dtype)
        position = self._positions.setdefault(node, len(self.nodes))
        if position == len(self.nodes):
            self.nodes.append(node)
        return position

    def constant(self, value: Any, dtype: Any) -> int:
        """A number, known by its bytes so that NaN equals NaN and 0 differs from -0."""
        return self.add("constant", np.asarray(value).astype(dtype).tobytes(), (), dtype)

    def value(self, position: int) -> Any:
        """The number at a position, or None if it is not a constant."""
        node: Any = self.nodes[position]
        return np.frombuffer(node.setting, node.dtype)[0] if node.name == "constant" else None

    def needed(self, ends: Iterable[int], given: Any = ()) -> list[int]:
        """The positions that `ends` depend on, in order, looking no further than those `given`."""
        found, waiting = set(ends), list(ends)
        while waiting:
            for i in self.nodes[waiting.pop()].inputs:
                if i not in found and i not in given:
                    found.add(i)
                    waiting.append(i)
        return sorted(found)

    def compute(self, position: int, inputs: Sequence[Any], args: Sequence[Any]) -> Any:
        """The value of any node but a call, on arrays."""
        node: Any = self.nodes[position]
        if node.name == "constant":
            return self.value(position)
        if node.name in ("argument", "result"):
            return (args if node.name == "argument" else inputs[0])[node.setting]
        return _FUNCTIONS[node.name](*inputs, *[node.setting] * (node.name in _SETTINGS))


def from_trace(trace: Trace, arguments: int) -> Graph:
    """The graph of a function that was traced on scalars."""
    graph = Graph()
    at = {i: graph.add("argument", i, (), trace.types[i].dtype) for i in range(arguments)}

    def position(value: int) -> int:
        if value in at:
            return at[value]
        if prod(trace.types[value].shape) != 1:
            raise NotElementwiseError
        return graph.constant(trace.constants[value], trace.types[value].dtype)

    for equation in trace.equations:
        inputs, types = list(map(position, equation.inputs)), trace.types
        # Nodes are scalars. Only arguments keep a shape, and only a call's parameters need one.
        shared = equation.params["call"].split(equation.inputs)[0] if equation.name == CALL else ()
        if any(types[i].shape and (i < arguments) != (i in shared) for i in equation.inputs):
            raise NotElementwiseError
        if equation.name == CALL:
            call = graph.add(CALL, equation.params["call"], inputs, None)
            for i, output in enumerate(equation.outputs):
                at[output] = graph.add("result", i, (call,), types[output].dtype)
            continue
        values = [*equation.inputs, *equation.outputs]
        if len(equation.outputs) != 1 or any(prod(types[i].shape) != 1 for i in values):
            raise NotElementwiseError
        at[values[-1]] = _arithmetic(graph, equation, inputs, types[values[-1]].dtype)
    graph.outputs = list(map(position, trace.outputs))
    return graph


def _arithmetic(graph: Graph, equation: Equation, inputs: list[int], dtype: Any) -> int:
    name = {"add_any": "add"}.get(equation.name, equation.name)
    if name in _REARRANGING:
        return inputs[0]
    if name == "iota":
        return graph.constant(0, dtype)
    source: Any = graph.nodes[inputs[0]].dtype if inputs else None
    if name == "convert_element_type" and (source.kind, dtype.kind) == ("c", "f"):
        inputs = [graph.add("real", None, inputs, np.finfo(source).dtype)]  # else it would warn
    if name in _SETTINGS:
        return graph.add(name, equation.params[_SETTINGS[name]], inputs, dtype)
    has_settings = any(x is not None for x in equation.params.values())
    if name not in _FUNCTIONS or has_settings or (name == "select_n" and source.kind != "b"):
        raise NotElementwiseError
    return graph.add(name, None, inputs, dtype)
