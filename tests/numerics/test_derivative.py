"""Partial derivatives and stationary values."""

import jax.numpy as jnp
import numpy as np
from numpy.testing import assert_allclose

from teos_jax._numerics.derivative import partial, stationary_value


def test_stationary_value_has_the_derivatives_of_the_extremum():
    def conjugate(s):
        return stationary_value(lambda x, s: s * x - jnp.exp(x), jnp.log(s), s)

    s = jnp.array(3.0)
    derivatives = [partial(conjugate, *[0] * n)(s) for n in range(4)]
    assert_allclose(derivatives, [3 * np.log(3) - 3, np.log(3), 1 / 3, -1 / 9], rtol=1e-14)


def test_partials_in_every_cell():
    x = jnp.array([1.0, 2.0])
    found = [partial(lambda x, y: x**3 * y, *axes)(x, x) for axes in ((0,), (0, 0), (0, 1))]
    assert_allclose(found, [[3, 24], [6, 24], [3, 12]])
