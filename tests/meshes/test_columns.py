"""Column functions on columns that are split over four devices."""

from contextlib import nullcontext

import jax
import numpy as np
import pytest
from jax.sharding import AxisType, Mesh, NamedSharding, PartitionSpec

import teos_jax as teos
from teos_jax import models
from teos_jax._boundary import tuning
from tests.samples.casts import layered, smooth
from tests.samples.kinds import kinds
from tests.support.columns import assert_same, program, repeated, shared_by_all, usual
from tests.support.compare import assert_matches, outputs
from tests.support.exports import INDEPENDENT, OF_COLUMNS, each
from tests.support.portability import assert_no_collective

KINDS = """Nsquared geo_strf_dyn_height mlp models.heat_content models.mixed_layer_depth
models.wave_speed models.stabilise"""


@each(INDEPENDENT, f"{KINDS} pchip_interp models.remap_to_density")
def test_sharded_columns_on_any_axis(function):
    """Levels in the middle of three dimensions, and the first split over four devices."""
    arrays, options, *_ = case = usual(function)

    def fold(x):
        return np.moveaxis(x.reshape(*x.shape[:-1], 8, 5), 0, 1) if x.ndim > 1 else x.reshape(8, 5)

    sharding = NamedSharding(Mesh(jax.devices(), "x"), PartitionSpec("x"))
    folded = {
        n: fold(x)[:, None] if (kinds(function)[n], x.ndim) == ("latitude", 1) else fold(x)
        for n, x in arrays.items()
    }
    folded = jax.device_put(folded, sharding)
    compiled = jax.jit(lambda x: function(**x, **options | {"axis": -2})).lower(folded).compile()
    assert_no_collective(compiled, but_to_stop=tuning.iterates(function._definition))
    for y, flat in zip(outputs(compiled(folded)), case.values, strict=True):
        assert y.sharding.is_equivalent_to(sharding, y.ndim)
        assert_matches(y, fold(flat), 1e-10)


@pytest.mark.parametrize("inside", [True, False], ids=["set_mesh", "outside"])
@each(OF_COLUMNS, f"{KINDS} sa_ct_interp tracer_interp models.Nsquared models.isopycnal_depth")
def test_an_explicit_mesh(function, inside):
    case, mesh = usual(function), jax.make_mesh((4,), ("x",), (AxisType.Explicit,))
    own = inside or function is teos.distance or function not in INDEPENDENT
    shared = {} if own else shared_by_all(function, case.arrays)
    arrays = case.arrays | shared
    if function in INDEPENDENT:
        fields = [name for name in arrays if name not in shared]
        specs = {n: PartitionSpec(*[None] * (arrays[n].ndim - 1), "x") for n in fields}
    else:
        specs = {name: PartitionSpec("x") for name, x in arrays.items() if x.ndim > 1}
    arrays |= {n: jax.device_put(arrays[n], NamedSharding(mesh, s)) for n, s in specs.items()}
    with jax.set_mesh(mesh) if inside else nullcontext():
        compiled = program(function, case.options, specs).lower(arrays, case.weights).compile()
        found = compiled(arrays, case.weights)
    assert_no_collective(compiled)
    assert "x" in found[0][0].sharding.spec
    assert_same(found, case.run(repeated(shared)), 1e-10)


def test_levels_that_are_split_are_gathered():
    T = smooth(8, 3)[1]
    mesh = jax.make_mesh((4,), ("x",), (AxisType.Explicit,))
    by_level = jax.device_put(T, NamedSharding(mesh, PartitionSpec("x")))
    assert_matches(
        models.heat_content(by_level, 10, 0, 45), models.heat_content(T, 10, 0, 45), 1e-12
    )


@pytest.mark.parametrize("kind", [AxisType.Auto, AxisType.Explicit], ids=lambda x: x.name)
@pytest.mark.parametrize("spec", [("x",), (None, None, "x")], ids=["batch", "columns"])
def test_an_ocean_on_a_mesh(kind, spec):
    S, T, _, dz = (x[:12] for x in layered())
    wet, mesh = np.isfinite(S), jax.make_mesh((4,), ("x",), (kind,))
    fields = [np.stack([np.nan_to_num(x) * k for k in (1, 0.99, 0.98, 0.97)]) for x in (S, T)]

    def results(ocean, S, T):
        return ocean.rho(S, T), ocean.Nsquared(S, T), ocean.mixed_layer_depth(S, T)

    def ocean(*geometry):
        return models.Ocean(*geometry, eos=models.JMD95, rule="metres", land=0)

    def split(arrays, spec):
        return jax.device_put(arrays, NamedSharding(mesh, PartitionSpec(*spec)))

    args = ocean(*split((dz, wet), spec[1:])), *split(fields, spec)
    compiled = jax.jit(results).lower(*args).compile()
    assert_no_collective(compiled)
    assert_matches(compiled(*args), results(ocean(dz, wet), *fields), 1e-12)
