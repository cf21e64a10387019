"""The forms that a CPU takes for many cells give the very bits of the plain ones."""

import math

import pytest
import torch

from teos_jax.torch._runtime import masks

ODD = [math.nan, math.inf, -math.inf, 0.0, -0.0, 1e-42, -1.0, 1.0, 2.0, 2.5, -3e38]


@pytest.fixture(params=[torch.float32, torch.float64])
def fields(request):
    """Every pair of odd values, in two fields whose rows do not come first in memory."""
    picks = torch.randint(len(ODD), (2, 2, 3, 4000), generator=torch.Generator().manual_seed(0))
    x, y = torch.tensor(ODD, dtype=request.param)[picks].transpose(1, 2)
    assert masks._are_many(x)
    before = x.clone(), y.clone()
    yield x, y
    assert all(map(have_the_same_bits, (x, y), before))


def have_the_same_bits(a, b):
    return a.dtype == b.dtype and torch.equal(masks._bits(a), masks._bits(b))


@pytest.mark.parametrize("comparison", [torch.eq, torch.lt, torch.le, torch.gt, torch.ge])
def test_comparisons(fields, comparison):
    x, y = fields
    for other in (y, y[:1], y[0, 0, 0], 1.0, math.inf):
        assert torch.equal(masks.compared(comparison, x, other), comparison(x, other))


def test_ranges(fields):
    x, y = fields
    assert torch.equal(masks.within(x, -1.0, 2.0), (x >= -1) & (x <= 2))
    assert torch.equal(masks.finite_where(x, y > 0), x.isfinite() & (y > 0))
    assert torch.equal(masks.anywhere(x > 1, (0,)), (x > 1).any(0))


def test_choices(fields):
    x, y = fields
    rows = torch.arange(3, dtype=torch.int32).view(3, 1, 1)
    for a, b in ((x, y), (x, y[:1]), (x[0, 0, 0], y), (rows, -rows[1, 0, 0])):
        assert have_the_same_bits(masks.chosen(x < y, a, b), torch.where(x < y, a, b))
