"""The forms that a column function takes for other devices and other shapes, run on the CPU."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
from teos_jax import models
from tests.samples.kinds import kinds
from tests.support.columns import assert_same, program, repeated, shared_by_all, usual
from tests.support.exports import INDEPENDENT, OF_COLUMNS, each
from tests.support.forms import forms_for

# Between them these use every operation down a column.
KINDS = "pchip_interp models.hydrostatic_pressure models.Nsquared models.remap_to_density"
LARGER_KINDS = """geo_strf_dyn_height sa_ct_interp mlp models.mixed_layer_depth models.wave_speed
models.isopycnal_depth models.heat_content models.stabilise"""


@pytest.mark.parametrize("platform", ["cuda", "tpu"])
@each(OF_COLUMNS, "models.hydrostatic_pressure", f"{KINDS} {LARGER_KINDS}")
def test_the_forms_for_accelerators(function, platform):
    case = usual(function)
    with forms_for(platform):
        found = program(function, case.options)(case.arrays, case.weights)
    assert_same(found, case.run(), 1e-9)


@each([f for f in INDEPENDENT if f is not teos.distance], "models.Nsquared", LARGER_KINDS)
def test_what_columns_share_may_be_given_once(function):
    case = usual(function)
    once = shared_by_all(function, case.arrays)
    for name, kind in kinds(function).items():
        if kind == "thickness":  # vanished in some columns, and lost in the others
            once[name] = np.where(np.arange(24) == 12, np.nan, once[name])
    both = program(function, case.options, [name for name in case.arrays if name not in once])
    assert_same(both(case.arrays | once, case.weights), case.run(repeated(once)), 1e-11)


def test_layers_that_vanish_in_every_column_on_an_accelerator():
    case = usual(models.Nsquared)
    once = shared_by_all(models.Nsquared, case.arrays)
    once["dz"] = np.where(np.isin(np.arange(24), [0, 5, 6, 12, 23]), 0, once["dz"])
    with forms_for("cuda"):
        both = program(models.Nsquared, case.options, ["S", "T"])
        found = both(case.arrays | once, case.weights)
    assert np.isfinite(found[0][0]).mean() > 0.2
    assert_same(found, case.run(repeated(once)), 1e-9)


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
