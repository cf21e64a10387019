"""Bad cells stay out of derivatives."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from teos_jax._numerics.guard import Envelope, guard


@pytest.mark.parametrize("outer", [jax.jacfwd, jax.jacrev])
@pytest.mark.parametrize("inner", [jax.jacfwd, jax.jacrev])
def test_guard_keeps_bad_cells_out_of_derivatives(inner, outer):
    guarded = guard(lambda k, x: jnp.sqrt(k * x) ** 3, [Envelope(-10, 10, 1)])
    x = jnp.array([4.0, -1.0, np.nan, np.inf, 11.0])
    assert_array_equal(guarded(1.0, x), [8, np.nan, np.nan, np.nan, np.nan])
    mixed = outer(inner(lambda k, x: jnp.nansum(guarded(k, x) ** 2), 1), 0)(1.0, x)
    assert_allclose(mixed, [144, 0, 0, 0, 0], rtol=1e-14)
