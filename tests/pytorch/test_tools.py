"""PyTorch's tools that record or batch operations in ways of their own."""

import numpy as np
import pytest
import torch
from torch.autograd.functional import hessian, jacobian
from torch.testing import assert_close

import teos_jax as teos
import teos_jax.torch as ours
from teos_jax import models
from tests.samples.equations import NETWORK
from tests.support.processes import run_python

pytestmark = [
    pytest.mark.xdist_group("tools"),
    pytest.mark.filterwarnings("ignore:Attempted to insert a get_attr Node"),  # by any linearize
]
WRIGHT = models.WRIGHT_REDUCED
WITH_LAND = torch.tensor([12, 11, 9, np.nan], dtype=torch.float64)


def density(T):
    return ours.rho(35, T, 0)


def stratification(T):
    return ours.models.Nsquared(35, T, 0, 10, eos=WRIGHT)


def mixed_layer(T):
    return ours.models.mixed_layer_depth(35, T, [5.0, 15, 25, 35], eos=WRIGHT)


def stable(T):
    return ours.models.stabilise(35, -T, 0, 10, eos=models.linear()).T


kinds = pytest.mark.parametrize("f", [density, stratification, mixed_layer, stable])


def test_linearize_gives_the_slopes_of_density():
    x = torch.tensor([5.0, 10, 20])
    _, linear = torch.func.linearize(density, x)
    assert_close(linear(torch.ones(3)), torch.tensor([-0.116, -0.171, -0.263]), atol=5e-4, rtol=0)


@kinds
def test_linearize(f):
    step = torch.arange(1.0, 5).double()
    expected = torch.func.jvp(f, (WITH_LAND,), (step,))[1]
    assert expected.any()
    assert_close(torch.func.linearize(f, WITH_LAND)[1](step), expected)


@kinds
@pytest.mark.parametrize("strategy", ["reverse-mode", "forward-mode"])
def test_a_vectorised_jacobian(f, strategy):
    expected = jacobian(f, WITH_LAND)
    assert expected.any()
    assert_close(jacobian(f, WITH_LAND, vectorize=True, strategy=strategy), expected)


@pytest.mark.parametrize("f", [density, stratification])
def test_a_vectorised_hessian_and_batched_gradients(f):
    def total(T):
        return f(T).nansum()

    expected = hessian(total, WITH_LAND)
    assert expected.any()
    assert_close(hessian(total, WITH_LAND, vectorize=True), expected)
    y = f(T := WITH_LAND.clone().requires_grad_())
    (rows,) = torch.autograd.grad(y, T, torch.eye(len(y)).double(), is_grads_batched=True)
    assert_close(rows, jacobian(f, WITH_LAND))


class Calling(torch.nn.Module):
    def __init__(self, f):
        super().__init__()
        self.f = f

    def forward(self, T):
        return self.f(T)


def gradient(f, T=WITH_LAND):
    return torch.autograd.grad(f(T := T.clone().requires_grad_()).nansum(), T)[0]


@kinds
@pytest.mark.parametrize("strict", [False, True])
def test_an_export_keeps_the_gradient(f, strict):
    exported = torch.export.export(Calling(f), (WITH_LAND,), strict=strict)
    assert gradient(f).isfinite().all()
    assert_close(gradient(exported.module()), gradient(f))


@pytest.mark.filterwarnings("ignore:.*LeafSpec")  # PyTorch's own use of it
@pytest.mark.short
def test_an_export_decomposes_into_plain_pytorch():
    exported = torch.export.export(Calling(density), (WITH_LAND,)).run_decompositions()
    assert "teos" not in " ".join(str(node.target) for node in exported.graph.nodes)
    assert_close(exported.module()(WITH_LAND), density(WITH_LAND), equal_nan=True)


@pytest.mark.filterwarnings("ignore:.*LeafSpec")
@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.short
def test_a_decomposed_export_refuses_to_be_trained_through(strict):
    class Biased(torch.nn.Module):
        def __init__(self):
            super().__init__()
            self.bias = torch.nn.Parameter(torch.zeros(()))
            self.ocean = ours.models.Ocean(10, WITH_LAND.isfinite(), eos=WRIGHT, rule="metres")

        def forward(self, T):
            return self.ocean.rho(35, T + self.bias).nansum() + self.bias

    exported = torch.export.export(Biased(), (WITH_LAND,), strict=strict)
    assert_close(gradient(exported.module()), gradient(Biased()))
    total = exported.run_decompositions().module()(WITH_LAND)
    assert_close(total, Biased()(WITH_LAND))
    with pytest.raises(RuntimeError, match="derivative for aten::copy is not implemented"):
        total.backward()


