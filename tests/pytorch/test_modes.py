"""PyTorch's own transformations, on a function of each kind."""

from functools import partial

import numpy as np
import pytest
import torch
from torch.autograd import gradcheck, gradgradcheck
from torch.testing import assert_close

import teos_jax as teos
import teos_jax.torch as ours
from teos_jax import boussinesq, models
from teos_jax._positions import INTERFACE
from tests.pytorch.cases import assert_agrees, awkward, by_torch, translated
from tests.samples.columns import column_arguments
from tests.samples.kinds import required_options
from tests.samples.waters import inputs
from tests.support.compare import assert_within, outputs
from tests.support.exports import each

# A table, an inversion, ice, the atlas, a model's density; a search, a sum, targets, a solver.
POINTWISE = [teos.rho, teos.t_from_CT, teos.rho_ice, teos.SA_from_SP, boussinesq.buoyancy]
POINTWISE += [models.rho_first_derivatives]
COLUMNS = [teos.Nsquared, models.mixed_layer_depth, models.heat_content, models.isopycnal_depth]
COLUMNS += [models.wave_speed, models.stabilise]
KINDS = POINTWISE + COLUMNS


def smooth_case(function):
    """A few cells away from kinks, as factors on them, so that one step suits every argument."""
    if function._definition.along_axis:
        arrays, options = column_arguments(function)
        arrays = {n: x[:6, 8:11:2] if x.ndim > 1 else x[8:11:2] for n, x in arrays.items()}
        arrays |= {n: arrays[n][:5] for n in function._definition.having(INTERFACE)}
        if "density" in arrays:
            water = models.potential_density(arrays["S"], arrays["T"], eos=options["eos"])
            arrays |= {"density": np.array(water[1:3] + water[2:4]) / 2, "p_ref": np.zeros(2)}
    else:
        arrays = dict(zip(function._definition.arrays, inputs(function, 3), strict=True))
        options = required_options(function)
    tensors = {name: torch.tensor(x) for name, x in arrays.items()}
    at_start = outputs(translated(function)(**tensors, **options))
    assert all(y.isfinite().all() for y in at_start)

    def relative(*factors):
        moved = {n: x * (1 + f / 100) for (n, x), f in zip(tensors.items(), factors, strict=True)}
        results = outputs(translated(function)(**moved, **options))
        return tuple(100 * y / y0.abs().max() for y, y0 in zip(results, at_start, strict=True))

    return relative, [torch.zeros_like(x, requires_grad=True) for x in tensors.values()]


@each(KINDS)
def test_gradcheck_and_gradgradcheck(function):
    tolerances = {"eps": 1e-5, "atol": 1e-6, "rtol": 1e-4}
    tolerances["fast_mode"] = function._definition.along_axis  # in random directions
    # Each set of results with no cotangent is a program of its own.
    tolerances["check_undefined_grad"] = not function._definition.along_axis
    torch.manual_seed(0)
    assert gradcheck(*smooth_case(function), **tolerances, check_forward_ad=True)
    assert gradgradcheck(*smooth_case(function), **tolerances)


@each(KINDS)
def test_second_derivatives_are_zero_on_land(function):
    arrays, options = awkward(function)
    leaves = {name: torch.tensor(x, requires_grad=True) for name, x in arrays.items()}
    total = sum(y.nansum() for y in outputs(translated(function)(**leaves, **options)))
    slopes = torch.autograd.grad(total, [*leaves.values()], create_graph=True)
    second = torch.autograd.grad(sum(x.sum() for x in slopes), [*leaves.values()])
    assert any(x.any() for x in second)
    for x, bend in zip(leaves.values(), second, strict=True):
        assert bend.isfinite().all()
        assert not bend[~x.isfinite()].any()


@each(KINDS)
def test_one_graph_forward_and_back(function):
    compiled = torch.compile(translated(function), fullgraph=True, backend="aot_eager")
    arrays, options = awkward(function)
    found, expected = (by_torch(f, arrays, options) for f in (compiled, translated(function)))
    for y, theirs in zip(found[0] + found[2], expected[0] + expected[2], strict=True):
        assert_within(y, theirs, 1e-12 * np.nanmax(np.abs(theirs)))


@pytest.mark.usefixtures("two_threads")
@each([teos.rho, models.mixed_layer_depth, models.heat_content])
def test_the_default_compiler(function):
    """With two threads, Inductor gets the last two's gradients wrong if it sees their scatters."""
    assert_agrees(torch.compile(translated(function), fullgraph=True), function, *awkward(function))


@each([teos.rho, models.heat_content])
def test_one_graph_for_any_batch(function):
    graphs = []

    def backend(graph, inputs):
        graphs.append(graph)
        return torch._dynamo.lookup_backend("aot_eager")(graph, inputs)

    arrays, options = awkward(function)
    torch.compiler.reset()
    compiled = torch.compile(translated(function), fullgraph=True, backend=backend)
    for count in (30, 31, 32, 45):
        part = {name: x[..., :count] for name, x in arrays.items()}
        found, expected = (by_torch(f, part, options) for f in (compiled, translated(function)))
        assert_within(found[2][0], expected[2][0], 1e-12 * np.abs(expected[2][0]).max())
    assert len(graphs) == 2  # PyTorch's first is for one size


