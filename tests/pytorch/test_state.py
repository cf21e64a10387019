"""An `Ocean` never answers from a state that it does not show."""

import copy
import pickle

import numpy as np
import pytest
import torch
from torch import nn
from torch.distributed.algorithms.ddp_comm_hooks.debugging_hooks import noop_hook
from torch.testing import assert_close

from teos_jax import boussinesq, models
from teos_jax.torch._runtime import holdings
from teos_jax.torch.models import Ocean

pytestmark = [pytest.mark.xdist_group("ocean"), pytest.mark.short]
DZ, nan = [10.0, 20, 70], np.nan
T = torch.tensor([20.0, 15, 10])
SETTINGS = {"eos": models.WRIGHT_REDUCED, "rule": "metres", "rho0": 1000, "cp": 1000}
PLACES = {"lon": 300 + np.arange(4.0), "lat": np.array([10.0, 11])}
NORTHWARD = torch.tensor([[0.0] * 4, [1.0] * 4])


def column(dz=DZ, **changes):
    return Ocean(dz, [True] * 3, **SETTINGS | changes)


def basin(**changes):
    return Ocean(DZ, np.ones((3, 2, 4), bool), **SETTINGS | PLACES | changes)


def heat(ocean, T=T):
    """In units in which it is the sum of T dz."""
    return ocean.heat_content(T) / 1e6


def readings(sea):
    field = T[:, None, None] + NORTHWARD
    results = sea.at_depths(field, [25, 60]), sea.area_mean(NORTHWARD), sea.rho(35, field)
    return [*results, *(getattr(sea, name) for name in "dz wet depth p area lon lat".split())]


@pytest.mark.parametrize("mode", [torch.enable_grad, torch.inference_mode])
@pytest.mark.parametrize("given", [{}, {"depth": [5.0, 20, 65], "area": 1 + NORTHWARD}])
def test_a_write_into_anything_that_it_gives_or_was_given_changes_nothing(mode, given):
    given = {n: torch.as_tensor(x).clone() for n, x in (PLACES | given).items()}
    with mode():
        sea = basin(**given)
        before = copy.deepcopy(readings(sea))
        for x in [*readings(sea), *given.values(), *sea.buffers(), *sea.parameters()]:
            x.data.zero_()
        assert all(x.isfinite().all() for x in before)
        assert_close(readings(sea), before, rtol=0, atol=0)


class Model(nn.Module):
    """Its layers are learned."""

    def __init__(self):
        super().__init__()
        self.dz = nn.Parameter(torch.tensor(DZ))
        self.ocean = column(self.dz)

    def forward(self, T):
        return heat(self.ocean, T)


def assert_follows(model):
    optimiser, field = torch.optim.SGD(model.parameters(), 0.1), T.to(model.dz.dtype)
    for step in range(3):
        optimiser.zero_grad()
        assert_close(model.dz, torch.tensor(DZ).to(field) - 0.1 * step * field)
        assert_close(model(field), model.dz @ field)
        assert_close(model.ocean.depth, model.dz.cumsum(0) - model.dz / 2)
        model(field).backward()
        optimiser.step()


def loaded(model, **options):
    model.load_state_dict(Model().state_dict(), **options)
    return model


