"""Roots of elementwise equations, differentiated by the implicit function theorem."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import and_
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.lax import stop_gradient

from teos_jax._numerics.derivative import sparse_jvp, value_and_partial
from teos_jax._numerics.polynomial import inverse
from teos_jax._xla.operation import Operation, apply, simplified

_Vector = tuple[Array, ...]
_Matrix = tuple[_Vector, ...]
Bounds = tuple[Array | float, Array | float] | None

# A root this many units of round-off outside its bounds counts as lying on them.
_ROUND_OFF_UNITS = 512


def root(
    residual: Callable[..., Array],
    seed: Array,
    *args: Any,
    steps: int,
    scale: float = 100.0,
    bounds: Bounds = None,
    unroll: bool = True,
    halley: bool = False,
    noise: float = 0.0,
) -> Array:
    """The x near `seed`, within `bounds`, at which `residual(x, *args)` is zero; else NaN.

    Takes `steps` Newton steps. With `halley` the last is Halley's (in a loop, each is), which
    triples the digits and so accepts a worse seed. `scale` is the distance in x over which the
    slope changes appreciably: a last step that is small enough on that scale leaves an error at
    round-off, and a larger one gives NaN. So does a flat residual, unless it is zero to within
    `noise` times eps. Unrolled steps are several times faster for a cheap residual; a loop compiles
    an expensive one only once.

    Derivatives of every order are implicit and never see the steps or the seed. `residual`
    must not close over traced values: pass them in `args`.
    """
    solver = _Root(_Step(_Residual(residual), scale, halley, noise), steps, unroll)
    return apply(solver, *_prepare((seed,), (bounds,), args))[0]


def root_pair(
    residual: Callable[..., tuple[Array, Array]],
    seed: tuple[Array, Array],
    *args: Any,
    steps: int,
    scale: float = 100.0,
    bounds: tuple[Bounds, Bounds] = (None, None),
) -> tuple[Array, Array]:
    """As `root`, for two equations `residual(x, y, *args)` in two unknowns."""
    solver = _Root(_Step(_Residual(residual), scale), steps, False, 2)
    x, y = apply(solver, *_prepare(seed, bounds, args))
    return x, y


def estimate(
    residual: Callable[..., Array],
    seed: Array,
    *args: Any,
    steps: int,
    bounds: Bounds = None,
) -> Array:
    """Where some steps lead, converged or not. Only for use as a seed."""
    solver = _Root(_Step(_Residual(residual), None), steps, True)
    return apply(solver, *stop_gradient(_prepare((seed,), (bounds,), args)))[0]


def _prepare(seed: _Vector, bounds: tuple[Bounds, ...], args: tuple[Any, ...]) -> tuple[Any, ...]:
    """The shared arguments, the seed, the bounds and the arguments that differ between cells."""

    def typed(x: Any) -> Any:
        return seed[0].dtype.type(x) if isinstance(x, float) else x

    args = tuple(map(typed, args))
    shared, cells = (
        tuple(x if isinstance(x, Array | np.generic) == wanted else None for x in args)
        for wanted in (False, True)
    )
    return shared, *stop_gradient((seed, jax.tree.map(typed, bounds))), cells


@dataclass(frozen=True)
class _Residual(Operation):
    function: Callable[..., Any]

    def evaluate(self, shared: Any, *cells: Any) -> _Vector:
        x, others = cells
        args = (a if b is None else b for a, b in zip(shared, others, strict=True))
        return tuple(jax.tree.leaves(self.function(*x, *args)))

    def linearised(self, shared: Any, x: _Vector, cells: Any) -> tuple[_Vector, _Matrix]:
        """The residual, and the columns of its Jacobian."""
        pairs = [
            value_and_partial(lambda *x: simplified(self, shared, x, cells), i, *x)
            for i in range(len(x))
        ]
        return pairs[0][0], tuple(column for _, column in pairs)


@dataclass(frozen=True)
class _Step(Operation):
    """The next iterate. Given a scale, it is NaN unless it has converged or may go on."""

    residual: _Residual
    scale: float | None
    halley: bool = False
    noise: float = 0.0
    packed: bool = False

    def evaluate(self, shared: Any, *cells: Any) -> Any:
        x, bounds, args, may_go_on = cells
        x = _unpack(x) if self.packed else x
        value, step = self._step(shared, x, args)
        eps = float(jnp.finfo(x[0].dtype).eps)
        free = tuple(xi - dx for xi, dx in zip(x, step, strict=True))
        new = _clip(free, bounds)
        good: Any = True
        if self.scale is not None:
            checks = [jnp.abs(dx) <= eps ** (1 / (2 + self.halley)) * self.scale for dx in step]
            checks += [
                jnp.abs(xi - unclipped) <= _ROUND_OFF_UNITS * eps * self.scale
                for xi, unclipped, limits in zip(new, free, bounds, strict=True)
                if limits is not None
            ]
            good = reduce(and_, checks)
        if self.noise:
            is_at_noise = jnp.abs(value[0]) <= self.noise * eps
            stay = is_at_noise & ~(jnp.abs(step[0]) <= eps**0.5)
            new, good = (jnp.where(stay, x[0], new[0]),), good | is_at_noise
        if self.scale is not None:
            keep = good if may_go_on is None else good | may_go_on
            new = tuple(jnp.where(keep, xi, jnp.nan) for xi in new)
        return _pack(new) if self.packed else new

    def _step(self, shared: Any, x: _Vector, args: Any) -> tuple[_Vector, _Vector]:
        """The residual, and what to take from x."""
        if not self.halley:
            value, jacobian = self.residual.linearised(shared, x, args)
            return value, (value[0] / jacobian[0][0],) if len(x) == 1 else _solve(jacobian, value)
        once = partial(self.residual.linearised, shared)
        ((f,), ((slope,),)), (_, ((curvature,),)) = value_and_partial(
            lambda x: once((x,), args), 0, *x
        )
        # Halley's step also vanishes at an extremum. Near one, Newton's is taken.
        square, bend = slope * slope, 0.5 * f * curvature
        return (f,), (f * slope / jnp.where(jnp.abs(bend) < square, square - bend, square),)


@dataclass(frozen=True)
class _Root(Operation):
    step: _Step
    steps: int
    unroll: bool
    unknowns: int = 1

    @property
    def needs_arrays(self) -> bool:  # type: ignore[override]
        return not self.unroll

    def evaluate(self, shared: Any, *cells: Any) -> _Vector:
        seed, bounds, args = cells
        x = _clip(seed, bounds)
        if self.unroll:
            for _ in range(self.steps - 1):
                x = apply(
                    replace(self.step, scale=None, halley=False), shared, x, bounds, args, None
                )
            return apply(self.step, shared, x, bounds, args, None)

        def iterate(count: Array, packed: Array) -> Array:
            # Without the barrier XLA moves every partial sum out of the loop, and into memory.
            packed, tied = jax.lax.optimization_barrier((packed, args))
            step = replace(self.step, packed=True)
            return apply(step, shared, packed, bounds, tied, count < self.steps - 1)

        everywhere = reduce(and_, (jnp.ones_like(a, bool) for a in jax.tree.leaves(cells)))
        start = jnp.where(everywhere, _pack(x), 0)  # of the type that the loop keeps
        return _unpack(jax.lax.fori_loop(np.int32(0), np.int32(self.steps), iterate, start))

    def jvp(self, primals: tuple[Any, ...], tangents: tuple[Any, ...]) -> tuple[Any, Any]:
        shared, seed, _, args = primals
        solution = apply(self, *primals)  # not the bare solver, so higher orders are implicit too
        found = ~jnp.isnan(solution[0])
        # Where there is no root, linearise at the seed and discard the result: no NaN escapes.
        x = tuple(jnp.where(found, xi, x0) for xi, x0 in zip(solution, seed, strict=True))
        residual = self.step.residual
        _, forcing = sparse_jvp(
            lambda shared, args: simplified(residual, shared, x, args),
            (shared, args),
            (tangents[0], tangents[3]),
        )
        regular = tuple(
            tuple(jnp.where(found, entry, float(i == j)) for j, entry in enumerate(column))
            for i, column in enumerate(residual.linearised(shared, x, args)[1])
        )
        return solution, tuple(jnp.where(found, -dx, 0) for dx in _solve(regular, forcing))

    def dtypes(self, *cells: Any) -> Any:
        return (cells[0],) * self.unknowns


def _pack(x: _Vector) -> Array:
    """XLA builds one kernel for each array, so two unknowns travel as one complex number."""
    return x[0] if len(x) == 1 else jax.lax.complex(*x)


def _unpack(packed: Array) -> _Vector:
    return (packed.real, packed.imag) if jnp.iscomplexobj(packed) else (packed,)


def _clip(x: _Vector, bounds: tuple[Bounds, ...]) -> _Vector:
    return tuple(xi if b is None else jnp.clip(xi, *b) for xi, b in zip(x, bounds, strict=True))


def _solve(columns: _Matrix, rhs: _Vector) -> _Vector:
    if len(rhs) == 1:
        return (rhs[0] * inverse(columns[0][0]),)
    (a, c), (b, d) = columns
    scale = 1 / (a * d - b * c)
    return (d * rhs[0] - b * rhs[1]) * scale, (a * rhs[1] - c * rhs[0]) * scale