def test_a_compiled_call_follows_its_equation_and_options():
    @torch.compile(fullgraph=True, backend="aot_eager")
    def depth(S, T, dz, eos, axis):
        return ours.models.hydrostatic_pressure(S, T, dz, eos=eos, axis=axis)

    S, T = torch.linspace(34, 35, 16).view(4, 4), torch.linspace(20, 5, 16).view(4, 4)
    equations = models.JMD95, models.WRIGHT_FULL, boussinesq.SEOS
    for eos, axis in [(equations[0], 0), (equations[1], 0), (equations[1], 1)]:
        expected = ours.models.hydrostatic_pressure(S, T, 10.0, eos=eos, axis=axis)
        assert_close(depth(S, T, 10.0, eos, axis), expected, rtol=0, atol=0)
    density = torch.compile(ours.boussinesq.rho, fullgraph=True, backend="aot_eager")
    for eos in (boussinesq.LINEAR, boussinesq.CABBELING, boussinesq.SEOS):
        assert_close(density(S, T, -50, eos=eos), ours.boussinesq.rho(S, T, -50, eos=eos))


@each(KINDS)
def test_vmap_of_values_and_of_gradients(function):
    arrays, options = awkward(function)
    (name, first), *others = ((n, torch.tensor(x)) for n, x in arrays.items())
    batch = torch.stack([first, first * 1.001], -1)

    def result(x):
        return outputs(translated(function)(**{name: x}, **dict(others), **options))[0]

    for f in (result, torch.func.grad(lambda x: result(x).nansum())):
        expected = torch.stack([f(x) for x in batch.unbind(-1)])
        assert expected.nan_to_num().any()
        assert_close(torch.vmap(f, -1)(batch), expected, rtol=1e-11, atol=0, equal_nan=True)


def test_vmap_and_grad_inside_a_compiled_function():
    def slopes(SA, CT):
        return torch.vmap(torch.func.grad(ours.rho, 1), (0, 0, None))(SA, CT, 100.0)

    SA, CT = torch.tensor([[35.0, 34, 0], [10, 20, 2]], dtype=torch.float64)
    expected = teos.rho_first_derivatives(SA.numpy(), CT.numpy(), 100).rho_CT
    found = torch.compile(slopes, fullgraph=True, backend="aot_eager")(SA, CT)
    assert_within(found, expected, 1e-12)


def test_jacobians_and_hessians():
    point = [torch.tensor(x, dtype=torch.float64) for x in (35.0, 10.0, 1000.0)]
    named = teos.enthalpy_second_derivatives(35, 10, 1000)
    for second in (torch.func.hessian, lambda f, i: torch.func.jacrev(torch.func.jacrev(f, i), i)):
        found = [second(ours.enthalpy, i)(*point) for i in (0, 1)]
        assert_within(found, [named.h_SA_SA, named.h_CT_CT], 1e-11)
    assert_within(torch.func.jacfwd(ours.enthalpy, 2)(*point), 1e4 / teos.rho(35, 10, 1000), 1e-12)


@each(KINDS)
def test_nothing_leaves_the_device(function):
    """A meta tensor has no data to read, and does not mix with one on the CPU."""
    arrays, options = awkward(function)
    f = partial(translated(function), **options)
    meta = {n: torch.tensor(x, device="meta", requires_grad=True) for n, x in arrays.items()}
    results = outputs(f(**meta))
    slopes = torch.autograd.grad(sum(y.sum() for y in results), [*meta.values()])
    expected = [*outputs(f(**arrays)), *meta.values()]
    for y, like in zip([*results, *slopes], expected, strict=True):
        assert (y.device.type, y.shape, y.dtype) == ("meta", like.shape, like.dtype)


@each(KINDS)
def test_float32_is_as_good_as_in_jax(function):
    arrays, options = awkward(function)
    single = {name: x.astype(np.float32) for name, x in arrays.items()}
    exact = outputs(function(**{n: x.astype(float) for n, x in single.items()}, **options))
    found, _, slopes = by_torch(translated(function), single, options, torch.float32)
    assert all(x.dtype == np.float32 and np.isfinite(x).all() for x in slopes)
    for y, theirs, right in zip(found, outputs(function(**single, **options)), exact, strict=True):
        assert y.dtype == np.float32
        error = np.nanmax(np.abs(theirs - right)) + 1e-7 * np.nanmax(np.abs(right))
        assert_within(y, theirs, 4 * error)


@pytest.mark.parametrize("function", [teos.rho, models.heat_content])
def test_more_cells_than_a_block_holds(function):
    arrays, options = awkward(function)
    count = 3 * 2**17 * torch.get_num_threads() // next(iter(arrays.values())).size + 1
    many = {name: np.tile(x, count) for name, x in arrays.items()}
    assert_agrees(translated(function), function, many, options)
