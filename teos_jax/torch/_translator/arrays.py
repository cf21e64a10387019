"""JAX's primitives on whole arrays. A rule gives a template, in which {0} is the first input."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from jax.lax import Precision

from teos_jax.torch._translator.values import Shape, named, placed, spelt


class Step(NamedTuple):
    """What a rule may know of one use of its primitive."""

    shapes: Sequence[Shape]  # of the inputs
    numbers: Sequence[Any]  # the one value of all of an input, or None
    shape: Shape  # of the first result
    dtype: Any
    params: Mapping[str, Any]

    def text(self, name: str) -> str:
        """A parameter."""
        return spelt(self.params[name])

    def inputs(self, first: int = 0) -> str:
        """A list of the inputs from this one on."""
        return f"[{', '.join(f'{{{i}}}' for i in range(first, len(self.shapes)))}]"


def _reshape(step: Step) -> str:
    order = ".permute" + step.text("dimensions") if step.params["dimensions"] else ""
    return f"{{0}}{order}.reshape({spelt(step.shape)})"


def _slice(step: Step) -> str:
    starts, limits = step.params["start_indices"], step.params["limit_indices"]
    strides = step.params["strides"] or [1] * len(starts)
    ranges = (
        f"{spelt(start) * (start != 0)}:{spelt(limit) * (limit != size)}{f':{by}' * int(by != 1)}"
        for start, limit, by, size in zip(
            map(_plain, starts), map(_plain, limits), strides, step.shapes[0], strict=True
        )
    )
    # A slice of everything is an alias, which `vectorize=True` cannot batch.
    return "{0}" if step.shape == step.shapes[0] else f"{{0}}[{', '.join(ranges)}]"


def _plain(size: Any) -> Any:
    return size.item() if hasattr(size, "item") else size


def _iota(step: Step) -> str:
    axis = step.params["dimension"]
    along = spelt([-1 if i == axis else 1 for i in range(len(step.shape))])
    counted = f"torch.arange({spelt(step.shape[axis])}, {placed(step.dtype)})"
    return f"{counted}.view({along}).expand({spelt(step.shape)})"


def _reduction(function: str, typed: bool = False) -> Callable[[Step], str]:
    def rule(step: Step) -> str:
        if not step.params["axes"]:  # which PyTorch would take for all of them
            return "{0}"
        if all(step.shapes[0][axis] == 1 for axis in step.params["axes"]):
            return f"{{0}}.reshape({spelt(step.shape)})"
        dtype = f", dtype={named(step.dtype)}" * typed
        return f"{function}({{0}}, {step.text('axes')}{dtype})"

    return rule


def _running(template: str) -> Callable[[Step], str]:
    def rule(step: Step) -> str:
        axis = step.params["axis"]
        flip = f".flip({axis})" * step.params["reverse"]
        return "{0}" + flip + template.format(axis=axis, dtype=named(step.dtype)) + flip

    return rule


def _extreme(name: str) -> Callable[[Step], str]:
    """The factor makes numbers of booleans, which PyTorch would refuse."""
    template = "torch.mul({{0}}, 1).{}({}).to({})"
    return lambda step: template.format(name, step.params["axes"][0], named(step.dtype))


def _indexing(step: Step, numbers: Sequence[Sequence[int]], sizes: Shape, taken: Shape) -> str:
    """The arguments of `places`, or of a simpler function where one will do."""
    if step.params["mode"].name not in ("CLIP", "PROMISE_IN_BOUNDS"):
        raise NotImplementedError('in any mode but "clip"')
    windows, dropped, indexed, shared, shared_in_index = map(tuple, numbers)
    rest = tuple(range(1, len(sizes)))
    whole_rows = indexed == (0,) and sizes[1:] == step.shapes[0][1:] and not shared
    own_rows = (windows, dropped, indexed, shared, shared_in_index) == ((), (0,), (0,), rest, rest)
    if own_rows and len(taken) == len(sizes):
        return "Along({0}, {1})"
    if whole_rows and step.shapes[1] == (1,) and step.numbers[1] is not None:
        return f"Rows({{0}}, {step.numbers[1]}, {spelt(sizes[0])}, {spelt(taken)})"
    return f"Places({{0}}, {{1}}, {spelt(sizes)}, {spelt(list(numbers))})"


def _gather(step: Step) -> str:
    numbers, sizes = step.params["dimension_numbers"], step.params["slice_sizes"]
    return f"{_indexing(step, numbers, tuple(sizes), step.shape)}.read()"


def _scatter_add(step: Step) -> str:
    numbers, updates = step.params["dimension_numbers"], step.shapes[2]
    windows, single = iter(numbers[0]), (*numbers[1], *numbers[3])
    sizes = (1 if i in single else updates[next(windows)] for i in range(len(step.shape)))
    return f"{_indexing(step, numbers, tuple(sizes), updates)}.plus({{2}})"


def _dot_general(step: Step) -> str:
    """The result has the batch's axes, then the other axes of each input."""
    summed, batch = step.params["dimension_numbers"]
    free = iter(range(len(batch[0]), len(step.shape)))

    def numbered(side: int) -> list[int]:
        paired = {axis: i for i, axis in enumerate(batch[side])}
        paired |= {axis: len(step.shape) + i for i, axis in enumerate(summed[side])}
        return [paired[i] if i in paired else next(free) for i in range(len(step.shapes[side]))]

    first, second = (f"{{{i}}}.to({named(step.dtype)})" for i in (0, 1))
    asked = step.params["precision"] or ()  # one for each input, or an algorithm for both
    is_usual = isinstance(asked, tuple) and all(x == Precision.DEFAULT for x in asked)
    function = "product" if is_usual else "precise_product"
    return f"{function}({first}, {second}, {spelt([numbered(0), numbered(1)])}, {len(step.shape)})"


def _dynamic_slice(step: Step) -> str:
    return f"window({{0}}, {step.inputs(1)}, {spelt(step.shape)})"


# Given an array of one value, these give that value.
REARRANGING: dict[str, Callable[[Step], str]] = {
    "reshape": _reshape,
    "rev": lambda step: f"torch.flip({{0}}, {step.text('dimensions')})",
    "slice": _slice,
    "squeeze": lambda step: f"{{0}}.reshape({spelt(step.shape)})",
    "transpose": lambda step: f"{{0}}.permute({step.text('permutation')})",
}
RULES: dict[str, Callable[[Step], str]] = REARRANGING | {
    "argmax": _extreme("argmax"),
    "argmin": _extreme("argmin"),
    "concatenate": lambda step: f"joined({step.inputs()}, {step.text('dimension')})",
    "cummax": _running(".cummax({axis}).values"),
    "cumsum": _running(".cumsum({axis}, dtype={dtype})"),
    "dim_as_value": lambda step: f"torch.full((), {step.text('dim')}, {placed(step.dtype)})",
    "dot_general": _dot_general,
    "dynamic_slice": _dynamic_slice,
    "gather": _gather,
    "iota": _iota,
    "pad": lambda step: f"padded({{0}}, {{1}}, {step.text('padding_config')})",
    "reduce_and": _reduction("torch.all"),
    "reduce_max": _reduction("greatest"),
    "reduce_min": _reduction("least"),
    "reduce_or": _reduction("torch.any"),
    "reduce_sum": _reduction("torch.sum", typed=True),
    "scatter-add": _scatter_add,
    "split": lambda step: f"torch.split({{0}}, {step.text('sizes')}, {step.text('axis')})",
    "stack": lambda step: f"stacked({step.inputs()}, {step.text('axis')})",
    "unstack": lambda step: f"torch.unbind({{0}}, {step.text('axis')})",
}
