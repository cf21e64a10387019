"""Divide a graph into the loops that XLA is to run.

On a CPU, XLA gives every result a loop that repeats all the sums it needs, however long, yet writes
every division that is used twice to memory. And on one loop of some 2000 operations LLVM's
scheduler may never finish. So values are stored where that saves work or bounds a loop, and
nowhere else.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from teos_jax._xla.graph import CALL, Graph

# All in units of one addition or multiplication.
LARGEST = 900  # kernel
LARGEST_ON_A_TPU = 3000  # graph: a longer one takes minutes to compile, unless it is divided
_STORING = 150  # a value, and reading it back
_LONG = 4000  # graph: in a longer one, what is repeated costs too much to compile
_STORING_A_RESULT = 30  # which is written in any case
_FUSES_WITH_THE_CALLER = 300  # the largest result that may
_SLOW = {"div": 8, "sqrt": 8, "rsqrt": 8}
_SLOW |= dict.fromkeys("atan atan2 cos exp expm1 log log1p logistic pow sin tanh".split(), 25)
_MOST_CONSTANTS = 60
_FREE = {"argument", "constant", "result"}

_BARRIER_ENDS_A_KERNEL = jax.__version_info__ >= (0, 12, 1)


def fusible(x: Array) -> Array:
    """The identity. Put it round a division, root or gather whose result is used twice.

    Given a single cheap consumer such a result stays in registers, and rounding to the precision
    that it already has is one that XLA keeps. It also hides that two values are the same.
    """
    if not jnp.issubdtype(x.dtype, jnp.floating):
        return x
    precision = jnp.finfo(x.dtype)
    return lax.reduce_precision(x, precision.nexp, precision.nmant)


def stored(x: Array) -> Array:
    """The identity, and the end of a kernel."""
    if _BARRIER_ENDS_A_KERNEL:
        return lax.optimization_barrier(x)
    if x.dtype == bool:
        return stored(x.astype(jnp.float32)) > 0
    quotient = x / jnp.where(jnp.isnan(x), 2, jnp.ones_like(x))  # used twice, so never repeated
    return jnp.where(jnp.isnan(quotient), jnp.nan, quotient)


def coefficients_in_a_table(graph: Graph) -> dict[int, Array]:
    """For a GPU, whose kernels take 96 operands at most. XLA counts each constant as one."""
    steps = (graph.nodes[i] for i in graph.needed(graph.outputs))
    operands = {i for node in steps if node.name in ("add", "mul") for i in node.inputs}
    operands -= {*graph.outputs}
    places = sorted(i for i in operands if isinstance(graph.value(i), np.floating))
    if len(places) <= _MOST_CONSTANTS:
        return {}
    places = places[_MOST_CONSTANTS // 2 :]
    table = lax.optimization_barrier(np.array([graph.value(i) for i in places]))
    return {i: table[k].astype(graph.nodes[i].dtype) for k, i in enumerate(places)}


def finished_together(graph: Graph, results: list[Any]) -> list[Any]:
    """For a GPU, which would rather store many shared quotients than repeat them."""
    quotients = sum(graph.nodes[i].name == "div" for i in graph.needed(graph.outputs))
    return lax.optimization_barrier(results) if 4 <= len(results) <= quotients / 3 else results


def run(graph: Graph, args: Sequence[Any], call: Callable[[Any, list[Any]], Any]) -> list[Any]:
    """The outputs of a graph. `call(setting, inputs)` computes a call that is left in it."""
    plan = _Plan(graph)
    done: dict[int, Any] = {}
    copies: Counter[int] = Counter()

    def kernel(end: int) -> Any:
        values: dict[int, Any] = {}
        for i in plan.kernel(end):
            inputs = [values[j] if j in values else done[j] for j in graph.nodes[i].inputs]
            if not plan.is_slow(i):
                values[i] = compute(i, inputs)
                continue
            if copies[i]:
                last = max(range(len(inputs)), key=lambda k: (isinstance(inputs[k], Array), k))
                for _ in range(copies[i]):
                    inputs[last] = fusible(inputs[last])
            copies[i] += 1
            values[i] = jax.tree.map(fusible, compute(i, inputs))
        return values[end]

    def compute(i: int, inputs: list[Any]) -> Any:
        node = graph.nodes[i]
        return call(node.setting, inputs) if node.name == CALL else graph.compute(i, inputs, args)

    for end in sorted(plan.ends):
        done[end] = stored(kernel(end)) if end in plan.stores else kernel(end)
    return [done[i] for i in graph.outputs]


class _Plan:
    """Which nodes end a kernel, and which of those other kernels read from memory."""

    def __init__(self, graph: Graph):
        self.graph = graph
        self.live = graph.needed(graph.outputs)
        self.costs = {i: self._cost(i) for i in self.live}
        self.loops = {i for i in self.live if graph.nodes[i].name == CALL and not self.costs[i]}
        self.written = {*graph.outputs, *(j for i in self.loops for j in graph.nodes[i].inputs)}
        self.stores: set[int] = set()
        self._share()
        while self._bound():
            self._share()
        large = (i for i in graph.outputs if self._size(i) > _FUSES_WITH_THE_CALLER)
        self.stores |= set(filter(self._can_store, large))

    @property
    def ends(self) -> set[int]:
        return {*self.graph.outputs, *self.stores, *self.loops}

    def kernel(self, end: int) -> list[int]:
        return self.graph.needed([end], self.stores | self.loops)

    def is_slow(self, i: int) -> bool:
        """Whether XLA would rather store this node than repeat it."""
        node = self.graph.nodes[i]
        return self.costs[i] > 1 and (node.name in _SLOW or node.name == CALL)

    def _cost(self, i: int) -> int:
        node: Any = self.graph.nodes[i]
        if node.name == CALL:
            return node.setting.operation.cost
        if node.name == "div" and self.graph.value(node.inputs[1]) is not None:
            return 1
        if node.name in _FREE:
            return 0
        return _SLOW.get(node.name, 3 if node.dtype.kind == "c" else 1)

    def _size(self, end: int) -> int:
        return 0 if end in self.loops else sum(self.costs[i] for i in self.kernel(end))

    def _can_store(self, i: int) -> bool:
        node = self.graph.nodes[i]
        return node.name not in _FREE and node.name != CALL and node.dtype.kind in "fb"

    def _share(self) -> None:
        """Store what several kernels need, where repeating it would cost more."""
        boundaries = self.written | self.stores | self.loops
        parents = self._gates(self.live, boundaries)
        weights = dict(self.costs)
        for i in self.live:
            if (parent := parents[i]) is not None:
                weights[parent] += weights[i]
        storing = _STORING * min(1, _LONG / len(self.live))
        readers: dict[int, set[int]] = defaultdict(set)
        for i in reversed(self.live):
            if parents[i] is None and self._can_store(i):
                written = i in self.written
                alone = self._size(i) if written and readers[i] else weights[i]
                saved = alone * (len(readers[i]) - (not written))
                if saved > (_STORING_A_RESULT if written else storing):
                    self.stores.add(i)
            own = {i} if i in self.stores or i in self.loops else readers[i] | ({i} & self.written)
            for j in self.graph.nodes[i].inputs if i not in self.loops else ():
                readers[j] |= own

    def _bound(self) -> bool:
        """Cut up the kernels that are too large, and say whether there were any."""
        before = len(self.stores)
        for end in sorted((self.ends | self.written) - self.loops):
            if self._size(end) > LARGEST:
                self._cut(end)
        return len(self.stores) > before

    def _cut(self, end: int) -> None:
        nodes = self.kernel(end)
        parents = self._gates(nodes, {end})
        weights: dict[int, int] = {}
        children: dict[int, list[int]] = defaultdict(list)
        for i in nodes:
            weights[i] = self.costs[i] + sum(weights[j] for j in children[i])
            for j in sorted(filter(self._can_store, children[i]), key=lambda j: -weights[j]):
                if weights[i] <= LARGEST:
                    break
                self.stores.add(j)
                weights[i] -= weights[j]
            children[parents[i]].append(i)

    def _gates(self, nodes: list[int], ends: set[int]) -> dict[int, Any]:
        """For each node, the nearest through which all its uses pass (its post-dominator)."""
        gates: dict[int, Any] = dict.fromkeys(ends)
        for i in reversed(nodes):
            for j in self.graph.nodes[i].inputs:
                a, b = i, gates.get(j, i)
                while a is not None and b is not None and a != b:
                    a, b = (gates[a], b) if a < b else (a, gates[b])
                gates[j] = a if a == b else None
        return gates
