"""`teos_jax.torch.models.Ocean`."""

import copy
import pickle
from functools import partial

import numpy as np
import pytest
import torch
from torch.testing import assert_close

from teos_jax import boussinesq, models
from teos_jax.torch.models import Ocean
from tests.accessor import datasets as d
from tests.pytorch.cases import assert_agrees
from tests.samples import cm4
from tests.samples.oceans import FUNCTIONS, SETTINGS, case, filled
from tests.support.exports import each, label

pytestmark = pytest.mark.xdist_group("ocean")
EOS, nan = models.WRIGHT_FULL, np.nan
S, T = (torch.tensor(np.stack([x, 0.99 * x]) * d.WET) for x in (d.S, d.T))


def ocean(**changes):
    return Ocean(**{"dz": d.DZ, "wet": d.WET, "eos": EOS, "rule": "metres", "land": 0} | changes)


def assert_method_agrees(ours, function, settings=SETTINGS):
    """In a batch, with zeros on land, a bad value in the water, and the layers as an argument."""
    arrays, dz, lat, wet = case(function, 24)
    arrays = filled(arrays, 0.0)
    for name in list(arrays)[:1]:
        arrays[name] = np.stack([arrays[name], 0.99 * arrays[name]])
        arrays[name][1].flat[np.flatnonzero(arrays[name][1])[9]] = nan

    if {"dz", "depth", "p"} & {*function._definition.arrays}:
        arrays["dz"] = dz

    def call(kind, settings, dz=dz, **own):
        return getattr(kind(dz, wet, lat=lat, land=0, **settings), function.__name__)(**own)

    theirs = partial(call, models.Ocean, SETTINGS)
    theirs.__name__ = function.__name__
    assert_agrees(partial(call, ours, settings), theirs, arrays, {})


@each(FUNCTIONS, " ".join(map(label, FUNCTIONS)))
def test_values_and_gradients(function):
    assert_method_agrees(Ocean, function)


def loss(sea, S, T):
    terms = sea.rho(S, T), 1e6 * sea.Nsquared(S, T), sea.mixed_layer_depth(S, T, smoothing=0.02)
    return sum(y.square().mean() for y in (*terms, 1e-8 * sea.heat_content(T, bottom=50)))


def gradient(function, *args):
    args = [x.clone().requires_grad_() for x in args]
    total = function(*args)
    return total, *torch.autograd.grad(total, args)


def test_it_is_a_module_that_moves_with_its_model():
    model = torch.nn.ModuleDict({"layer": torch.nn.Linear(2, 2), "ocean": ocean()})
    sea = model["ocean"]
    assert list(model.state_dict()) == ["layer.weight", "layer.bias"]
    assert sea.rho(S.float(), T.float()).dtype == torch.float32
    assert sea.dz.dtype == torch.float64
    model.to(torch.bfloat16)
    assert_close(sea.depth, torch.tensor(d.DEPTH).float(), rtol=0, atol=0)
    model.to("meta")
    assert {x.device.type for x in (sea.dz, sea.wet, sea.p)} == {"meta"}
    assert gradient(partial(loss, sea), S.to("meta"), T.to("meta"))[1].shape == S.shape
    assert sea.replace(dz=2 * sea.dz).heat_content(1).is_meta
    with pytest.raises(ValueError, match="T on cpu, the Ocean on meta"):
        sea.heat_content(T)