@pytest.mark.parametrize(
    "change", [nn.Module.double, loaded, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_it_follows_a_parameter(change):
    model = change(Model())
    assert list(model.state_dict()) == ["dz"]
    assert_follows(model)


def test_it_says_when_a_parameter_has_been_replaced():
    model = loaded(Model(), assign=True)
    for use in (lambda: model(T), lambda: model.ocean.dz, lambda: model.ocean.replace(land=0)):
        with pytest.raises(RuntimeError, match=r"assign=True.*ocean.replace\(dz=...\)"):
            use()
    model.ocean = model.ocean.replace(dz=model.dz)
    assert_follows(model)


def test_assigning_a_state_leaves_an_ocean_with_no_parameter_as_it_is():
    alpha = nn.Parameter(torch.tensor(2e-4))
    model = nn.ModuleDict({"fixed": column(), "learned": column(eos=models.linear(alpha=alpha))})
    model.load_state_dict({}, assign=True)
    assert heat(model["fixed"]) == 1200
    with pytest.raises(RuntimeError, match="lost its eos"):
        model["learned"].rho(35, T)


@pytest.mark.parametrize("backend", [None, "aot_eager"])
def test_a_learned_layer_may_vanish_or_become_impossible(backend):
    model = Model()

    def results():
        return [model(T), model.ocean.Nsquared(35, T), model.ocean.at_depths(T, [25])]

    results = torch.compile(results, fullgraph=True, backend=backend) if backend else results
    results()
    model.dz.data[1] = 0
    vanished = column([10, 0, 70])
    assert_close(results(), [heat(vanished), vanished.Nsquared(35, T), vanished.at_depths(T, [25])])
    assert results()[0] == 900
    model.dz.data[1] = -5
    assert all(y.isnan().all() for y in results())


def test_learned_positions_give_new_areas():
    lat = nn.Parameter(torch.tensor(PLACES["lat"]))
    sea = basin(lat=lat)
    sea.area_mean(NORTHWARD).backward()
    lat.data += 60
    moved = basin(lat=PLACES["lat"] + 60)
    assert_close((sea.area, sea.area_mean(NORTHWARD)), (moved.area, moved.area_mean(NORTHWARD)))
    assert lat.grad.all()


@pytest.mark.parametrize(
    ("equation", "slope"),
    [
        (lambda k: models.linear(1000, k, 0, T0=0), -1000),
        (lambda k: boussinesq.SEOS.replace(a0=k, lambda1=0, mu1=0), -1),
    ],
)
def test_a_coefficient_of_an_equation_is_live(equation, slope):
    k = nn.Parameter(torch.tensor(1e-4, dtype=torch.float64))
    sea, optimiser = column(eos=equation(k)), torch.optim.SGD([k], 1e-9)
    for _ in range(3):
        optimiser.zero_grad()
        difference = -sea.rho(35, T.double())[:2].diff()[0]
        difference.backward()
        assert_close(difference, 5 * slope * k)
        optimiser.step()
    assert k > 1e-4


@pytest.fixture
def fake_group():
    from torch.testing._internal.distributed.fake_pg import FakeStore

    torch.distributed.init_process_group("fake", rank=0, world_size=1, store=FakeStore())
    yield
    torch.distributed.destroy_process_group()


class Emulator(nn.Module):
    def __init__(self):
        super().__init__()
        self.scale, self.ocean = nn.Parameter(torch.ones(1)), basin()

    def forward(self, T):
        return self.ocean.conserve_heat(T.float(), (self.scale * T).float() + NORTHWARD, 0, 1).T


FIELD = T[:, None, None] + NORTHWARD


@pytest.mark.usefixtures("fake_group")
def test_distributed_data_parallel_may_call_it_twice_before_the_way_back():
    plain, model = Emulator(), nn.parallel.DistributedDataParallel(Emulator())
    model.register_comm_hook(None, noop_hook)  # the fake group returns no sums
    for m in (plain, model):
        m(m(FIELD)).square().sum().backward()
    assert plain.scale.grad != 0
    assert_close(model.module.scale.grad, plain.scale.grad)


@pytest.mark.usefixtures("fake_group")
@pytest.mark.filterwarnings("ignore:FSDP is switching to use `NO_SHARD`", "ignore::FutureWarning")
def test_the_mixed_precision_of_fsdp_leaves_it_as_it_is():
    from torch.distributed.fsdp import FullyShardedDataParallel, MixedPrecision

    halves = MixedPrecision(param_dtype=torch.bfloat16, buffer_dtype=torch.bfloat16)
    model = FullyShardedDataParallel(
        Emulator(), mixed_precision=halves, device_id=torch.device("cpu")
    )
    assert_close(model(FIELD), Emulator()(FIELD))
    assert_close(readings(model.module.ocean), readings(basin()), rtol=0, atol=0)


@pytest.mark.parametrize("start", ["cpu", "meta"])
def test_after_to_empty_it_must_be_built_again(start):
    sea = column()
    assert heat(sea) == 1200
    sea.to(start).to_empty(device="cpu")
    for use in (heat, lambda x: x.dz, lambda x: x.depth, pickle.dumps):
        with pytest.raises(RuntimeError, match=r"lost its dz, wet, since to_empty\(\)"):
            use(sea)
    assert heat(sea.replace(dz=DZ, wet=[True] * 3)) == 1200


def test_it_moves_to_a_device_that_has_no_float64(monkeypatch):
    """The meta device stands in for Apple's."""

    def to_mps(x):
        if x.dtype == torch.float64:
            raise TypeError("Cannot convert a MPS Tensor to float64")
        return x.to("meta")

    monkeypatch.setattr(holdings, "_WITHOUT_FLOAT64", "meta")
    assert basin().dz.dtype == torch.float64
    for sea in (basin()._apply(to_mps), basin(draft=torch.zeros(2, 4, device="meta"))):
        assert {(x.device.type, x.dtype) for x in (sea.dz, sea.area)} == {("meta", torch.float32)}
