"""The command that users run on their own accelerator passes a right one and fails a wrong one."""

import subprocess
import sys
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from unittest import mock

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import teos_jax
from benchmarks.device import cases, checks
from benchmarks.device.libraries import InJax, ocean_of
from benchmarks.device.water import globe
from teos_jax import models
from teos_jax._boundary.registry import METHODS
from tests.support.forms import forms_for
from tests.support.processes import ROOT, plain_environment


@dataclass(frozen=True)
class Gpu(InJax):
    """The forms that a GPU takes, on the CPU. It may get one operation wrong."""

    fault: tuple = ()

    def on_the_cpu(self):
        return InJax(self.dtype)

    def evaluate(self, *arguments):
        wrong = nullcontext()
        if self.fault:
            module, name, spoil = self.fault
            right = getattr(module, name)

            def operation(x, *others):
                return spoil(right(x, *others)) if x.dtype == self.dtype else right(x, *others)

            wrong = mock.patch.object(module, name, operation)
        with forms_for("cuda", apart=bool(self.fault)), wrong:
            return super().evaluate(*arguments)


def in_tf32(x):
    return jax.lax.reduce_precision(x, exponent_bits=8, mantissa_bits=10)


def half_the_slope(x):
    return (x + jax.lax.stop_gradient(x)) / 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "wrong"),
    [
        ((jnp, "moveaxis", in_tf32), "value and gradient"),
        ((jnp, "moveaxis", half_the_slope), "gradient"),
        ((jnp, "moveaxis", jnp.nan_to_num), "value"),
    ],
    ids=["few digits", "wrong slopes", "no NaN"],
)
def test_it_catches_a_wrong_device(fault, wrong):
    verdict = checks.check("Ocean.heat_content", Gpu("float32", fault=fault))[-1]
    assert verdict.startswith(f"FAILED: the CPU has another {wrong}")


@pytest.mark.thorough
@pytest.mark.parametrize("name", cases.NAMES)
def test_the_forms_for_a_gpu_pass_in_float32(name):
    assert checks.check(name, Gpu("float32"))[-1] == "agrees"


def test_every_method_has_a_case_whose_arguments_fit():
    assert {f"Ocean.{name}" for name in METHODS if name[0] != "_"} <= {*cases.NAMES}
    water = globe(checks.SHAPE)
    ocean = ocean_of(teos_jax, water.grid, np.asarray)
    with mock.patch("teos_jax._boundary.ocean._compiled", side_effect=StopIteration):
        for name in (x for x in cases.NAMES if x.startswith("Ocean.")):
            case = cases.case(name, water)
            with pytest.raises(StopIteration):
                case.call(teos_jax, ocean, **case.arrays)


def test_the_water_has_coasts_a_floor_mixed_layers_and_unstable_columns():
    S, T, grid, _ = globe(checks.SHAPE)
    wet = grid["wet"]
    assert 0.5 < wet[0].mean() < 0.9
    assert len(np.unique(wet.sum(0))) > 10
    steps = np.diff(models.sigma(S, T, eos=models.WRIGHT_REDUCED), axis=1)
    assert (steps[:, 0][:, wet[1]] == 0).mean() > 0.5
    assert 0.02 < ((steps < 0) & wet[1:]).any(1).mean() < 0.2


# Each worker imports this too. It has none of the packages that only the tests use.
PLANTED = """
import os, sys
sys.modules.update(dict.fromkeys("gsw netCDF4 xarray momlevel pytest torch".split()))
from benchmarks.device import cases, command, libraries

def evaluate(self, case, grid, inputs, right=libraries.InJax.evaluate):
    found = right(self, case, grid, inputs)
    if self.platform != "cpu" and "pt" in case.arrays:
        found[-1][1][0] = 1.001 * found[-1][1][0]
    return found

def case(name, water, right=cases.case):
    if name == "dynamic_enthalpy":
        os._exit(9)
    if name == "t_from_CT":
        raise MemoryError("out of memory")
    return right(name, water)

libraries.InJax.evaluate, command.checks.case = evaluate, case
if __name__ == "__main__":
    sys.exit(command.main(sys.argv[1:]))
"""


def run(tmp_path, arguments):
    (tmp_path / "planted.py").write_text(PLANTED)
    command = [sys.executable, tmp_path / "planted.py", "--output", tmp_path / "table.md"]
    launch = partial(subprocess.run, cwd=ROOT, env=plain_environment(), text=True)
    done = launch([*command, *arguments.split()], capture_output=True)
    assert done.stdout == (tmp_path / "table.md").read_text(), done.stderr
    rows = [x.strip("| ").split(" | ") for x in done.stdout.splitlines() if x.startswith("| `")]
    return done.returncode, rows


@pytest.mark.slow
def test_the_command_checks_and_times(tmp_path):
    status, (checked, copy, timed) = run(tmp_path, "--only Ocean.heat_content --shape 12 18 36")
    assert (status, checked[-1], copy[0]) == (0, "agrees", "`copy`")
    figures = np.array([x.split(", ") for x in timed[2:]], float)
    assert figures.shape == (5, 2)
    assert (figures > 0).all()


@pytest.mark.slow
def test_a_planted_disagreement_fails_the_command(tmp_path):
    status, (checked,) = run(tmp_path, "check --only CT_second_derivatives")
    assert (status, checked[-1]) == (1, "FAILED: the CPU has another gradient")


@pytest.mark.slow
def test_a_crash_or_a_lack_of_memory_is_one_row(tmp_path):
    status, rows = run(tmp_path, "check --processes 1 --only dynamic_enthalpy t_from_CT rho")
    assert status == 1
    assert rows[0][-1].startswith("FAILED: BrokenProcessPool")
    assert [x[-1] for x in rows[1:]] == ["FAILED: MemoryError: out of memory", "agrees"]
