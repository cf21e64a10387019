"""Tables of coefficients, and their derivatives."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import Slope, table

X, Y = Variable(4.0, root=True), Variable(2.0, offset=1.0)
TERMS = {(0, 0): 1.0, (2, 1): -3.0, (3, 0): 0.5, (3, 2): 2.0, (6, 3): 0.25}
POLYNOMIAL = table(TERMS, X, Y)
WITH_LOG = POLYNOMIAL + table({(2, 1): 7.0}, X, Y, times_log=True)


def written_out(a, b):
    x, y = jnp.sqrt(a / 4), (b + 1) / 2
    return sum(c * x**i * y**j for (i, j), c in TERMS.items()) + 7 * x**2 * y * jnp.log(x)


@pytest.mark.parametrize("axes", [(), (0,), (1,), (0, 0), (0, 1), (1, 1), (0, 0, 0, 1)])
def test_polynomial_rule_agrees_with_plain_autodiff(axes):
    a, b = jnp.array([0.01, 1.0, 30.0]), jnp.array([-2.0, 0.3, 5.0])
    plain = written_out
    for axis in axes:
        plain = jax.grad(plain, axis)
    assert_allclose(partial(WITH_LOG, *axes)(a, b), jax.jit(jax.vmap(plain))(a, b), rtol=1e-13)


def test_polynomial_keeps_finite_limits_at_zero_and_leaves_out_the_rest():
    hessian = jax.hessian(lambda v: POLYNOMIAL(v[0], v[1]))(jnp.array([0.0, 3.0]))
    assert_allclose(hessian, [[0, -3 / 8], [-3 / 8, 0]])
    assert not POLYNOMIAL.is_singular(0)
    assert POLYNOMIAL.is_singular(0, 0)
    assert WITH_LOG.is_singular(0)


def test_table_algebra():
    a, b = jnp.array(2.5), jnp.array(0.7)
    for axis in (0, 1):
        assert_allclose(Slope(WITH_LOG.integral(axis), axis)(a, b), written_out(a, b), rtol=1e-14)
    assert_allclose(WITH_LOG(a, 0.7), written_out(a, b), rtol=1e-14)
    assert_allclose(POLYNOMIAL(2.5, b), POLYNOMIAL(a, b), rtol=1e-14)
    expected = written_out(a, b) - (b - 3) * jax.grad(written_out, 1)(a, b)
    assert_allclose(WITH_LOG.legendre(1, origin=3)(a, b), expected, rtol=1e-14)
    assert not WITH_LOG.legendre(0).of.is_singular(0, 0)  # the logarithm cancels exactly


@pytest.mark.parametrize("b", [0.7, -1.0])  # at -1 the variable is zero
def test_a_slope_with_numbers_folded_in(b):
    a, slope = jnp.array(2.5), Slope(POLYNOMIAL, 1) * 3 - 2.0
    expected = 3 * jax.grad(POLYNOMIAL, 1)(a, jnp.array(b)) - 2
    assert_allclose([slope(a, b), slope(2.5, jnp.array(b))], expected, rtol=1e-14)


def test_centring_removes_cancellation_in_float32():
    cube = {0: -27.0, 1: 27.0, 2: -9.0, 3: 1.0}  # (sqrt(a) - 3)^3
    a = np.float32(9.01)
    value = table(cube, Variable(root=True, centre=9.0))(jnp.asarray(a))
    assert value.dtype == np.float32
    assert_allclose(value, (np.sqrt(float(a)) - 3) ** 3, rtol=1e-6)
