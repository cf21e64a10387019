"""Compiling ends, in bounded memory, under a plain `jax.jit` with XLA's default flags."""

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
from tests.support.exports import EVERY, label
from tests.support.processes import run_python
from tests.support.selection import is_swept

LARGEST = """frazil_ratios_adiabatic frazil_ratios_adiabatic_poly melting_seaice_SA_CT_ratio
melting_seaice_into_seawater seaice_fraction_to_freeze_seawater frazil_properties_potential
rho_second_derivatives_wrt_enthalpy_CT_exact internal_energy_second_derivatives_CT_exact
rho_second_derivatives_CT_exact cabbeling_CT_exact geo_strf_isopycnal travel_time""".split()
FAMILIES = ("density", "density_derivatives", "energy", "temperature")
WITH_HESSIANS = [f for f in EVERY if f._definition.function.__module__.split(".")[-1] in FAMILIES]


def assert_compiles(derivative, labels):
    """The worker stops at 2 GB. The time limit is for a hang; it prints how long each took."""
    module = "tests.support.compile_worker"
    printed = run_python("-m", module, derivative, *labels, timeout=30 + 90 * len(labels))
    print(printed)
    assert {line.split()[0] for line in printed.splitlines()} == set(labels)


def pytest_generate_tests(metafunc):
    """A process compiles several functions, of those that this run sweeps."""
    name, chosen = metafunc.function.__name__, metafunc.config.getoption("slice")
    others = [f for f in EVERY if label(f) not in [*LARGEST, "infunnel"]]
    sweeps = {"test_every_gradient": (others, 8), "test_hessians": (WITH_HESSIANS, 3)}
    if name in sweeps:
        functions, size = sweeps[name]
        groups = in_groups([x for x in map(label, functions) if is_swept(x, chosen)], size)
        metafunc.parametrize("labels", groups)


def in_groups(labels, size):
    return [pytest.param(labels[i : i + size], id=labels[i]) for i in range(0, len(labels), size)]


@pytest.mark.slow
@pytest.mark.parametrize("labels", in_groups(LARGEST, 4))
def test_the_largest_gradients(labels):
    assert_compiles("grad", labels)


@pytest.mark.thorough
def test_every_gradient(labels):
    assert_compiles("grad", labels)


@pytest.mark.thorough
def test_hessians(labels):
    assert_compiles("hessian", labels)


def test_jit_is_jax_jit_wherever_it_is_used():
    @teos.jit(static_argnames="scale")
    def scaled(SA, scale):
        return scale * teos.rho(SA, 10, 0)

    expected = 2 * teos.rho(35, 10, 0)
    assert_allclose(
        [scaled(35.0, scale=2), jax.jit(lambda x: scaled(x, scale=2))(35.0)], expected, 1e-15
    )
    assert_allclose(jax.grad(scaled)(35.0, scale=2), 2 * jax.grad(teos.rho)(35.0, 10, 0), 1e-14)
    assert_allclose(scaled.lower(35.0, scale=2).compile()(35.0), expected, 1e-15)


def test_tuning_follows_the_platform_of_an_export():
    field = jax.ShapeDtypeStruct((50, 10_000), np.float32)

    def tuning(platform):
        def work(SA, CT, p):
            return teos.t_from_CT(SA, CT, p), teos.pchip_interp(p, CT, p[:2])

        module = jax.export.export(jax.jit(work), platforms=[platform])(field, field, field)
        return {mark for mark in ("reduce_precision", "call @tile") if mark in module.mlir_module()}

    assert tuning("cpu") == {"reduce_precision", "call @tile"}
    assert not tuning("cuda")


@pytest.mark.slow
@pytest.mark.short
def test_losing_the_internals_of_jax_costs_only_speed():
    program = """
import jax, jax.extend.core, jax.numpy as jnp
del jax.extend.core.Primitive
jax.extend.core.get_opaque_trace_state = None
jax.config.update("jax_enable_x64", True)
import teos_jax as teos, teos_jax.gsw as gsw
assert teos._xla.operation._primitive() is None
SA = jnp.array([35.0, jnp.nan])
print(*jax.grad(lambda x: jnp.nansum(teos.pt_from_CT(x, 10.0)))(SA), gsw.alpha(35, 10, 0))
print(teos.enthalpy_diff(SA, 10, 0, 50)[0], teos.specvol_diff(SA, 10, 0, 50)[0])
"""
    expected = [teos.pt_first_derivatives(35, 10).pt_SA, 0, teos.alpha(35, 10, 0)]
    expected += [teos.enthalpy_diff(35, 10, 0, 50), teos.specvol_diff(35, 10, 0, 50)]
    assert_allclose(list(map(float, run_python("-c", program).split())), expected, rtol=1e-12)


def test_the_first_function_of_a_process_is_traced_once():
    program = """
import jax, teos_jax
step = jax.jit(lambda x: print("traced") or teos_jax.rho(x, 10, 0))
step(35.0), step(36.0)
"""
    assert run_python("-c", program).split() == ["traced"]
