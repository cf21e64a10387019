"""What users stored with earlier releases still opens.

The files `version_1` were written by f8e523d, `version_1_models` by 4ae94b7, and
`version_1_ocean` and `version_1_located` by the first releases with `Ocean` and `locate`.
"""

import inspect
import pickle
from pathlib import Path

import jax
import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
import teos_jax.gsw as gsw
from teos_jax import models
from tests.support.compare import assert_matches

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


def test_pickles_of_models():
    stored = pickle.loads((STORED / "version_1_models.pickle").read_bytes())
    assert stored["functions"]["teos_jax.gsw.models.wave_speed"] is gsw.models.wave_speed
    for name, signature in stored["signatures"].items():
        now = str(inspect.signature(stored["functions"][name])).replace(" interpolate=True,", "")
        if name.endswith((".steric_height", ".hydrostatic_pressure")):
            now = now.replace(" top=0, bottom=inf,", "").replace(" draft=0,", "")
        gained_depth = name.endswith((".Nsquared", ".neutral_slope"))  # an optional keyword
        assert (now.replace(" depth=None,", "") if gained_depth else now) == signature
    assert {name: y._fields for name, y in stored["results"].items()} == stored["fields"]
    assert type(stored["results"]["StericHeight"]) is models.steric_height._definition.result_type
    assert stored["published"][0] is models.JMD95
    assert stored["own"].variables == ("SA", "CT")
    own, published = (models.rho(35, 10, 100, eos=e) for e in (stored["own"], models.WRIGHT_FULL))
    assert_allclose(own, published, rtol=1e-14)
    assert_allclose(models.rho(36, 10, 0, eos=stored["linear"]), 1000.8, rtol=1e-14)


@pytest.mark.slow
@pytest.mark.short
def test_an_export_of_models():
    def now(S, T, dz, eos):
        return (
            models.steric_height(S, T, 35.0, 10.0, 0.0, dz, eos=eos, rho0=1000.0),
            models.remap_to_density(T, S, T, dz, np.array([990.0, 1000, 1010]), eos=eos),
            teos.Nsquared(S, T, dz.cumsum()),
        )

    then = jax.export.deserialize(bytearray((STORED / "version_1_models.export").read_bytes())).call
    S, T, dz = np.array([[34.0, 34.2, 34.5, 35], [20, 15, 12, 9], [10, 20, 30, 40]])
    eos = models.linear(1000.0, 2e-4, 8e-4)
    for old, new in zip(then(S, T, dz, eos), now(S, T, dz, eos), strict=True):
        assert type(old) is type(new)
        assert_matches(old, new, 1e-11)
    slopes = (jax.grad(lambda T, f=f: f(S, T, dz, eos)[0].steric)(T) for f in (then, now))
    assert_matches(*slopes, 1e-11)


def test_a_pickle_of_an_ocean():
    ocean = pickle.loads((STORED / "version_1_ocean.pickle").read_bytes())
    assert (ocean.eos, ocean.rule, ocean.land) == (models.JMD95, "metres", 0)
    assert_allclose(ocean.heat_content(2), [6e7, 2e7, 0])


def test_a_pickle_of_located_observations():
    floats = pickle.loads((STORED / "version_1_located.pickle").read_bytes())
    T = np.arange(24.0).reshape(2, 2, 2, 3)
    assert_allclose(floats.sample(T), [9.5, 0])
    assert_allclose(floats.observe(35, T).SP, [35, 0])
