"""`python -m teos_jax.torch`, which needs no torch. tests/pytorch runs what it writes."""

import ast
import builtins
import sys
from importlib.metadata import PackageNotFoundError
from unittest import mock

import jax
import numpy as np
import pytest

import teos_jax as teos
import teos_jax.torch
from teos_jax.torch import _writer
from teos_jax.torch.__main__ import _main
from teos_jax.torch._translator.jaxprs import Reader
from teos_jax.torch._translator.values import argument
from teos_jax.torch._writer import Wanted, module_text, runtime
from tests.samples.columns import column_arguments
from tests.samples.kinds import required_options
from tests.samples.waters import inputs
from tests.support.exports import EVERY, each, label
from tests.support.processes import run_python

WAVY = teos.EquationOfState(lambda SA, CT, p, k: 10 * p * jax.scipy.special.i0e(CT), {})


@each(EVERY, "rho t_from_CT rho_ice SA_from_SP models.heat_content", "models.stabilise")
def test_this_jax_makes_nothing_without_a_translation(function):
    definition = function._definition
    if definition.along_axis:
        options = column_arguments(function)[1]
    else:
        options = dict(zip(definition.orders, inputs(function, 1), strict=False))
        options |= required_options(function)
    eos = options.pop("eos", definition.fixed_eos or getattr(definition.family, "default", None))
    text = module_text([Wanted(label(function), definition, eos, options)], ["float32"], 1, "")
    assert function.__name__ in defined(text)


def defined(text):
    body = ast.parse(text).body
    assigned = (x.targets[0] for x in body if isinstance(x, ast.Assign))
    imported = (
        alias for x in body if isinstance(x, ast.Import | ast.ImportFrom) for alias in x.names
    )
    return [
        *(x.name for x in body if isinstance(x, ast.FunctionDef | ast.ClassDef)),
        *(x.id for x in assigned if isinstance(x, ast.Name)),
        *(x.name for x in imported),
    ]


def test_no_name_in_a_written_module_hides_another():
    imports, copies = runtime()
    own = defined("\n".join([*imports, *copies]))
    assert "Program" in own
    assert len(own) == len(set(own))
    results = {f._definition.result_type for f in EVERY} - {None}
    public = {x.__name__ for x in [*EVERY, *results]}
    assert not public & {*own, *dir(builtins)}
    assert len({x.__name__ for x in results}) == len(results)
    assert not {x.__name__ for x in results} & {f.__name__ for f in EVERY}


@pytest.mark.slow
def test_a_written_module_imports_only_torch(tmp_path):
    words = "rho mixed_layer_depth --eos WRIGHT_REDUCED --dtype float32 --order 1 -o".split()
    run_python("-m", "teos_jax.torch", *words, path := tmp_path / "seawater.py")
    nodes = list(ast.walk(ast.parse(text := path.read_text(encoding="utf-8"))))
    modules = {x.module for x in nodes if isinstance(x, ast.ImportFrom)}
    modules |= {alias.name for x in nodes if isinstance(x, ast.Import) for alias in x.names}
    assert {x.split(".")[0] for x in modules} - sys.stdlib_module_names == {"torch"}
    assert "Written from teos_jax.models.rho with WRIGHT_REDUCED" in text
    assert "BSD 3-Clause" in text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("density", "there is no function density"),
        ("jit", "left out of teos_jax.torch: use torch.compile"),
        ("Ocean", "Ocean needs --eos"),
        ("Ocean.mass --eos JMD95", "Ocean has no method mass"),
        ("Ocean --eos JMD95 --option rule=feet", "rule must be one of"),
        ("mixed_layer_depth", "mixed_layer_depth needs --eos"),
        ("rho --eos WRIGHT", "there is no equation of state WRIGHT"),
        ("rho --eos nowhere:EOS", "cannot find the equation of state nowhere:EOS"),
        ("sigma0 --eos JMD95", "sigma0: eos must be"),
        ("SR_from_SP --eos JMD95", "none of these functions takes an equation"),
        ("rho boussinesq.rho", "only one rho"),
        ("rho --option axis=1", "none of these functions has the option axis"),
        ("wave_speed --option method", "an option is NAME=VALUE"),
        ("wave_speed --option method=guess", "method must be"),
        ("heat_content --option top=deep", "top must be a number"),
        ("p_from_depth", "needs --option rule="),
        (
            f"rho --eos {__name__}:WAVY",
            "needs JAX's `bessel_i0e`, for which there is no translation",
        ),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(words, message, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        _main([*words.split(), "-o", str(tmp_path / "seawater.py")])
    assert message in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_the_source_of_an_equation_is_not_overwritten(tmp_path, monkeypatch, capsys):
    text = "from teos_jax import models\nEOS = models.linear()\n"
    (source := tmp_path / "my_equation.py").write_text(text)
    (tmp_path / "link.py").symlink_to(source)
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("my_equation.py", "link.py"):
        with pytest.raises(SystemExit, match="2"):
            _main(["rho", "--eos", "my_equation:EOS", "-o", str(tmp_path / name)])
        assert "is a source of what would be written" in capsys.readouterr().err
    assert source.read_text() == text


def test_a_clone_that_is_not_installed_gives_its_licence(tmp_path):
    with mock.patch.object(_writer, "distribution", side_effect=PackageNotFoundError):
        _main([*"f --dtype float32 --order 0 -o".split(), str(path := tmp_path / "coriolis.py")])
    assert "Redistribution and use in source" in path.read_text(encoding="utf-8")


def test_a_parameter_that_is_not_known_is_refused():
    def tangent(**more):
        traced = jax.make_jaxpr(lambda x: jax.lax.tan(x))(1.0)
        traced.jaxpr.eqns[0].params.update(more)
        return Reader().read(traced, [argument((), np.dtype(float))])[0]

    assert not tangent(in_degrees=None).fault
    assert tangent(in_degrees=True).fault == "JAX's `tan` with the parameter `in_degrees`"


def test_a_function_says_that_it_needs_torch():
    program = """
import sys
sys.modules["torch"] = None
import teos_jax.torch as teos
try:
    teos.models.rho
except ImportError as error:
    print(error)
"""
    assert "teos_jax.torch.models.rho needs PyTorch" in run_python("-c", program)


def test_what_is_left_out_says_so():
    with pytest.raises(AttributeError, match="jit is left out"):
        _ = teos_jax.torch.jit
    assert set(teos.__all__) - set(teos_jax.torch.__all__) == {"jit"}
