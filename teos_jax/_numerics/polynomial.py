"""Polynomials whose derivatives are other polynomials.

Differentiating Horner's scheme step by step doubles the graph at every order. Here JAX is
told instead that the derivative of a coefficient table is another table, worked out in exact
arithmetic at trace time. A square-root variable is differentiated as a half-integer power of
its argument, so sqrt itself never is, and finite limits at zero come out right.

That rule is for JAX alone to apply. All other code asks for a derivative by `partial` or `Slope`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, reduce
from operator import add
from typing import Any

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics import horner
from teos_jax._numerics.arguments import promote
from teos_jax._numerics.derivative import moves, partial
from teos_jax._numerics.horner import Terms, Variable
from teos_jax._xla.operation import Operation, apply

_Key = tuple[int, ...]


class Polynomial(Operation):
    """A sum of terms c u0^i u1^j ..., each optionally times ln(u0). Build one with `table`."""

    def __init__(self, terms: Terms, variables: Sequence[Variable], nesting: Sequence[int]):
        self.terms = terms
        self.variables = tuple(variables)
        self.nesting = tuple(nesting)
        # This is the derivative of that order of `base`, in the outermost variable.
        self.base, self.order = self, 0
        self.shares_sums = True  # with its derivatives in that variable

    def __call__(self, *args: Array | float) -> Array:
        """Evaluate. An argument that is a Python number is folded into the coefficients."""
        folded = self
        for axis, arg in enumerate(args):
            if isinstance(arg, int | float):
                folded = folded.at(axis, arg)
        arrays = iter(promote([arg for arg in args if not isinstance(arg, int | float)]))
        return apply(
            folded, None, *(None if isinstance(a, int | float) else next(arrays) for a in args)
        )

    def evaluate(self, shared: None, *cells: Any) -> Array:
        """Part of `Operation`. An argument that was folded in is None."""
        unused = jnp.zeros_like(next(x for x in cells if x is not None))
        args = [unused if x is None else x for x in cells]
        return horner.evaluate(self.base.terms, self.variables, self.nesting, args, self.order)

    def jvp(self, primals: tuple[Any, ...], tangents: tuple[Any, ...]) -> tuple[Any, Any]:
        """Part of `Operation`. Skipping the zeros keeps a singular derivative out of the rest."""
        slopes = [(self._derivative(axis), x) for axis, x in enumerate(tangents[1:]) if moves(x)]
        slopes = [(slope, x) for slope, x in slopes if slope.terms] or slopes[:1]
        changes = [apply(slope, *primals) * x for slope, x in slopes]
        return apply(self, *primals), reduce(add, changes)

    def dtypes(self, *cells: Any) -> Any:
        """Part of `Operation`."""
        return cells[0]

    def __add__(self, other: Polynomial | float) -> Polynomial:
        if isinstance(other, Polynomial):
            return self._of([*self.terms.items(), *other.terms.items()])
        return self._of([*self.terms.items(), ((0,) * (len(self.variables) + 1), Fraction(other))])

    def __sub__(self, other: Polynomial | float) -> Polynomial:
        return self + other * -1

    def __mul__(self, factor: float | Fraction) -> Polynomial:
        return self._of((key, c * Fraction(factor)) for key, c in self.terms.items())

    def is_singular(self, *axes: int) -> bool:
        """Whether its derivative in these arguments has no finite limit where the first is zero."""
        terms = reduce(Polynomial._derivative, axes, self).terms
        return any(key[0] < 0 or (key[0] == 0 and key[-1] > 0) for key in terms)

    @cache
    def _derivative(self, axis: int) -> Polynomial:
        """The derivative with respect to one argument."""
        outermost = self.nesting[0]
        if self.order and axis != outermost:
            found = self.base._derivative(axis)
            for _ in range(self.order):
                found = found._derivative(outermost)
            return found
        step, scale = self._step_and_scale(axis)
        terms = []
        for key, c in self.terms.items():
            lowered = _shift(key, axis, -step)
            terms.append((lowered, c * key[axis] / (step * scale)))
            if axis == 0:
                terms.append((_shift(lowered, -1, -1), c * key[-1] / (step * scale)))
        found = self._of(terms)
        plain = self.variables[0].centre is None and not any(key[-1] for key in self.terms)
        if axis == outermost != 0 and step == 1 and plain and self.shares_sums:
            found.base, found.order = self.base, self.order + 1
        return found

    def integral(self, axis: int) -> Polynomial:
        """The integral over one argument, from where its variable is zero."""
        step, scale = self._step_and_scale(axis)
        terms = []
        for key, c in self.terms.items():
            raised, power = _shift(key, axis, step), key[axis] + step
            terms.append((raised, c * step * scale / power))
            if axis == 0 and key[-1]:
                terms.append((_shift(raised, -1, -1), -c * step * scale / power**2))
        return self._of(terms)

    def only(self, is_kept: Callable[..., bool]) -> Polynomial:
        """The terms whose exponents pass a test."""
        return self._of((key, c) for key, c in self.terms.items() if is_kept(*key[:-1]))

    def times(self, axis: int, origin: float = 0.0) -> Polynomial:
        """The product with (argument - origin)."""
        step, scale = self._step_and_scale(axis)
        raised = self._of((_shift(key, axis, step), c * scale) for key, c in self.terms.items())
        return raised - self * (Fraction(self.variables[axis].offset) + Fraction(origin))

    def over(self, axis: int) -> Polynomial:
        """The quotient by an argument that has no offset."""
        step, scale = self._step_and_scale(axis)
        return self._of((_shift(key, axis, -step), c / scale) for key, c in self.terms.items())

    def legendre(self, axis: int, origin: float = 0.0) -> Slope:
        """The Legendre transform f - x f', where x is the argument less `origin`.

        It is asked for as the derivative of 2 integral(f) - x f. What cancels between f and x f'
        has then cancelled in the table, and costs neither time nor digits.
        """
        return Slope(self.integral(axis) * 2 - self.times(axis, origin), axis)

    @cache
    def at(self, axis: int, argument: float) -> Polynomial:
        """The polynomial with one argument fixed. It still takes that argument, and ignores it."""
        if axis == 0 and any(key[-1] for key in self.terms):
            raise ValueError("cannot fix the argument of a logarithm")
        value = self.variables[axis].exact(argument)
        return self._of(
            (_shift(key, axis, -key[axis]), c * value ** key[axis]) for key, c in self.terms.items()
        )

    def _step_and_scale(self, axis: int) -> tuple[int, Fraction]:
        """The exponent that stands for one power of the argument, and the argument's scale."""
        variable = self.variables[axis]
        return (2 if variable.root else 1), Fraction(variable.scale)

    def _of(self, terms: Iterable[tuple[_Key, Fraction]]) -> Polynomial:
        collected: dict[_Key, Fraction] = defaultdict(Fraction)
        for key, coefficient in terms:
            collected[key] += coefficient
        return Polynomial({k: c for k, c in collected.items() if c}, self.variables, self.nesting)


