"""Gauss-Legendre quadrature."""

import jax.numpy as jnp
from numpy.testing import assert_allclose

from teos_jax._numerics.quadrature import integrate


def test_quadrature_is_exact_to_its_degree():
    assert_allclose(integrate(lambda x: x**7, jnp.array(1.0), jnp.array(2.0), 4), 255 / 8, 1e-14)
