"""Which values of a program need not be worked out again and again."""

from collections.abc import Collection
from typing import Any

from teos_jax.torch._translator.values import Body, Value, extent, needed


def same_at_every_call(body: Body, constant_inputs: Collection[Value], cells: Any) -> list[Value]:
    """What the other inputs meet of all that follows from the constant ones, such as the layers."""

    def can_be_held(x: Value) -> bool:
        across = x.shape[:-1] if x.shape[-1:] == (cells,) else x.shape
        return x.dtype is not None and (cells is None or str(cells) not in str(across))

    held = {x for x in _following_only(body, constant_inputs) if x.inputs and can_be_held(x)}
    return [x for x in needed(body.results, held) if x in held] if constant_inputs else []


def _following_only(body: Body, constant_inputs: Collection[Value]) -> set[Value]:
    """The size of the batch is not constant."""
    found = set(constant_inputs)
    for x in needed(body.results):
        if x.template and "batch" not in f"{x.template}{x.shape}" and found >= {*x.inputs}:
            found.add(x)
    return found


def same_for_all_cells(body: Body, cells: Any) -> list[Value]:
    """Those that every block of cells would repeat, such as the depths of common layers."""
    if cells is None:
        return []
    steps, varying = needed(body.results), set[Value]()
    for x in steps:
        if cells in x.shape or str(cells) in x.template or x.bodies or varying & {*x.inputs}:
            varying.add(x)
    used = {y for x in varying for y in x.inputs} - varying
    return [x for x in steps if x in used and x.inputs and x.dtype is not None]


def worth_saving(
    there: Body, back: Body, constant_inputs: Collection[Value], cells: Any
) -> list[Value]:
    """What the way back needs of the way there, if it is small or was costly.

    That is masks, rows that were found, what is one to a column, and the results of loops.
    """
    like = there.arguments[0].shape
    steps = needed(there.results)
    largest = max(extent(x.shape) for x in steps if len(x.shape) == len(like))
    computed = set[Value]()  # the others are views of the inputs
    for x in steps:
        if x.inputs and (x.cellwise or x.bodies or computed & {*x.inputs}):
            computed.add(x)

    def is_worth_it(x: Value) -> bool:
        if x.dtype is None or x.dtype.kind not in "bif":
            return False
        if cells is not None and (len(x.shape) != len(like) or x.shape[-1] != cells):
            return False
        is_costly = "cumsum" in x.template or any(y.bodies for y in x.inputs)
        return x.dtype.itemsize == 1 or extent(x.shape) < largest or is_costly

    candidates = set(filter(is_worth_it, computed - _following_only(there, constant_inputs)))
    return [x for x in needed(back.results, candidates) if x in candidates]


def for_busy_columns(test: Body, step: Body, fixed: int) -> tuple[Body, list[bool]] | None:
    """For a loop that goes on while any column is busy, and can leave the others as they are.

    It gives a test with that mask as its first result, and whether each input of the loop differs
    from column to column. The first `fixed` arguments of the step are not its state.
    """
    (goes_on,) = test.results
    terms = goes_on.inputs if goes_on.kind == "and" else (goes_on,)
    if not terms[-1].template.startswith("torch.any("):
        return None
    (busy,) = terms[-1].inputs
    columns, state = busy.shape[1:], step.arguments[fixed:]
    if busy.shape[:1] != (1,) or str(busy.shape[-1]) != "cells":
        return None

    def varies(x: Value) -> bool:
        return any(n != 1 and n in columns for n in x.shape)

    def lines_up(x: Value) -> bool:
        own = zip(x.shape[1:], columns, strict=False)
        return len(x.shape) == len(busy.shape) and all(n in (1, size) for n, size in own)

    inputs = [*test.arguments[: -len(state)], *step.arguments]
    if not all(map(lines_up, filter(varies, inputs))):
        return None
    if any(x.shape[1:] != columns for x in filter(varies, state)):
        return None
    return Body(test.arguments, [busy, *terms[:-1]]), list(map(varies, inputs))