class Slope:
    """The derivative of a table in one argument, by `jax.grad`.

    A factor, a constant term and arguments that are Python numbers go into the table first.
    """

    def __init__(self, of: Polynomial, axis: int):
        self.of, self.axis = of * 1, axis
        self.of.shares_sums = False  # since it is never evaluated itself

    def __call__(self, *args: Array | float) -> Array:
        arrays = promote([x for x in args if not isinstance(x, int | float)])
        fixed = tuple(x if isinstance(x, int | float) else None for x in args)
        given = iter(arrays)
        cells: list[Any] = [next(given) if x is None else x for x in fixed]
        if (number := fixed[self.axis]) is not None:
            cells[self.axis] = jnp.full_like(arrays[0], number)
        folded = self._folded(fixed)
        ignored = (x if isinstance(x, Array) else None for x in cells)
        return partial(lambda *x: apply(folded, None, *x), self.axis)(*ignored)

    def __mul__(self, factor: float | Fraction) -> Slope:
        return Slope(self.of * factor, self.axis)

    def __sub__(self, constant: float) -> Slope:
        return Slope(self.of - (self.of * 0 + constant).integral(self.axis), self.axis)

    @cache
    def _folded(self, fixed: tuple[float | None, ...]) -> Polynomial:
        found = self.of
        for axis, x in enumerate(fixed):
            if x is not None and axis != self.axis:
                found = found.at(axis, x)
            elif x is not None and found.variables[axis].exact(x) == 0:  # higher powers are flat
                step = 2 if found.variables[axis].root else 1
                found = found.only(lambda *key, step=step: key[self.axis] <= step)
        return Slope(found, self.axis).of


def table(
    coefficients: Mapping[Any, float],
    *variables: Variable,
    nesting: Sequence[int] | None = None,
    times_log: bool = False,
) -> Polynomial:
    """A polynomial from coefficients keyed by their exponents.

    `nesting` lists the axes from the outermost Horner loop inward. Put outermost the argument
    that a solver or a quadrature varies: the inner sums are then computed only once, for the
    polynomial and all its derivatives in that argument.
    """
    terms = {
        (*(key if isinstance(key, tuple) else (key,)), int(times_log)): Fraction(c)
        for key, c in coefficients.items()
    }
    return Polynomial(terms, variables, nesting or range(len(variables))[::-1])


def _shift(key: _Key, axis: int, by: int) -> _Key:
    shifted = list(key)
    shifted[axis] += by
    return tuple(shifted)


square_root = table({1: 1.0}, Variable(root=True))  # its derivatives are finite at zero
inverse = table({-1: 1.0}, Variable())  # its derivatives all reuse the one division
