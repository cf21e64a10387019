"""Autodiff of the potentials against the closed forms in the TEOS-10 manual."""

from types import SimpleNamespace

import gsw
import jax
import numpy as np
import pytest

import teos_jax as teos
from tests.samples.fits import fit_errors
from tests.samples.points import ocean
from tests.support.compare import assert_matches

T0, cp0 = 273.15, 3991.86795711963
SA, CT, p = ocean(200, SA=(0.5, 42))


def derivatives_of_g(t, p):
    """From gsw, so that the closed forms owe nothing to the code under test."""
    orders = {"S": (1, 0, 0), "SS": (2, 0, 0), "ST": (1, 1, 0), "TT": (0, 2, 0)}
    return SimpleNamespace(**{name: gsw.gibbs(*n, SA, t, p) for name, n in orders.items()})


t, pt = gsw.t_from_CT(SA, CT, p), gsw.pt_from_CT(SA, CT)
g, g0 = derivatives_of_g(t, p), derivatives_of_g(pt, 0)
theta = T0 + pt
ratio = (T0 + t) / theta
cp = -theta * g0.TT


def close(actual, expected):
    assert_matches(actual, expected, 1e-11)


def test_A_11_15_and_A_11_18():
    h = teos.enthalpy_first_derivatives_CT_exact(SA, CT, p)
    close(h.h_CT, ratio * cp0)
    close(h.h_SA, g.S - ratio * g0.S)


def test_A_11_19_to_A_11_21():
    h = teos.enthalpy_second_derivatives_CT_exact(SA, CT, p)
    inverse, mixed = ratio / g0.TT - 1 / g.TT, ratio * g0.ST / g0.TT - g.ST / g.TT
    close(h.h_CT_CT, (cp0 / theta) ** 2 * inverse)
    close(h.h_SA_CT, cp0 / theta * mixed - cp0 * g0.S / theta**2 * inverse)
    isothermal = g.SS - ratio * g0.SS + ratio * g0.ST**2 / g0.TT - g.ST**2 / g.TT
    close(h.h_SA_SA, isothermal - 2 * g0.S / theta * mixed + (g0.S / theta) ** 2 * inverse)


def gradient(f, *args):
    return jax.vmap(jax.grad(f, (0, 1)))(*args)


def test_A_12_3():
    close(teos.CT_first_derivatives(SA, pt), ((g0.S - theta * g0.ST) / cp0, cp / cp0))


def test_A_12_4():
    eta = teos.entropy_from_pt(SA, pt)
    close(gradient(teos.CT_from_entropy, SA, eta), (g0.S / cp0, theta / cp0))


def test_A_12_5():
    eta = teos.entropy_from_pt(SA, pt)
    close(gradient(teos.pt_from_entropy, SA, eta), (theta * g0.ST / cp, theta / cp))


def test_A_12_6():
    expected = -(g0.S - theta * g0.ST) / cp, cp0 / cp
    close(teos.pt_first_derivatives(SA, CT), expected)
    close(gradient(teos.pt_from_CT, SA, CT), expected)


def test_A_12_7():
    close(gradient(teos.entropy_from_pt, SA, pt), (-g0.ST, cp / theta))


def test_A_12_8():
    close(teos.entropy_first_derivatives(SA, CT), (-g0.S / theta, cp0 / theta))


def test_A_12_9_and_A_12_10():
    S, T = teos.CT_first_derivatives(SA, pt)
    SS, ST, TT = teos.CT_second_derivatives(SA, pt)
    close(teos.pt_first_derivatives(SA, CT), (-S / T, 1 / T))
    pt_SA_SA = -SS / T + 2 * S * ST / T**2 - S**2 * TT / T**3
    close(teos.pt_second_derivatives(SA, CT), (pt_SA_SA, -ST / T**2 + S * TT / T**3, -TT / T**3))


@pytest.mark.parametrize("eos", [teos.POLY75, teos.RATIONAL48, teos.EXACT], ids=repr)
def test_pressure_derivative_of_enthalpy_is_specific_volume(eos):
    h_p = jax.vmap(jax.grad(lambda *x: teos.enthalpy(*x, eos=eos), 2))(SA, CT, p)
    close(h_p / 1e4, teos.specvol(SA, CT, p, eos=eos))


def test_definition_of_cp0():
    # Eq. 3.3.2 is exact for IAPWS-95. Section 3.3 gives the two offsets that IAPWS-09 leaves.
    h25, h0 = teos.enthalpy_t_exact(35.16504, [25, 0], 0)
    assert h0 / cp0 == pytest.approx(-8.25e-8, abs=0.005e-8)
    assert h25 / cp0 - 25 == pytest.approx(9.3e-6, abs=0.05e-6)
    assert (h25 - h0) / 25 == pytest.approx(cp0 * (1 + 9.4e-6 / 25), abs=cp0 * 0.05e-6 / 25)


def test_48_term_check_points():
    point = [35, 34.7, 0], [10, 1, 20], [2000, 6000, 10]
    rho = [1035.6387656130862, 1054.2306490867552, 998.4537069642417]
    h = [19393.780121286756, 57625.70340406084, 100.15715949054659]
    np.testing.assert_allclose(teos.rho(*point, eos=teos.RATIONAL48), rho, rtol=1e-14)
    np.testing.assert_allclose(teos.dynamic_enthalpy(*point, eos=teos.RATIONAL48), h, rtol=1e-14)


@pytest.mark.slow
def test_published_rms_errors_over_the_funnel():
    assert fit_errors(teos.RATIONAL48)["rho"] == pytest.approx(0.00046, abs=0.00002)
    assert fit_errors(teos.POLY75)["specvol"] == pytest.approx(0.2e-9, abs=0.02e-9)
