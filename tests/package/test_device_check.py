"""The check that users run on their own accelerator passes a right device and fails a wrong one."""

from contextlib import contextmanager
from functools import partial
from unittest import mock

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from teos_jax import models
from teos_jax._boundary.registry import FUNCTIONS
from tests.accelerators.agreement import ALLOWED, USUAL, compared
from tests.support.exports import each
from tests.support.forms import forms_for
from tests.support.processes import run_python

a_gpu = partial(forms_for, "cuda")


def with_few_digits(x):
    return jax.lax.reduce_precision(x, exponent_bits=8, mantissa_bits=4)


def half_the_slope(x):
    return (x + jax.lax.stop_gradient(x)) / 2


def faulty(module, operation, fault):
    """A GPU that gets one operation wrong."""

    @contextmanager
    def device():
        right = getattr(module, operation)
        wrong = mock.patch.object(module, operation, lambda *x, **k: fault(right(*x, **k)))
        with forms_for("cuda", apart=True), wrong:
            yield

    return device


@pytest.mark.slow
@pytest.mark.parametrize(
    ("device", "failed"),
    [
        (a_gpu, [False, False]),
        (faulty(jax.lax, "cumsum", with_few_digits), [True, True]),
        (faulty(jnp, "moveaxis", half_the_slope), [False, True]),
        (faulty(jnp, "moveaxis", jnp.nan_to_num), [True, False]),
    ],
    ids=["right", "short sums", "wrong slopes", "no NaN"],
)
def test_it_catches_a_wrong_device(device, failed):
    errors, passed = compared(models.heat_content, "float32", device)
    assert list(np.greater(errors, ALLOWED["float32"])) == failed
    assert passed == (not any(failed))


@pytest.mark.slow
def test_the_command_prints_its_table():
    printed = run_python("-m", "benchmarks.device", "rho")
    assert "| `rho` |" in printed
    assert "this compares the CPU with itself" in printed


@each([f for f in map(FUNCTIONS.get, USUAL.split()) if f._definition.along_axis], "")
def test_the_forms_for_a_gpu_pass_in_float32(function):
    assert compared(function, "float32", a_gpu)[1]
