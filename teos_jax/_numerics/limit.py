"""Derivatives of a user's function, with their limits where its first argument is 0.

Step by step, the derivative of x sqrt(x) at 0 is 0 / 0. Here it is taken just above zero, and
again much closer still. If the two agree, that is the limit; if it is growing, it has none.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from teos_jax._numerics.derivative import moves, partial, sparse_jvp, value_and_partial
from teos_jax._numerics.parameters import Bound
from teos_jax._xla.graph import CALL
from teos_jax._xla.internals import primitives
from teos_jax._xla.operation import Operation, apply

# Powers of four, whose square roots are exact. x^-2.5 must not overflow at the nearer.
_NEAR_ZERO = {"float32": (2.0**-44, 2.0**-50), "float64": (2.0**-170, 2.0**-200)}
# As many such steps back from the near one, x is about eps: the rest shows beside 1 / sqrt(x).
_STEPS_BACK = 4
# What can have an infinite slope or a kink at zero.
_ROUGH = {"sqrt", "rsqrt", "cbrt", "pow", "log", "abs", "max", "min", "select_n"}
_OWN_RULES = "custom_", "call_hi_primitive", CALL  # how the names of such primitives begin


def with_limits(function: Callable[..., Array], *args: Array) -> Array:
    """`function(*args)` in every cell, for a pytree that is a function of scalars.

    A derivative that has no limit is NaN. It is taken in reverse mode, so the function may hold
    a `jax.custom_vjp`; or, if it holds a `while_loop` instead, in forward mode.
    """
    return apply(_Derivative(()), function, *args)


def without_singular_terms(tree: Any) -> Any:
    """The same users' functions. A derivative that has no limit leaves out the term to blame."""

    def is_function(x: Any) -> bool:
        return isinstance(x, Bound)

    def regular(x: Any) -> Any:
        return _Regular(x.leaves, x.layout) if is_function(x) else x

    return jax.tree.map(regular, tree, is_leaf=is_function)


@jax.tree_util.register_pytree_node_class
class _Regular(Bound):
    pass


@dataclass(frozen=True)
class _Derivative(Operation):
    argnums: tuple[int, ...]

    def evaluate(self, shared: Any, *cells: Any) -> Array:
        x, *others = cells
        steps = _steps_of(shared, cells) if self.argnums else set()
        only_backward = any(step.startswith("custom_vjp") for step in steps)
        derivative = self._of(shared, forward="while" in steps and not only_backward)
        if 0 not in self.argnums or not any(x in _ROUGH or x.startswith(_OWN_RULES) for x in steps):
            return derivative(*cells)

        def at(small: float) -> Array:
            return derivative(x + jnp.where(x == 0, small, jnp.zeros_like(x)), *others)

        near, nearer = map(at, points := _NEAR_ZERO[x.dtype.name])
        singular = (x == 0) & (jnp.abs(nearer) > 1.05 * jnp.abs(near))
        if not isinstance(shared, _Regular):
            return jnp.where(singular, jnp.nan, nearer)
        step = points[0] / points[1]
        rest = _less_a_power(at(points[0] * step**_STEPS_BACK), near, nearer, step)
        return jnp.where(singular, rest, nearer)

    def jvp(self, primals: tuple[Any, ...], tangents: tuple[Any, ...]) -> tuple[Any, Any]:
        changes = [
            apply(replace(self, argnums=tuple(sorted((*self.argnums, i)))), *primals) * tangent
            for i, tangent in enumerate(tangents[1:])
            if moves(tangent)
        ]
        if moves(tangents[0]):
            shared, x, *others = primals
            if 0 not in self.argnums:  # the slope of x^k in k holds a logarithm
                x += jnp.where(x == 0, _NEAR_ZERO[x.dtype.name][1], jnp.zeros_like(x))
            moved = sparse_jvp(lambda f: self._mapped(f, x, *others), [shared], [tangents[0]])
            changes.append(moved[1])
        return apply(self, *primals), reduce(add, changes)

    def dtypes(self, *cells: Any) -> Any:
        return cells[0]

    def _mapped(self, shared: Any, *cells: Array) -> Array:
        """Even one cell is mapped: JAX cannot transpose a `cond` that is mapped after its jvp."""
        if any(map(jnp.ndim, cells)):
            return self.evaluate(shared, *cells)
        return jax.vmap(lambda *x: self.evaluate(shared, *x))(*map(jnp.atleast_1d, cells))[0]

    def _of(self, function: Callable[..., Array], forward: bool) -> Callable[..., Array]:
        derivative = function
        for i in reversed(self.argnums):
            derivative = _forward(derivative, i) if forward else partial(derivative, i)
        return derivative if self.argnums and not forward else jnp.vectorize(derivative)


def _forward(function: Callable[..., Array], argnum: int) -> Callable[..., Array]:
    return lambda *args: value_and_partial(function, argnum, *args)[1]


def _less_a_power(far: Array, near: Array, nearer: Array, step: float) -> Array:
    """a, from a + b x^q at three points. At the last two the power is all that shows.

    It is zero unless -1/2 <= q < 0. A steeper term drowns a in round-off, and beside a logarithm
    a has no meaning.
    """
    ratio = stop_gradient(near / nearer)
    mild = (ratio >= 0.95 * step**-0.5) & (ratio < 0.5)
    return jnp.where(mild, far - near * jnp.where(mild, ratio, 0) ** _STEPS_BACK, 0)


def _steps_of(function: Callable[..., Array], cells: tuple[Array, ...]) -> set[str]:
    scalars = (jax.ShapeDtypeStruct((), x.dtype) for x in cells)
    return primitives(jax.make_jaxpr(lambda *x: function(*x))(*scalars).jaxpr)
