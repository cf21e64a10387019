"""`_xla` rewrites users' own code. Plain JAX is the judge of what comes out."""

from contextlib import nullcontext
from unittest import mock

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.export import DisabledSafetyCheck, export
from numpy.testing import assert_allclose

from teos_jax import models
from teos_jax._xla import kernels, operation
from tests.support.potentials import density_of, parameters, program

SHAPES = [((), (), ()), ((), (), ()), ((1,), (), ()), ((5,), (5,), (5,)), ((2, 1), (3,), ())]
# So that short programs are divided up as long ones are.
SMALL = {"LARGEST": 12, "LARGEST_ON_A_TPU": 30, "_STORING": 4, "_MOST_CONSTANTS": 2}
FALLING_BACK = jax.make_user_context(False)  # a part of the key of every cache of traces


def plain(name, density):
    def of_scalars(S, T, p, k):
        rho, rho_T = jax.value_and_grad(density, 1)(S, T, p, k)
        return rho if name == "rho" else -rho_T / rho

    def function(*args):
        cells = jnp.broadcast_arrays(*args[:3])
        mapped = jax.vmap(of_scalars, (0, 0, 0, None))
        return mapped(*(x.ravel() for x in cells), args[3]).reshape(cells[0].shape)

    return function


def library(name, density):
    return lambda S, T, p, k: getattr(models, name)(S, T, p, eos=models.Equation(density, k))


def derivatives(function, args, first, second):
    """The values, a gradient in one argument, and its change as another moves."""

    def with_gradient(*args):
        def loss(*args):
            y = function(*args)
            return jnp.sum(jnp.cos(1 + np.arange(y.size)) * y.ravel()), y

        gradient, y = jax.grad(loss, first, has_aux=True, allow_int=True)(*args)
        return [y, *(x for x in jax.tree.leaves(gradient) if x.dtype == y.dtype)]

    leaves, tree = jax.tree.flatten(args[second])
    moving = [x for x in leaves if x.dtype.kind == "f"]

    def moved(*values):
        rest = iter(values)
        changed = tree.unflatten(next(rest) if x.dtype.kind == "f" else x for x in leaves)
        return with_gradient(*args[:second], changed, *args[second + 1 :])

    return jax.tree.leaves(jax.jvp(moved, moving, [jnp.cos(x) for x in moving]))


def judge(seed):
    rng = np.random.default_rng(seed)
    steps, name = program(rng), rng.choice(["rho", "rho", "alpha"])
    shapes, (first, second) = SHAPES[rng.integers(len(SHAPES))], rng.integers(0, 4, 2).tolist()
    cells = (rng.uniform(*x, n) for x, n in zip([(20, 40), (0, 20), (0, 1e3)], shapes, strict=True))
    args = jax.tree.map(jnp.asarray, (*cells, parameters(rng)))

    def run(way, platform="cpu"):
        function = way(name, density_of(steps))
        whole = jax.jit(lambda *x: [function(*x), *derivatives(function, x, first, second)])
        if platform != "cpu":  # what is lowered for that device, run here
            anywhere = [DisabledSafetyCheck.platform()]
            whole = export(whole, platforms=[platform], disabled_checks=anywhere)(*args).call
        return whole(*args)

    expected = run(plain)
    with mock.patch.multiple(kernels, **SMALL) if rng.random() < 0.5 else nullcontext():
        ours = run(library, rng.choice(["cpu", "cpu", "cuda", "tpu"]))
    with FALLING_BACK(True), mock.patch.object(operation, "_primitive", return_value=None):
        fallback = run(library)
    for found in (ours, fallback):
        for actual, wanted in zip(found, expected, strict=True):
            assert actual.shape == wanted.shape
            floor = 1e-13 if name == "rho" else 1e-17
            assert_allclose(actual, wanted, 1e-10, floor, equal_nan=False, err_msg=f"seed {seed}")


LATER = [pytest.param(x, marks=[pytest.mark.slow, pytest.mark.short]) for x in (*range(23), 593)]


@pytest.mark.parametrize("seed", [23, 203, *LATER])
def test_random_potentials(seed):
    judge(seed)


@pytest.mark.thorough
@pytest.mark.more_seeds
@pytest.mark.parametrize("start", range(24, 2024, 20))
def test_many_random_potentials(start):
    for seed in range(start, start + 20):
        judge(seed)
