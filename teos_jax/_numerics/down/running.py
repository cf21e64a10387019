"""Totals, running totals, and the nearest of chosen rows."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._numerics.down.rows import (
    by_device,
    following,
    is_common,
    pick,
    previous,
    row_numbers,
    row_type,
)

_Tree = TypeVar("_Tree")


def total(x: Array) -> Array:
    """The sum of the rows."""
    return jnp.sum(x, 0, keepdims=True)


def total_at(
    targets: Any, term: Callable[[Any, Any], _Tree], rows: Any, most: bool = False
) -> _Tree:
    """For each target, the sum of `term(target, row)` over the rows. Or its most, from 0 up."""

    def by_row(targets: Any, rows: Any) -> _Tree:
        def add(so_far: _Tree, row: Any) -> tuple[_Tree, None]:
            return jax.tree.map(lax.max if most else lax.add, so_far, term(targets, row)), None

        zeros = jax.tree.map(jnp.zeros_like, term(targets, jax.tree.map(lambda x: x[0], rows)))
        # The checkpoint spares reverse mode from storing the work on every row.
        return lax.scan(jax.checkpoint(add), zeros, rows)[0]

    def one(target: Any, rows: Any) -> _Tree:
        return jax.tree.map(partial(jnp.max if most else jnp.sum, axis=0), term(target, rows))

    def by_target(targets: Any, rows: Any) -> _Tree:
        """All at once, a GPU would store a field for each."""
        step = jax.checkpoint(lambda _, target: (None, one(target, rows)), prevent_cse=False)
        return lax.scan(step, None, targets, unroll=block_size(jax.tree.leaves(targets)[0], 16))[1]

    at_once = jax.vmap(one, (0, None))
    return lax.platform_dependent(targets, rows, cpu=by_row, tpu=at_once, default=by_target)


def sum_before(x: Array) -> Array:
    """The sum of the rows before each row."""

    def summed(x: Array) -> Array:
        """A GPU has one kernel for a line, but not for a line with more dimensions."""
        return lax.cumsum(previous(x.reshape(x.shape[:1]) if is_common(x) else x)).reshape(x.shape)

    return lax.platform_dependent(x, cpu=lambda x: _looped(lax.add, 0, x), default=summed)


def total_with_sums(
    term: Callable[[_Tree, Any], Array], addends: Callable[[Any], _Tree], start: _Tree, rows: Any
) -> Array:
    """The sum of `term(sums, row)`, where the sums are `start` plus the earlier `addends(row)`."""

    def by_row(start: _Tree, rows: Any) -> Array:
        @partial(jax.checkpoint, prevent_cse=False)
        def step(so_far: tuple[_Tree, Array], row: Any) -> tuple[Any, None]:
            sums, found = so_far
            return (jax.tree.map(jnp.add, sums, addends(row)), found + term(sums, row)), None

        zero = row_of(0, *jax.tree.leaves((start, rows)))[None]
        return lax.scan(step, (jax.tree.map(lambda x: zero + x, start), zero), rows)[0][1]

    def at_once(start: _Tree, rows: Any) -> Array:
        return total(term(jax.tree.map(lambda x, y: x + sum_before(y), start, addends(rows)), rows))

    return lax.platform_dependent(start, rows, cpu=by_row, default=at_once)


def merged_before(merge: Callable[[_Tree, _Tree], _Tree], start: Any, rows: _Tree) -> _Tree:
    """`start` merged with all the rows before each row. `merge` must be associative."""

    def in_a_tree(rows: _Tree) -> _Tree:
        return lax.associative_scan(merge, jax.tree.map(previous, rows, start))

    looped = partial(_looped, merge, start)
    if not isinstance(jax.tree.leaves(rows)[0].shape[0], int):
        return looped(rows)
    return lax.platform_dependent(rows, cpu=looped, default=in_a_tree)


def chosen_before(chosen: Array, reverse: bool = False) -> Array:
    """The nearest chosen row before each row, or -1. In reverse, after it, or one past the end."""
    levels, kind = chosen.shape[0], row_type(chosen)
    if reverse:
        return (levels - 1 - chosen_before(chosen[::-1])[::-1]).astype(kind)
    return lax.platform_dependent(
        jnp.where(chosen, row_numbers(chosen), -1).astype(kind),
        cpu=lambda rows: _looped(lax.max, -1, rows),
        default=lambda rows: lax.cummax(previous(rows, -1)),
    )


def nearest(chosen: Array, values: _Tree, otherwise: float, reverse: bool = False) -> _Tree:
    """For each row, the values at the nearest chosen row before it, or after it."""

    def looped(chosen: Array, values: _Tree) -> _Tree:
        def step(found: Any, row: tuple[Array, Any]) -> tuple[Any, Any]:
            return jax.tree.map(partial(jnp.where, row[0]), row[1], found), found

        none = jax.tree.map(lambda x: row_of(otherwise, x, chosen), values)
        return lax.scan(step, none, (chosen, values), reverse=reverse)[1]

    def indexed(chosen: Array, values: _Tree) -> _Tree:
        row = chosen_before(chosen, reverse)
        found = row < chosen.shape[0] if reverse else row >= 0
        return jax.tree.map(lambda x: jnp.where(found, x, otherwise), pick(values, row))

    def mostly_shifted(values: _Tree) -> _Tree:
        """The gradient then scatters into no field of zeros, which saves a GPU two fields."""
        beside, found = following if reverse else previous, indexed(chosen, values)
        return jax.tree.map(lambda x, y: jnp.where(beside(chosen), beside(x), y), values, found)

    if all(map(is_common, jax.tree.leaves(values))):
        return indexed(chosen, values)
    if is_common(chosen):
        return by_device(values, accelerator=mostly_shifted, other=partial(indexed, chosen))
    return lax.platform_dependent(chosen, values, cpu=looped, default=indexed)


def _looped(merge: Callable[[_Tree, _Tree], _Tree], start: Any, rows: _Tree) -> _Tree:
    """`merged_before`, as a loop."""
    first = jax.tree.map(row_of, start, rows)
    return lax.scan(lambda so_far, row: (merge(so_far, row), so_far), first, rows)[1]


def row_of(value: Array | float, like: Array, *others: Array) -> Array:
    """A value for each column of these arrays, with no axis of rows: the state of a loop."""
    zeros = sum(jnp.zeros_like(x[:1], like.dtype) for x in (like, *others))
    return jnp.asarray(zeros + value)[0]


def block_size(x: Array, most: int) -> int:
    """How many rows to write out in each trip of a loop, so that few are left over."""
    rows = x.shape[0]
    return rows // -(-rows // most) if isinstance(rows, int) and rows else 1
