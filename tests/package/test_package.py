"""The package as a whole: importing it, its layers, its data and its generated files."""

import ast
import inspect
import re
import sys
from importlib.resources import files

import gsw
import pytest

import teos_jax
from teos_jax._boundary.registry import FUNCTIONS, functions_of, of_maps
from teos_jax._stubs import PATHS, stub
from tests.support.processes import ROOT, run_python

# Each may import only itself and those before it.
LAYERS = ["_xla", "_numerics", "_tables", "_potentials", "_atlas", "_positions", "_quantities"]
LAYERS += ["_declaration", "_properties", "_columns", "_boundary"]
LAYERS += ["__init__", "boussinesq", "models", "gsw", "_accessor", "xarray", "torch"]
LAYERS += ["_stubs", "data"]
OPTIONAL = dict.fromkeys(["gsw", "_accessor", "xarray"], ("cloudpickle", "dask", "pint", "xarray"))
OPTIONAL |= {"torch": ("torch",)}


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield node.module


def test_imports_point_downward_and_only_to_jax_and_numpy():
    paths = sorted((ROOT / "teos_jax").rglob("*.py"))
    assert len(paths) > 50
    for path in paths:
        layer = path.relative_to(ROOT / "teos_jax").parts[0].removesuffix(".py")
        for module in imported_modules(path):
            package, target, *_ = f"{module}.__init__".split(".")
            if package == "teos_jax":
                assert LAYERS.index(target) <= LAYERS.index(layer), f"{path} imports {module}"
            else:
                allowed = {"jax", "numpy", "scipy", *sys.stdlib_module_names}
                allowed |= {*OPTIONAL.get(layer, ())}
                assert package in allowed, f"{path} imports {module}"


@pytest.mark.parametrize("module", [teos_jax, teos_jax.models, teos_jax.boussinesq])
def test_the_registry_has_every_function_under_the_name_that_is_exported(module):
    exported = {name: getattr(module, name) for name in module.__all__}
    functions = {name: x for name, x in exported.items() if inspect.isfunction(x)}
    assert functions_of(module) | of_maps(module) == {
        n: f for n, f in functions.items() if n not in ("jit", "linear")
    }


def test_every_function_says_what_it_is():
    assert [name for name, f in FUNCTIONS.items() if not f._definition.function.__doc__] == []


def test_importing_changes_nothing_and_loads_nothing():
    program = """
import sys, jax, numpy
from jax._src import xla_bridge
opened = []
sys.addaudithook(lambda event, args: event == "open" and opened.append(str(args[0])))
before = dict(jax.config.values)
import teos_jax, teos_jax.gsw, teos_jax.boussinesq, teos_jax.models
assert jax.config.values == before
assert not xla_bridge.backends_are_initialized()
assert opened and not any(name.endswith(".npz") for name in opened)
print(teos_jax.gsw.rho(35, 10, 0).dtype, teos_jax.rho(35, 10, 0).dtype)
assert not {"gsw", "xarray", "pandas", "dask", "pint"} & set(sys.modules)
"""
    assert run_python("-c", program).split() == ["float64", "float32"]


def test_the_atlas_may_first_be_used_inside_a_float32_gradient():
    program = """
import gsw, jax, teos_jax
with jax.checking_leaks():
    slope = jax.jit(jax.grad(teos_jax.SA_from_SP))(35.0, 1000.0, 200.0, 30.0)
jax.config.update("jax_enable_x64", True)
value, expected = (m.SA_from_SP(35, 1000, 200, 30) for m in (teos_jax, gsw))
print(slope.dtype, abs(slope - expected / 35) < 1e-6, abs(value - expected) < 1e-13)
"""
    assert run_python("-c", program).split() == ["float32", "True", "True"]


def test_the_atlas_ships_with_its_notice():
    notice = (files("teos_jax") / "data" / "NOTICE.txt").read_text(encoding="utf-8")
    assert "McDougall" in notice
    assert "SCOR/IAPSO WG127" in notice


@pytest.mark.parametrize("path", PATHS)
def test_stubs_are_current(path):
    assert (ROOT / path).read_text() == stub(path), "run `make stubs`"


@pytest.mark.slow
def test_the_largest_kernels_compile_with_the_default_optimiser():
    program = """
import jax, numpy, teos_jax, teos_jax.gsw
print(jax.jit(teos_jax.thermobaric_CT_exact)(*numpy.full((3, 999), [[35.0], [9], [0]]))[0])
print(teos_jax.gsw.internal_energy_second_derivatives_CT_exact(35, 9, 0).u_CT_CT)
"""
    thermobaric, u_CT_CT = map(float, run_python("-c", program, timeout=90).split())
    assert thermobaric == pytest.approx(gsw.thermobaric(35, 9, 0), rel=0.01)
    assert u_CT_CT == pytest.approx(-101325 * gsw.specvol_second_derivatives(35, 9, 0)[2], rel=0.01)


def test_definitions_hold_no_compiler_hint_and_reach_into_no_equation():
    paths = [
        p
        for layer in ("_properties", "_columns")
        for p in (ROOT / "teos_jax" / layer).rglob("*.py")
    ]
    assert len(paths) > 30
    for path in paths:
        assert not re.search(r"teos_jax\._xla|eos\._|dtype ==", path.read_text()), path
