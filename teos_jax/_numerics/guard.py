"""Confine bad cells: NaN in their own place, and exactly zero in every derivative."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import add, and_
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from teos_jax._numerics.derivative import moves, sparse_jvp, value_and_partial
from teos_jax._numerics.limit import without_singular_terms
from teos_jax._xla.operation import Operation, apply, simplified

_Elementwise = Callable[..., Any]


class Envelope(NamedTuple):
    """The values that an argument may take, and a usual one, near which it is tested."""

    low: float
    high: float
    typical: float
    open_below: bool = False

    def contains(self, x: Any) -> Any:
        """True inside the envelope, and so False for NaN and infinities."""
        return ((x > self.low) if self.open_below else (x >= self.low)) & (x <= self.high)


def guard(function: _Elementwise, envelopes: Sequence[Envelope]) -> _Elementwise:
    """Protect an elementwise `function(shared, *arrays)` of arrays of one shape.

    A result is NaN where an array leaves its envelope or the function is not finite (a boolean
    result is False). It then adds nothing to derivatives of any order, with respect to the
    arrays or to `shared`, a pytree of parameters common to all cells.
    """

    def checked(shared: Any, *arrays: Array) -> Any:
        inside = reduce(and_, (e.contains(x) for e, x in zip(envelopes, arrays, strict=True)))
        return jax.tree.map(lambda y: _keep(inside, y), function(shared, *arrays))

    return partial(apply, _CellByCell(checked))


class _CellByCell(Operation):
    """Differentiate through the partial derivatives, zeroed wherever the result is NaN.

    They are taken in forward mode, so a NaN in one result or in a branch not taken reaches no
    other, and reverse mode has only a product to transpose. They are protected in the same way
    in their turn, which covers every order. Only the result decides what is zeroed: where it is
    finite, a partial derivative that is NaN stays so.
    """

    def __init__(self, function: _Elementwise, order: int = 0):
        self.function = function
        self.order = order  # of the partial derivatives that come with the results
        self._with_partials: dict[tuple[int, ...], _CellByCell] = {}

    def evaluate(self, shared: Any, *cells: Any) -> Any:
        return self.function(shared, *cells)

    def jvp(self, primals: tuple[Any, ...], tangents: tuple[Any, ...]) -> tuple[Any, Any]:
        moving = tuple(i for i, tangent in enumerate(tangents[1:]) if moves(tangent))
        values, partials = apply(self.with_partials(moving), *primals)
        if jax.tree.leaves(values)[0].dtype == bool:
            return super().jvp(primals, tangents)
        good = _good(values, self.order)
        changes = [
            jax.tree.map(lambda d, i=i: d * tangents[1 + i], slopes)
            for i, slopes in zip(moving, partials, strict=True)
        ]
        if moves(tangents[0]):
            changes.append(self._change_with_shared(good, primals, tangents[0]))
        total = jax.tree.map(lambda first, *rest: reduce(add, rest, first), *changes)
        return values, _zero_unless(good, total)

    def with_partials(self, moving: tuple[int, ...]) -> "_CellByCell":
        """The function that also gives the partial derivatives in these arrays."""
        flat = partial(simplified, self)

        def both(shared: Any, *arrays: Array) -> tuple[Any, list[Any]]:
            values = flat(shared, *arrays)
            if jax.tree.leaves(values)[0].dtype == bool:
                return values, []
            good, regular = _good(values, self.order), without_singular_terms(shared)
            slopes = (value_and_partial(flat, 1 + i, regular, *arrays)[1] for i in moving)
            return values, [_zero_unless(good, slope) for slope in slopes]

        return self._with_partials.setdefault(moving, _CellByCell(both, self.order + 1))

    def _change_with_shared(self, goods: Any, primals: tuple[Any, ...], tangent: Any) -> Any:
        """Reverse mode sums this over the cells, so the bad ones compute on a good one's values.

        If there is none, the parameters do not move at all.
        """
        shared, *arrays = primals
        masks, structure = jax.tree.flatten(goods)

        def change(index: int) -> Array:
            good = masks[index]
            any_good, *spares = _a_good_cell(good, arrays)
            safe = [jnp.where(good, x, y) for x, y in zip(arrays, spares, strict=True)]

            def result(moved: Any) -> Array:
                gated = jax.tree.map(lambda x: jnp.where(any_good, x, stop_gradient(x)), moved)
                return simplified(self, gated, *safe, only=index)

            return sparse_jvp(result, [shared], [tangent])[1]

        return jax.tree.unflatten(structure, map(change, range(len(masks))))


def _a_good_cell(good: Array, arrays: Sequence[Array]) -> Sequence[Array]:
    """Whether there is one, and its value in each array."""

    def either(a: Sequence[Array], b: Sequence[Array]) -> list[Array]:
        return [jnp.where(a[0], x, y) for x, y in zip(a, b, strict=True)]

    cells = [good, *(jnp.where(good, stop_gradient(x), 0) for x in arrays)]
    if not good.ndim:
        return cells
    return jax.lax.reduce(cells, [x.dtype.type(0) for x in cells], either, range(good.ndim))


def _good(values: Any, order: int) -> Any:
    """For each result, and each of its partial derivatives, where that result is not NaN."""
    if not order:
        return jax.tree.map(jnp.isfinite, values)
    good = _good(values[0], order - 1)
    return good, [good for _ in values[1]]


def _zero_unless(good: Any, changes: Any) -> Any:
    return jax.tree.map(lambda kept, dy: jnp.where(kept, dy, 0), good, changes)


def nan_unless(condition: Array, value: Array) -> Array:
    """`value` where the condition holds, and NaN elsewhere."""
    return jnp.where(condition, value, jnp.nan)


def known(*arrays: Array | float) -> Array:
    """Where none of them is NaN."""
    # A Python number would be compared in float64.
    each = (jnp.asarray(x == x) if isinstance(x, float) else ~jnp.isnan(x) for x in arrays)
    return reduce(and_, each)


def or_else(x: Array | float, spare: float) -> Array:
    """x, with a harmless value for NaN. The caller discards what comes of that."""
    return jnp.where(jnp.isnan(x), spare, x)


def one_for_nan(*arrays: Array | float) -> list[Array]:
    """Each with 1 for NaN, and of its own shape. The caller discards what comes of those."""
    return [or_else(x, 1) for x in arrays]


def where_known(function: Callable[[Array], Array], x: Array, spare: Array | float) -> Array:
    """`function(x)`, NaN where x is, and with no NaN in the derivatives of its other inputs."""
    found = ~jnp.isnan(x)
    return nan_unless(found, function(jnp.where(found, x, spare)))


def _keep(good: Array, value: Array) -> Array:
    return good & value if value.dtype == bool else nan_unless(good & jnp.isfinite(value), value)
