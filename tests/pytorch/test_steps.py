"""What makes a training step cheap changes none of its results, and stays cheap."""

from functools import cache
from unittest import mock

import numpy as np
import pytest
import torch
from torch.testing import assert_close
from torch.utils.checkpoint import checkpoint

from benchmarks import by_hand, training
from teos_jax import models
from teos_jax.torch._runtime import loops, program
from teos_jax.torch.models import Ocean
from tests.pytorch.cases import assert_agrees
from tests.support.compare import assert_within

pytestmark = pytest.mark.xdist_group("steps")
# Of a loss and its gradient: ours may not grow, and those by hand stand beside them.
OPERATIONS = {
    "rho": (95, 71),
    "Nsquared": (254, 141),
    "heat_content": (37, 10),
    "steric_height": (204, 76),
    "mixed_layer_depth": (188, 116),
    "smooth": (373, 89),
    "conserve_heat": (117, 20),
    "conserve_salt": (153, 29),
    "surface_currents": (92, 35),
    "geostrophic_velocity": (619, 113),
}
small = cache(lambda: training.in_torch(every=24))


def operations(function, water):
    """Those of a step in eager PyTorch that compute, each of which is a launch on a GPU."""

    def step():
        torch.autograd.grad(training.loss_of(function)(*water), water, allow_unused=True)

    def computes(event):
        if not event.name.startswith("aten::") or "empty" in event.name:
            return False
        schemas = getattr(torch.ops.aten, event.name.removeprefix("aten::"))._schemas.values()
        is_a_view = any(
            y.alias_info and not y.alias_info.is_write for x in schemas for y in x.returns
        )
        return not is_a_view

    def launches(event):
        return 1 if computes(event) else sum(map(launches, event.cpu_children))

    step()
    with torch.profiler.profile(
        activities=[torch.profiler.ProfilerActivity.CPU], acc_events=True
    ) as profile:
        step()
    return sum(launches(x) for x in profile.events() if x.cpu_parent is None)


@pytest.mark.parametrize("name", OPERATIONS)
def test_the_operations_of_a_step(name):
    water, sides = small()
    ours, theirs = (operations(cases[name], water) for cases in sides.values())
    assert 0 < ours <= 1.05 * OPERATIONS[name][0]
    assert theirs == pytest.approx(OPERATIONS[name][1], rel=0.2)


@pytest.mark.parametrize("name", ["heat_content", "mixed_layer_depth", "conserve_salt"])
def test_what_is_kept_for_the_way_back_is_little_and_changes_nothing(name):
    (S, T), sides = small()
    loss, saved = training.loss_of(sides["ours"][name]), []

    def gradient(total, **options):
        return torch.autograd.grad(total, (S, T), materialize_grads=True, **options)

    with torch.autograd.graph.saved_tensors_hooks(lambda x: saved.append(x) or x, lambda x: x):
        sides["ours"][name](S, T)
    fields = [x for x in saved if x.untyped_storage().nbytes() >= S.nbytes]
    assert {x.data_ptr() for x in fields} <= {S.data_ptr(), T.data_ptr()}
    assert any(x.dtype == torch.bool and x.numel() == S.numel() for x in saved)
    expected = gradient(loss(S, T), create_graph=True)  # which works everything out again
    assert any(x.any() for x in expected)
    for total in (loss(S, T), checkpoint(loss, S, T, use_reentrant=False)):
        for slope, theirs in zip(gradient(total), expected, strict=True):
            assert_close(slope, theirs, rtol=0, atol=1e-6 * theirs.abs().max().item())


def assert_agrees_on_cm4(name, noise):
    """In blocks, and with a bad value."""
    S, T, grid = training.cm4_grid(8)
    S, T = (np.float64(x) for x in training.batch(S, T))
    T += np.random.default_rng(0).normal(0, noise, T.shape)
    T[1, 3, 10, 20], S[:, ~grid["wet"]] = np.nan, 1e20
    grid = {n: x if n == "wet" else np.float64(x) for n, x in grid.items()} | by_hand.SETTINGS

    def theirs(**water):
        return getattr(models.Ocean(**grid), name)(**water)

    with mock.patch.object(program, "_BLOCK_FOR_A_THREAD", 2**15 // torch.get_num_threads()):
        assert_agrees(getattr(Ocean(**grid), name), theirs, {"S": S, "T": T}, {})


@pytest.mark.parametrize("name", ["rho", "Nsquared", "mixed_layer_depth"])
@pytest.mark.short
def test_a_real_field(name):
    assert_agrees_on_cm4(name, 0)


@pytest.mark.usefixtures("two_threads")
@pytest.mark.parametrize("name", ["steric_height", "mixed_layer_depth", "conserve_salt"])
def test_the_compiler_keeps_no_field_of_its_own_and_changes_nothing(name):
    """On CM4 in float64, with a bad value in the water."""
    S0, T0, grid = training.cm4_grid(8)
    S, T = (torch.tensor(np.float64(x)) for x in training.batch(S0, T0))
    T[1, 3, 10, 20] = np.nan
    water, saved = (S.requires_grad_(), T.requires_grad_()), []
    ocean = Ocean(**grid, **by_hand.SETTINGS)
    f = by_hand.through_an_ocean(ocean, torch.tensor(S0), torch.tensor(T0))[name]

    def with_gradients(y):
        weights = 1.5 + torch.arange(y.numel()).view(y.shape).cos().double()
        return y, *torch.autograd.grad(y, water, weights, materialize_grads=True)

    compiled = torch.compile(f, fullgraph=True)
    compiled(*water)
    with torch.autograd.graph.saved_tensors_hooks(lambda x: saved.append(x) or x, lambda x: x):
        found = with_gradients(compiled(*water))
    fields = [x for x in saved if x.untyped_storage().nbytes() >= S.nbytes]
    assert {x.data_ptr() for x in fields} <= {S.data_ptr(), T.data_ptr()}
    assert any(x.dtype == torch.uint8 and x.numel() == S.numel() for x in saved)
    assert found[1].any()
    for y, theirs in zip(found, with_gradients(f(*water)), strict=True):
        assert_within(y.detach(), theirs.detach(), 1e-10 * theirs.nan_to_num().abs().max().item())


def test_a_loop_goes_on_with_only_the_columns_that_are_busy():
    with mock.patch.object(loops, "while_busy", wraps=loops.while_busy) as narrowed:
        assert_agrees_on_cm4("convective_adjustment", 0.3)
    assert min(call.args[4][0].numel() for call in narrowed.call_args_list) < 30
