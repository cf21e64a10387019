"""Modules from `python -m teos_jax.torch`."""

import importlib
import re
import subprocess
import sys

import numpy as np
import pytest
import torch
from torch.testing import assert_close

import teos_jax as teos
import teos_jax.torch as ours
from teos_jax import models
from tests.pytorch.cases import assert_agrees, awkward
from tests.pytorch.test_ocean import assert_method_agrees
from tests.pytorch.test_tools import WITH_LAND, Calling, gradient
from tests.pytorch.test_whole import assert_whole_method_agrees
from tests.samples.equations import OF_MANY_FUNCTIONS
from tests.samples.oceans import OF_THE_WHOLE
from tests.support.compare import assert_within
from tests.support.processes import ROOT, plain_environment, run_python

pytestmark = pytest.mark.xdist_group("written")

WRIGHT = models.WRIGHT_REDUCED
COMMANDS = {
    "seawater": "rho mixed_layer_depth --eos WRIGHT_REDUCED --option axis=1 --option threshold=0.1",
    "of_mine": "rho --eos tests.samples.equations:OF_MANY_FUNCTIONS --dtype float64 --order 1",
    "of_teos10": "t_from_CT SA_from_SP rho_ice Nsquared pchip_interp --dtype float64 --order 1",
    "of_layers": "heat_content isopycnal_depth wave_speed models.stabilise --eos JMD95 "
    "--dtype float64 --order 1",
    "of_an_ocean": "Ocean.rho Ocean.sigma Ocean.p_from_depth Ocean.heat_content Ocean.Nsquared "
    "Ocean.mixed_layer_depth Ocean.isopycnal_depth --eos JMD95 --option rule=boussinesq "
    "--dtype float64 --order 1",
    "of_the_whole": "Ocean.mean Ocean.conserve_heat Ocean.surface_geostrophic_velocity "
    "Ocean.geostrophic_velocity Ocean.at_depths Ocean.to_layers Ocean.convective_adjustment "
    "--eos JMD95 --option rule=boussinesq --dtype float64 --order 1",
}
CONSTANTS = {"rho0": 1035, "cp": 3992, "g": 9.8}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    for name, words in COMMANDS.items():
        command = [
            sys.executable,
            "-m",
            "teos_jax.torch",
            *words.split(),
            "-o",
            folder / f"{name}.py",
        ]
        subprocess.run(command, cwd=ROOT, env=plain_environment(), check=True, timeout=600)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield folder


@pytest.fixture
def seawater(folder):
    return importlib.import_module("seawater")


def columns(dtype=torch.float64):
    """S, T and depth, with the levels along axis 1."""
    arrays, _ = awkward(models.mixed_layer_depth)
    return [torch.tensor(arrays[name].T, dtype=dtype) for name in ("S", "T", "depth")]


def test_it_needs_only_torch(folder):
    program = """
import sys
sys.modules.update(dict.fromkeys(["jax", "jaxlib", "teos_jax", "numpy"]))  # importing one raises
import torch, seawater, of_an_ocean, of_layers, of_teos10

assert of_an_ocean.Ocean([1, 2, 3], [True, True, False], rho0=1e3, cp=1e3).heat_content(
    torch.ones(3).double()
) == 3e6

S, T, depth = torch.load("columns.pt")
total = seawater.mixed_layer_depth(S, T.requires_grad_(), depth, smoothing=0.02).nansum()
total = total + seawater.rho(S, T, 100).nansum()
(slope,) = torch.autograd.grad(total, T, create_graph=True)
torch.save([total, slope, *torch.autograd.grad(slope.sum(), T)], "found.pt")
"""
    S, T, depth = columns()
    torch.save([S, T, depth], folder / "columns.pt")
    run_python("-c", program, cwd=folder)
    options = {"eos": WRIGHT, "axis": 1, "threshold": 0.1, "smoothing": 0.02}
    total = ours.models.mixed_layer_depth(S, T.requires_grad_(), depth, **options).nansum()
    total = total + ours.models.rho(S, T, 100, eos=WRIGHT).nansum()
    (slope,) = torch.autograd.grad(total, T, create_graph=True)
    expected = [total, slope, *torch.autograd.grad(slope.sum(), T)]
    for y, theirs in zip(torch.load(folder / "found.pt"), expected, strict=True):
        assert theirs.any()
        assert_within(y.detach(), theirs.detach(), 1e-10 * theirs.abs().max().item())


