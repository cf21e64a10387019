"""The models' equations of state, against their check values and other packages."""

import pickle
from importlib import import_module

import gsw
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
from teos_jax import boussinesq, models
from teos_jax._tables import wright
from tests.samples.points import ocean
from tests.support.compare import assert_matches, assert_within

S, T, p = ocean(1000, (0, 42), (-2, 40), (0, 10000))

# Points, the published density, and half a unit of its last digit.
CHECKS = {
    models.JMD95: [((35.5, 3, 3000), 1041.83267, 5e-6), ((35, 25, 1000), 1027.54345796120, 1e-11)],
    models.JMD95_DEPTH: [
        ((35.5, 3, 5000), 1050.3639165364, 5e-11),
        ((40, 40, 1e4), 1060.932985, 5e-6),
    ],
    models.MDJWF03: [((35, 25, 2000), 1031.654229, 5e-7), ((40, 12, 8000), 1062.928258, 5e-7)],
    models.JACKETT06: [
        ((35, 25, 2000), 1031.65056056576, 1e-11),
        ((20, 20, 1000), 1017.72886801964, 1e-11),
    ],
    models.WRIGHT_REDUCED: [((35, 25, 1000), 1027.54303596346, 1e-11)],
    models.WRIGHT_FULL: [((35, 25, 1000), 1027.55177447616, 1e-11)],
}
PUBLISHED = [*CHECKS, models.TEOS10_PT]


@pytest.mark.parametrize("eos", CHECKS, ids=repr)
def test_check_values(eos):
    for point, expected, tolerance in CHECKS[eos]:
        assert_within(models.rho(*point, eos=eos), expected, tolerance)


def jackett06():
    from neutralocean.eos import jmdfwg06

    return np.vectorize(jmdfwg06.rho.py_func)(S, T, p)


ORACLES = {
    models.JMD95: lambda: import_module("MITgcmutils.density").jmd95(S, T, p),
    models.MDJWF03: lambda: import_module("MITgcmutils.density").mdjwf(S, T, p),
    models.JACKETT06: jackett06,
    models.WRIGHT_REDUCED: lambda: import_module("xeos").rho(T, S, p, "wright97-reduced"),
    models.WRIGHT_FULL: lambda: import_module("xeos").rho(T, S, p, "wright97-full"),
    models.TEOS10_PT: lambda: gsw.rho(gsw.SR_from_SP(S), gsw.CT_from_pt(gsw.SR_from_SP(S), T), p),
    teos.POLY75: lambda: gsw.rho(S, T, p),
}


@pytest.mark.filterwarnings("ignore:.*outside the documented valid range")
@pytest.mark.parametrize("eos", ORACLES, ids=repr)
@pytest.mark.slow
def test_oracles(eos):
    assert_within(models.rho(S, T, p, eos=eos), ORACLES[eos](), 1e-11)


@pytest.mark.parametrize("eos", PUBLISHED, ids=repr)
def test_float32_and_fresh_water(eos):
    single = [x.astype(np.float32) for x in (S, T, p)]
    rho = models.rho(*single, eos=eos)
    assert rho.dtype == np.float32
    assert_within(rho, models.rho(*(x.astype(float) for x in single), eos=eos), 9e-5)
    beta = models.beta(np.array([0, 1e-20]), 10, 1000, eos=eos)
    assert_allclose(beta[0], beta[1], rtol=1e-9, equal_nan=False)
    assert pickle.loads(pickle.dumps(eos)) is eos
    assert eos.variables == ("SP", "pt")
    assert eos.range.S[0] < 35 < eos.range.S[1]


def test_the_closed_forms_of_wright():
    eos = models.WRIGHT_FULL
    tables = wright.ALPHA0_FULL, wright.P0_FULL, wright.LAMBDA_FULL
    alpha0, p0, lambda_ = (sum(c * S ** (i / 2) * T**j for (i, j), c in x.items()) for x in tables)
    P = 1e4 * p
    assert_matches(
        models.sound_speed(S, T, p, eos=eos), (lambda_ + alpha0 * (P + p0)) / lambda_**0.5, 1e-12
    )
    assert_matches(
        models.dynamic_enthalpy(S, T, p, eos=eos), alpha0 * P + lambda_ * np.log1p(P / p0), 1e-14
    )


@pytest.mark.parametrize(
    "name",
    """specvol alpha beta rho_first_derivatives rho_second_derivatives sound_speed cabbeling
    thermobaric dynamic_enthalpy""".split(),
)
@pytest.mark.slow
def test_a_users_density_has_every_property(name):
    own = models.Equation(lambda S, T, p, _: teos.rho(S, T, p), variables=("SA", "CT"))
    assert_matches(getattr(models, name)(S, T, p, eos=own), getattr(gsw, name)(S, T, p), 1e-9)


def test_potential_density():
    assert_within(
        models.potential_density(S, T, 2000, eos=teos.POLY75), 1000 + gsw.sigma2(S, T), 1e-11
    )


def test_gradients_reach_the_linear_coefficients_past_land():
    slope = jax.grad(lambda eos: jnp.nansum(models.rho([36, np.nan], 12, 0, eos=eos)))(
        models.linear(1000)
    )
    assert_allclose([slope.params[k] for k in ("alpha", "beta", "rho0")], [-2000, 1000, 1.00034])


def test_equations_in_other_variables_are_refused():
    with pytest.raises(TypeError, match=r"teos_jax\.models"):
        teos.rho(35, 10, 0, eos=models.JMD95)
    with pytest.raises(TypeError, match="eos"):
        models.rho(35, 10, 0)
    with pytest.raises(TypeError, match=r"got teos_jax\.boussinesq\.SEOS\. "):
        teos.rho(35, 10, 0, eos=boussinesq.SEOS)
    with pytest.raises(TypeError, match="eos"):
        boussinesq.rho(35, 10, 0, eos=teos.POLY75)


def test_pressure_from_depth():
    assert_array_equal(models.p_from_depth([1000, -1000], rule="metres"), [1000, np.nan])
    assert_allclose(models.p_from_depth(1000, rule="boussinesq", rho0=1035, g=9.8), 1014.3)
    assert_allclose(models.p_from_depth(1000, rule="pop"), 1009.34597, atol=1e-6)


@pytest.mark.parametrize("name", ["POLY_TEOS10", "POLY_EOS80", "SEOS"])
def test_an_equation_in_height_takes_depth_for_pressure(name):
    eos, (S, T, depth) = getattr(boussinesq, name), np.array([[34.0, 35], [20, 3], [5, 4000]])
    rho = boussinesq.rho(S, T, -depth, eos=eos)
    assert_allclose(models.rho(S, T, depth, eos=eos), rho, rtol=1e-15)
    assert_allclose(models.sigma(S, T, depth, eos=eos), rho - 1000, rtol=1e-13)
    by_rho0 = boussinesq.alpha(S, T, -depth, eos=eos)
    assert_allclose(models.alpha(S, T, depth, eos=eos), by_rho0 * 1026 / rho, rtol=1e-13)


def test_gradients_reach_the_coefficients_of_an_equation_in_height():
    def base(eos):
        return models.mixed_layer_depth(35, [20.0, 20, 19, np.nan], [5, 15, 25, 35], eos=eos)

    eos = boussinesq.SEOS.replace(a0=0.2, lambda1=0)
    assert_allclose(base(eos), 15 + 10 * 0.03 / 0.2)
    assert_allclose(jax.grad(base)(eos).params["a0"], -10 * 0.03 / 0.2**2)
