"""Give PyTorch the derivatives that JAX took. PyTorch differentiates no step of a program."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import torch
from torch import Tensor

from teos_jax.torch._runtime.program import Program

# Each step has the inputs that move, and the results that have a cotangent. None for those means
# forward mode. A step's program takes the inputs of the one before, and then the (co)tangents.
Path = tuple[tuple[tuple[int, ...], tuple[int, ...] | None], ...]


@dataclass(frozen=True)
class Derivative:
    """A function of tensors whose cells take the axes after the first `rank`, or its derivative."""

    find: Callable[[Path], Program]
    rank: int
    complete: bool  # whether only the paths on which everything moves and is seeded can be found
    path: Path = ()

    def __call__(self, *inputs: Tensor) -> tuple[Tensor, ...]:
        """The results, which can be differentiated in their turn."""
        return _Apply.apply(self, *inputs)

    def then(self, moving: Sequence[int], seeded: Sequence[int] | None) -> "Derivative":
        """One step further."""
        step = tuple(moving), None if seeded is None else tuple(seeded)
        return replace(self, path=(*self.path, step))


class _Apply(torch.autograd.Function):
    """Only the inputs are kept for the way back, which works the rest out again."""

    @staticmethod
    def forward(function: Derivative, *inputs: Tensor) -> tuple[Tensor, ...]:
        return tuple(function.find(function.path)(inputs, function.rank))

    @staticmethod
    def setup_context(ctx: Any, inputs: Sequence[Any], output: Sequence[Tensor]) -> None:
        ctx.function, ctx.results = inputs[0], len(output)
        ctx.is_real = output[0].is_floating_point()
        ctx.save_for_backward(*inputs[1:])
        ctx.save_for_forward(*inputs[1:])
        ctx.set_materialize_grads(ctx.function.complete)

    @staticmethod
    def backward(ctx: Any, *cotangents: Tensor | None) -> tuple[Tensor | None, ...]:
        inputs, wanted = ctx.saved_tensors, ctx.needs_input_grad[1:]
        every = [ctx.function.complete and x.is_floating_point() for x in inputs]
        moving = [i for i, needed in enumerate(wanted) if needed or every[i]]
        seeds = {i: x for i, x in enumerate(cotangents) if x is not None}
        if not seeds:
            return (None,) * (1 + len(inputs))
        slopes = ctx.function.then(moving, list(seeds))(*inputs, *seeds.values())
        found = dict(zip(moving, slopes, strict=True))
        return None, *(found[i] if needed else None for i, needed in enumerate(wanted))

    @staticmethod
    def jvp(ctx: Any, _: None, *tangents: Tensor | None) -> tuple[Tensor | None, ...]:
        seeds = {i: x for i, x in enumerate(tangents) if x is not None}
        if not seeds or not ctx.is_real:
            return (None,) * ctx.results
        return ctx.function.then(list(seeds), None)(*ctx.saved_tensors, *seeds.values())

    @staticmethod
    def vmap(info: Any, axes: Sequence[int | None], function: Derivative, *inputs: Tensor) -> Any:
        """The batch becomes more cells, unless its members have parameters or slopes of them."""
        program, rank = function.find(function.path), function.rank
        pairs = list(zip(inputs, axes[1:], strict=True))
        if program.shared_results or any(pairs[i][1] is not None for i in program.shared_inputs):
            each = (
                function(*(x if axis is None else x.select(axis, i) for x, axis in pairs))
                for i in range(info.batch_size)
            )
            return tuple(map(torch.stack, zip(*each, strict=True))), 0

        def batched(x: Tensor, axis: int | None) -> Tensor:
            if axis is not None:
                return x.movedim(axis, rank)
            return x.unsqueeze(rank).expand(*x.shape[:rank], info.batch_size, *x.shape[rank:])

        shared = program.shared_inputs
        return function(
            *(x if i in shared else batched(x, axis) for i, (x, axis) in enumerate(pairs))
        ), rank
