import pickle

import gsw
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from teos_jax import boussinesq, models
from teos_jax._tables.boussinesq_55 import ANOMALY
from tests.samples.points import ocean
from tests.support import oracle
from tests.support.compare import assert_within

POINT = 30, 10, -1000


def test_the_check_point_of_the_paper():
    assert_allclose(boussinesq.rho_profile(-1000), 4.59763035, atol=5e-9, rtol=0)
    assert_allclose(boussinesq.rho_anomaly(*POINT) + 1026, 1022.85377, atol=5e-6, rtol=0)
    assert_allclose(boussinesq.rho(*POINT), 1022.85377 + 4.59763035, atol=5e-6, rtol=0)
    assert_allclose(boussinesq.alpha(*POINT, 1020) * 1020, 0.179646281, atol=5e-10, rtol=0)
    # The printed coefficients have 11 digits and reach 2e3, which leaves this one 3e-9 out.
    assert_allclose(boussinesq.beta(*POINT) * 1026, 0.765555368, atol=3e-9, rtol=0)


def test_beta_is_the_true_derivative_of_the_printed_table():
    def anomaly(SA):
        s = oracle.mpmath.sqrt((SA + 32) / oracle.S_u)
        return oracle.series(ANOMALY, s, oracle.mpf(10) / 40, oracle.mpf(1000) / 10000)

    assert_allclose(boussinesq.beta(*POINT) * 1026, float(oracle.slope(anomaly, 30)), rtol=1e-12)


def test_buoyancy_takes_the_constants_of_the_model():
    assert_allclose(boussinesq.buoyancy(*POINT, rho0=1020, g=10), -10 * 2.85377 / 1020, rtol=2e-6)


def test_it_is_the_gibbs_density_with_a_metre_for_a_decibar():
    SA, CT, p = ocean(500, (33, 37), (0, 10), (0, 5000))
    exact = gsw.rho_t_exact(SA, gsw.t_from_CT(SA, CT, p), p)
    assert np.abs(boussinesq.rho(SA, CT, -p) - exact).max() < 2e-3


def test_the_other_equations_of_nemo():
    point = 35.5, 3, -3000
    assert_within(
        boussinesq.rho_anomaly(*point, eos=boussinesq.POLY_EOS80) + 1026, 1028.35011066567, 1e-11
    )
    assert_within(boussinesq.rho(*point, eos=boussinesq.POLY_EOS80), 1041.83267, 0.008)  # EOS-80
    assert_within(boussinesq.rho(*point, eos=boussinesq.SEOS), 1027.8159265350, 5e-11)
    assert_within(
        1026 * boussinesq.beta(35, 10, -2000, eos=boussinesq.POLY_EOS80), 0.7664599583, 5e-11
    )


@pytest.mark.parametrize(
    "form",
    "linear cabbeling cabbeling-thermobaricity freezing second-order simplest-realistic".split(),
)
def test_simple_forms(form):
    import xeos

    SA, CT, d = ocean(100)
    eos = getattr(boussinesq, form.upper().replace("-", "_"))
    assert_within(
        boussinesq.rho_anomaly(SA, CT, -d, eos=eos),
        xeos.rho(CT, SA, d, f"roquet-{form}") - 1024.6,
        1e-11,
    )


def test_gradients_reach_the_coefficients_past_land():
    def total(eos):
        return jnp.nansum(boussinesq.rho([36, np.nan], 20, -1000, eos=eos))

    assert_allclose(jax.grad(total)(boussinesq.SEOS).params["nu"], -10)
    assert_allclose(jax.grad(total)(boussinesq.POLY_EOS80).params["R011"], 0.05)
    assert_allclose(total(boussinesq.SEOS.replace(nu=0)) - total(boussinesq.SEOS), 2.4341e-2)
    with pytest.raises(TypeError, match="mu3"):
        boussinesq.SEOS.replace(mu3=0)


def test_the_repr_of_an_equation_is_its_name():
    for name in filter(str.isupper, boussinesq.__all__):
        eos = getattr(boussinesq, name)
        assert repr(eos) == repr(pickle.loads(pickle.dumps(eos))) == f"teos_jax.boussinesq.{name}"
    assert repr(boussinesq.SEOS.replace(a0=2)) == "teos_jax.boussinesq.SEOS.replace(a0=2.0)"
    assert repr(boussinesq.Equation(max, {"a": 1.0})) == "Equation(max, {'a': 1.0}, no_profile)"


def test_an_equation_that_leaves_out_compression_has_no_sound_speed():
    for eos in (boussinesq.SEOS, boussinesq.SECOND_ORDER):
        with pytest.raises(ValueError, match="has no sound_speed"):
            models.sound_speed(35, 10, 1000, eos=eos)
    assert 1500 < models.sound_speed(35, 10, 1000, eos=boussinesq.POLY_EOS80) < 1510
