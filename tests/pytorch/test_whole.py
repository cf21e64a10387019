"""The methods of `Ocean` that need more than one column."""

from functools import partial

import numpy as np
import pytest
import torch
from torch.testing import assert_close

from teos_jax import models
from teos_jax.torch import models as ours
from tests.pytorch.cases import assert_agrees
from tests.pytorch.test_ocean import gradient
from tests.samples import cm4
from tests.samples.oceans import OF_THE_WHOLE, SETTINGS, whole_case

pytestmark = pytest.mark.xdist_group("whole ocean")
EOS = models.WRIGHT_REDUCED


def assert_whole_method_agrees(Ocean, name, settings=SETTINGS):
    """In a batch, whose last member has a bad value in the water."""
    call, arrays = whole_case(name, 15)
    first, x = next(iter(arrays.items()))
    arrays[first] = np.stack([x, 0.99 * x, x])
    arrays[first][2].flat[np.flatnonzero(x > 0)[9]] = np.nan
    arrays.pop("equator", None)
    theirs = partial(call, models.Ocean)
    theirs.__name__ = name
    assert_agrees(partial(call, Ocean, settings=settings), theirs, arrays, {})


@pytest.mark.parametrize("name", OF_THE_WHOLE)
def test_values_and_gradients(name):
    assert_whole_method_agrees(ours.Ocean, name)


def globe(every):
    (S, T, _, dz), ds = cm4.arrays(every), cm4.dataset()
    places = {"lon": ds.lon.values[::every], "lat": ds.lat.values[::every]}
    sea = ours.Ocean(dz, np.isfinite(S), eos=EOS, rule="metres", land=0, **places)
    return sea, torch.tensor(np.nan_to_num(T))


def loss(sea, T):
    closed = sea.conserve_heat(T, 1.01 * T, 5, 1e5)
    currents = sea.surface_geostrophic_velocity(closed.T[..., 0, :, :] / 10)
    return closed.T.square().mean() + 1e-3 * closed.imbalance.sum() + currents.u.square().sum()


def test_a_large_field_is_not_taken_in_blocks():
    sea, T = globe(1)
    volume = sea.area * sea.dz[:, None, None] * sea.wet
    assert_close(sea.mean(T), (T * volume).sum() / volume.sum())


def test_vmap_compile_and_meta():
    sea, T = globe(15)
    batch, step = torch.stack([T, 0.9 * T]), partial(loss, sea)
    assert_close(torch.vmap(sea.mean)(batch), sea.mean(batch))
    assert_close(gradient(torch.compile(step, fullgraph=True), batch), gradient(step, batch))
    assert gradient(partial(loss, sea.to("meta")), batch.to("meta"))[1].shape == batch.shape


def test_the_function_of_a_map():
    ds, ssh = cm4.dataset(), cm4.arrays(15)[1][:2] / 10
    arrays = {"ssh": ssh, "lon": ds.lon.values[::15], "lat": ds.lat.values[::15]}
    assert_agrees(
        ours.surface_geostrophic_velocity, models.surface_geostrophic_velocity, arrays, {}
    )


def test_mistakes_are_named():
    sea, T = globe(15)
    with pytest.raises(ValueError, match="edges must increase"):
        sea.to_layers(T, [0, 50, 40])
    with pytest.raises(TypeError, match="before must be an Ocean"):
        sea.heat_imbalance(T, T, 0, 1, before=sea.dz)
    with pytest.raises(ValueError, match="either ssh or reference_depth"):
        sea.geostrophic_velocity(35, T)
    with pytest.raises(ValueError, match="lon and lat repeat"):
        sea.replace(lon=0 * sea.lon).replace(dz=2).mean(T)
    with pytest.raises(TypeError, match="S must hold real numbers"):
        sea.remap_to_density(T=T, edges=[1020, 1030])


def test_a_census_needs_no_tracer():
    sea, T = globe(15)
    thickness, content = sea.remap_to_density(S=35, T=T, edges=[1020, 1026, 1030])
    assert_close(thickness, sea.remap_to_density(T, 35, T, [1020, 1026, 1030]).thickness)
    assert_close(thickness, content)


def test_a_fine_map_keeps_its_digits_through_a_cast():
    lon, lat = 300 + 0.001 * np.arange(20), 40 + 0.001 * np.arange(10)
    ssh = torch.tensor(lon - 300).expand(10, 20)
    sea = ours.Ocean(1, np.ones((1, 10, 20), bool), eos=EOS, lon=lon, lat=lat)
    exact = sea.surface_geostrophic_velocity(ssh).v
    for single in (sea.float(), sea.replace(dz=2), sea.replace(wet=sea.wet)):
        assert_close(single.surface_geostrophic_velocity(ssh.float()).v, exact.float())


def test_a_correction_below_the_last_place_is_not_lost():
    sea, T = globe(1)
    T = T.float()
    closed = sea.conserve_heat(T, T, 0.5, 600).T
    assert abs(sea.heat_imbalance(T.double(), closed.double(), 0.5, 600)) < 0.005 * 0.5
