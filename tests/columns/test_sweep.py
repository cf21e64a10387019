"""The contract, for every column function on the export list."""

import importlib

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from teos_jax import models
from tests.samples.columns import column_arguments
from tests.samples.kinds import kinds
from tests.support.columns import usual
from tests.support.compare import assert_matches, outputs
from tests.support.exports import INDEPENDENT, OF_COLUMNS, each, label
from tests.support.portability import assert_lowers_for_accelerators

KINDS = "Nsquared models.heat_content models.wave_speed"
LARGER_KINDS = "geo_strf_dyn_height mlp models.mixed_layer_depth models.remap_to_density"
LARGER_KINDS += " pchip_interp models.stabilise"
HAVE_A_VALUE_ON_ONE_LEVEL = [
    f"models.{name}" for name in "heat_content mixed_layer_depth remap_to_density stabilise".split()
]
NEED_TWO_LEVELS = """mlp geo_strf_dyn_height geo_strf_steric_height geo_strf_Montgomery travel_time
geo_strf_Cunningham geo_strf_PISH geo_strf_isopycnal pchip_interp sa_ct_interp tracer_ct_interp
tracer_interp t_interp models.wave_speed models.isopycnal_tracer models.isopycnal_depth
models.isotherm_depth""".split()
# These decide only what is mixed, and what is under ice.
IN_STEPS = [(models.convective_adjustment, "p"), (models.hydrostatic_pressure, "draft")]


def drop_in_of(function):
    module = importlib.import_module(function.__module__.replace("teos_jax", "teos_jax.gsw"))
    return getattr(module, function.__name__)


@each(OF_COLUMNS, KINDS, " ".join(map(label, OF_COLUMNS)))
def test_gradients_on_ragged_casts(function):
    case, rng = usual(function), np.random.default_rng(0)
    arrays, slopes = case.arrays, case.run()[1]

    def loss(changes):
        return sum(
            np.nansum(w * y) for w, y in zip(case.weights, case.run(changes)[0], strict=True)
        )

    for name, x in arrays.items():
        assert np.isfinite(slopes[name]).all()
        assert_array_equal(slopes[name][np.isnan(x)], 0)
        if kinds(function)[name] == "target index" or (function, name) in IN_STEPS:
            continue
        # Tied levels cannot all move at once without meeting a kink: test_ties.py moves each.
        dx = 1e-8 * np.nanmax(np.abs(x)) * rng.uniform(0.5, 1, x.shape) * (x != 0)
        dx[(slice(7),) * (x.ndim - 1) + (slice(3, 5),)] = 0
        change = (loss({name: x + dx}) - loss({name: x - dx})) / 2
        size = np.nansum(np.abs(slopes[name] * dx))
        assert size > 0
        assert abs(np.sum(slopes[name] * dx) - change) < 1e-5 * size + 1e-13, name

    first = next(iter(arrays))
    for name, x in arrays.items():
        for value in (np.inf, 1e20, 0.0, -0.01, -999.0):
            spoilt = x.copy()
            spoilt[..., 10] = value
            if x.ndim > 1:
                spoilt[3, 11] = value
            after = case.run({name: spoilt})[1]
            assert all(np.isfinite(slope).all() for slope in after.values()), (name, value)
            assert_allclose(after[first][:, 13:], slopes[first][:, 13:], rtol=1e-9)


@each(OF_COLUMNS, KINDS, LARGER_KINDS)
def test_float32_lowers_for_accelerators(function):
    arrays, options = column_arguments(function)
    batch = {name: jax.ShapeDtypeStruct((2, *x.shape), np.float32) for name, x in arrays.items()}
    exported = assert_lowers_for_accelerators(jax.vmap(lambda x: function(**x, **options)), batch)
    assert {y.dtype for y in exported.out_avals} == {np.dtype(np.float32)}


