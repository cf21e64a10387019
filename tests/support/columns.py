"""One compiled program of values and gradients for each column function, which its tests share."""

from functools import cache
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from tests.samples.columns import column_arguments
from tests.support.compare import assert_matches, outputs


def program(function, options, moving=None):
    """Of arrays and weights: the results, and the gradients of their weighted sum by name."""

    def loss(moved, arrays, weights):
        results = outputs(function(**arrays | moved, **options))
        return sum(jnp.nansum(w * y) for w, y in zip(weights, results, strict=True)), results

    def both(arrays, weights):
        moved = {name: arrays[name] for name in moving or arrays}
        return jax.grad(loss, has_aux=True)(moved, arrays, weights)[::-1]

    return jax.jit(both)


class Case(NamedTuple):
    """A function on its ragged sample, on one CPU and with no tiles."""

    arrays: dict[str, Any]
    options: dict[str, Any]
    weights: list[Any]
    program: Any

    def run(self, changes=None):
        """The results and the gradients, with some arrays replaced by others of their shape."""
        return jax.device_get(self.program(self.arrays | (changes or {}), self.weights))

    @property
    def values(self):
        return tuple(self.run()[0])


@cache
def usual(function):
    arrays, options = column_arguments(function)
    both, rng = program(function, options), np.random.default_rng(0)
    shapes = outputs(jax.eval_shape(lambda x: function(**x, **options), arrays))
    values = Case(arrays, options, [np.ones(y.shape) for y in shapes], both).values
    # Ratios have poles, near which no finite difference is good. Those cells weigh little.
    sizes = [(np.nan_to_num(np.abs(y)), np.nanmedian(np.abs(y[y != 0]))) for y in values]
    weights = [rng.uniform(0.5, 1, y.shape) * size**3 / (size + y) ** 4 for y, size in sizes]
    return Case(arrays, options, weights, both)


def assert_same(found, expected, fraction):
    """Two outcomes of `program` agree in the results, and in each gradient that the first has."""
    assert_matches(tuple(found[0]), tuple(expected[0]), fraction)
    assert any(np.any(slope) for slope in found[1].values())
    for name, slope in found[1].items():
        assert_matches(slope, expected[1][name], fraction)


def shared_by_all(function, arrays):
    """One vertical grid, and one value of whatever each column has its own of."""
    roles = {name: x.name for name, x in function._definition.positions.items()}
    lines = {n: x[:, 5] for n, x in arrays.items() if roles[n] in ("coordinate", "target")}
    return lines | {n: x[5] for n, x in arrays.items() if roles[n] == "column"}


def repeated(shared):
    """What `shared_by_all` gives, for each column."""
    return {name: x[..., None] + np.zeros(40) for name, x in shared.items()}
