"""What users stored with earlier releases still opens. The files were written by version 1."""

import inspect
import pickle
from pathlib import Path

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
import teos_jax.gsw as gsw

STORED = Path(__file__).with_name("stored")


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((STORED / "version_1.pickle").read_bytes())


def test_functions_keep_their_names_and_arguments(stored):
    assert len(stored["functions"]) > 550
    assert stored["functions"]["teos_jax.gsw.rho"] is gsw.rho
    for name, signature in stored["signatures"].items():
        now = str(inspect.signature(stored["functions"][name]))
        assert now.replace(", *, eos=teos_jax.boussinesq.POLY_TEOS10", "") == signature


def test_results_keep_their_fields(stored):
    assert {name: y._fields for name, y in stored["results"].items()} == stored["fields"]
    assert type(stored["results"]["CTFirstDerivatives"]) is type(teos.CT_first_derivatives(35, 10))
    assert repr(stored["diagnosis"]) == repr(gsw.diagnose(SA=[35, 1e20], CT=10, p=0))


def test_equations_of_state(stored):
    assert stored["built_in"] == [teos.POLY75, teos.RATIONAL48, teos.EXACT]
    assert stored["own"].params == {"unused": 1.5}
    own, built_in = (teos.rho(35, 10, 100, eos=e) for e in (stored["own"], teos.RATIONAL48))
    assert_allclose(own, built_in, rtol=1e-12)


def test_an_export():
    exported = jax.export.deserialize(bytearray((STORED / "version_1.export").read_bytes()))
    SA, pt = np.array([[35.0, 5], [10, 20]])
    assert_allclose(exported.call(SA, pt).CT_pt, teos.CT_first_derivatives(SA, pt).CT_pt, 1e-14)
    slope = jax.grad(lambda x: exported.call(x, pt).CT_pt.sum())(SA)
    assert_allclose(slope, teos.CT_second_derivatives(SA, pt).CT_SA_pt, rtol=1e-12)