@each(INDEPENDENT, KINDS, LARGER_KINDS)
def test_no_columns_and_one_level(function):
    """One level gives what it does above a sea floor."""
    arrays, options = column_arguments(function)
    empty = function(**{name: x[..., :0] for name, x in arrays.items()}, **options)
    assert {y.shape[-1] for y in outputs(empty)} == {0}
    positions = function._definition.positions
    fields = [name for name in arrays if positions[name].is_vertical]
    top = {n: x[: positions[n].length(1, len(x))] if x.ndim > 1 else x for n, x in arrays.items()}
    over_rock = {n: np.concatenate([top[n], np.nan * arrays[n][len(top[n]) :]]) for n in fields}
    found, expected = outputs(function(**top, **options)), usual(function).run(over_rock)[0]
    for y, theirs, at in zip(found, expected, function._definition.results, strict=True):
        theirs = theirs[: at.length(1, 0)] if at.is_vertical else theirs
        assert_allclose(y, theirs, rtol=1e-10, atol=1e-12, strict=True)
    if found[0].size:  # a result at interfaces is empty
        assert np.isnan(found[0]).all() == (label(function) in NEED_TWO_LEVELS)
    if label(function) in HAVE_A_VALUE_ON_ONE_LEVEL:
        assert np.isfinite(found[0]).mean() > 0.5


@pytest.mark.slow
def test_a_single_layer_has_no_interface():
    layer, none, eos = np.ones((1, 3)), np.ones((0, 3)), models.JMD95
    stable = models.stabilise(35 * layer, layer, 0, 10, eos=eos, N2_min=none)
    np.testing.assert_array_equal(stable.S, 35 * layer, strict=True)
    speed = models.wave_speed(models.Nsquared(35, layer, 0, 10, eos=eos), layer)
    np.testing.assert_array_equal(speed, np.full(3, np.nan), strict=True)
    with pytest.raises(ValueError, match="N2 has one row fewer than the layers"):
        models.wave_speed(none, np.ones((4, 3)))


@each(OF_COLUMNS, KINDS, LARGER_KINDS)
def test_drop_in_in_memory_and_lazy(function):
    import dask.array as dask_array

    arrays, options = column_arguments(function)
    expected, drop_in = usual(function).values, drop_in_of(function)
    assert_matches(drop_in(**arrays, **options), expected, 1e-10)
    lazy = drop_in(**{n: dask_array.from_array(x, 20) for n, x in arrays.items()}, **options)
    assert all(isinstance(y, dask_array.Array) for y in outputs(lazy))
    assert_matches(tuple(y.compute() for y in outputs(lazy)), expected, 1e-10)


@each(INDEPENDENT, "models.Nsquared", LARGER_KINDS)
def test_any_number_of_levels_can_be_exported(function):
    arrays, options = column_arguments(function)
    (n,) = jax.export.symbolic_shape("n", constraints=["n >= 3"])
    rows = {24: n, 23: n - 1}
    shapes = {
        k: jax.ShapeDtypeStruct([rows.get(i, i) for i in x.shape], float) for k, x in arrays.items()
    }
    exported = jax.export.export(jax.jit(lambda x: function(**x, **options)))(shapes)
    assert_matches(exported.call(arrays), usual(function).values, 1e-10)


@each(
    [f for f in OF_COLUMNS if f.__module__.endswith("models")],
    "models.heat_content",
    "models.wave_speed",
)
def test_second_derivatives_on_layers(function):
    arrays, options = column_arguments(function)
    by_kind = {kind: name for name, kind in kinds(function).items()}
    name = by_kind.get("temperature") or next(iter(arrays))
    x = arrays[name]
    dx = 1e-7 * np.nanmax(x) * np.random.default_rng(0).uniform(0.5, 1, x.shape)
    dx[:, 3] = 0  # the mixed layer

    def loss(x):
        results = outputs(function(**arrays | {name: x}, **options))
        return sum(jnp.sum(jnp.nan_to_num(y) ** 2) for y in results)

    both = jax.jit(lambda x: jax.jvp(jax.grad(loss), (x,), (dx,)))
    change = both(x)[1]
    assert_array_equal(change[np.isnan(x)], 0)
    assert_matches(change, (both(x + dx)[0] - both(x - dx)[0]) / 2, 1e-4)
