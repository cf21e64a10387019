"""JAX's loops and branches. A body takes tensors and gives a list of them."""

from collections.abc import Callable
from typing import Any

from torch import Tensor

from teos_jax.torch._runtime.operations import Tensors, stacked


def scan(
    step: Callable[..., Tensors],
    fixed: Tensors,
    state: Tensors,
    rows: Tensors,
    length: int,
    reverse: bool,
) -> Tensors:
    """JAX's scan: the last state, and then what each step gave beside its state."""
    given, way = [], -1 if reverse else 1
    for i in range(length)[::way]:
        results = step(*fixed, *state, *(x[i] for x in rows))
        state = results[: len(state)]
        given.append(results[len(state) :])
    return [*state, *map(stacked, zip(*given[::way], strict=True))]


def while_loop(
    goes_on: Callable[..., Tensors],
    step: Callable[..., Tensors],
    for_test: Tensors,
    for_step: Tensors,
    state: Tensors,
) -> Tensors:
    """JAX's while_loop. It reads one flag from the device for each trip."""
    while goes_on(*for_test, *state)[0]:
        state = step(*for_step, *state)
    return state


def while_busy(
    test: Callable[..., Tensors],
    step: Callable[..., Tensors],
    for_test: Tensors,
    for_step: Tensors,
    state: Tensors,
    varies: list[bool],
) -> Tensors:
    """`while_loop`, which goes on with only the busy columns once half are done.

    The test gives those, and any other condition. `varies` says which inputs have the columns.
    """
    while True:
        busy, *others = test(*for_test, *state)
        count = int((busy & others[0] if others else busy).sum())
        if not count:
            return state
        if 2 * count <= busy.numel():
            break
        state = step(*for_step, *state)
    places, columns = busy.reshape(-1).nonzero()[:, 0], busy.shape[1:]

    def flat(x: Tensor) -> Tensor:
        return x.expand(len(x), *columns).reshape(len(x), -1)

    def cut(x: Tensor) -> Tensor:
        return flat(x).index_select(1, places).view(len(x), *[1] * len(columns[1:]), count)

    given = zip([*for_test, *for_step, *state], varies, strict=True)
    few, first, both = [cut(x) if own else x for x, own in given], len(for_test), -len(state)
    done = while_busy(test, step, few[:first], few[first:both], few[both:], varies)
    return [
        flat(x).index_copy(1, places, y.reshape(len(x), count)).view(x.shape) if own else y
        for x, y, own in zip(state, done, varies[both:], strict=True)
    ]


def switch(*parts: Any) -> Tensors:
    """JAX's cond: the branches, which of them to take, and their inputs. It reads one flag."""
    *branches, (which,), inputs = parts
    return branches[min(max(int(which), 0), len(branches) - 1)](*inputs)
