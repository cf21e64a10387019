"""Stabilising: its guarantees on a real field, and its optimality against SciPy."""

import gsw
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import isotonic_regression, minimize

import teos_jax as teos
from teos_jax import models
from tests.samples import cm4
from tests.support.forms import forms_for

pytestmark = pytest.mark.xdist_group("stabilise")
nan, eos = np.nan, models.WRIGHT_REDUCED
LINEAR = models.linear()


def noisy(every, size=1.0, dtype=float):
    S, T, depth, dz = cm4.arrays(every)
    noise = np.random.default_rng(0).normal(size=(2, *S.shape))
    return [
        x.astype(dtype) for x in (S + 0.2 * size * noise[0], T + 2 * size * noise[1], depth, dz)
    ]


def assert_guarantees(S, T, depth, dz, N2_min):
    stable = [np.asarray(x) for x in models.stabilise(S, T, depth, dz, eos=eos, N2_min=N2_min)]
    N2, eps = np.asarray(models.Nsquared(*stable, depth, dz, eos=eos)), np.finfo(S.dtype).eps
    assert np.nanmin(N2 - S.dtype.type(N2_min)) >= 0
    near = N2_min + (2e-15 if S.dtype == float else 3e-8) > N2
    beside = np.pad(near, [(1, 0), (0, 0), (0, 0)]) | np.pad(near, [(0, 1), (0, 0), (0, 0)])
    for new, old in zip(stable, (S, T), strict=True):
        assert new.dtype == old.dtype
        assert_array_equal(np.isnan(new), np.isnan(old))
        assert_array_equal(new[~beside], old[~beside])
        change, size = (np.nansum(x * dz[:, None, None], 0) for x in (new - old, abs(old) + 1))
        assert (abs(change) <= 4 * eps * size).all()
    assert np.nanmin(models.Nsquared(S, T, depth, dz, eos=eos)) < 0
    again = models.stabilise(*stable, depth, dz, eos=eos, N2_min=N2_min)
    assert_array_equal(again, stable)


@pytest.mark.parametrize("dtype", [float, np.float32])
@pytest.mark.parametrize(("size", "N2_min"), [(0, 1e-9), (1, 1e-9), (1, 0.0), (0.05, 1e-6)])
@pytest.mark.slow
def test_the_guarantees(size, N2_min, dtype):
    assert_guarantees(*noisy(6, size, dtype), N2_min)


@pytest.mark.slow
@pytest.mark.parametrize("dtype", [float, np.float32])
@pytest.mark.parametrize("size", [0, 1])
def test_no_column_of_the_whole_field_fails(size, dtype):
    """Its Baltic is nearly fresh, and at the temperature of maximum density."""
    assert_guarantees(*noisy(1, size, dtype), 1e-9)


RNG = np.random.default_rng(1)
DZ = RNG.uniform(2, 50, 20)
DEPTH = DZ.cumsum() - DZ / 2
S, T = 35 + 0.2 * RNG.normal(size=20), np.linspace(20, 5, 20) + 2 * RNG.normal(size=20)


@pytest.mark.parametrize("platform", ["cpu", "cuda"])
def test_it_is_isotonic_regression_for_a_linear_equation(platform):
    with forms_for(platform):
        uniform, salted = (
            models.stabilise(x + 0 * S, T, DEPTH, DZ, eos=LINEAR, N2_min=0) for x in (35, S)
        )
    assert_array_equal(uniform.S, 35)
    assert_allclose(uniform.T, isotonic_regression(T, weights=DZ, increasing=False).x, atol=1e-10)
    before, after = (np.asarray(models.rho(*x, 0, eos=LINEAR)) for x in ((S, T), salted))
    assert_allclose(after, isotonic_regression(before, weights=DZ).x, rtol=1e-13)


def least_squares(excess, start, kept=None):
    """The least sum of squares for which `excess` is not negative, and `kept` times it is zero."""
    value, slopes = jax.jit(excess), jax.jit(jax.jacfwd(excess))
    conditions = [
        {"type": "ineq", "fun": lambda x: np.array(value(x)), "jac": lambda x: np.array(slopes(x))}
    ]
    if kept is not None:
        conditions.append({"type": "eq", "fun": lambda x: kept @ x, "jac": lambda _: kept})
    options = {"ftol": 1e-12, "maxiter": 300}
    best = minimize(
        lambda x: (x @ x, 2 * x), 0 * start, jac=True, constraints=conditions, options=options
    )
    assert best.success
    return best.x


@pytest.mark.parametrize(("equation", "most"), [(LINEAR, 1 + 1e-6), (eos, 1.01)])
@pytest.mark.slow
def test_no_stable_water_is_much_nearer(equation, most):
    N2_min, weight = np.linspace(0, 1e-5, 19), np.sqrt(DZ / 20)
    spreads = np.sqrt([np.cov(x, aweights=DZ, ddof=0) + y for x, y in ((S, 0), (T, 1e-4))])
    water, scale = np.stack([S, T]), spreads[:, None] / weight

    def excess(x):
        state = water + x.reshape(2, -1) * scale
        return 1e4 * (models.Nsquared(*state, DEPTH, DZ, eos=equation) - N2_min)

    ours = np.ravel(
        (np.array(models.stabilise(S, T, DEPTH, DZ, eos=equation, N2_min=N2_min)) - water) / scale
    )
    best = least_squares(excess, ours, np.kron(np.eye(2), weight))
    assert 1 - 1e-6 < np.linalg.norm(ours) / np.linalg.norm(best) < most


