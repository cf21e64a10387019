"""Linear equations in which each row meets only its two neighbours."""

from typing import NamedTuple, Self

import jax.numpy as jnp
from jax import Array, lax

from teos_jax._numerics.down.rows import following, previous

_Two = tuple[Array, Array]
_Three = tuple[Array, Array, Array]


class Tridiagonal(NamedTuple):
    """Row k is lower x[k - 1] + diagonal x[k] + upper x[k + 1]. All have one shape.

    The first `lower` and the last `upper` must be zero.
    """

    lower: Array
    diagonal: Array
    upper: Array

    def times(self, x: Array) -> Array:
        """The product with x."""
        return self.lower * previous(x) + self.diagonal * x + self.upper * following(x)

    def transposed(self) -> Self:
        """The transpose."""
        return type(self)(previous(self.upper), self.diagonal, following(self.lower))

    def only(self, rows: Array) -> Self:
        """With the other rows those of the identity."""
        return type(self)(*(jnp.where(rows, x, i) for x, i in zip(self, (0, 1, 0), strict=True)))

    def solve(self, y: Array) -> Array:
        """The x whose product is y. There is no pivoting, so the diagonal should dominate."""
        if not isinstance(y.shape[0], int):
            return _eliminated(self, y)
        return lax.platform_dependent(self, y, cpu=_eliminated, default=_reduced)


def _eliminated(matrix: Tridiagonal, y: Array) -> Array:
    def downward(above: _Two, row: tuple[Tridiagonal, Array]) -> tuple[_Two, _Two]:
        (lower, diagonal, upper), y = row
        pivot = diagonal - lower * above[0]
        reduced = upper / pivot, (y - lower * above[1]) / pivot
        return reduced, reduced

    def upward(below: Array, row: _Two) -> _Two:
        x = row[1] - row[0] * below
        return x, x

    zero = jnp.zeros_like(y[0])
    rows = lax.scan(downward, (zero, zero), (matrix, y))[1]
    return lax.scan(upward, zero, rows, reverse=True)[1]


def _reduced(matrix: Tridiagonal, y: Array) -> Array:
    """Parallel cyclic reduction: each round doubles a row's reach."""

    def double(round_: Array, rows: _Three) -> _Three:
        lower, upper, y = rows
        # What comes round from the other end meets a zero.
        above, below = ([jnp.roll(x, way << round_, 0) for x in rows] for way in (1, -1))
        scale = 1 / (1 - lower * above[1] - upper * below[0])
        rest = y - lower * above[2] - upper * below[2]
        return -lower * above[0] * scale, -upper * below[1] * scale, rest * scale

    rows = tuple(x / matrix.diagonal for x in (matrix.lower, matrix.upper, y))
    rounds = (len(y) - 1).bit_length()
    return lax.fori_loop(jnp.int32(0), jnp.int32(rounds), double, rows)[2]
