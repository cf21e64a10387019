"""Sharded arrays stay where they are."""

import socket
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import jax
import numpy as np
import pytest
from jax.sharding import AxisType, NamedSharding, PartitionSpec

import teos_jax as teos
from tests.samples.casts import ragged
from tests.samples.waters import inputs
from tests.support.compare import assert_matches, outputs
from tests.support.portability import assert_no_collective
from tests.support.processes import plain_environment

# One of each kind: a table, several results, unrolled and looped solvers, a pair, the atlas.
KINDS = [
    *(teos.rho, teos.enthalpy_second_derivatives, teos.t_from_CT, teos.t_freezing),
    *(teos.SA_CT_from_sigma0_spiciness0, teos.SA_from_SP),
]
kinds = pytest.mark.parametrize("function", KINDS, ids=lambda f: f.__name__)
ACROSS, COLUMNS = PartitionSpec("x"), PartitionSpec(None, "x")


def mesh(kind=AxisType.Auto):
    return jax.make_mesh((4,), ("x",), (kind,))


def assert_stays_sharded(function, args, sharding):
    expected = function(*args)
    sharded = jax.device_put(list(args), sharding)
    compiled = jax.jit(function).lower(*sharded).compile()
    assert_no_collective(compiled)
    results = compiled(*sharded)
    assert all(y.sharding.is_equivalent_to(sharding, y.ndim) for y in outputs(results))
    assert_matches(results, expected, 1e-11)


@kinds
@pytest.mark.parametrize("kind", [AxisType.Auto, AxisType.Explicit], ids=["auto", "explicit"])
def test_pointwise(function, kind):
    assert_stays_sharded(function, inputs(function, 16), NamedSharding(mesh(kind), ACROSS))


@pytest.mark.parametrize(
    "function", [teos.Nsquared, teos.geo_strf_dyn_height], ids=["N2", "height"]
)
def test_columns_on_an_explicit_mesh(function):
    assert_stays_sharded(function, ragged(), NamedSharding(mesh(AxisType.Explicit), COLUMNS))


@pytest.mark.parametrize("inside", [False, True], ids=["outside set_mesh", "inside"])
@pytest.mark.parametrize("term", [jax.numpy.tanh, jax.scipy.special.erf, jax.nn.softplus])
def test_a_users_equation_with_some_arguments_on_an_explicit_mesh(term, inside):
    eos = teos.models.Equation(lambda S, T, p, k: 1000 + 0.8 * S - 0.2 * T + k * term(T), 1.0)

    def alpha(T, eos):
        return teos.models.alpha(35, T, 0, eos=eos)

    def work(T):
        return alpha(T, eos), jax.jit(jax.grad(lambda *x: alpha(*x).sum(), (0, 1)))(T, eos)

    T, explicit = np.linspace(-1, 2, 8), mesh(AxisType.Explicit)
    expected = jax.tree.leaves(work(T))
    with jax.set_mesh(explicit) if inside else nullcontext():
        found = jax.tree.leaves(work(jax.device_put(T, NamedSharding(explicit, ACROSS))))
    assert_matches(tuple(found), tuple(expected), 1e-13)


def test_gradients_and_eager_calls():
    sharding = NamedSharding(mesh(), ACROSS)
    gradient = jax.grad(lambda *x: teos.t_from_CT(*x).sum(), (0, 1, 2))
    assert_stays_sharded(gradient, inputs(teos.t_from_CT, 16), sharding)
    SA = jax.device_put(np.full(16, 35.0), sharding)
    assert teos.rho(SA, 10, 0).sharding.is_equivalent_to(sharding, 1)


@kinds
def test_shard_map_with_some_arguments_shared(function):
    first, *rest = inputs(function, 16)

    def local(x):
        return function(x, *(y[0] for y in rest))

    mapped = jax.jit(jax.shard_map(local, mesh=mesh(), in_specs=ACROSS, out_specs=ACROSS))
    assert_matches(mapped(first), local(first), 1e-11)


def test_gradient_of_columns_through_shard_map():
    CT = ragged()[1]

    def local(CT):
        return teos.geo_strf_dyn_height(35.0, CT, np.arange(24) * 50.0)

    mapped = jax.shard_map(local, mesh=mesh(), in_specs=COLUMNS, out_specs=COLUMNS)
    slopes = (jax.jit(jax.grad(lambda x, f=f: jax.numpy.nansum(f(x))))(CT) for f in (mapped, local))
    assert_matches(*slopes, 1e-11)


def test_two_processes():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "tests.meshes.distributed_worker", f"127.0.0.1:{port}"]
    options = {"env": plain_environment(), "cwd": Path(__file__).parents[2], "text": True}
    workers = [
        subprocess.Popen([*command, rank], stdout=subprocess.PIPE, **options) for rank in "01"
    ]
    try:
        printed = [worker.communicate(timeout=180)[0] for worker in workers]
    finally:
        for worker in workers:
            worker.kill()
    assert [text.splitlines()[-1] for text in printed] == ["columns 0 to 20", "columns 20 to 40"]
