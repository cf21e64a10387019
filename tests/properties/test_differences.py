"""Where teos_jax and gsw differ: mpmath decides, and each documented case is pinned."""

import gsw
import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
from tests.samples.waters import REGIONS, call_gsw, inputs
from tests.support import oracle
from tests.support.compare import outputs
from tests.support.differences import FRESHEST, SHORT_OF_ROUND_OFF, WRONG_IN_GSW
from tests.support.exports import CELLS, evaluate
from tests.support.oracle import diff, mpf, solve

nan = np.nan


def derivative(f, *orders, per_Pa=False):
    return lambda *x: diff(f, x, (*orders, 0)[: len(x)]) / (10000 if per_Pa else 1)


def curvature_at_constant_enthalpy(of_specvol):
    def judge(SA, CT, p):
        def f(SA, h):
            return of_specvol(
                oracle.specvol_poly75(SA, solve(lambda x: enthalpy(SA, x) - h, CT), p)
            )

        def enthalpy(SA, CT):
            return oracle.enthalpy_poly75(SA, CT, p)

        return diff(f, (SA, enthalpy(SA, CT)), (2, 0))

    return judge


def frazil_ratios(SA, p, w):
    """Follow the mixture along dh = v dP, with its salt conserved."""

    def bulk_enthalpy(S, q):
        ice = 1 - (1 - w) * SA / S
        water = oracle.enthalpy_poly75(S, oracle.CT_freezing_poly(S, q, 0), q)
        return (1 - ice) * water + ice * oracle.enthalpy_of_ice(oracle.t_freezing_poly(S, q, 0), q)

    v_water = oracle.specvol_poly75(SA, oracle.CT_freezing_poly(SA, p, 0), p)
    v_ice = oracle.mpmath.diff(
        lambda q: oracle.gibbs_of_ice(oracle.t_freezing_poly(SA, p, 0), q), p
    )
    work = (1 - w) * 10000 * v_water + w * v_ice
    SA_p = (work - diff(bulk_enthalpy, (SA, p), (0, 1))) / diff(bulk_enthalpy, (SA, p), (1, 0))
    CT_SA, CT_p = (diff(oracle.CT_freezing_poly, (SA, p, 0), n) for n in ((1, 0, 0), (0, 1, 0)))
    return SA_p / (CT_p + CT_SA * SA_p), SA_p / 10000, (CT_p + CT_SA * SA_p) / 10000


def slopes(f):
    return [derivative(f, 1, 0), derivative(f, 0, 1, per_Pa=True)]


def curvatures(f):
    return [derivative(f, 2, 0), derivative(f, 1, 1), derivative(f, 0, 2)]


# For each function, the 50-digit value of its outputs in turn.
JUDGES = {
    "enthalpy_second_derivatives": curvatures(oracle.enthalpy_poly75),
    "enthalpy_second_derivatives_CT_exact": curvatures(oracle.enthalpy_exact),
    "specvol_second_derivatives_wrt_enthalpy": [curvature_at_constant_enthalpy(lambda v: v)],
    "rho_second_derivatives_wrt_enthalpy": [curvature_at_constant_enthalpy(lambda v: 1 / v)],
    "CT_second_derivatives": curvatures(oracle.CT_from_pt),
    "pt_second_derivatives": curvatures(oracle.pt_from_CT),
    "t_freezing_first_derivatives": slopes(oracle.t_freezing),
    "CT_freezing_first_derivatives": slopes(oracle.CT_freezing),
    "t_freezing_first_derivatives_poly": slopes(oracle.t_freezing_poly),
    "CT_freezing_first_derivatives_poly": slopes(oracle.CT_freezing_poly),
    "frazil_ratios_adiabatic_poly": [lambda *x, i=i: frazil_ratios(*x)[i] for i in range(3)],
    "CT_maxdensity": [
        lambda SA, p: solve(
            lambda CT: oracle.slope(lambda x: oracle.specvol_poly75(SA, x, p), CT), -9
        )
    ],
    "SA_freezing_from_CT_poly": [
        lambda CT, p, air: solve(lambda SA: oracle.CT_freezing_poly(SA, p, air) - CT, 30)
    ],
}


