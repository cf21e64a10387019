"""Choose among the programs that a written module holds."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor

from teos_jax._boundary.layout import Positions
from teos_jax._positions import Position
from teos_jax.torch._runtime.autograd import Derivative, Path
from teos_jax.torch._runtime.calls import aligned_call, broadcast_call
from teos_jax.torch._runtime.exports import as_one_operator
from teos_jax.torch._runtime.oceans import OceanModule
from teos_jax.torch._runtime.program import Program


class Written(NamedTuple):
    """One function."""

    positions: Positions
    results: Sequence[Position] | None  # None for a method of `Ocean`
    fewest: tuple[int, int]  # levels and targets
    # By the dtype and the arrays that are given: the function, its gradient, and so on. Or
    # why those arrays are refused.
    programs: Mapping[tuple[str, tuple[str, ...]], Sequence[Program] | str]


WRITTEN: dict[str, Written] = {}


@torch.compiler.allow_in_graph
def evaluate(name: str, axis: Any, arrays: Sequence[Tensor | None]) -> tuple[Tensor, ...]:
    """The results. Dynamo does not look inside; the later stages of `torch.compile` do."""
    return (_exported if torch.compiler.is_exporting() else _computed)((name, axis), arrays)


def _computed(call: tuple[str, Any], arrays: Sequence[Tensor | None]) -> tuple[Tensor, ...]:
    name, axis = call
    positions, results, fewest, programs = WRITTEN[name]

    def choose(dtype: str, given: tuple[str, ...], levels: int, targets: int) -> Derivative:
        if (dtype, given) not in programs:
            raise TypeError(f"{name} was not written for {dtype}: see --dtype")
        if isinstance(orders := programs[dtype, given], str):
            raise ValueError(orders)
        for kind, count, needed in zip(
            ("levels", "targets"), (levels, targets), fewest, strict=True
        ):
            if count < needed:
                raise ValueError(f"the written {name} needs at least {needed} {kind}, got {count}")

        def find(path: Path, _: Any) -> Program:
            if any(seeded is None for _, seeded in path):
                raise NotImplementedError(f"the written {name} has no forward mode")
            if len(path) >= len(orders):
                raise NotImplementedError(
                    f"{name} was written without derivatives of order {len(path)}: see --order"
                )
            return orders[len(path)]

        return Derivative(find, 2 if results is None else int(bool(results)), True)

    if results is None:
        return broadcast_call(choose, positions, arrays)
    return aligned_call(choose, positions, results, axis, arrays)


_exported = as_one_operator(_computed)


class WrittenOcean(OceanModule):
    """All but the constructor and the methods. The only option that they pass on is the rule."""

    def _run(
        self, name: str, options: Sequence[Any], inputs: Sequence[Any], memory: Any
    ) -> Sequence[Tensor]:
        return evaluate(" ".join([f"Ocean.{name}", *options]), None, inputs)

    def _p_from_depth(self, depth: Tensor, *, rule: str, rho0: Tensor, g: Tensor) -> Tensor:
        return evaluate(f"p_from_depth {rule}", None, (depth, rho0, g))[0]
