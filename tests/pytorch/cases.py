"""Awkward inputs for any function, and what teos_jax and its translation make of them."""

import importlib

import jax
import numpy as np
import torch

from tests.properties.test_sweep import N, with_bad_cells
from tests.properties.test_ties import ATLAS, JOINS
from tests.samples.columns import column_arguments, tied
from tests.samples.kinds import required_options
from tests.samples.waters import inputs
from tests.support.compare import assert_within, outputs


def translated(function):
    module = importlib.import_module(function.__module__.replace("teos_jax", "teos_jax.torch"))
    return getattr(module, function.__name__)


def awkward_cells(function):
    """Ocean and brackish water, every kind of land, fresh water, and where pieces meet."""
    names, orders = function._definition.arrays, function._definition.orders
    ocean, brackish = (inputs(function, N, region) for region in ("ocean", "brackish"))
    good = np.array(ocean[len(orders) :])
    fresh = np.array(brackish[len(orders) :])
    fresh[[name in ("SA", "S", "SP") for name in names], :8] = 0
    parts = [good, with_bad_cells(good, names)[0], fresh]
    if function in JOINS:
        parts.append(np.array([*JOINS[function]().values()]))
        parts[-1] = np.pad(parts[-1], ((0, len(names) - len(parts[-1])), (0, 0)))
    if "lon" in names:
        parts.append(
            np.array([ATLAS.get(n, 0 * ATLAS["p"] + 35 - 25 * (n == "CT")) for n in names])
        )
    options = dict(zip(orders, ocean, strict=False)) | required_options(function)
    return dict(zip(names, np.hstack(parts), strict=True)), options


def awkward_columns(function):
    """Ragged casts, and beside them casts with ties, which end in land."""
    ragged, options = column_arguments(function)
    if not function._definition.is_independent:  # whose columns cannot be put side by side
        return ragged, options
    ties, _ = tied(function)

    def joined(name):
        x, y = ragged[name], ties[name]
        if x.ndim > 1:
            role = function._definition.positions[name].name
            fill = {"mode": "edge"} if role == "target" else {"constant_values": np.nan}
            y = np.pad(y, ((0, len(x) - len(y)), (0, 0)), **fill)
        return np.concatenate([x, y], -1)

    return {name: joined(name) for name in ragged}, options


def awkward(function):
    """Its arrays and its options."""
    return (awkward_columns if function._definition.along_axis else awkward_cells)(function)


def weights_for(results):
    """Cotangents that give every result a like share."""
    rng = np.random.default_rng(0)
    sizes = (np.nanmax(np.abs(np.asarray(y, float)), initial=0) or 1 for y in results)
    return [rng.uniform(0.5, 1, y.shape) / size for y, size in zip(results, sizes, strict=True)]


def by_torch(function, arrays, options, dtype=torch.float64, batched=False):
    """The results, the cotangents that they were given, and the gradients."""
    leaves = {n: torch.tensor(x, dtype=dtype, requires_grad=True) for n, x in arrays.items()}
    results = outputs(function(**leaves, **options))
    values = [y.detach().numpy() for y in results]
    weights = weights_for(values)
    if not results[0].is_floating_point():
        return values, weights, []
    seeds = [torch.tensor(w, dtype=dtype) for w in weights]
    slopes = torch.autograd.grad(results, [*leaves.values()], seeds, retain_graph=batched)
    if batched:  # as `vectorize=True` asks for them
        twice = [torch.stack([x, 2 * x]) for x in seeds]
        both = torch.autograd.grad(results, [*leaves.values()], twice, is_grads_batched=True)
        for x, one in zip(both, slopes, strict=True):
            assert_within(x, torch.stack([one, 2 * one]), 1e-12 * one.abs().max().item())
    return values, weights, [x.numpy() for x in slopes]


def by_jax(function, arrays, options, weights):
    """The results, and for each array the gradients that are right."""

    def both(*x):
        def results(*x):
            return outputs(function(**dict(zip(arrays, x, strict=True)), **options))

        if function.__name__ == "infunnel":
            return results(*x), []
        values, back = jax.vjp(results, *x)
        return values, back(weights)

    both, (first, *rest) = jax.jit(both), arrays.values()
    values, slopes = both(first, *rest)
    if function not in JOINS:
        return values, [[x] for x in slopes]
    # Rounding decides on which side of a computed kink a point falls.
    beside = (both(first * (1 + k), *rest) for k in (1e-12, -1e-12))
    sides = (np.where(np.isnan(y[0]), slopes, others) for y, others in beside)
    return values, list(zip(slopes, *sides, strict=True))


def assert_agrees(ours, function, arrays, options, fraction=1e-10, batched=False):
    """Values and gradients, each to a fraction of its largest. Land is exactly zero in both."""
    values, weights, slopes = by_torch(ours, arrays, options, batched=batched)
    expected, expected_slopes = by_jax(function, arrays, options, weights)
    for y, theirs in zip(values, expected, strict=True):
        assert y.dtype == theirs.dtype
        assert_within(y, theirs, fraction * np.nanmax(np.abs(np.asarray(theirs, float))))
    for name, slope, sides in zip(arrays, slopes, expected_slopes, strict=bool(slopes)):
        theirs = np.choose(np.abs(slope - np.array(sides)).argmin(0), sides)
        assert np.isfinite(slope).all(), name
        assert not slope[~np.isfinite(arrays[name])].any(), name
        assert_within(slope, theirs, fraction * np.abs(theirs).max())
    assert not slopes or any(slope.any() for slope in slopes)
