"""The linear problem in each step of `complementarity`.

Find the change in the pushes after which none is negative, no excess is, and only those conditions
have a push that are just met. The primal-dual active set of Hintermueller, Ito and Kunisch (2002)
solves it. Arrays have one shape, and their last row is unused.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from teos_jax._numerics.down import Tridiagonal, anywhere, chosen_before, in_any_row, row_numbers

_FEW_ROWS = 64  # for which guessing ahead costs more than it saves


class Linear(NamedTuple):
    """The excess, as a linear function of the change in the pushes."""

    push: Array
    excess: Array
    margin: Array  # the excess that a push aims at
    matrix: Tridiagonal


class _Round(NamedTuple):
    number: Array
    is_changing: Array  # for each column
    active: Array
    step: Array
    reach: Array  # of each column's guess, in rows


def step_of(problem: Linear, columns: Array) -> Array:
    """The change, in these columns.

    By itself the active set spreads one row in each round. In a long column the rows near it are
    therefore tried as well: twice as many while all of them prove active, and fewer when not. No
    guess can mislead, since a push that is positive for any set is so in the solution.
    """
    push, excess, margin, matrix = problem
    rows = push.shape[0]
    guesses = isinstance(rows, int) and rows > _FEW_ROWS

    def revise(last: _Round) -> _Round:
        tried = (
            _widened(last.active, last.reach) & (matrix.diagonal > 0) if guesses else last.active
        )
        wanted = jnp.where(tried, margin - excess, -push)
        step = jnp.where(tried, matrix.only(tried).solve(wanted), -push)
        falls_short = excess + matrix.times(step) < 0
        active = columns & jnp.where(tried, push + step > 0, falls_short)
        if not guesses:
            return _Round(last.number + 1, in_any_row(active != tried), active, step, last.reach)
        active |= last.active & (last.reach > 0)  # whose pushes a guess too far may have lowered
        spreads = anywhere(active & ~tried) & (last.number > 1)
        reach = jnp.where(spreads, 2 * last.reach + 1, last.reach // 4)
        is_changing = in_any_row(active != last.active) | (last.reach > 0)
        return _Round(last.number + 1, is_changing, active, step, reach)

    def goes_on(last: _Round) -> Array:
        return (last.number <= rows + 1) & last.is_changing.any()

    active = columns & ((push > 0) | (excess < 0))
    none = jnp.zeros_like(push[:1], jnp.int32)
    start = _Round(jnp.int32(0), in_any_row(active), active, jnp.zeros_like(push), none)
    step = lax.while_loop(goes_on, revise, start).step
    return jnp.where(columns, jnp.maximum(step, -push), 0)


def _widened(active: Array, reach: Array) -> Array:
    rows = row_numbers(active)
    above, below = chosen_before(active), chosen_before(active, reverse=True)
    near_one_above = (above >= 0) & (rows - above <= reach)
    return active | near_one_above | ((below < active.shape[0]) & (below - rows <= reach))
