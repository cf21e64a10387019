"""The parts of `python -m benchmarks.device` that use PyTorch."""

import numpy as np
import pytest

from benchmarks.device import checks, times
from benchmarks.device.libraries import InTorch


@pytest.mark.parametrize(
    ("name", "mode"), [("alpha:network", "eager"), ("Ocean.heat_content", "reduce-overhead")]
)
def test_a_check(name, mode):
    assert checks.check(name, InTorch("float32", mode, "cpu"))[-1] == "agrees"


def test_a_time_beside_its_rival():
    row = times.time_in_torch(
        "Ocean.conserve_heat", (12, 18, 36), InTorch("float32", "eager", "cpu")
    )
    figures = np.array([x.split(", ") for x in row if x], float)
    assert figures.shape == (4, 2)
    assert (figures > 0).all()
