"""Sums and currents of an ocean whose columns are split over four devices."""

import re
from math import prod

import jax
import numpy as np
import pytest
from jax.sharding import AxisType, NamedSharding, PartitionSpec

from teos_jax import models
from tests.samples import cm4
from tests.support.compare import assert_matches, outputs

CALLS = {
    "mean": lambda o, S, T: o.mean(T, bottom=700),
    "conserve_heat": lambda o, S, T: o.conserve_heat(T, 1.01 * T, 10, 1e5),
    "conserve_salt": lambda o, S, T: o.conserve_salt(S, 1.01 * S, 0, 1e5, freshwater_flux=1e-5),
    "surface": lambda o, S, T: o.surface_geostrophic_velocity(T[:, 0] / 10),
    "geostrophic_velocity": lambda o, S, T: o.geostrophic_velocity(S, T, reference_depth=500),
}


def collectives(compiled):
    """The kind of each, and how many numbers it moves."""
    pattern = r"= (.*?) (all-[a-z-]+|collective-[a-z]+|reduce-scatter)(?:-start)?\("
    return [
        (kind, sum(prod(map(int, x.split(","))) for x in re.findall(r"\[([\d,]+)\]", shapes)))
        for shapes, kind in re.findall(pattern, compiled.as_text())
    ]


@pytest.mark.parametrize("kind", [AxisType.Auto, AxisType.Explicit], ids=lambda x: x.name)
@pytest.mark.parametrize("name", CALLS)
def test_no_field_is_gathered(name, kind):
    (S, T, _, dz), ds = cm4.arrays(5), cm4.dataset()
    mesh, wet = jax.make_mesh((2, 2), ("y", "x"), (kind,) * 2), np.isfinite(S)
    fields = [np.stack([np.nan_to_num(x) * k for k in (1, 0.99)]) for x in (S, T)]
    places = {"lon": ds.lon.values[::5], "lat": ds.lat.values[::5]}

    def ocean(wet):
        return models.Ocean(dz, wet, eos=models.JMD95, rule="metres", land=0, **places)

    def split(x):
        spec = PartitionSpec(*[None] * (x.ndim - 2), "y", "x")
        return jax.device_put(x, NamedSharding(mesh, spec))

    args = ocean(split(wet)), *map(split, fields)
    compiled = jax.jit(CALLS[name]).lower(*args).compile()
    found, moved = compiled(*args), collectives(compiled)
    assert_matches(found, CALLS[name](ocean(wet), *fields), 1e-11)
    if name in ("surface", "geostrophic_velocity"):
        assert {kind for kind, _ in moved} == {"collective-permute"}
        assert max(size for _, size in moved) <= fields[0][..., 0, :].size // 2  # one edge
    else:
        assert [kind for kind, _ in moved] == ["all-reduce"] * 2  # one for each axis of the mesh
        assert max(size for _, size in moved) <= 8
    for y in outputs(found):
        assert y.ndim < 3 or y.sharding.shard_shape(y.shape)[-2:] == (18, 36)


def test_a_share_of_the_ocean_is_not_taken_for_all_of_it():
    def total(wet):
        return models.Ocean(1, wet, eos=models.JMD95, area=1).integral(1)[None]

    mesh = jax.make_mesh((4,), ("x",), (AxisType.Auto,))
    specs = {"in_specs": PartitionSpec(None, "x"), "out_specs": PartitionSpec("x")}
    with pytest.raises(ValueError, match="integral needs all the columns"):
        jax.shard_map(total, mesh=mesh, **specs)(np.ones((2, 8), bool))