@pytest.mark.parametrize(
    ("name", "output"),
    [
        pytest.param(*key, marks=pytest.mark.xdist_group(key[0]))
        for key in WRONG_IN_GSW | SHORT_OF_ROUND_OFF
    ],
)
def test_mpmath_sides_with_us_where_the_difference_is_largest(name, output):
    function = getattr(teos, name)
    index, args = function._definition.outputs.index(output), inputs(function, CELLS, "wide")
    ours, theirs = evaluate(function, args)[index], outputs(call_gsw(name, *args))[index]
    worst = np.nanargmax(np.abs(ours - theirs))
    truth = float(JUDGES[name][index](*(mpf(x[worst]) for x in args)))
    assert abs(ours[worst] - truth) < abs(theirs[worst] - truth) / 10
    assert_allclose(ours[worst], truth, rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "output"),
    [
        pytest.param(*key, marks=pytest.mark.xdist_group(key[0]))
        for key, tolerance in WRONG_IN_GSW.items()
        if tolerance > 1e-4 or key in FRESHEST
    ],
)
def test_mpmath_judges_every_kind_of_water_where_gsw_cannot(name, output):
    function = getattr(teos, name)
    index = function._definition.outputs.index(output)
    for region in REGIONS:
        args = inputs(function, CELLS, region)
        ours, freshest = evaluate(function, args)[index], np.argmin(args[0])
        truth = float(JUDGES[name][index](*(mpf(x[freshest]) for x in args)))
        assert_allclose(ours[freshest], truth, rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "point", "index", "potential", "orders"),
    [
        ("pt_first_derivatives", (27,), 0, oracle.pt_from_CT, (1, 0)),
        ("entropy_second_derivatives", (10,), 1, oracle.entropy_from_CT, (1, 1)),
    ],
)
def test_mpmath_sides_with_us_on_limits_in_fresh_water(name, point, index, potential, orders):
    limit = float(diff(potential, (mpf(10) ** -36, *point), orders))
    assert_allclose(evaluate(getattr(teos, name), (0, *point))[index], limit, rtol=1e-12)
    assert abs(getattr(gsw, name)(0, *point)[index] / limit - 1) > 0.5


@pytest.mark.parametrize(
    ("name", "args", "potential", "point", "orders"),
    [
        ("CT_second_derivatives", (0, 10), oracle.CT_from_pt, (10,), (2, 0)),
        ("entropy_second_derivatives", (0, 10), oracle.entropy_from_CT, (10,), (2, 0)),
        ("gibbs", (1, 1, 0, 0, 10, 0), oracle.gibbs, (10, 0), (1, 1, 0)),
        (
            "enthalpy_second_derivatives_CT_exact",
            (0, 10, 1000),
            oracle.enthalpy_exact,
            (10, 1000),
            (2, 0, 0),
        ),
    ],
)
def test_mpmath_finds_no_limit_where_we_give_nan(name, args, potential, point, orders):
    near, nearer = (diff(potential, (mpf(10) ** -n, *point), orders) for n in (12, 36))
    assert nearer / near > 2
    assert np.isnan(evaluate(getattr(teos, name), args)[0])
    assert np.isfinite(outputs(call_gsw(name, *args))[0])


@pytest.mark.parametrize(
    ("name", "point", "judge"),
    [
        ("CT_maxdensity", (34.7, 11000.0), JUDGES["CT_maxdensity"][0]),
        ("t_from_CT", (115.0, 75.0, 50.0), oracle.t_from_CT),
        (
            "enthalpy_diff",
            (34.9, 1.0, 5872.0, 6131.0),
            lambda SA, CT, a, b: (
                oracle.enthalpy_poly75(SA, CT, b) - oracle.enthalpy_poly75(SA, CT, a)
            ),
        ),
    ],
)
def test_mpmath_sides_with_us_in_extreme_water_and_on_small_differences(name, point, judge):
    truth = float(judge(*map(mpf, point)))
    assert abs(getattr(teos, name)(*point) - truth) < abs(getattr(gsw, name)(*point) - truth)
    assert getattr(teos, name)(*point) == pytest.approx(truth, rel=1e-14)


