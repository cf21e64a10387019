"""Roots, on problems with known answers."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from jax.test_util import check_grads
from numpy.testing import assert_allclose

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.root import root, root_pair


@jax.jit
def cube_root(a):
    return root(lambda x, a: x**3 - a, jnp.full_like(a, 2.0), a, steps=7, scale=1.0)


@given(st.floats(1, 30))
def test_root_converges_to_round_off(a):
    assert_allclose(cube_root(a), np.cbrt(a), rtol=5e-16)


def test_root_is_differentiated_implicitly_to_any_order():
    # One step from the exact root: differentiating the step itself would be wrong by order 3.
    def f(a):
        return root(lambda x, a: x**3 - a, jnp.array(2.0), a, steps=1)

    assert_allclose(partial(f, 0, 0, 0, 0)(jnp.array(8.0)), -80 / 81 * 8 ** (-11 / 3), rtol=1e-14)
    check_grads(cube_root, (7.0,), order=2)


def test_a_missing_root_is_nan_and_has_zero_gradient():
    def square_root(a):
        return root(lambda x, a: x**2 - a, jnp.full(2, 1.9), a, steps=5, scale=1.0)

    def total(a):
        return jnp.nansum(square_root(a))

    a = jnp.array([4.0, -4.0])
    assert_allclose(total(a), 2)
    assert_allclose(jax.grad(total)(a), [0.25, 0])
    assert_allclose(jax.jacfwd(square_root)(a), [[0.25, 0], [0, 0]])  # which nansum would hide
    assert_allclose(jax.hessian(total)(a), [[-1 / 32, 0], [0, 0]])


@pytest.mark.slow
@pytest.mark.short
def test_pair_of_equations():
    def factors(s, q):
        seed = jnp.array(3.2), jnp.array(0.8)
        return root_pair(lambda x, y, s, q: (x + y - s, x * y - q), seed, s, q, steps=5)

    assert_allclose(factors(4.0, 3.0), (3, 1), rtol=1e-15)
    check_grads(factors, (4.0, 3.0), order=2)
