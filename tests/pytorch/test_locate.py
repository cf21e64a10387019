"""`Ocean.locate` in PyTorch."""

import pickle

import jax
import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal
from torch.testing import assert_close

from teos_jax.torch.models import Ocean
from tests.ocean.test_locate import DZ, FIELD, globe, scattered, sea

pytestmark = pytest.mark.xdist_group("locate")


@pytest.mark.short
def test_values_and_gradients_are_those_in_jax():
    (ocean, *water), (lon, lat, p) = globe(), scattered(300)
    water, where = np.stack([water] * 2, 1), {"p": p, "record": p / 3000}
    theirs = ocean.replace(land=0).locate(lon, lat, **where)
    ours = pickle.loads(pickle.dumps(Ocean.like(ocean, land=0).locate(lon, lat, **where)))
    expected, back = jax.vjp(lambda x: theirs.observe(*x).t, water)
    moving = torch.tensor(water, requires_grad=True)
    found = ours.observe(*moving).t
    assert_array_equal(ours.found, theirs.found)
    assert_allclose(found.detach(), expected, atol=1e-12)
    assert_allclose(torch.autograd.grad(found.sum(), moving)[0], back(np.ones(300))[0], atol=1e-12)


def test_it_is_a_module_that_compiles_and_moves():
    floats, x = Ocean.like(sea()).locate([10.5, 20], 31, depth=7), torch.tensor(FIELD).float()
    expected = torch.tensor(np.float32(sea().locate([10.5, 20], 31, depth=7).sample(FIELD)))
    assert_close(torch.compile(floats.sample, fullgraph=True, backend="aot_eager")(x), expected)
    assert_close(torch.vmap(floats.half().sample)(x[None])[0], expected)
    floats.found.fill_(False)
    assert (floats.found.tolist(), floats.state_dict()) == ([True, False], {})
    assert floats.to("meta").sample(x.to("meta")).shape == (2,)
    with pytest.raises(ValueError, match="must be on one device"):
        floats.sample(x)


def test_it_follows_layers_and_pressures_that_have_a_gradient():
    dz, p = torch.nn.Parameter(torch.tensor(DZ)), torch.tensor(20.0).double().requires_grad_()
    floats = Ocean.like(sea(), dz=dz).locate(10.5, 31, p=p)

    def in_jax(dz, p):
        return sea().replace(dz=dz).locate(10.5, 31, p=p).sample(FIELD)

    for _ in range(2):
        found = torch.autograd.grad(floats.sample(FIELD), (dz, p))
        expected = jax.grad(in_jax, (0, 1))(dz.detach().numpy(), 20.0)
        assert_allclose(np.hstack(found), np.hstack(expected), rtol=1e-10)
        dz.data *= 1.5
    with pytest.raises(TypeError, match="lon has a gradient"):
        Ocean.like(sea()).locate(p, 31)
