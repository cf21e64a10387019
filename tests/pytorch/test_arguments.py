"""What may be passed, and what comes back."""

import inspect
import pickle

import numpy as np
import pytest
import torch
import xarray as xr
from torch.testing import assert_close

import teos_jax as teos
import teos_jax.torch as ours
from teos_jax import boussinesq, models
from teos_jax.torch import _functions
from tests.pytorch.cases import assert_agrees, awkward, translated
from tests.support.compare import assert_within, outputs
from tests.support.exports import EVERY, each
from tests.support.processes import run_python

CT = torch.tensor([2.0, 10.0, 25.0])
RHO = np.asarray(teos.rho(35, CT.double().numpy(), 100))
WRIGHT = models.WRIGHT_REDUCED


def test_the_same_names_and_signatures():
    for module in (boussinesq, models):
        assert getattr(ours, module.__name__.split(".")[1]).__all__ == module.__all__
    for function in EVERY:
        assert inspect.signature(translated(function)) == inspect.signature(function)
        assert translated(function).__doc__ == function.__doc__.partition("\n\nExamples")[0]
    assert (ours.cp0, ours.models.JMD95) == (teos.cp0, models.JMD95)


def test_functions_and_named_results_can_be_pickled():
    assert pickle.loads(pickle.dumps(ours.models.rho)) is ours.models.rho
    result = pickle.loads(pickle.dumps(ours.rho_alpha_beta(35, CT, 100)))
    assert result._fields == teos.rho_alpha_beta(35, 10, 100)._fields
    assert_within(result.rho, RHO, 1e-3)


@pytest.mark.parametrize(
    ("SA", "dtype", "expected"),
    [
        (35, torch.float32, torch.float32),
        (35.0, torch.float64, torch.float64),
        (35, torch.float16, torch.float32),
        (35, torch.bfloat16, torch.float32),
        (35, torch.int64, torch.float32),
        ([35, 35.0, np.float32(35)], torch.float32, torch.float32),
        (np.float64(35), torch.float32, torch.float32),
        (np.full(3, 35.0), torch.float32, torch.float32),
        (np.full(3, 35.0), torch.int64, torch.float64),
        (np.full(3, 35, ">f4")[::-1], torch.float64, torch.float64),
        (np.broadcast_to(np.uint16(35), 3), torch.float32, torch.float32),
        (torch.tensor(35, dtype=torch.float64), torch.float32, torch.float32),
        (torch.full((3,), 35, dtype=torch.float64), torch.float32, torch.float64),
    ],
)
def test_dtypes(SA, dtype, expected):
    found = ours.rho(SA, CT.to(dtype), p=100)
    assert found.dtype == expected
    assert_within(found, RHO, 2000 * torch.finfo(expected).eps)


@pytest.mark.parametrize("compiled", [False, True])
def test_autocast_changes_nothing_inside(compiled):
    def loss(weight):
        T = torch.nn.functional.linear(torch.tensor([[20.0], [12], [8], [4]]), weight)
        assert T.dtype == torch.bfloat16
        return both(T)

    def both(T):
        return ours.rho(35, T, 0).sum() + ours.models.heat_content(T, 10.0).sum() / 1e8

    weight = torch.ones(2, 1, requires_grad=True)
    f = torch.compile(loss, fullgraph=True, backend="aot_eager") if compiled else loss
    with torch.autocast("cpu", torch.bfloat16):
        found = f(weight)
    found.backward()
    expected = both(
        torch.tensor([[20.0], [12], [8], [4]]) @ (plain := weight.detach().requires_grad_()).T
    )
    assert_close(found, expected)
    assert_close(weight.grad, torch.autograd.grad(expected, plain)[0], rtol=0.02, atol=0)


def test_numbers_and_numpy_mix_in_when_compiled():
    depth = np.array([5.0, 20, 50])

    def both(T):
        layer = ours.models.mixed_layer_depth([35, 35, 35], T, depth, eos=WRIGHT, threshold=0.1)
        return layer + ours.rho(35, T, depth)

    T = CT.flip(0)
    assert both(T).isfinite().all()
    assert_close(torch.compile(both, fullgraph=True, backend="aot_eager")(T), both(T))


@pytest.mark.parametrize(
    ("SA", "error", "message"),
    [
        (None, TypeError, "SA must hold real numbers"),
        ("35", TypeError, "SA must hold real numbers"),
        (35j, TypeError, "SA must hold real numbers"),
        (CT * 1j, TypeError, "SA must hold real numbers"),
        (list(CT), TypeError, "torch.stack"),
        ([[35], [35, 36]], ValueError, "SA is not a rectangular"),
        (np.ma.masked_equal([35.0, 0, 35], 0), TypeError, "SA is a MaskedArray"),
        (xr.DataArray([35.0] * 3), TypeError, "SA is a DataArray"),
        (torch.ones(2), ValueError, r"do not broadcast: SA \(2,\), CT \(3,\)"),
        (CT.to("meta"), ValueError, "SA on meta, CT on cpu"),
    ],
)
def test_bad_arrays_are_named(SA, error, message):
    with pytest.raises(error, match=message):
        ours.rho(SA, CT, 0)


