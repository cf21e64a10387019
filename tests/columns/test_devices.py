"""The forms for accelerators, run on the CPU; tiles; and explicit meshes."""

from contextlib import nullcontext

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.sharding import AxisType, NamedSharding, PartitionSpec
from numpy.testing import assert_allclose

import teos_jax as teos
from teos_jax import models
from teos_jax._numerics.down import tiling
from tests.samples.casts import ragged, smooth
from tests.samples.columns import column_arguments
from tests.support.compare import assert_matches, outputs
from tests.support.exports import OF_COLUMNS, each
from tests.support.forms import forms_for
from tests.support.portability import assert_no_collective

INDEPENDENT = [f for f in OF_COLUMNS if f.__name__ != "geostrophic_velocity"]
# Between them these use every operation down a column.
KINDS = "pchip_interp models.hydrostatic_pressure models.Nsquared models.remap_to_density"
LARGER_KINDS = """geo_strf_dyn_height sa_ct_interp mlp models.mixed_layer_depth models.wave_speed
models.isopycnal_depth models.heat_content models.stabilise"""


def values_and_slopes(function, options, names=None):
    def loss(moving, arrays):
        results = outputs(function(**arrays | moving, **options))
        return sum(
            jnp.nansum(y * np.cos(np.arange(y.size).reshape(y.shape))) for y in results
        ), results

    def both(arrays):
        moving = {name: arrays[name] for name in names or arrays}
        slopes, results = jax.grad(loss, has_aux=True)(moving, arrays)
        return (*results, *slopes.values())

    return jax.jit(both)


def shared_by_all(function, arrays):
    """With one vertical grid, and one value of whatever each column has its own of."""
    roles = {name: function._definition.quantity(name).role for name in arrays}
    lines = {n: x[:, 5] for n, x in arrays.items() if roles[n] in ("coordinate", "target")}
    return arrays | lines | {n: x[5] for n, x in arrays.items() if roles[n] == "column"}


@pytest.mark.parametrize("platform", ["cuda", "tpu"])
@each(OF_COLUMNS, KINDS, LARGER_KINDS)
def test_the_forms_for_accelerators(function, platform):
    arrays, options = column_arguments(function)
    expected = values_and_slopes(function, options)(arrays)
    with forms_for(platform):
        assert_matches(values_and_slopes(function, options)(arrays), expected, 1e-9)


@each([f for f in INDEPENDENT if f.__name__ != "distance"], "models.Nsquared", LARGER_KINDS)
def test_what_columns_share_may_be_given_once(function):
    arrays, options = column_arguments(function)
    once = shared_by_all(function, arrays)
    if "dz" in once:  # vanished in some columns, and lost in the others
        once["dz"] = np.where(np.arange(24) == 12, np.nan, once["dz"])
    repeated = {n: x if x is arrays[n] else x[..., None] + np.zeros(40) for n, x in once.items()}
    fields = [name for name in arrays if once[name] is arrays[name]]
    both = values_and_slopes(function, options, fields)
    assert_matches(both(once), both(repeated), 1e-11)


@pytest.mark.parametrize("platform", ["cpu", "cuda"])
def test_tiles_change_nothing(monkeypatch, platform):
    CT, p = smooth(9, 6 * 17)[1:]
    arrays = {"y": CT.reshape(9, 6, 17), "x": p, "xi": np.linspace(0, 900, 5)}
    expected = values_and_slopes(teos.pchip_interp, {})(arrays)
    monkeypatch.setattr(tiling, "_CELLS", 9 * 20)
    monkeypatch.setattr(tiling, "_LARGE", 0)
    monkeypatch.setattr(jax, "device_count", lambda: 1)
    with forms_for(platform) as chosen:
        assert_matches(values_and_slopes(teos.pchip_interp, {})(arrays), expected, 1e-12)
    assert chosen[0].__name__ == {"cpu": "for_cache", "cuda": "for_memory"}[platform]


