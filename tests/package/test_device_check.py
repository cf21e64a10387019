"""The check that users run on their own accelerator can fail, and would pass on its forms."""

import jax
import numpy as np
import pytest

from benchmarks import device
from tests.accelerators.cases import FUNCTIONS
from tests.support.forms import forms_for


def test_it_prints_a_table(capsys):
    assert device.main(["rho"]) == 0
    assert "| `rho` | 0e+00, 0e+00 | 0e+00, 0e+00 |" in capsys.readouterr().out


def test_it_sees_a_wrong_number_and_a_misplaced_nan():
    right = [np.array([1.0, 4, np.nan])]
    assert device.difference([np.array([2.0, 4, np.nan])], right) == 0.25
    assert device.difference([np.array([1.0, 4, 0])], right) == np.inf


@pytest.mark.thorough
@pytest.mark.parametrize("name", [n for n in device.USUAL.split() if FUNCTIONS[n]._definition.rows])
def test_the_forms_for_a_gpu_pass_in_float32(name):
    arrays, options = device.sample(FUNCTIONS[name])
    arrays = jax.tree.map(np.float32, arrays)
    for program, most in zip(
        device.programs(FUNCTIONS[name], options), device.ALLOWED["float32"], strict=True
    ):
        expected = program(arrays)
        with forms_for("cuda"):
            assert device.difference(program(arrays), expected) <= most
