"""Second derivatives and inversions against 50-digit arithmetic on the potentials."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
from tests.support import oracle

POINTS = [(35.0, 10.0, 1000.0), (34.7, 1.0, 6000.0), (5.0, 25.0, 400.0), (0.01, 4.0, 2000.0)]
SECOND = [(2, 0), (1, 1), (0, 2)]
ENTHALPY = {
    teos.POLY75: oracle.enthalpy_poly75,
    teos.RATIONAL48: oracle.enthalpy_rational48,
    teos.EXACT: oracle.enthalpy_exact,
}


def exact_derivatives(f, point, orders):
    return [float(oracle.diff(f, point, (*n, 0)[: len(point)])) for n in orders]


@pytest.mark.parametrize("point", POINTS)
@pytest.mark.parametrize("eos", ENTHALPY, ids=repr)
@pytest.mark.slow
def test_enthalpy_derivatives(eos, point):
    first = exact_derivatives(ENTHALPY[eos], point, [(1, 0), (0, 1)])
    second = exact_derivatives(ENTHALPY[eos], point, SECOND)
    assert_allclose(teos.enthalpy_first_derivatives(*point, eos=eos), first, rtol=1e-12)
    assert_allclose(teos.enthalpy_second_derivatives(*point, eos=eos), second, rtol=1e-12)


@pytest.mark.parametrize("point", [point[:2] for point in POINTS] + [(1e-12, 10.0)])
@pytest.mark.parametrize(
    ("named", "function", "potential"),
    [
        (teos.CT_second_derivatives, teos.CT_from_pt, oracle.CT_from_pt),
        (teos.pt_second_derivatives, teos.pt_from_CT, oracle.pt_from_CT),
        (teos.entropy_second_derivatives, teos.entropy_from_CT, oracle.entropy_from_CT),
    ],
    ids=["CT", "pt", "entropy"],
)
@pytest.mark.slow
def test_surface_second_derivatives(named, function, potential, point):
    expected = exact_derivatives(potential, point, SECOND)
    assert_allclose(named(*point), expected, rtol=1e-12)
    (xx, xy), (_, yy) = jax.hessian(function, (0, 1))(*point)
    assert_allclose([xx, xy, yy], expected, rtol=1e-12)


@pytest.mark.parametrize("point", [*POINTS, (0.0, 40.0, 0.0), (100.0, 60.0, 100.0)])
def test_inversions_reach_machine_precision(point):
    SA, CT, p = map(oracle.mpf, point)
    within = {"rtol": 1e-15, "atol": 2e-15}
    assert_allclose(teos.pt_from_CT(*point[:2]), float(oracle.pt_from_CT(SA, CT)), **within)
    assert_allclose(teos.t_from_CT(*point), float(oracle.t_from_CT(SA, CT, p)), **within)
    assert_allclose(teos.pt0_from_t(*point), float(oracle.pt_from_t(SA, CT, p, 0)), **within)


def test_third_derivative_through_two_inversions():
    third = jax.grad(jax.grad(jax.grad(teos.t_from_CT, 0), 1), 2)(*POINTS[0])
    assert_allclose(third, float(oracle.diff(oracle.t_from_CT, POINTS[0], (1, 1, 1))), rtol=1e-12)


@pytest.mark.parametrize("orders", [(0, 0, 0), (3, 0, 0), (1, 1, 1), (2, 1, 0), (0, 4, 1)])
def test_gibbs_derivatives_of_any_order(orders):
    expected = oracle.diff(oracle.gibbs, POINTS[0], orders) / 10000 ** orders[2]
    assert_allclose(teos.gibbs(*orders, *POINTS[0]), float(expected), rtol=1e-12)


@pytest.mark.slow
def test_finite_limits_in_fresh_water():
    near = (1e-36, 10.0, 1000.0)
    h_SA, h_SA_CT, h_CT_CT = exact_derivatives(oracle.enthalpy_exact, near, [(1, 0), *SECOND[1:]])
    CT_SA, CT_SA_pt, CT_pt_pt = exact_derivatives(
        oracle.CT_from_pt, near[:2], [(1, 0), *SECOND[1:]]
    )
    fresh = (0.0, *near[1:])
    assert_allclose(teos.enthalpy_first_derivatives_CT_exact(*fresh).h_SA, h_SA, rtol=1e-12)
    assert_allclose(jax.grad(teos.enthalpy_CT_exact)(*fresh), h_SA, rtol=1e-12)
    assert_allclose(teos.CT_first_derivatives(*fresh[:2]).CT_SA, CT_SA, rtol=1e-12)
    assert_allclose(jax.grad(teos.CT_from_pt)(*fresh[:2]), CT_SA, rtol=1e-12)
    for named, function, point, expected in [
        (
            teos.enthalpy_second_derivatives_CT_exact,
            teos.enthalpy_CT_exact,
            fresh,
            (h_SA_CT, h_CT_CT),
        ),
        (teos.CT_second_derivatives, teos.CT_from_pt, fresh[:2], (CT_SA_pt, CT_pt_pt)),
    ]:
        assert_allclose(named(*point), [np.nan, *expected], rtol=1e-12)
        hessian = jax.hessian(lambda x, f=function: f(*x))(jnp.array(point))
        assert np.isfinite(hessian).all()
        assert_allclose([hessian[0, 1], hessian[1, 1]], expected, rtol=1e-12)
