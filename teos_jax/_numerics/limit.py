"""Derivatives of a user's function, with their limits where its first argument is 0.

Step by step, the derivative of x sqrt(x) at 0 is 0 / 0. Here it is taken just above zero, and
again much closer still. If the two agree, that is the limit; if it is growing, it is NaN.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.derivative import moves, partial, sparse_jvp
from teos_jax._xla.operation import Operation, apply

# Powers of four, whose square roots are exact. x^-2.5 must not overflow at the nearer.
_NEAR_ZERO = {"float32": (2.0**-44, 2.0**-50), "float64": (2.0**-160, 2.0**-200)}
# What can have an infinite slope or a kink at zero.
_ROUGH = re.compile(r"\b(r?sqrt|cbrt|pow|log|abs|max|min|select_n|teos_jax_cells|custom_\w+)\b")


def with_limits(function: Callable[..., Array], *args: Array) -> Array:
    """`function(*args)` in every cell, for a pytree that is a function of scalars.

    It is differentiated in reverse mode alone, so it may hold a `jax.custom_vjp`.
    """
    return apply(_Derivative(()), function, *args)


@dataclass(frozen=True)
class _Derivative(Operation):
    argnums: tuple[int, ...]

    def evaluate(self, shared: Any, *cells: Any) -> Array:
        x, *others = cells
        derivative = self._of(shared)
        if 0 not in self.argnums or not _is_rough(shared, cells):
            return derivative(*cells)
        near, nearer = (derivative(jnp.where(x == 0, y, x), *others) for y in _near_zero(x))
        return jnp.where((x == 0) & (jnp.abs(nearer) > 1.05 * jnp.abs(near)), jnp.nan, nearer)

    def jvp(self, primals: tuple[Any, ...], tangents: tuple[Any, ...]) -> tuple[Any, Any]:
        changes = [
            apply(replace(self, argnums=tuple(sorted((*self.argnums, i)))), *primals) * tangent
            for i, tangent in enumerate(tangents[1:])
            if moves(tangent)
        ]
        if moves(tangents[0]):
            shared, x, *others = primals
            x += jnp.where(x == 0, _near_zero(x)[1], jnp.zeros_like(x))
            moved = sparse_jvp(lambda f: self._of(f)(x, *others), [shared], [tangents[0]])
            changes.append(moved[1])
        return apply(self, *primals), reduce(add, changes)

    def dtypes(self, *cells: Any) -> Any:
        return cells[0]

    def _of(self, function: Callable[..., Array]) -> Callable[..., Array]:
        derivative = function
        for i in reversed(self.argnums):
            derivative = partial(derivative, i)
        return derivative if self.argnums else jnp.vectorize(function)


def _near_zero(x: Array) -> tuple[float, float]:
    return _NEAR_ZERO[x.dtype.name]


def _is_rough(function: Callable[..., Array], cells: tuple[Array, ...]) -> bool:
    scalars = (jax.ShapeDtypeStruct((), x.dtype) for x in cells)
    return bool(_ROUGH.search(str(jax.make_jaxpr(lambda *x: function(*x))(*scalars))))
