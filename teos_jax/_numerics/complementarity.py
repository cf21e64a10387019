"""Move a column just enough to meet a condition between each row and the next.

There is a push of zero or more between each two rows. It moves those two, and is zero unless their
condition is only just met. This is a nonlinear complementarity problem. Each of Newton's steps
solves its linear form by an active set.

Arrays have one shape. Those between rows have as many rows as the others, the last unused.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._numerics.active_set import Linear, step_of
from teos_jax._numerics.down import (
    Tridiagonal,
    anywhere,
    following,
    in_any_row,
    previous,
    row_numbers,
    saved_for_backward,
)

_STEPS = 12  # of Newton's, with each kind of move. Five or six usually suffice.
_PINNINGS = 40  # in one step. Each frees about half of the rows that were pinned in vain.

Fields = Sequence[Array]


class Pair(NamedTuple):
    """For each condition, something of its upper row and something of its lower."""

    above: Array
    below: Array


class _Trial(NamedTuple):
    fields: Fields  # before any floor is applied
    linear: Linear
    slopes: Sequence[Pair]  # kept only if there is a floor
    # One row each
    unmet: Array
    stuck: Array
    safely: Array


def solve_inequalities(
    excess: Callable[[Fields, Any], Array],
    moves: Callable[[Array, Any], Sequence[Pair]],
    fields: Fields,
    given: Any,
    noise: float,
    *,
    columns: Array | bool = True,
    floor: float | None = None,
) -> tuple[Fields, Array]:
    """The fields for which `excess(fields, given)` is nowhere negative, and whether there are any.

    `moves(safely, given)` is what a push of 1 does to each field. A column that is not solved
    starts again with `safely` true. Neither function may close over what is differentiated.
    The excess must be zero outside `columns`. A single field may have a `floor`, at which a row
    stays however hard it is pushed.

    An excess is pushed a little past zero: by as much as the last digits of the fields, each with
    `noise` added, can change it. Derivatives of every order are implicit.
    """
    start, fixed = lax.stop_gradient((list(fields), given))
    found = saved_for_backward(
        _newton(lambda x: excess(x, fixed), lambda x: moves(x, fixed), start, noise, columns, floor)
    )
    solved, ways = ~found.unmet, moves(found.safely, given)
    active = solved & (found.linear.push > 0)
    matrix = found.linear.matrix.only(active)

    def state(push: Array) -> Fields:
        moved = _moved(fields, ways, push)
        return moved if floor is None else [jnp.where(found.fields[0] < floor, floor, moved[0])]

    def conditions(push: Array) -> Array:
        return jnp.where(active, excess(state(push), given), push)

    def inverse(linear: Callable[[Array], Array], y: Array) -> Array:
        return lax.custom_linear_solve(
            linear, y, lambda _, y: matrix.solve(y), lambda _, y: matrix.transposed().solve(y)
        )

    pushes = jnp.where(active, found.linear.push, 0)
    push = lax.custom_root(conditions, pushes, lambda _, x: x, inverse)
    moved = zip(_floored(found.fields, floor), state(push), strict=True)
    return [x - (lax.stop_gradient(y) - y) for x, y in moved], solved


def slopes_of(excess: Callable[[Fields], Array], fields: Fields) -> tuple[Array, list[Pair]]:
    """The excess, and its derivatives in each field. Every other condition shares no row."""
    value, backward = jax.vjp(excess, list(fields))
    even = row_numbers(value) % 2 == 0
    (of_even,), (of_odd,) = (backward(x + jnp.zeros_like(value)) for x in (even, ~even))
    return value, [
        Pair(jnp.where(even, a, b), following(jnp.where(even, b, a)))
        for a, b in zip(of_even, of_odd, strict=True)
    ]


def _moved(fields: Fields, moves: Sequence[Pair], push: Array) -> list[Array]:
    return [
        x + (move.above * push + previous(move.below * push))
        for x, move in zip(fields, moves, strict=True)
    ]


def _floored(fields: Fields, floor: float | None) -> Fields:
    return fields if floor is None else [jnp.where(x < floor, floor, x) for x in fields]


def _newton(
    excess: Callable[[Fields], Array],
    moves: Callable[[Array], Sequence[Pair]],
    start: Fields,
    noise: float,
    columns: Array | bool,
    floor: float | None,
) -> _Trial:
    """The fields are moved step by step, since the pushes may be too large to hold their digits."""
    limits = jnp.finfo(start[0].dtype)
    digit = float(limits.eps) * (8 if limits.bits == 64 else 1)

    def tried(fields: Fields, push: Array, safely: Array) -> _Trial:
        value, slopes = slopes_of(excess, _floored(fields, floor))
        sizes = [jnp.abs(x) + noise for x in fields]
        margin: Any = digit * sum(
            jnp.abs(slope.above) * x + jnp.abs(slope.below) * following(x)
            for slope, x in zip(slopes, sizes, strict=True)
        )
        ways = moves(safely) if floor is None else _held(moves(safely), fields[0] < floor)
        linear = Linear(push, value, margin, _matrix(slopes, ways))
        met = jnp.where(push > 0, jnp.abs(value - margin) <= 0.75 * margin, value >= 0)
        stuck = ~met & ~((linear.matrix.diagonal > 0) & jnp.isfinite(value))
        kept = [] if floor is None else slopes
        return _Trial(fields, linear, kept, anywhere(~met), anywhere(stuck), safely)

    def improve(state: tuple[Array, _Trial]) -> tuple[Array, _Trial]:
        count, trial = state
        again = trial.unmet & ~trial.safely & (trial.stuck | (count > _STEPS))
        ways, open_ = moves(trial.safely), trial.unmet & ~trial.stuck & ~again
        if floor is None:
            step = step_of(trial.linear, open_)
        else:
            step = _step_above(floor, trial, ways, open_)
        push = jnp.where(again, 0, trial.linear.push + step)
        touched = (push != 0) | (previous(push) != 0)
        moved = zip(_moved(trial.fields, ways, step), start, strict=True)
        fields = [jnp.where(touched, x, x0) for x, x0 in moved]
        return count + 1, tried(fields, push, trial.safely | again)

    def goes_on(state: tuple[Array, _Trial]) -> Array:
        count, trial = state
        return (count <= 2 * _STEPS + 1) & (trial.unmet & ~(trial.stuck & trial.safely)).any()

    zero, no = jnp.zeros_like(start[0]), jnp.zeros_like(start[0][:1], bool)
    flat = Linear(zero, zero, zero, Tridiagonal(zero, zero, zero))
    untried = _Trial(start, flat, [] if floor is None else [Pair(zero, zero)], no | columns, no, no)
    return lax.while_loop(goes_on, improve, (jnp.int32(0), untried))[1]


def _matrix(slopes: Sequence[Pair], moves: Sequence[Pair]) -> Tridiagonal:
    terms = [
        (
            slope.above * previous(move.below),
            slope.above * move.above + slope.below * move.below,
            slope.below * following(move.above),
        )
        for slope, move in zip(slopes, moves, strict=True)
    ]
    return Tridiagonal(*map(sum, zip(*terms, strict=True)))  # type: ignore[arg-type]


def _held(moves: Sequence[Pair], pinned: Array) -> list[Pair]:
    """A pinned row gives a very little, so that of two that are pushed apart one comes free."""
    (move,) = moves
    give = jnp.where(
        pinned, float(jnp.finfo(move.above.dtype).eps) ** 0.7, jnp.ones_like(move.above)
    )
    return [Pair(move.above * give, move.below * following(give))]


def _step_above(floor: float, trial: _Trial, moves: Sequence[Pair], columns: Array) -> Array:
    """`step_of`, repeated until the rows pinned to the floor are those that would pass it."""
    (field,), (slope,) = trial.fields, trial.slopes

    def revise(state: Any) -> Any:
        count, _, pinned, _ = state
        jump = jnp.where(pinned, floor, field) - jnp.maximum(field, floor)
        excess = trial.linear.excess + slope.above * jump + slope.below * following(jump)
        matrix = _matrix(trial.slopes, _held(moves, pinned))
        step = step_of(trial.linear._replace(excess=excess, matrix=matrix), columns)
        below = _moved([field], moves, step)[0] < floor
        return count + 1, in_any_row(below != pinned), below, step

    start = jnp.int32(0), columns, field < floor, jnp.zeros_like(field)
    return lax.while_loop(lambda state: (state[0] < _PINNINGS) & state[1].any(), revise, start)[3]