@pytest.mark.parametrize(
    ("module", "function", "fixed"),
    [
        ("seawater", models.rho, {"eos": WRIGHT}),
        ("of_mine", models.rho, {"eos": OF_MANY_FUNCTIONS}),
        *(("of_teos10", f, {}) for f in (teos.t_from_CT, teos.SA_from_SP, teos.rho_ice)),
        *(("of_teos10", f, {}) for f in (teos.Nsquared, teos.pchip_interp)),
        *(("of_layers", f, {}) for f in (models.heat_content, models.wave_speed)),
        *(
            ("of_layers", f, {"eos": models.JMD95})
            for f in (models.isopycnal_depth, models.stabilise)
        ),
    ],
    ids=lambda x: getattr(x, "__name__", ""),
)
def test_values_and_gradients(folder, module, function, fixed):
    written = getattr(importlib.import_module(module), function.__name__)
    arrays, _ = awkward(function)
    assert_agrees(lambda eos=None, **x: written(**x), function, arrays, fixed)


@pytest.mark.parametrize("levels", [3, 4, 11])
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_any_number_of_levels(seawater, levels, dtype):
    S, T, depth = (x[:, : 2 * levels : 2] for x in columns(dtype))
    expected = ours.models.mixed_layer_depth(S, T, depth, eos=WRIGHT, axis=1, threshold=0.1)
    assert expected.isfinite().any()
    assert_close(seawater.mixed_layer_depth(S, T, depth), expected, equal_nan=True)


def test_compile_vmap_and_meta(seawater):
    def loss(S, T, depth):
        return seawater.mixed_layer_depth(S, T, depth).nansum() + seawater.rho(S, T, 0).nansum()

    def slope(f, S, T, depth):
        return torch.autograd.grad(f(S, T := T.detach().requires_grad_(), depth), T)[0]

    inputs = columns()
    expected = slope(loss, *inputs)
    assert expected.isfinite().all()
    assert_close(slope(torch.compile(loss, fullgraph=True, backend="aot_eager"), *inputs), expected)
    assert_close(
        torch.vmap(torch.func.grad(loss, 1))(*(x[:, None] for x in inputs))[:, 0], expected
    )
    assert slope(loss, *(x.to("meta") for x in inputs)).is_meta


def test_an_export_keeps_the_gradient(seawater):
    exported = torch.export.export(Calling(lambda T: seawater.rho(35, T, 0)), (WITH_LAND,))
    assert_close(gradient(exported.module()), gradient(lambda T: seawater.rho(35, T, 0)))


def test_a_module_may_have_any_name_and_be_loaded_again(folder):
    (folder / "havsvatten_å.py").write_bytes((folder / "of_mine.py").read_bytes())
    importlib.invalidate_caches()
    module = importlib.reload(importlib.import_module("havsvatten_å"))
    expected = models.rho(35, WITH_LAND.numpy(), 0, eos=OF_MANY_FUNCTIONS)
    assert_within(module.rho(35, WITH_LAND, 0), expected, 1e-11)


def test_results_have_their_names(folder):
    result = importlib.import_module("of_teos10").Nsquared(np.full(3, 35.0), [9, 8, 7], [0, 2, 4])
    assert result._fields == teos.Nsquared([35, 35], [9, 8], [0, 2])._fields
    assert result.p_mid.tolist() == [1, 3]


def test_what_was_not_written_is_refused(seawater):
    t_from_CT = importlib.import_module("of_teos10").t_from_CT
    CT = torch.tensor(10.0, dtype=torch.float64, requires_grad=True)
    with pytest.raises(TypeError, match="not written for float32"):
        t_from_CT(35, CT.float(), 0)
    (slope,) = torch.autograd.grad(t_from_CT(35, CT, 0), CT, create_graph=True)
    with pytest.raises(NotImplementedError, match="order 2: see --order"):
        slope.backward()
    with pytest.raises(NotImplementedError, match="no forward mode"):
        torch.func.jacfwd(seawater.rho, 1)(35, CT, 0)
    with pytest.raises(ValueError, match="at least 3 levels, got 2"):
        seawater.mixed_layer_depth(*(x[:, :2] for x in columns()))
    with pytest.raises(TypeError, match="eos"):
        seawater.rho(35, CT, 0, eos=models.JMD95)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("name", [x[6:] for x in COMMANDS["of_an_ocean"].split() if "Ocean." in x])
def test_an_ocean(name):
    written = importlib.import_module("of_an_ocean").Ocean
    assert_method_agrees(written, getattr(models, name), CONSTANTS)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    "name", [*re.findall(r"Ocean\.(\w+)", COMMANDS["of_the_whole"]), "conserve_heat:all"]
)
def test_sums_currents_and_new_levels(name):
    written = importlib.import_module("of_the_whole").Ocean
    if name in OF_THE_WHOLE:
        assert_whole_method_agrees(written, name, CONSTANTS)
    else:
        assert_method_agrees(written, getattr(models, name), CONSTANTS)


@pytest.mark.usefixtures("folder")
def test_arguments_that_conflict_are_refused():
    written = importlib.import_module("of_the_whole").Ocean
    sea = written(np.ones(3), np.ones((3, 2, 2), bool), lon=[[0, 1]], lat=[[30], [31]])
    with pytest.raises(ValueError, match="either ssh or reference_depth"):
        sea.geostrophic_velocity(35, torch.ones(3, 2, 2).double())
