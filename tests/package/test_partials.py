"""Every partial derivative of a potential comes from `jax.grad` or `jax.hessian`."""

import ast
import re

import pytest

from teos_jax._boundary.registry import FUNCTIONS
from tests.support.processes import ROOT, run_python

# The potentials are g, the volumes and densities of the fits, and enthalpy. These are none of them.
NEEDS_A_PARTIAL = re.compile(
    "exact|derivatives|gibbs|alpha|beta|entropy|kappa|sound|cabbeling|thermobaric|lapse|Nsquared$"
    r"|^(CT|pt0?|t)_from_(CT|pt0?|t)|^(rho|specvol|enthalpy|cp)_ice|^melting|^(t|CT)_freezing$"
)
OTHER_WAYS = {"jvp", "vjp", "jacfwd", "jacrev", "linearize", "custom_jvp", "custom_vjp"}
OTHER_WAYS |= {"value_and_partial", "sparse_jvp", "Operation", "_derivative"}


@pytest.mark.slow
def test_no_derivative_of_a_potential_can_be_had_without_them():
    without = set(run_python("-m", "tests.support.without_grad").split())
    assert {"rho", "Gibbs_energy_t_exact", "models.rho", "models.heat_content"} <= without
    needing = set(filter(NEEDS_A_PARTIAL.search, FUNCTIONS)) - {"Gibbs_energy_t_exact"}
    assert len(needing) > 150
    assert not needing & without


def names_in(node):
    for x in ast.walk(node):
        yield from (getattr(x, field) for field in ("attr", "id", "name") if hasattr(x, field))


def test_only_the_generic_rules_differentiate_in_any_other_way():
    package = ROOT / "teos_jax"
    layers = "_tables", "_potentials", "_properties", "_columns", "_boundary"
    paths = [package / "_atlas.py", *(x for name in layers for x in (package / name).rglob("*.py"))]
    assert len(paths) > 70
    for path in paths:
        assert not OTHER_WAYS & set(names_in(ast.parse(path.read_text()))), path


def test_the_derivative_of_a_table_is_evaluated_only_as_its_rule():
    tree = ast.parse((ROOT / "teos_jax" / "_numerics" / "polynomial.py").read_text())
    functions = (x for x in ast.walk(tree) if isinstance(x, ast.FunctionDef))
    callers = {x.name for x in functions if "_derivative" in names_in(x)}
    assert callers == {"_derivative", "jvp", "is_singular"}
