"""The registry, so that a new function is tested without anyone remembering to."""

import numpy as np
import pytest

import teos_jax as teos
from teos_jax._boundary import registry
from teos_jax._boundary.registry import label
from tests.samples.waters import call
from tests.support.compare import outputs

FUNCTIONS = registry.functions_of(teos)
POINTWISE = {name: f for name, f in FUNCTIONS.items() if not f._definition.along_axis}
EVERY = list(registry.FUNCTIONS.values())
OF_CELLS = [f for f in EVERY if not f._definition.along_axis]
OF_COLUMNS = [f for f in EVERY if f._definition.along_axis]
INDEPENDENT = [f for f in OF_COLUMNS if f._definition.is_independent]  # of other columns

CELLS = 4096


def each(functions, quick=None, slow=""):
    """Parametrise by function. Its tests share a worker, and so a compilation.

    If `quick` names some, the rest run only in `make test-thorough`, and those in `slow` in CI.
    """
    functions = list(functions)
    named = f"{quick or ''} {slow}".split()
    assert set(named) <= set(map(label, functions))

    def marks(name):
        yield pytest.mark.xdist_group(name)
        if quick is not None and name not in quick.split():
            yield pytest.mark.slow if name in named else pytest.mark.thorough

    return pytest.mark.parametrize(
        "function", [pytest.param(f, id=label(f), marks=list(marks(label(f)))) for f in functions]
    )


def evaluate(function, args):
    """The outputs of a pointwise function as NumPy arrays, always through one compiled shape."""
    orders = len(args) - len(function._definition.arrays)
    arrays = np.broadcast_arrays(*(np.asarray(x, float) for x in args[orders:]))
    shape, size = arrays[0].shape, arrays[0].size
    assert size <= CELLS
    results = call(function, *args[:orders], *(np.resize(x, CELLS) for x in arrays))
    return tuple(np.asarray(y)[:size].reshape(shape) for y in outputs(results))
