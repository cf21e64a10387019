"""Each inverse over the whole domain that the manual gives it, edges included."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
from tests.support.exports import CELLS

pytestmark = pytest.mark.xdist_group("round trips")
SALTIEST = {teos.POLY75: 120, teos.RATIONAL48: 80, teos.EXACT: 42}
equations = pytest.mark.parametrize(
    "eos",
    [teos.POLY75, *(pytest.param(e, marks=pytest.mark.slow) for e in list(SALTIEST)[1:])],
    ids=repr,
)


def box(*ranges):
    """Random points, a sixth of each coordinate on its limits."""
    rng = np.random.default_rng(0)
    return [
        low + (high - low) * np.clip(rng.uniform(-0.1, 1.1, CELLS), 0, 1) for low, high in ranges
    ]


def assert_recovered(found, wanted, tolerance=1e-9):
    assert np.isfinite(wanted).all()
    assert_allclose(found, wanted, atol=tolerance, rtol=0)


def nearer(roots, wanted):
    first, second = (np.nan_to_num(np.abs(x - wanted), nan=np.inf) for x in roots)
    return np.where(second < first, roots[1], roots[0])


def test_temperatures():
    SA, pt = box((0, 500), (-9, 70))
    assert_recovered(teos.pt_from_CT(SA, teos.CT_from_pt(SA, pt)), pt)
    for SA, t, p in (box((0, 120), (-15, 40), (0, 11000)), box((0, 500), (-9, 40), (0, 1000))):
        assert_recovered(teos.t_from_CT(SA, teos.CT_from_t(SA, t, p), p), t)
    SA, t, p = box((0, 120), (-10, 40), (0, 10000))
    assert_recovered(teos.t_from_entropy(SA, teos.entropy_from_t(SA, t, p), p), t)
    assert_recovered(teos.pt_from_entropy(SA, teos.entropy_from_pt(SA, t)), t)
    assert_allclose(teos.pt_from_CT(200 + 0 * SA, -16.5 + 0 * SA), -14.6157, atol=5e-5)


@equations
def test_density_and_enthalpy(eos):
    SA, share, p = box((0, SALTIEST[eos]), (0, 1), (0, 8000))
    coldest = teos.CT_freezing_poly(SA, p, 0 * p)
    CT = np.asarray(coldest + (40 - coldest) * share**2)
    rho = teos.rho(SA, CT, p, eos=eos)
    assert_recovered(nearer(teos.CT_from_rho(rho, SA, p, eos=eos), CT), CT, 1e-5)
    CT = np.maximum(CT, teos.CT_freezing(SA, p, 0 * p))
    assert_recovered(teos.CT_from_enthalpy(SA, teos.enthalpy(SA, CT, p, eos=eos), p, eos=eos), CT)
    for saltiest, deepest in [(50, 11000), (120, 4000)][: 1 + (eos is teos.EXACT)]:
        SA, CT, p = box((0, saltiest), (-10, 40), (0, deepest))
        assert_recovered(teos.SA_from_rho(teos.rho(SA, CT, p, eos=eos), CT, p, eos=eos), SA)


def test_in_situ_density_of_warm_brine():
    SA, share, p = box((0, 120), (0, 1), (0, 100))
    coldest = teos.t_freezing(SA, p, 0 * p)
    t = np.asarray(coldest + (40 - coldest) * share**2)
    rho = teos.rho_t_exact(SA, t, p)
    assert_recovered(nearer(teos.t_from_rho_exact(rho, SA, p), t), t, 1e-5)
    assert_recovered(teos.SA_from_rho_t_exact(rho, t, p), SA)


def test_freezing():
    SA, p, air = box((0, 500), (0, 0), (0, 1))
    CT = teos.CT_freezing_poly(SA, p, air)
    assert_recovered(teos.CT_from_t(SA, teos.t_freezing_poly(SA, p, air), p), CT)
    SA, share, air = box((0, 120), (0, 1), (0, 1))
    p = share * np.minimum(1e4, 1e4 - (SA - 50) * 5000 / 70)
    assert_recovered(teos.SA_freezing_from_t(teos.t_freezing(SA, p, air), p, air), SA, 1e-7)
    CT = teos.CT_freezing(SA, p, air)
    assert_recovered(teos.SA_freezing_from_CT(CT, p, air), SA, 1e-7)
    assert_recovered(teos.pressure_freezing_CT(SA, CT, air), p, 1e-6)


@pytest.mark.slow
def test_frazil():
    SA, p, w = box((0, 120), (0, 5000), (0, 0.9))
    h_pot = (1 - w) * teos.cp0 * teos.CT_freezing(
        SA, p, 0 * p
    ) + w * teos.pot_enthalpy_ice_freezing(SA, p)
    assert_recovered(teos.frazil_properties_potential((1 - w) * SA, h_pot, p).w_Ih_final, w, 1e-7)


def test_conductivity_and_height():
    SP, t, p = box((0.01, 120), (-2, 40), (0, 11000))
    assert_recovered(teos.SP_from_C(teos.C_from_SP(SP, t, p), t, p), SP)
    p, lat, phi = box((0, 20000), (-90, 90), (-900, 900))
    assert_recovered(teos.p_from_z(teos.z_from_p(p, lat, 0 * p, phi), lat, 0 * p, phi), p)


def test_ice():
    t, p = box((-200, 2), (0, 25000))
    assert_recovered(teos.t_from_pt0_ice(teos.pt0_from_t_ice(t, p), p), t)
    assert_recovered(teos.t_from_rho_ice(teos.rho_ice(t, p), p), t, 1e-7)
    (t,) = box((-250, 2))
    assert_recovered(teos.pt_from_pot_enthalpy_ice(teos.pot_enthalpy_from_pt_ice(t)), t)