@pytest.mark.slow
def test_ice_rock_and_vanished_layers():
    rows = np.array([2, 3, 5, 6, 9])
    heat, dz = np.full(11, nan), np.array([10, nan, 10, 20, 0, 10, 30, 0, nan, 10, 10])
    heat[rows], heat[4] = [10, 11, 12, 5, 6], 30
    N2_min = np.array([nan, 1e-3, 1e-5, 2e-5, 1e-6, 1e-5, 1e-6, 3e-5, 0, nan])
    found = models.stabilise(35, heat, 0, dz, eos=LINEAR, N2_min=N2_min).T
    alone = models.stabilise(
        35, heat[rows], 0, dz[rows], eos=LINEAR, N2_min=[1e-5, 2e-5, 1e-5, 3e-5]
    )
    expected = heat.copy()
    expected[rows] = alone.T
    assert_allclose(found, expected, rtol=1e-13)
    assert (heat[rows] != alone.T).all()

    def spoilt(x, row, value):
        return np.where(np.arange(len(x)) == row, value, x)

    p = np.arange(11.0)
    for args, least in [
        ((spoilt(heat, 5, nan), p), N2_min),
        ((heat, p[::-1]), N2_min),
        ((heat, p), spoilt(N2_min, 4, nan)),
    ]:
        assert np.isnan(models.stabilise(35, *args, dz, eos=LINEAR, N2_min=least)).all()


@pytest.mark.slow
def test_very_thin_layers():
    dz = np.where(np.arange(20) % 4 < 2, DZ, 1e-10)
    stable = models.stabilise(S, T, DEPTH, dz, eos=eos)
    assert models.Nsquared(*stable, DEPTH, dz, eos=eos).min() >= 1e-9
    assert_allclose(np.array(stable) @ dz, [S @ dz, T @ dz], rtol=1e-14)


@pytest.mark.slow
def test_levels_that_are_not_the_middles():
    stable = models.stabilise(S, T, DEPTH, 1, eos=eos, N2_min=1e-6, depth=DEPTH)
    assert_allclose(models.Nsquared(*stable, DEPTH, 1, eos=eos, depth=DEPTH).min(), 1e-6, 1e-8)


@pytest.mark.slow
def test_salt_serves_where_heat_cannot_and_else_the_column_is_nan():
    def stable(**coefficients):
        return models.stabilise(35 + 0 * S, T, DEPTH, DZ, eos=models.linear(**coefficients))

    assert_array_equal(stable(alpha=0).T, T)
    assert (np.diff(stable(alpha=0).S) > 0).all()
    assert np.isnan(stable(alpha=0, beta=0)).all()
    slopes = jax.grad(lambda x: jnp.nansum(stable(alpha=0, beta=x).S ** 2))(0.0)
    assert slopes == 0


@pytest.mark.slow
def test_slopes_in_the_parameters_of_the_equation():
    def loss(eos):
        stable = models.stabilise(S, T, DEPTH, DZ, eos=eos, N2_min=1e-5)
        return jnp.sum(np.cos(DZ) * (stable.T + 3 * stable.S))

    slopes = jax.jit(jax.grad(loss))(LINEAR).params
    for name, x in LINEAR.params.items():
        sides = [loss(models.linear(**LINEAR.params | {name: x * k})) for k in (1 - 1e-5, 1 + 1e-5)]
        assert_allclose(slopes[name] * x, np.diff(sides)[0] / 2e-5, rtol=1e-5, atol=1e-6)
    assert abs(slopes["alpha"]) > 1


def raw_cast(levels):
    rng, p = np.random.default_rng(0), np.arange(float(levels))
    SA, t = 35 + 0.002 * rng.normal(size=levels), 2 + 20 * np.exp(-p / 700)
    return np.where(rng.random(levels) < 0.03, nan, SA), t + 0.003 * rng.normal(size=levels), p


@pytest.mark.parametrize("lat", [None, 60])
@pytest.mark.slow
def test_a_raw_cast_of_thousands_of_levels_with_gaps(lat):
    SA, t, p = raw_cast(5000)
    SA[2000] = 38
    stable, kept = np.asarray(teos.stabilise_SA_const_t(SA, t, p, lat=lat)), np.isfinite(SA)
    assert_array_equal(np.isfinite(stable), kept)
    assert 0.05 < (stable == SA).mean() < 0.95
    CT = gsw.CT_from_t(stable[kept], t[kept], p[kept])
    N2, _ = gsw.Nsquared(stable[kept], CT, p[kept], *([lat] if lat else []))
    assert_allclose(N2.min(), 1e-9, rtol=1e-4)
    assert teos.Nsquared(stable[kept], CT, p[kept], lat).N2.min() >= 1e-9
    assert_array_equal(teos.stabilise_SA_const_t(stable, t, p, lat=lat), stable)
    assert np.isnan(teos.stabilise_SA_const_t(SA, t, np.where(p == 9, 7, p), lat=lat)).all()


@pytest.mark.slow
def test_no_stable_salinity_is_much_nearer():
    def excess(change):
        SA = S + change
        return 1e4 * (teos.Nsquared(SA, teos.CT_from_t(SA, T, DEPTH), DEPTH).N2 - 1e-9)

    ours = np.asarray(teos.stabilise_SA_const_t(S, T, DEPTH)) - S
    best = least_squares(excess, ours)
    assert abs(best).max() > 0.3
    assert_allclose(ours, best, atol=1e-4)
