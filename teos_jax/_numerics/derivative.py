"""Partial derivatives of elementwise functions, by `jax.grad` and `jax.hessian`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial as bind
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.custom_derivatives import SymbolicZero

from teos_jax._numerics.arguments import share_devices
from teos_jax._xla.operation import Operation, apply, simplified


def partial(function: Callable[..., Array], *argnums: int) -> Callable[..., Array]:
    """The derivative of an elementwise function in each of the listed arguments in turn.

    `partial(f, 1)` is `jax.grad(f, 1)` in every cell, and `partial(f, 1, 1)` is
    `jax.hessian(f, 1)`. Taking the entries one by one computes none that is not wanted, and never
    multiplies a zero by a singular one.
    """
    match argnums:
        case ():
            return function
        case (i, j, *rest) if i == j:
            return _in_every_cell(jax.hessian(partial(function, *rest), i))
        case _:
            return _in_every_cell(jax.grad(partial(function, *argnums[1:]), argnums[0]))


def high_partial(function: Callable[..., Array], *argnums: int) -> Callable[..., Array]:
    """`partial`, for an order that the user chooses. Each step is simplified before the next is
    taken, or the trace would double with every order.
    """
    for argnum in argnums:
        function = _Partial(function, argnum)
    return function


@dataclass(frozen=True)
class _Partial(Operation):
    function: Callable[..., Array]
    argnum: int

    def __call__(self, *cells: Array) -> Array:
        return apply(self, None, *cells)

    def evaluate(self, shared: None, *cells: Any) -> Array:
        return partial(self.function, self.argnum)(*cells)

    def jvp(self, primals: tuple[Any, ...], tangents: tuple[Any, ...]) -> tuple[Any, Any]:
        changes = sparse_jvp(bind(simplified, self, None), primals[1:], tangents[1:])[1]
        return apply(self, *primals), changes


def _in_every_cell(of_scalars: Callable[..., Array]) -> Callable[..., Array]:
    """Map over the arguments that are arrays. Python numbers and pytrees are common to all."""

    def mapped(*args: Any) -> Array:
        places = [i for i, x in enumerate(args) if isinstance(x, Array)]
        arrays = share_devices(jnp.broadcast_arrays(*(args[i] for i in places)))

        def of_arrays(*cell: Array) -> Array:
            given = dict(zip(places, cell, strict=True))
            return of_scalars(*(given.get(i, x) for i, x in enumerate(args)))

        function: Any = of_arrays
        for _ in arrays[0].shape:
            function = jax.vmap(function)
        return function(*arrays)

    return mapped


# What follows serves the generic rules, which must themselves be written in forward mode.


def value_and_partial(function: Callable[..., Any], argnum: int, *args: Any) -> tuple[Any, Any]:
    """The value of an elementwise function, and its derivative in one argument."""

    def along(x: Array) -> Any:
        return function(*args[:argnum], x, *args[argnum + 1 :])

    return jax.jvp(along, (args[argnum],), (jnp.ones_like(args[argnum]),))


def moves(tangent: Any) -> bool:
    """Whether a pytree of tangents holds anything but symbolic zeros."""
    return not all(isinstance(t, SymbolicZero) for t in jax.tree.leaves(tangent))


def sparse_jvp(
    function: Callable[..., Any], primals: Sequence[Any], tangents: Sequence[Any]
) -> tuple[Any, Any]:
    """`jax.jvp` for use inside a rule: the symbolic zeros stay symbolic."""
    leaves, structure = jax.tree.flatten(tuple(primals))
    changes = jax.tree.leaves(tuple(tangents))
    moving = [i for i, change in enumerate(changes) if moves(change)]

    def of_moving(*moved: Array) -> Any:
        replaced = dict(zip(moving, moved, strict=True))
        arguments = [replaced.get(i, x) for i, x in enumerate(leaves)]
        return function(*jax.tree.unflatten(structure, arguments))

    return jax.jvp(of_moving, [leaves[i] for i in moving], [changes[i] for i in moving])


@bind(jax.custom_jvp, nondiff_argnums=(0,))
def with_slopes_of(function: Callable[[Any], Any], x: Any) -> Any:
    """`function(x)`, given that it equals x. Only a derivative then pays for the function."""
    return x


@bind(with_slopes_of.defjvp, symbolic_zeros=True)
def _slopes_of(function: Callable[[Any], Any], primals: Any, tangents: Any) -> Any:
    return with_slopes_of(function, *primals), sparse_jvp(function, primals, tangents)[1]


def stationary_value(function: Callable[..., Array], point: Any, *args: Array) -> Array:
    """`function(point, *args)`, given that it is stationary in `point`.

    The motion of the point then drops out of the first derivative (the envelope theorem), so
    every derivative needs one order less of `function` and of the point.
    """
    return apply(_Stationary(function), None, point, *args)


@dataclass(frozen=True)
class _Stationary(Operation):
    function: Callable[..., Array]

    def evaluate(self, shared: None, *cells: Any) -> Array:
        return self.function(*cells)

    def jvp(self, primals: tuple[Any, ...], tangents: tuple[Any, ...]) -> tuple[Any, Any]:
        at_point = bind(simplified, self, *primals[:2])
        return apply(self, *primals), sparse_jvp(at_point, primals[2:], tangents[2:])[1]

    def dtypes(self, *cells: Any) -> Any:
        return cells[0]
