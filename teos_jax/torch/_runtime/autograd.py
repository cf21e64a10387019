"""Give PyTorch the derivatives that JAX took. PyTorch differentiates no step of a program."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import torch
from torch import Tensor
from torch.autograd.forward_ad import unpack_dual

from teos_jax.torch._runtime.hints import (
    force_one_loop_shape,
    force_recompute,
    force_store,
    is_compiled_for_a_cpu,
    pack_for_backward,
    unpack_in_backward,
)
from teos_jax.torch._runtime.memories import Memory
from teos_jax.torch._runtime.modes import are_plain, is_traced
from teos_jax.torch._runtime.program import Program

# Each step has the inputs that move, and the results that have a cotangent. None for those means
# forward mode. A step's program takes the inputs of the one before, and then the (co)tangents.
Path = tuple[tuple[tuple[int, ...], tuple[int, ...] | None], ...]


@dataclass(frozen=True)
class Derivative:
    """A function of tensors whose cells take the axes after the first `rank`, or its derivative."""

    find: Callable[[Path, tuple[int, ...]], Program]  # given the path and `saved_for`
    rank: int
    complete: bool  # whether only the paths on which everything moves and is seeded can be found
    memory: Memory | None = None
    path: Path = ()
    saved_for: tuple[int, ...] = ()  # the inputs whose gradient has some values kept for it

    def __call__(self, *inputs: Tensor) -> tuple[Tensor, ...]:
        """The results, which can be differentiated in their turn."""
        if self.complete or self.path or not torch.is_grad_enabled() or not _may_save(inputs):
            return _Apply.apply(self, *inputs)
        saving = replace(self, saved_for=tuple(i for i, x in enumerate(inputs) if x.requires_grad))
        results = _Apply.apply(saving, *inputs)
        return results[: len(results) - saving.program.saved]

    @property
    def program(self) -> Program:
        """That which computes it."""
        return self.find(self.path, self.saved_for)

    def then(self, moving: Sequence[int], seeded: Sequence[int] | None) -> "Derivative":
        """One step further."""
        step = tuple(moving), None if seeded is None else tuple(seeded)
        return replace(self, path=(*self.path, step), saved_for=())


def _may_save(tensors: Sequence[Tensor]) -> bool:
    """Whether no transformation is at work on them but `backward`, or a CPU's compiler."""
    if not (is_compiled_for_a_cpu(tensors[0]) if is_traced() else are_plain(tensors)):
        return False
    return all(unpack_dual(x).tangent is None for x in tensors)


def _from_saved(
    gradient: Derivative,
    saved_for: tuple[int, ...],
    inputs: Sequence[Tensor],
    seeds: Sequence[Tensor],
    saved: Sequence[Tensor],
) -> Sequence[Tensor]:
    """The gradients, by the program that takes what the forward pass saved."""
    given = [*inputs, *seeds]
    if is_traced():
        field, seed = inputs[0], seeds[-1]
        saved = [unpack_in_backward(x, field, seed) for x in saved]
        given = force_one_loop_shape([*force_recompute(inputs, field, seed), *seeds], gradient.rank)
    program = gradient.find(gradient.path, saved_for)
    return program([*given, *saved], gradient.rank, gradient.memory)


class _Apply(torch.autograd.Function):
    """The way back works most things out again. If it is to be differentiated, it does all."""

    @staticmethod
    def forward(function: Derivative, *inputs: Tensor) -> tuple[Tensor, ...]:
        if function.path and inputs[0].is_cpu and is_traced():
            inputs = tuple(force_recompute(inputs, inputs[0], inputs[-1]))
        program, rank = function.program, function.rank
        if torch.compiler.is_exporting():
            # Once an export is decomposed PyTorch would differentiate these steps itself, and get
            # NaN on land. `copy` is a core operation that refuses to be differentiated.
            return tuple(torch.ops.aten.copy(y, y) for y in program(inputs, rank, None))
        if not (function.saved_for and is_traced()):
            return tuple(program(inputs, rank, function.memory))
        found = program(force_one_loop_shape(inputs, rank), rank, function.memory)
        own = len(found) - program.saved
        return *map(force_store, found[:own]), *(
            pack_for_backward(x, inputs[0]) for x in found[own:]
        )

    @staticmethod
    def setup_context(ctx: Any, inputs: Sequence[Any], output: Sequence[Tensor]) -> None:
        ctx.function, ctx.results, ctx.inputs = inputs[0], len(output), len(inputs) - 1
        saved = output[len(output) - inputs[0].program.saved :] if inputs[0].saved_for else ()
        ctx.mark_non_differentiable(*saved)
        ctx.is_real = output[0].is_floating_point()
        ctx.save_for_backward(*inputs[1:], *saved)
        ctx.save_for_forward(*inputs[1:])
        ctx.set_materialize_grads(ctx.function.complete)

    @staticmethod
    def backward(ctx: Any, *cotangents: Tensor | None) -> tuple[Tensor | None, ...]:
        function, tensors, wanted = ctx.function, ctx.saved_tensors, ctx.needs_input_grad[1:]
        inputs, saved = tensors[: ctx.inputs], tensors[ctx.inputs :]
        seeds = {i: x for i, x in enumerate(cotangents) if x is not None}
        if not seeds:
            return (None,) * (1 + len(inputs))
        # A written module has only the program that gives every gradient.
        moving = [
            i
            for i, x in enumerate(inputs)
            if wanted[i] or (function.complete and x.is_floating_point())
        ]
        gradient, given = function.then(moving, list(seeds)), [*inputs, *seeds.values()]
        # Saved values have no derivatives, so a gradient that needs its own cannot use them.
        if function.saved_for and not torch.is_grad_enabled() and _may_save(given):
            slopes = _from_saved(gradient, function.saved_for, inputs, [*seeds.values()], saved)
        else:
            slopes = gradient(*given)
        found = dict(zip(moving, slopes, strict=True))
        return None, *(found[i] if is_wanted else None for i, is_wanted in enumerate(wanted))

    @staticmethod
    def jvp(ctx: Any, _: None, *tangents: Tensor | None) -> tuple[Tensor | None, ...]:
        seeds = {i: x for i, x in enumerate(tangents) if x is not None}
        if not seeds or not ctx.is_real:
            return (None,) * ctx.results
        return ctx.function.then(list(seeds), None)(*ctx.saved_tensors, *seeds.values())

    @staticmethod
    def vmap(info: Any, axes: Sequence[int | None], function: Derivative, *inputs: Tensor) -> Any:
        """The batch becomes more cells, unless its members have parameters or slopes of them."""
        function, program, rank = replace(function, memory=None), function.program, function.rank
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
