"""What XLA's GPU compiler makes of the column functions. Run by `make test-gpu-compiler`."""

import pytest

from tests.accelerators import cases, compiler

pytestmark = pytest.mark.gpu_compiler

HELD = [
    ("Nsquared", "usual"),
    ("mlp", "usual"),
    ("pchip_interp", "usual"),
    ("geo_strf_dyn_height_pc", "usual"),
    ("models.Nsquared", "usual"),
    ("models.neutral_slope", "usual"),
    ("models.heat_content", "full depth"),
    ("models.steric_height", "levels last"),
    ("models.mixed_layer_depth", "batch"),
    ("models.hydrostatic_pressure", "usual"),
    ("models.wave_speed", "usual"),
    ("models.isopycnal_depth", "usual"),
    ("models.remap_to_density", "constants"),
    ("models.energy_mixed_layer_depth", "usual"),
    ("models.layer_mean", "usual"),
    ("models.at_depths", "usual"),
    ("Ocean.conserve_heat", "usual"),
]


@pytest.fixture(scope="module", autouse=True)
def _compiler():
    compiler.load("gpu")


@pytest.mark.parametrize(
    ("name", "layout", "gradient"),
    [
        *((*case, x) for case in HELD for x in (False, True)),
        ("geo_strf_dyn_height", "usual", False),
    ],
)
def test_columns_keep_within_their_limits(name, layout, gradient):
    launches, scratch, _ = cases.count("gpu", name, gradient, layout)
    most_launches, most_scratch = cases.limits(name, "gpu", gradient)
    assert 0 < launches <= most_launches
    assert scratch <= most_scratch


def test_stabilising_keeps_within_its_scratch():
    assert 0 < cases.count("gpu", "models.stabilise")[1] <= 12


@pytest.mark.parametrize("name", ["rho", "enthalpy_second_derivatives_CT_exact"])
def test_a_long_formula_is_one_kernel(name):
    assert cases.count("gpu", name)[:2] == (1, 0)
