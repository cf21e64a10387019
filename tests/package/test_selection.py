"""CI sweeps every function whose definition has changed since the last release."""

from types import SimpleNamespace

import pytest

import teos_jax as teos
from teos_jax._boundary.registry import FUNCTIONS
from tests.support import selection
from tests.support.changes import checked_out, fingerprints

FILES = checked_out()


def changed_by(path, old, new):
    path, before = f"teos_jax/{path}", fingerprints(FILES)
    assert old in FILES[path]
    after = fingerprints(FILES | {path: FILES[path].replace(old, new)})
    return {name for name in after if before.get(name) != after[name]}


def test_every_function_has_a_fingerprint():
    assert set(fingerprints(FILES)) == set(FUNCTIONS)


def test_a_change_reaches_the_functions_that_call_it_and_no_others():
    found = changed_by("_properties/density.py", "def alpha(", "@other\ndef alpha(")
    assert {"alpha", "alpha_CT_exact", "Nsquared"} <= found
    assert {"models.buoyancy_flux", "models.stabilise"} <= found
    assert not {"rho", "beta", "models.heat_content"} & found


def test_a_new_export_is_a_change_and_a_docstring_is_none():
    new = "rho_again = _pointwise(_properties.rho)\n__all__ ="
    assert changed_by("models.py", "__all__ =", new) == {"models.rho_again"}
    assert not changed_by("_columns/water.py", '"""Whether', '"""Says whether')


@pytest.mark.parametrize(("changed", "runs"), [({"rho"}, selection.SLICES), (set(), 1)])
def test_a_changed_function_is_in_every_slice_and_another_in_one(monkeypatch, changed, runs):
    monkeypatch.setattr(selection, "changed", lambda: changed)
    callspec = SimpleNamespace(params={"function": teos.rho})
    item = SimpleNamespace(callspec=callspec, get_closest_marker=lambda name: name == "thorough")
    assert sum(selection.is_taken(item, x) for x in range(selection.SLICES)) == runs
