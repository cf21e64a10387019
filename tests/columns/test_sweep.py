"""The contract, for every column function on the export list."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.sharding import Mesh, NamedSharding, PartitionSpec
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
import teos_jax.gsw
from samples.casts import column_arguments, split
from tests.support.compare import assert_matches, outputs
from tests.support.exports import PROFILE, each
from tests.support.portability import assert_lowers_for_accelerators, assert_no_collective

INDEPENDENT = [f for name, f in PROFILE.items() if name != "geostrophic_velocity"]


@each(PROFILE.values())
def test_gradients_on_ragged_casts(function):
    arrays, options = split(column_arguments(function))
    rng = np.random.default_rng(0)
    clean = outputs(function(**arrays, **options))
    # Ratios have poles, near which no finite difference is good. Those cells weigh little.
    sizes = [(np.nan_to_num(np.abs(y)), np.nanmedian(np.abs(y))) for y in clean]
    weights = [rng.uniform(0.5, 1, y.shape) * usual**3 / (usual + y) ** 4 for y, usual in sizes]

    def loss(arrays):
        results = outputs(function(**arrays, **options))
        return sum(jnp.nansum(w * y) for w, y in zip(weights, results, strict=True))

    gradient = jax.jit(jax.grad(loss))
    slopes = gradient(arrays)
    for name, x in arrays.items():
        assert np.isfinite(slopes[name]).all()
        assert_array_equal(slopes[name][np.isnan(x)], 0)
        if name == "layer_index":
            continue
        # Columns 3 and 4 sit on kinks of the interpolant, as does a level at exactly 0 dbar.
        dx = 1e-8 * np.nanmax(np.abs(x)) * rng.uniform(0.5, 1, x.shape) * (x != 0)
        dx[..., 3:5] = 0
        change = (loss(arrays | {name: x + dx}) - loss(arrays | {name: x - dx})) / 2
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
            after = gradient(arrays | {name: spoilt})
            assert all(np.isfinite(slope).all() for slope in after.values()), (name, value)
            assert_allclose(after[first][:, 13:], slopes[first][:, 13:], rtol=1e-9)


@each(INDEPENDENT)
def test_sharded_columns_on_any_axis(function):
    """Levels in the middle of three dimensions, and the first split over four devices."""
    arrays, options = split(column_arguments(function))
    expected = outputs(function(**arrays, **options))

    def fold(x):
        return np.moveaxis(x.reshape(*x.shape[:-1], 8, 5), 0, 1) if x.ndim > 1 else x.reshape(8, 5)

    sharding = NamedSharding(Mesh(jax.devices(), "x"), PartitionSpec("x"))
    folded = {
        n: fold(x)[:, None] if (n, x.ndim) == ("lat", 1) else fold(x) for n, x in arrays.items()
    }
    folded = jax.device_put(folded, sharding)
    compiled = jax.jit(lambda x: function(**x, **options | {"axis": -2})).lower(folded).compile()
    assert_no_collective(compiled)
    for y, flat in zip(outputs(compiled(folded)), expected, strict=True):
        assert y.sharding.is_equivalent_to(sharding, y.ndim)
        assert_matches(y, fold(np.asarray(flat)), 1e-10)


@each(PROFILE.values())
def test_float32_lowers_for_accelerators(function):
    arrays, options = split(column_arguments(function))
    batch = {name: jax.ShapeDtypeStruct((2, *x.shape), np.float32) for name, x in arrays.items()}
    exported = assert_lowers_for_accelerators(jax.vmap(lambda x: function(**x, **options)), batch)
    assert {y.dtype for y in exported.out_avals} == {np.dtype(np.float32)}


@each(INDEPENDENT)
def test_no_columns_and_one_level(function):
    arrays, options = split(column_arguments(function))
    empty = function(**{name: x[..., :0] for name, x in arrays.items()}, **options)
    assert {y.shape[-1] for y in outputs(empty)} == {0}
    one_level = {name: x[:1] if len(x) == 24 else x for name, x in arrays.items()}
    shapes = jax.eval_shape(lambda x: function(**x, **options), one_level)
    assert {y.shape[-1] for y in outputs(shapes)} == {40}


@each(PROFILE.values())
def test_drop_in_in_memory_and_lazy(function):
    dask_array = pytest.importorskip("dask.array")
    arrays, options = split(column_arguments(function))
    expected, drop_in = function(**arrays, **options), getattr(teos.gsw, function.__name__)
    assert_matches(drop_in(**arrays, **options), expected, 1e-10)
    lazy = drop_in(**{n: dask_array.from_array(x, 20) for n, x in arrays.items()}, **options)
    assert all(isinstance(y, dask_array.Array) for y in outputs(lazy))
    assert_matches(tuple(y.compute() for y in outputs(lazy)), expected, 1e-10)