def test_bad_options_are_named():
    with pytest.raises(TypeError, match="eos"):
        ours.rho(35, CT, 0, eos=WRIGHT)
    with pytest.raises(TypeError, match="eos"):
        ours.models.rho(35, CT, 0, eos="wright")
    with pytest.raises(ValueError, match="method"):
        ours.models.wave_speed(CT[:2], CT, method="guess")
    with pytest.raises(ValueError, match="axis"):
        ours.models.heat_content(CT, 10, axis=1)
    with pytest.raises(TypeError, match="axis"):
        ours.models.heat_content(CT, 10, axis=None)


@each([teos.rho, teos.SR_from_SP, teos.rho_alpha_beta, teos.Nsquared, models.stabilise])
def test_results_share_no_memory_and_inputs_stay(function):
    arrays, options = awkward(function)
    tensors = {name: torch.tensor(x, requires_grad=True) for name, x in arrays.items()}
    results = outputs(translated(function)(**tensors, **options))
    for count, y in enumerate(results):
        assert y.is_contiguous()
        y.mul_(0).nan_to_num_().add_(count)
    sum(y.sum() for y in results).backward()
    assert all((y == count).all() for count, y in enumerate(results))
    for name, x in tensors.items():
        np.testing.assert_array_equal(x.detach(), arrays[name])


def test_a_batch_of_maps_with_one_depth_for_each_level():
    """As an emulator has them: (batch, level, y, x), in channels-last memory."""
    arrays, _ = awkward(models.mixed_layer_depth)
    S, T = (np.moveaxis(arrays[x][:, :36].reshape(-1, 2, 3, 6), 0, 1) for x in "ST")
    maps = {"S": S, "T": T, "depth": arrays["depth"][:, 9], "threshold": np.array(0.05)}

    def depth(S, T, **others):
        S, T = (x.contiguous(memory_format=torch.channels_last) for x in (S, T))
        return ours.models.mixed_layer_depth(S, T, **others)

    assert_agrees(depth, models.mixed_layer_depth, maps, {"eos": WRIGHT, "axis": 1})


def test_broadcast_arguments_get_summed_gradients():
    cells = {"SA": np.array(35.0), "CT": np.array([[2.0], [np.nan], [20]]), "p": np.array([0, 9e2])}
    assert_agrees(ours.rho, teos.rho, cells, {})
    assert_agrees(ours.Nsquared, teos.Nsquared, cells | {"CT": cells["CT"] + [0, -1]}, {"axis": -1})


@pytest.mark.parametrize("levels", [1, 2])
@each([models.mixed_layer_depth, models.heat_content, models.stabilise])
def test_the_fewest_levels(function, levels):
    arrays, options = awkward(function)
    few = {n: x[:levels] if x.ndim > 1 else x for n, x in arrays.items() if n != "N2_min"}
    few |= {"top": 0 * few["top"], "draft": 0 * few["top"] + 1} if "top" in few else {}
    assert_agrees(translated(function), function, few, options)


def test_an_empty_batch():
    T = torch.empty(0, 5, requires_grad=True)
    results = ours.rho(35, T, 0), ours.models.heat_content(T, 10, axis=1)
    assert [y.shape for y in results] == [(0, 5), (0,)]
    sum(y.sum() for y in results).backward()
    assert T.grad.shape == (0, 5)


def test_inference_mode_leaves_nothing_behind_that_breaks_training():
    with torch.inference_mode():
        first = ours.deltaSA_from_SP(35, CT * 100, 200, 30)
    p = (CT * 100).requires_grad_()
    (second := ours.deltaSA_from_SP(35, p, 200, 30)).sum().backward()
    assert_close(first, second)
    assert p.grad.all()


def test_a_new_batch_is_not_traced_again():
    def train(*shape):
        T = torch.linspace(20, 5, 6).view(6, *[1] * len(shape)).repeat(1, *shape).requires_grad_()
        (ours.rho(35, T, 0).sum() + ours.models.heat_content(T, 10.0).sum()).backward()
        return _functions.program.__wrapped__.cache_info().misses

    assert len({train(*shape) for shape in [(3,), (1,), (50,), (2, 4), ()]}) == 1


def test_jax_starts_no_backend_and_keeps_its_settings():
    """The first call of all is a compiled one, and the atlas and a solver are among them."""
    program = """
import jax, torch
from jax._src import xla_bridge
before = dict(jax.config.values)
import teos_jax.torch as teos

def loss(SP, t, p):
    SA = teos.SA_from_SP(SP, p, 200, 30)
    return teos.Nsquared(SA, teos.CT_from_t(SA, t, p), p).N2.sum()

SP, t, p = torch.tensor([[35, 35.1], [20, 10], [0, 100]], dtype=torch.float64, requires_grad=True)
total = torch.compile(loss, fullgraph=True, backend="aot_eager")(SP + 0, t + 0, p + 0)
total.backward()
teos.models.stabilise(SP, t, p, 100.0, eos=teos.models.JMD95)[0].sum().backward()
teos.boussinesq.rho(SP, t, -p, eos=teos.boussinesq.SEOS).sum().backward()
assert not xla_bridge.backends_are_initialized()
assert jax.config.values == before and not jax.config.jax_enable_x64
print(total.item())
"""
    p = np.array([0, 100.0])
    SA = teos.SA_from_SP([35, 35.1], p, 200, 30)
    expected = teos.Nsquared(SA, teos.CT_from_t(SA, [20, 10], p), p).N2.sum()
    assert float(run_python("-c", program)) == pytest.approx(float(expected), rel=1e-11)