@pytest.mark.xdist_group("CT_from_rho")
def test_CT_from_rho_finds_every_liquid_root_that_gsw_drops():
    _, SA, p = args = inputs(teos.CT_from_rho, CELLS, "brackish")
    CT = inputs(teos.rho, CELLS, "brackish")[1]
    warm, cold = evaluate(teos.CT_from_rho, args)
    assert np.isnan(call_gsw("CT_from_rho", *args)[0]).sum() > 100
    assert_allclose(np.where(gsw.alpha(SA, CT, p) > 0, warm, cold), CT, atol=1e-7)
    two = ~np.isnan(cold)
    assert_allclose(gsw.rho(SA, cold, p)[two], args[0][two], rtol=1e-15)
    assert (cold >= gsw.CT_freezing_poly(SA, p, 0))[two].all()


CASES = [
    ("enthalpy_second_derivatives", (35, 10, 1000), [0.009581352228]),
    ("enthalpy_second_derivatives", (35, 2, 4000), [0.039070096797]),
    ("enthalpy_second_derivatives", (34.7, 1, 6000), [0.055464050155]),
    ("CT_from_rho", (gsw.rho(5, 1, 0), 5, 0), [5.1439648, 1.0]),
    ("CT_from_rho", (gsw.rho(25, 1, 0), 25, 0), [1.0, nan]),
    ("CT_second_derivatives", (0, 10), [nan]),
    ("enthalpy_second_derivatives_CT_exact", (0, 10, 1000), [nan]),
    ("entropy_first_derivatives", (0, 10), [nan]),
    ("SP_from_C", (0, 15, 0), [0]),
    ("SP_from_C", (1e-3, 10, 0), [0]),
    ("SP_salinometer", (1e-6, 15), [0]),
    ("SA_from_SP", (35, 10, np.inf, 0), [nan]),
    ("SA_from_SP", (35, 10, -999, 0), [nan]),
    ("O2sol", (35, 0, 0, 0, -88), [nan]),
    ("pt_from_pot_enthalpy_ice", (-7e5,), [nan]),
    ("frazil_properties_potential", (40, -3e5, 0), [nan]),
    ("frazil_properties_potential_poly", (40, -3e5, 0), [nan]),
    ("SP_from_C", (290, -1, 250), [nan]),
    ("sigma0", (1e20, 10), [nan]),
    ("rho", (35, 283.15, 0), [nan]),
    ("rho", (35, 10, 1e7), [nan]),
    # Here gsw is right, and easy to get wrong.
    ("rho", (-0.01, 10, 0), [999.739698]),
    ("CT_from_pt", (-0.01, 10), [nan]),
    ("SA_from_SP", (35, 10, 361, 0), [35.165594]),
    ("SA_from_SP", (7, 0, -340, 59), [7.102608]),
    ("SA_from_SP", (35, 10, nan, 0), [nan]),
    ("melting_ice_SA_CT_ratio", (35, -2.5, 0, -5), [nan]),
    ("p_from_z", (-100, 30, 0, 0), [100.70969]),
    ("p_from_z", (4, 30, 0, 0), [-4.02736]),
    ("p_from_z", (6, 30, 0, 0), [nan]),
]


@pytest.mark.parametrize(
    ("name", "args", "expected"),
    [pytest.param(*case, marks=pytest.mark.xdist_group(case[0])) for case in CASES],
)
def test_documented_case(name, args, expected):
    for ours, value in zip(evaluate(getattr(teos, name), args), expected, strict=False):
        decimals = max(len(f"{value!r}.".split(".")[1]), 5)
        assert_allclose(ours, value, rtol=0, atol=0.5 * 10.0**-decimals)


def test_the_singular_derivative_is_right_for_any_salt_at_all():
    h_SA_SA = evaluate(teos.enthalpy_second_derivatives_CT_exact, (1e-12, 10, 1000))[0]
    assert h_SA_SA == pytest.approx(49629.4, abs=0.05)