def test_a_saved_export_runs_in_a_new_process(tmp_path):
    def speed(T):
        return ours.models.wave_speed(ours.models.Nsquared(35, T, 0, 10, eos=NETWORK), 10)

    nameless = models.Equation(lambda S, T, p, k: 1000 - T, {})
    T = torch.linspace(20, 5, 20).double()
    for name, f in {
        "speed": speed,
        "nameless": lambda T: ours.models.rho(35, T, 0, eos=nameless),
    }.items():
        exported = torch.export.export(Calling(f), (T,))
        assert_close(exported.module()(T), f(T))
        torch.export.save(exported, tmp_path / f"{name}.pt2")
    program = """
import torch, teos_jax.torch
T = torch.linspace(20, 5, 20).double().requires_grad_()
(c := torch.export.load("speed.pt2").module()(T)).backward()
torch.save([c.detach(), T.grad], "found.pt")
try:
    torch.export.load("nameless.pt2").module()(T)
except RuntimeError as error:
    print(error)
"""
    assert "teos_jax cannot import" in run_python("-c", program, cwd=tmp_path)
    assert speed(T) > 0
    assert_close(torch.load(tmp_path / "found.pt"), [speed(T), gradient(speed, T)])


def test_a_new_python_number_is_no_new_graph():
    graphs = []

    def backend(graph, inputs):
        graphs.append(graph)
        return torch._dynamo.lookup_backend("aot_eager")(graph, inputs)

    torch.compiler.reset()
    compiled = torch.compile(lambda T, k: ours.rho(35, T, k), fullgraph=True, backend=backend)
    for k in np.linspace(0.1, 1000, 12).tolist():
        assert_close(
            compiled(WITH_LAND, k), ours.rho(35, WITH_LAND, k), equal_nan=True, rtol=1e-15, atol=0
        )
    assert len(graphs) == 2


def test_blocks_allow_for_every_level_meeting_every_target():
    def largest_tensor(levels):
        x = torch.arange(float(levels))
        y, xi = (
            x[:, None].sin().repeat(1, 100).requires_grad_(),
            torch.linspace(0, levels - 1, 2000),
        )
        with torch.profiler.profile(profile_memory=True) as profile:
            found = ours.pchip_interp(x, y, xi)
            found.sum().backward()
        expected = teos.pchip_interp(x.numpy(), y[:, 0].detach().numpy(), xi.numpy())
        assert_close(found[:, -1], torch.tensor(np.array(expected)), atol=1e-5, rtol=0)
        return max(event.self_cpu_memory_usage for event in profile.events())

    # All 100 columns at once would take 96 MB.
    assert 0 < largest_tensor(120) < 5e6 * torch.get_num_threads()


def test_traces_for_old_numbers_of_levels_are_let_go():
    program = """
import functools, gc, torch, teos_jax.torch as teos
from teos_jax.torch import _functions
_functions._KEPT_PROGRAMS = 5
_functions.program = functools.lru_cache(5)(_functions.program.__wrapped__.__wrapped__)
for levels in range(11, 41):
    assert teos.models.heat_content(torch.ones(levels), 1.0) > 0
    if levels in (20, 40):
        gc.collect()
        print(sum(type(x).__name__ in ("Program", "Jaxpr") for x in gc.get_objects()))
assert not _functions.has_started()
"""
    earlier, later = map(int, run_python("-c", program).split())
    assert 5 < later < 1.2 * earlier


@pytest.mark.parametrize("name", ["rho", "convective_adjustment", "stabilise"])
@pytest.mark.short
def test_a_cuda_graph_would_leave_out_the_loops_that_read_from_the_device(name):
    from torch._dynamo.backends.common import aot_autograd
    from torch._inductor.utils import get_first_incompatible_cudagraph_node

    unsafe = []

    def note(graph, inputs):
        unsafe.append(get_first_incompatible_cudagraph_node(graph))
        return graph

    method = getattr(ours.models.Ocean(10, [True] * 4, eos=models.linear(), rule="metres"), name)
    torch.compiler.reset()
    torch.compile(method, fullgraph=True, backend=aot_autograd(fw_compiler=note))(35, -WITH_LAND)
    assert [node is not None and "uncompiled" in str(node.target) for node in unsafe] == [
        name != "rho"
    ]
