"""Move a column just enough to meet a condition between each row and the next.

There is a push of zero or more between each two rows. It moves those two, and is zero unless their
condition is only just met. This is a nonlinear complementarity problem. Each of Newton's steps
solves its linear form by an active set (Hintermueller, Ito and Kunisch 2002).

Arrays have one shape. Those between rows have as many rows as the others, the last unused.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._numerics.down import Tridiagonal, anywhere, dear, following, previous, row_numbers

_STEPS = 12  # of Newton's, with each kind of move. Five or six usually suffice.

Fields = Sequence[Array]
_Round = tuple[Array, Array, Array, Array]


class Pair(NamedTuple):
    """For each condition, something of its upper row and something of its lower."""

    above: Array
    below: Array


class _Trial(NamedTuple):
    fields: Fields
    push: Array
    excess: Array
    margin: Array
    matrix: Tridiagonal  # the derivative of the excess in the pushes
    # One row each
    unmet: Array
    stuck: Array
    safely: Array


def enforced(
    excess: Callable[[Fields, Any], Array],
    moves: Callable[[Array, Any], Sequence[Pair]],
    fields: Fields,
    given: Any,
    noise: float,
) -> tuple[Fields, Array]:
    """The fields for which `excess(fields, given)` is nowhere negative, and whether there are any.

    `moves(safely, given)` is what a push of 1 does to each field. A column that is not solved
    starts again with `safely` true. Neither function may close over what is differentiated.

    An excess is pushed a little past zero: by as much as the last digits of the fields, each with
    `noise` added, can change it. Derivatives of every order are implicit.
    """
    start, fixed = lax.stop_gradient((list(fields), given))
    found = dear(_newton(lambda x: excess(x, fixed), lambda x: moves(x, fixed), start, noise))
    solved, ways = ~found.unmet, moves(found.safely, given)
    active = solved & (found.push > 0)
    matrix = found.matrix.only(active)

    def conditions(push: Array) -> Array:
        return jnp.where(active, excess(_moved(fields, ways, push), given), push)

    def inverse(linear: Callable[[Array], Array], y: Array) -> Array:
        return lax.custom_linear_solve(
            linear, y, lambda _, y: matrix.solve(y), lambda _, y: matrix.transposed().solve(y)
        )

    push = lax.custom_root(conditions, jnp.where(active, found.push, 0), lambda _, x: x, inverse)
    moved = zip(found.fields, _moved(fields, ways, push), strict=True)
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


def _newton(
    excess: Callable[[Fields], Array],
    moves: Callable[[Array], Sequence[Pair]],
    start: Fields,
    noise: float,
) -> _Trial:
    """The fields are moved step by step, since the pushes may be too large to hold their digits."""
    limits = jnp.finfo(start[0].dtype)
    digit = float(limits.eps) * (8 if limits.bits == 64 else 1)

    def tried(fields: Fields, push: Array, safely: Array) -> _Trial:
        value, slopes = slopes_of(excess, fields)
        sizes = [jnp.abs(x) + noise for x in fields]
        margin: Any = digit * sum(
            jnp.abs(slope.above) * x + jnp.abs(slope.below) * following(x)
            for slope, x in zip(slopes, sizes, strict=True)
        )
        matrix = _matrix(slopes, moves(safely))
        met = jnp.where(push > 0, jnp.abs(value - margin) <= 0.75 * margin, value >= 0)
        stuck = ~met & ~((matrix.diagonal > 0) & jnp.isfinite(value))
        return _Trial(fields, push, value, margin, matrix, anywhere(~met), anywhere(stuck), safely)

    def improve(state: tuple[Array, _Trial]) -> tuple[Array, _Trial]:
        count, trial = state
        again = trial.unmet & ~trial.safely & (trial.stuck | (count > _STEPS))
        step = _step(trial, trial.unmet & ~trial.stuck & ~again)
        push = jnp.where(again, 0, trial.push + step)
        touched = (push != 0) | (previous(push) != 0)
        moved = zip(_moved(trial.fields, moves(trial.safely), step), start, strict=True)
        fields = [jnp.where(touched, x, x0) for x, x0 in moved]
        return count + 1, tried(fields, push, trial.safely | again)

    def goes_on(state: tuple[Array, _Trial]) -> Array:
        count, trial = state
        return (count <= 2 * _STEPS + 1) & (trial.unmet & ~(trial.stuck & trial.safely)).any()

    zero, no = jnp.zeros_like(start[0]), jnp.zeros_like(start[0][:1], bool)
    untried = _Trial(start, zero, zero, zero, Tridiagonal(zero, zero, zero), ~no, no, no)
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


def _step(trial: _Trial, columns: Array) -> Array:
    """The change of the pushes that would do, were the excess linear in them.

    The active set grows by at least a row in each round, so there are no more rounds than rows.
    """

    def revise(state: _Round) -> _Round:
        count, _, active, _ = state
        wanted = jnp.where(active, trial.margin - trial.excess, -trial.push)
        step = jnp.where(active, trial.matrix.only(active).solve(wanted), -trial.push)
        falls_short = trial.excess + trial.matrix.times(step) < 0
        revised = columns & jnp.where(active, trial.push + step > 0, falls_short)
        return count + 1, (revised != active).any(), revised, step

    def goes_on(state: _Round) -> Array:
        return state[1] & (state[0] <= trial.push.shape[0] + 1)

    active = columns & ((trial.push > 0) | (trial.excess < 0))
    start = jnp.int32(0), active.any(), active, jnp.zeros_like(trial.push)
    step = lax.while_loop(goes_on, revise, start)[3]
    return jnp.where(columns, jnp.maximum(step, -trial.push), 0)