@pytest.mark.slow
def test_narrow_tiles_for_a_function_that_iterates(monkeypatch):
    arrays, options = column_arguments(models.stabilise)
    arrays |= {"N2_min": arrays["N2_min"][:, 0], "g": arrays["g"][0]}
    expected = values_and_slopes(models.stabilise, options)(arrays)
    monkeypatch.setattr(tiling, "_NARROW", 24 * 9)
    monkeypatch.setattr(jax, "device_count", lambda: 1)
    with forms_for("cpu") as chosen:
        found = values_and_slopes(models.stabilise, options)(arrays)
    assert "for_cache" in [form.__name__ for form in chosen if hasattr(form, "__name__")]
    assert_matches(found, expected, 1e-10)


@pytest.mark.slow
def test_tiles_of_ragged_casts_with_a_reference_for_each(monkeypatch):
    SA, CT, p = ragged(columns=50)
    arrays = {"SA": SA, "CT": CT, "p": p, "p_ref": np.linspace(0, 300, 50)}
    height = teos.geo_strf_dyn_height, {"interp_method": "linear"}, ["CT"]
    expected = values_and_slopes(*height)(arrays)
    monkeypatch.setattr(tiling, "_CELLS", 24 * 7)
    monkeypatch.setattr(jax, "device_count", lambda: 1)
    with forms_for("cpu") as chosen:
        assert_matches(values_and_slopes(*height)(arrays), expected, 1e-12)
    assert chosen[0].__name__ == "for_cache"


def test_levels_that_are_split_are_gathered():
    T = smooth(8, 3)[1]
    mesh = jax.make_mesh((4,), ("x",), (AxisType.Explicit,))
    by_level = jax.device_put(T, NamedSharding(mesh, PartitionSpec("x")))
    assert_matches(
        models.heat_content(by_level, 10, 0, 45), models.heat_content(T, 10, 0, 45), 1e-12
    )


@pytest.mark.slow
@pytest.mark.parametrize("platform", ["cpu", "cuda"])
def test_a_cast_of_70000_levels(platform):
    p = np.linspace(0, 7000, 70_000)
    T = np.where(np.arange(len(p)) % 1000 == 7, np.nan, 2 + 20 * np.exp(-p / 800))
    eos, coarse = models.WRIGHT_FULL, slice(None, None, 99)
    with forms_for(platform):
        height = teos.geo_strf_dyn_height(35, T, p)
        pressure = models.hydrostatic_pressure(35, 4 + 0 * p, 0.1, eos=eos)
        c = models.wave_speed(np.full(69_999, 1e-6), 0.1)
        at = teos.pchip_interp(p, T, [800.0, 1600])
    assert_allclose(
        height[coarse][-1], teos.geo_strf_dyn_height(35, T[coarse], p[coarse])[-1], 1e-6
    )
    assert_allclose(
        np.diff(pressure)[-1], models.rho(35, 4, pressure[-1], eos=eos) * 9.80665e-5, 1e-6
    )
    assert_allclose([c, *at], [7 / np.pi, *(2 + 20 * np.exp([-1, -2]))], 1e-8)


@pytest.mark.parametrize("inside", [True, False], ids=["set_mesh", "outside"])
@each(OF_COLUMNS, "Nsquared models.heat_content", f"tracer_interp models.Nsquared {LARGER_KINDS}")
def test_an_explicit_mesh(function, inside):
    arrays, options = column_arguments(function)
    mesh = jax.make_mesh((4,), ("x",), (AxisType.Explicit,))
    if function in INDEPENDENT:
        arrays = arrays if inside or function is teos.distance else shared_by_all(function, arrays)
        fields = [name for name, x in arrays.items() if x.shape[-1:] == (40,)]
        specs = {n: PartitionSpec(*[None] * (arrays[n].ndim - 1), "x") for n in fields}
    else:
        arrays["lat"], specs = arrays["lat"], dict.fromkeys(["geo_strf", "p"], PartitionSpec("x"))
    both = values_and_slopes(function, options, list(specs))
    expected = both(arrays)
    sharded = arrays | {
        n: jax.device_put(arrays[n], NamedSharding(mesh, s)) for n, s in specs.items()
    }
    with jax.set_mesh(mesh) if inside else nullcontext():
        compiled = both.lower(sharded).compile()
        found = compiled(sharded)
    assert_no_collective(compiled)
    assert "x" in found[0].sharding.spec
    assert_matches(found, expected, 1e-10)
