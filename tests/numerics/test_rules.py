"""The numerics layer alone, on problems with known answers."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from jax.test_util import check_grads
from numpy.testing import assert_allclose, assert_array_equal

from teos_jax._numerics.derivative import partial, stationary_value
from teos_jax._numerics.guard import Envelope, guard
from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import table
from teos_jax._numerics.quadrature import integrate
from teos_jax._numerics.root import root, root_pair
from teos_jax._xla.kernels import fusible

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
    assert_allclose(partial(WITH_LOG, *axes)(a, b), jax.vmap(plain)(a, b), rtol=1e-13)


def test_polynomial_keeps_finite_limits_at_zero_and_leaves_out_the_rest():
    hessian = jax.hessian(lambda v: POLYNOMIAL(v[0], v[1]))(jnp.array([0.0, 3.0]))
    assert_allclose(hessian, [[0, -3 / 8], [-3 / 8, 0]])
    assert not POLYNOMIAL.derivative(0).is_singular
    assert POLYNOMIAL.derivative(0).derivative(0).is_singular
    assert WITH_LOG.derivative(0).is_singular


def test_table_algebra():
    a, b = jnp.array(2.5), jnp.array(0.7)
    assert POLYNOMIAL.integral(1).derivative(1).terms == POLYNOMIAL.terms
    assert_allclose(WITH_LOG(a, 0.7), written_out(a, b), rtol=1e-14)
    assert_allclose(POLYNOMIAL(2.5, b), POLYNOMIAL(a, b), rtol=1e-14)
    expected = written_out(a, b) - (b - 3) * jax.grad(written_out, 1)(a, b)
    assert_allclose(WITH_LOG.legendre(1, origin=3)(a, b), expected, rtol=1e-14)
    assert not WITH_LOG.legendre(0).derivative(0).is_singular  # the logarithm cancels exactly


def test_centring_removes_cancellation_in_float32():
    cube = {0: -27.0, 1: 27.0, 2: -9.0, 3: 1.0}  # (sqrt(a) - 3)^3
    a = np.float32(9.01)
    value = table(cube, Variable(root=True, centre=9.0))(jnp.asarray(a))
    assert value.dtype == np.float32
    assert_allclose(value, (np.sqrt(float(a)) - 3) ** 3, rtol=1e-6)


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
    def total(a):
        return jnp.nansum(root(lambda x, a: x**2 - a, jnp.full(2, 1.9), a, steps=5, scale=1.0))

    a = jnp.array([4.0, -4.0])
    assert_allclose(total(a), 2)
    assert_allclose(jax.grad(total)(a), [0.25, 0])
    assert_allclose(jax.hessian(total)(a), [[-1 / 32, 0], [0, 0]])


def test_pair_of_equations():
    def factors(s, q):
        seed = jnp.array(3.2), jnp.array(0.8)
        return root_pair(lambda x, y, s, q: (x + y - s, x * y - q), seed, s, q, steps=5)

    assert_allclose(factors(4.0, 3.0), (3, 1), rtol=1e-15)
    check_grads(factors, (4.0, 3.0), order=2)


def test_stationary_value_has_the_derivatives_of_the_extremum():
    def conjugate(s):
        return stationary_value(lambda x, s: s * x - jnp.exp(x), jnp.log(s), s)

    s = jnp.array(3.0)
    derivatives = [partial(conjugate, *[0] * n)(s) for n in range(4)]
    assert_allclose(derivatives, [3 * np.log(3) - 3, np.log(3), 1 / 3, -1 / 9], rtol=1e-14)


@pytest.mark.parametrize("outer", [jax.jacfwd, jax.jacrev])
@pytest.mark.parametrize("inner", [jax.jacfwd, jax.jacrev])
def test_guard_keeps_bad_cells_out_of_derivatives(inner, outer):
    guarded = guard(lambda k, x: jnp.sqrt(k * x) ** 3, [Envelope(-10, 10, 1)])
    x = jnp.array([4.0, -1.0, np.nan, np.inf, 11.0])
    assert_array_equal(guarded(1.0, x), [8, np.nan, np.nan, np.nan, np.nan])
    mixed = outer(inner(lambda k, x: jnp.nansum(guarded(k, x) ** 2), 1), 0)(1.0, x)
    assert_allclose(mixed, [144, 0, 0, 0, 0], rtol=1e-14)


def test_quadrature_is_exact_to_its_degree():
    assert_allclose(integrate(lambda x: x**7, jnp.array(1.0), jnp.array(2.0), 4), 255 / 8, 1e-14)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_fusible_changes_no_value(dtype):
    info = np.finfo(dtype)
    x = np.array([0, 1 + info.eps, info.max, info.tiny, -np.inf, np.nan], dtype)
    assert_array_equal(jax.jit(fusible)(x), x)
