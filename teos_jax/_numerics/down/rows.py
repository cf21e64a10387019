"""Number, shift, find and read rows."""

from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from teos_jax._numerics.derivative import with_slopes_of

_Tree = TypeVar("_Tree")

_NO_ROW = 2**30


def row_numbers(like: Array) -> Array:
    """0, 1, 2 and so on, the same for all columns."""
    return lax.broadcasted_iota(jnp.int32, (like.shape[0], *[1] * (like.ndim - 1)), 0)


def row_type(x: Array) -> Any:
    """The narrowest integer that can count its rows."""
    return jnp.int8 if is_short(x) else jnp.int32


def is_common(x: Array) -> bool:
    """Whether all columns share it."""
    return prod(x.shape[1:]) == 1


def is_short(x: Array) -> bool:
    """Whether a byte can count its rows. They are then few enough to compare with every target."""
    return isinstance(x.shape[0], int) and x.shape[0] < 127


def previous(x: Array, otherwise: float = 0) -> Array:
    """The row before each row."""
    return _shifted(x, 1, otherwise)


def following(x: Array) -> Array:
    """The row after each row, and zero for the last."""
    return _shifted(x, -1, 0)


def rolled(x: Array, by: int, axis: int) -> Array:
    """Moved by one along an axis that is counted from the end. What leaves comes round again."""
    if jnp.ndim(x) < -axis or x.shape[axis] == 1:
        return x
    # The transpose of a split is a roll again, where that of two slices is two pads and a sum.
    first, second = lax.split(materialised(x), (1, x.shape[axis] - 1)[::-by], x.ndim + axis)
    return materialised_cotangents(jnp.concatenate([second, first], axis))


def materialised(x: _Tree, everywhere: bool = False) -> _Tree:
    """Worked out once. A CPU would repeat the work in every pass that reads these arrays.

    An accelerator needs it only for a result of several quotients, each of which it would store.
    """
    if everywhere:
        return lax.optimization_barrier(x)
    return lax.platform_dependent(x, cpu=lax.optimization_barrier, default=lambda x: x)


def materialised_cotangents(x: _Tree) -> _Tree:
    """For what is made from two rows. A CPU would work out its cotangent for each, unvectorised."""
    return jax.tree.map(partial(with_slopes_of, materialised), x)


def by_device(x: Any, accelerator: Callable[[Any], _Tree], other: Callable[[Any], _Tree]) -> _Tree:
    """One of two forms of the same function. The translation to PyTorch takes `other`."""
    return lax.platform_dependent(
        x, **dict.fromkeys(["cuda", "rocm", "tpu"], accelerator), default=other
    )


def lesser(first: list[Array], second: list[Array]) -> list[Array]:
    """In each cell, whichever list starts with the lesser value. At a tie it is the first."""
    is_second = materialised(second[0] < first[0])
    return [jnp.where(is_second, b, a) for a, b in zip(first, second, strict=True)]


def ends(chosen: Array) -> tuple[Array, Array]:
    """The first row that is chosen and the last, or -1 for both."""
    none = np.int32(_NO_ROW), np.int32(-1)

    def rows(chosen: Array) -> list[Array]:
        return [jnp.where(chosen, row_numbers(chosen), x) for x in none]

    def together(chosen: Array) -> tuple[Array, Array]:
        """A CPU fuses a reduction only if two results are used, and vectorises only a short one."""
        first, last = lax.reduce(rows(lax.optimization_barrier(chosen)), list(none), outermost, [0])
        return jnp.where(first <= last, first, -1), jnp.where(first <= last, last, -1)

    def outermost(a: list[Array], b: list[Array]) -> list[Array]:
        return [lax.min(a[0], b[0]), lax.max(a[1], b[1])]

    def apart(chosen: Array) -> tuple[Array, Array]:
        first, last = rows(chosen)
        first = jnp.min(first, 0, initial=_NO_ROW)
        return jnp.where(first < _NO_ROW, first, -1), jnp.max(last, 0, initial=-1)

    first, last = lax.platform_dependent(chosen, cpu=together, default=apart)
    return first[None], last[None]


def first_row(chosen: Array) -> Array:
    """The first row that is chosen, or -1."""
    return ends(chosen)[0]


def last_row(chosen: Array) -> Array:
    """The last row that is chosen, or -1."""
    return ends(chosen)[1]


def anywhere(chosen: Array) -> Array:
    """Whether any row is chosen."""
    return last_row(chosen) >= 0


def in_any_row(chosen: Array) -> Array:
    """`anywhere`, for a mask that is stored already."""
    return chosen.any(0, keepdims=True)


def pick(values: _Tree, row: Array) -> _Tree:
    """values[row] in each column. A row out of range reads the nearest end."""

    def gathered(x: Array, row: Array) -> Array:
        if row.shape[0] == 1 and not is_common(row):  # then PyTorch has a plain gather for it
            row = jnp.broadcast_to(row, jnp.broadcast_shapes(row.shape, x[:1].shape))
        return jnp.take_along_axis(x, row, 0, mode="clip", wrap_negative_indices=False)

    def sifted(x: Array, row: Array) -> Array:
        chosen = row_numbers(x)[:, None] == jnp.clip(row, 0, len(x) - 1).astype(jnp.int32)[None]
        return jnp.where(chosen, x[:, None], jnp.zeros((), x.dtype)).sum(0, x.dtype)

    def each(form: Callable[..., Array], values: _Tree, row: Array) -> _Tree:
        return jax.tree.map(lambda x: form(x, row), values)

    if is_common(row):
        return each(gathered, values, row)
    short = all(map(is_short, jax.tree.leaves(values)))
    return lax.platform_dependent(
        values if row.shape[0] == 1 else materialised(values),
        row,
        tpu=partial(each, sifted if short else gathered),
        default=partial(each, gathered),
    )


def count_up_to(x: Array, targets: Array) -> Array:
    """For each target, how many rows of x do not exceed it. x must not decrease."""
    (x, targets), levels, kind = lax.stop_gradient((x, targets)), x.shape[0], row_type(x)
    rounds = levels.bit_length() if isinstance(levels, int) else 30  # symbolic in an export

    def none(x: Array, targets: Array) -> Array:
        return jnp.zeros_like(x[:1] <= targets, kind)

    def by_row(x: Array, targets: Array) -> Array:
        return lax.scan(lambda n, row: (n + (row[None] <= targets), None), none(x, targets), x)[0]

    def at_once(x: Array, targets: Array) -> Array:
        return (x[:, None] <= targets[None]).sum(0, jnp.int32).astype(kind)

    def bisected(x: Array, targets: Array, unroll: bool = False) -> Array:
        def halve(round_: Array, count: Array) -> Array:
            more = count + (1 << (rounds - 1 - round_))
            return jnp.where((more <= levels) & (pick(x, more - 1) <= targets), more, count)

        first, last = jnp.int32(0), jnp.int32(rounds)
        return lax.fori_loop(first, last, halve, none(x, targets), unroll=unroll)

    if targets.shape[0] == 1:
        return last_row(x <= targets) + 1
    unrolled = partial(bisected, unroll=True)
    looped, other = (by_row, at_once) if is_short(x) else (bisected, unrolled)
    # Without the barrier, a GPU would store a whole index for each gather that follows.
    return lax.optimization_barrier(lax.platform_dependent(x, targets, cpu=looped, default=other))


def _shifted(x: Array, by: int, fill: float) -> Array:
    return lax.pad(x, x.dtype.type(fill), [(by, -by, 0), *[(0, 0, 0)] * (x.ndim - 1)])
