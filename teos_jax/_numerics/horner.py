"""Evaluate a table of coefficients by nested Horner schemes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import comb, perm, sqrt
from typing import Any

import jax.numpy as jnp
from jax import Array, lax

from teos_jax._xla import elementary

Terms = Mapping[tuple[int, ...], Fraction]
_Sum = Any  # an array, or a NumPy scalar for as long as no variable is involved

# A longer chain of multiply-adds leaves the processor waiting for each in turn.
_LONGEST_CHAIN = 4


@dataclass(frozen=True)
class Variable:
    """How an argument enters a table: as u = (argument + offset) / scale, or as sqrt(u).

    A first variable with a `centre` is re-expanded about that value of its argument. This
    takes the cancellation between large coefficients out of the run-time arithmetic.
    """

    scale: float = 1.0
    offset: float = 0.0
    root: bool = False
    centre: float | None = None

    def exact(self, argument: float) -> Fraction:
        """The variable's value at a number."""
        u = (Fraction(argument) + Fraction(self.offset)) / Fraction(self.scale)
        return Fraction(sqrt(u)) if self.root else u

    def __call__(self, argument: Array) -> Array:
        u = argument + self.offset if self.offset else argument
        u = u * (1 / self.scale) if self.scale != 1 else u
        return jnp.sqrt(u) if self.root else u


def evaluate(
    terms: Terms,
    variables: Sequence[Variable],
    nesting: Sequence[int],
    args: Sequence[Array],
    order: int = 0,
) -> Array:
    """Sum the terms, with the axes in `nesting` taken from the outermost loop inward.

    A key holds one exponent per variable and, last, the power of ln(first variable). Only the
    first variable may have negative exponents. Where it is exactly zero, the terms that are
    singular there are left out. `order` differentiates in the outermost variable, by
    weighting the same inner sums.
    """
    values = [variable(arg) for variable, arg in zip(variables, args, strict=True)]
    first, x = variables[0], values[0]
    reciprocal = elementary.reciprocal(x)
    if first.centre is not None:
        # A centred table is used far from x = 0, so its poles can be factored out whole.
        poles = max(0, -min((key[0] for key in terms), default=0))
        terms = {(key[0] + poles, *key[1:]): c for key, c in terms.items()}
        x0 = first.exact(first.centre)
        terms, values[0] = _recentre(terms, x0), x - float(x0)
        if x.dtype == jnp.float32:  # even the rounding of x would show
            from_centre = (args[0] - first.centre) * (1 / first.scale)
            values[0] = from_centre / (x + float(x0)) if first.root else from_centre
        total = _horner(terms, nesting, values, reciprocal)
        return _like(total / x**poles if poles else total, x)
    if order:
        scale = Fraction(variables[nesting[0]].scale) ** order
        kept = {key: c for key, c in terms.items() if key[nesting[0]] >= order}
        inner = _inner_sums(kept, nesting, values, reciprocal).items()
        weighted = {n - order: c * x.dtype.type(perm(n, order) / scale) for n, c in inner}
        return _like(_series(weighted, values[nesting[0]]), x)
    if any(key[-1] for key in terms):
        values.append(elementary.log(jnp.where(x == 0, 1, x)))
        nesting = (len(variables), *nesting)
    return _like(_horner(terms, nesting, values, reciprocal), x)


def nested(terms: Mapping[tuple[int, ...], Array], values: Sequence[Array]) -> Array:
    """A plain polynomial whose coefficients may be traced, with the last variable outermost."""
    if not values:
        return terms[()]
    groups: dict[int, dict[tuple[int, ...], Array]] = defaultdict(dict)
    for key, coefficient in terms.items():
        groups[key[-1]][key[:-1]] = coefficient
    return _series({n: nested(group, values[:-1]) for n, group in groups.items()}, values[-1])


def _horner(
    terms: Terms, nesting: Sequence[int], values: Sequence[Array], reciprocal: Array
) -> _Sum:
    if not terms or not nesting:
        return reciprocal.dtype.type(float(sum(terms.values())))
    inner = _inner_sums(terms, nesting, values, reciprocal)
    regular = _series({n: c for n, c in inner.items() if n >= 0}, values[nesting[0]])
    singular = {-n: c for n, c in inner.items() if n < 0}
    return regular + _series(singular, reciprocal) if singular else regular


def _inner_sums(
    terms: Terms, nesting: Sequence[int], values: Sequence[Array], reciprocal: Array
) -> dict[int, _Sum]:
    """The coefficient of each power of the outermost variable."""
    groups: dict[int, dict[tuple[int, ...], Fraction]] = defaultdict(dict)
    for key, coefficient in terms.items():
        groups[key[nesting[0]]][key] = coefficient
    return {n: _horner(group, nesting[1:], values, reciprocal) for n, group in groups.items()}


def _series(coefficients: Mapping[int, _Sum], x: Array) -> _Sum:
    """By Horner's scheme; for a high degree, the even and the odd powers side by side."""
    degree = max(coefficients, default=0)
    if degree > _LONGEST_CHAIN and {n % 2 for n in coefficients} == {0, 1}:
        halves = ({n // 2: c for n, c in coefficients.items() if n % 2 == odd} for odd in (0, 1))
        even, odd = (_series(half, lax.mul(x, x)) for half in halves)
        return lax.add(lax.mul(odd, x), even)
    total = coefficients.get(degree, x.dtype.type(0))
    for power in reversed(range(degree)):
        total = lax.mul(total, x)  # lax traces several times faster than the operators
        if power in coefficients:
            total = lax.add(total, coefficients[power])
    return total


def _recentre(terms: Terms, x0: Fraction) -> Terms:
    """The same polynomial in powers of x - x0, by the binomial theorem."""
    shifted: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    for (power, *rest), coefficient in terms.items():
        for n in range(power + 1):
            shifted[n, *rest] += coefficient * comb(power, n) * x0 ** (power - n)
    return shifted


def _like(total: _Sum, x: Array) -> Array:
    """A constant sum still gets the shape and dtype of the arguments."""
    return total if isinstance(total, Array) else jnp.full_like(x, total)
