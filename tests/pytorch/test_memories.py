"""An `Ocean` works its geometry out once, which changes no result."""

from functools import partial

import pytest
import torch
from torch.testing import assert_close

from teos_jax.torch._runtime import memories
from tests.pytorch.test_ocean import S, T, gradient, loss, ocean

pytestmark = pytest.mark.xdist_group("ocean")


def assert_as_new(sea, *water):
    """With a gradient in its layers, an ocean remembers nothing."""
    new = sea.replace(dz=sea.dz.clone().requires_grad_())
    expected = gradient(partial(loss, new), *water)
    assert all(x.isfinite().all() and x.any() for x in expected)
    for _ in range(2):
        assert_close(gradient(partial(loss, sea), *water), expected, rtol=1e-10, atol=1e-14)


def test_any_batch_in_any_order():
    sea = ocean()
    for members in (slice(1), slice(2), 0):
        assert_as_new(sea, S[members], T[members])


def test_each_number_and_dtype_has_its_own_result():
    sea = ocean()
    for bottom in (*range(5, 10 + 5 * memories._REMEMBERED, 5), 5):
        for field in (T, T.float()):
            expected = sea.heat_content(field, bottom=torch.tensor(bottom))
            assert expected.any()
            assert_close(sea.heat_content(field, bottom=bottom), expected)
    assert len(sea._memories) == memories._REMEMBERED


def test_training_may_follow_inference_and_a_change_to_a_result():
    sea = ocean()
    with torch.inference_mode():
        assert_close(loss(ocean(), S, T), loss(sea, S, T))
    sea.rho(S, T).zero_()
    assert_as_new(sea, S, T)
