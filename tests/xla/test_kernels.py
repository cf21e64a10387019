"""The hints that divide a program into kernels."""

import jax
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from teos_jax._xla.kernels import fusible, stored


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("hint", [fusible, stored])
def test_hints_change_no_value(hint, dtype):
    info = np.finfo(dtype)
    x = np.array([0, 1 + info.eps, info.max, info.tiny, -np.inf, np.nan], dtype)
    assert_array_equal(jax.jit(hint)(x), x)