def test_it_is_immutable_and_can_be_pickled():
    sea = ocean(dz=(dz := torch.tensor(d.DZ)), eos=boussinesq.POLY_EOS80, rule=None)
    expected = models.Ocean(d.DZ, d.WET, eos=sea.eos, land=0).rho(S.numpy(), T.numpy())
    dz.zero_()
    with pytest.raises(AttributeError):
        sea.dz = dz
    for other in (sea, pickle.loads(pickle.dumps(sea)), copy.deepcopy(sea)):
        assert_close(other.rho(S, T), torch.tensor(np.array(expected)))
    assert repr(sea) == "Ocean((5, 2, 3), eos=teos_jax.boussinesq.POLY_EOS80, rule=None)"


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ocean(wet=torch.ones(5)), TypeError, "wet must be an array of booleans"),
        (lambda: ocean(dz=-d.DZ), ValueError, "dz must lie between"),
        (lambda: ocean(dz=None), TypeError, "dz must hold real numbers"),
        (lambda: ocean(rho0=1), ValueError, "rho0 must lie between"),
        (lambda: ocean(rule="feet"), ValueError, "rule must be one of"),
        (lambda: ocean(eos="WRIGHT"), TypeError, "eos must be"),
        (lambda: ocean().rho(S, T[..., 0]), ValueError, r"T has the shape \(2, 5, 2\)"),
        (lambda: ocean().rho(S, None), TypeError, "T must hold real numbers"),
        (lambda: ocean().wave_speed(1e-5, method="guess"), ValueError, "method must be"),
        (lambda: ocean(rule=None).rho(S, T), ValueError, "rho needs a pressure"),
    ],
)
def test_a_mistake_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_any_batch_and_any_horizontal():
    sea, expected = ocean(), ocean().heat_content(T)
    assert_close(sea.heat_content(T[:, None].expand(2, 3, 5, 2, 3))[:, 2], expected)
    assert_close(sea.heat_content(T[0]), expected[0])
    assert sea.heat_content(T[:0]).shape == (0, 2, 3)
    assert_close(ocean(wet=d.WET[:, 0, 2]).heat_content(T[..., 0, 2]), expected[:, 0, 2])
    assert_close(torch.vmap(sea.heat_content)(T), expected)
    layers = torch.tensor(np.stack([k * d.DZ[:, None, None] + 0 * d.T for k in (1, 2)]))
    expected = expected * torch.tensor([1, 2])[:, None, None]
    assert_close(sea.replace(dz=layers).heat_content(T), expected)
    assert_close(torch.vmap(lambda dz, T: sea.replace(dz=dz).heat_content(T))(layers, T), expected)


def test_gradients_reach_the_equation_and_layers_that_all_columns_share():
    def density(dz, alpha):
        eos = models.linear(1000, alpha, 0, T0=0)
        return ocean(dz=dz, eos=eos).steric_height(S, T, 0, 0).steric.sum()

    _, by_dz, by_alpha = gradient(density, torch.tensor(d.DZ), torch.tensor(2e-4).double())
    assert_close(by_dz, 0.2 / 1026 * T.sum((0, 2, 3)))
    assert_close(by_alpha, (1000 / 1026 * T.sum((0, 2, 3)) * torch.tensor(d.DZ)).sum())


def test_second_derivatives_and_forward_mode():
    sea, T = ocean(), torch.tensor(d.T, requires_grad=True)
    assert torch.autograd.gradcheck(partial(sea.Nsquared, 35), T, check_forward_ad=True, atol=1e-12)
    assert torch.autograd.gradgradcheck(partial(sea.rho, 35), T, fast_mode=True)


def test_one_graph_that_builds_its_own_ocean():
    def moving(S, T, dz):
        return loss(sea.replace(dz=dz), S, T)

    sea, args = ocean(), (S, T, torch.tensor(d.DZ))
    compiled = torch.compile(moving, fullgraph=True, backend="aot_eager")
    assert_close(gradient(compiled, *args), gradient(moving, *args))


@pytest.mark.short
def test_the_default_compiler():
    def cheap(S, T):
        return sea.heat_content(T, bottom=50).mean() + 1e12 * sea.Nsquared(S, T).mean()

    sea = ocean()
    assert_close(gradient(torch.compile(cheap, fullgraph=True), S, T), gradient(cheap, S, T))


def test_an_export_keeps_the_gradient():
    class Heat(torch.nn.Module):
        def __init__(self):
            super().__init__()
            self.ocean = ocean()

        def forward(self, T):
            return self.ocean.heat_content(T).sum()

    exported = torch.export.export(Heat(), (T,)).module()
    assert_close(gradient(exported, T), gradient(Heat(), T))


@pytest.mark.short
def test_like_takes_everything_from_an_ocean_in_jax():
    import teos_jax.xarray  # noqa: F401

    ds = cm4.dataset().isel(lat=slice(None, None, 15), lon=slice(None, None, 15))
    theirs = ds.teos(**SETTINGS).ocean(draft=2.0, land=-1)
    sea, S, T = Ocean.like(theirs), ds.so.values, ds.thetao.values
    assert (sea.eos, sea.rule, sea.rho0, sea.cp, sea.g) == tuple(SETTINGS.values())
    for name, fields in {"rho": (S, T), "heat_content": (T,), "mean": (T,)}.items():
        expected = torch.tensor(np.array(getattr(theirs, name)(*fields)))
        assert_close(getattr(sea, name)(*fields), expected, rtol=1e-12, atol=0)
    assert Ocean.like(theirs, land=0).rho(S, T).min() == 0
    with pytest.raises(TypeError, match="ocean must be a teos_jax"):
        Ocean.like(ds)
