"""Stabilising: its guarantees on a real field, and its optimality against SciPy."""

from unittest import mock

import gsw
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import Bounds, isotonic_regression, minimize

import teos_jax as teos
from teos_jax import models
from teos_jax._numerics.active_set import Linear, step_of
from teos_jax._numerics.down import Tridiagonal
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
    assert not (stable[0] < np.fmin(np.fmin.reduce(S), 0)).any()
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


@pytest.mark.parametrize("platform", ["cpu", pytest.param("cuda", marks=pytest.mark.slow)])
def test_it_is_isotonic_regression_for_a_linear_equation(platform):
    with forms_for(platform):
        uniform, salted = (
            models.stabilise(x + 0 * S, T, DEPTH, DZ, eos=LINEAR, N2_min=0) for x in (35, S)
        )
    assert_array_equal(uniform.S, 35)
    assert_allclose(uniform.T, isotonic_regression(T, weights=DZ, increasing=False).x, atol=1e-10)
    before, after = (np.asarray(models.rho(*x, 0, eos=LINEAR)) for x in ((S, T), salted))
    assert_allclose(after, isotonic_regression(before, weights=DZ).x, rtol=1e-13)


def least_squares(excess, start, kept=None, lowest=None):
    """The least sum of squares for which `excess` is not negative, and `kept` times it is zero."""
    value, slopes = jax.jit(excess), jax.jit(jax.jacfwd(excess))
    conditions = [
        {"type": "ineq", "fun": lambda x: np.array(value(x)), "jac": lambda x: np.array(slopes(x))}
    ]
    if kept is not None:
        conditions.append({"type": "eq", "fun": lambda x: kept @ x, "jac": lambda _: kept})
    options = {"ftol": 1e-12, "maxiter": 300}
    best = minimize(
        lambda x: (x @ x, 2 * x),
        0 * start,
        jac=True,
        constraints=conditions,
        options=options,
        bounds=None if lowest is None else Bounds(lowest),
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
    for frequency in (teos.Nsquared, teos.Nsquared_min):
        assert frequency(stable[kept], CT, p[kept], lat).N2.min() >= 1e-9
    assert_array_equal(teos.stabilise_SA_const_t(stable, t, p, lat=lat), stable)
    assert np.isnan(teos.stabilise_SA_const_t(SA, t, np.where(p == 9, 7, p), lat=lat)).all()


def least_N2(SA, t, p):
    state = SA, teos.CT_from_t(SA, t, p), p
    return jnp.minimum(teos.Nsquared(*state).N2, teos.Nsquared_min(*state).N2)


ESTUARY = np.maximum(np.linspace(-3, 2, 20) + S - 35, 0) + np.maximum(S - 35, 0)


@pytest.mark.slow
@pytest.mark.parametrize("SA", [S, ESTUARY], ids=["ocean", "estuary"])
def test_no_stable_salinity_is_much_nearer(SA):
    ours = np.asarray(teos.stabilise_SA_const_t(SA, T, DEPTH)) - SA
    best = least_squares(lambda x: 1e4 * (least_N2(SA + x, T, DEPTH) - 1e-9), ours, lowest=-SA)
    assert abs(best).max() > (0.25 if SA is ESTUARY else 0.3)
    assert (SA + ours == 0).any() == (SA is ESTUARY)
    assert_allclose(np.linalg.norm(ours), np.linalg.norm(best), rtol=1e-6)
    assert SA is ESTUARY or abs(ours - best).max() < 1e-4


@pytest.mark.slow
def test_a_cast_is_stable_at_both_bottles_of_each_pair():
    t, p = np.array([[1.5, -1.5, 0], [100, 200, 1000]])
    stable = teos.stabilise_SA_const_t([34.7, 34.3, 34.7], t, p)
    assert_allclose(teos.Nsquared_min(stable, teos.CT_from_t(stable, t, p), p).N2.min(), 1e-9, 1e-4)


def estuaries(T, count=200):
    noise = np.random.default_rng(0).normal(size=(2, 50, count))
    return np.maximum(np.linspace(-15, 25, 50)[:, None] + 0.1 * noise[0], 0), T + noise[1]


@pytest.mark.slow
def test_a_fresh_cast_is_made_stable_by_adding_salt():
    p = np.arange(50.0)[:, None] + np.zeros(200)
    for SA, t in (estuaries(12), estuaries(4)):
        stable = np.asarray(teos.stabilise_SA_const_t(SA, t, p))
        assert stable.min() == 0
        assert least_N2(stable, t, p).min() >= 1e-9
        assert (stable.sum(0) > SA.sum(0)).all()
    assert np.isnan(teos.stabilise_SA_const_t(SA - 1e-3, t, p)).all()


@pytest.mark.slow
def test_the_slopes_of_a_cast_that_rests_on_zero():
    def salt(t):
        return jnp.cos(DZ) @ teos.stabilise_SA_const_t(ESTUARY, t, DEPTH)

    step = 1e-5 * np.sin(DZ)
    assert_allclose(jax.jit(jax.grad(salt))(T) @ step, (salt(T + step) - salt(T - step)) / 2, 1e-6)


def at_the_middles(S, T, dz, N2_min=1e-9):
    S, T, dz = np.broadcast_arrays(*(np.array(x, float) for x in (S, T, dz)))
    options = {"p": dz.cumsum(0) - dz / 2, "dz": dz, "eos": models.WRIGHT_FULL}
    return np.array(models.stabilise(S, T, N2_min=N2_min, **options)), options


@pytest.mark.slow
def test_a_thin_layer_ends_like_its_neighbours():
    for S, T, thin in [
        ([35.5, 35.1, 35, 34.8], [7, 8, 9, 8], 0.01),
        ([35.5, 35, 34.7, 34.7], [13, 9, 10, 8], 0.001),
    ]:
        above, within, below = at_the_middles(S, T, [50, thin, 50, 50])[0].T[:3]
        assert ((within - above) * (below - within) > 0).all()


@pytest.mark.slow
def test_as_a_layer_thins_the_others_settle_near_their_results_without_it():
    """They keep a hundredth of the change, since N2 is now taken through the thin layer's water."""
    water = np.array([[35.5, 35, 34.7, 34.7], [13, 9, 10, 8]])
    *thinning, without = (
        (at_the_middles(*water, [50, x, 50, 50])[0] - water)[:, [0, 2]] for x in (1e-3, 1e-9, 0)
    )
    assert_allclose(*thinning, rtol=2e-4)
    assert_allclose(thinning[1], without, rtol=0.015)


@pytest.mark.slow
@pytest.mark.parametrize("usual", [10, 50, np.geomspace(2, 300, 50)[:, None]], ids=np.size)
def test_noise_on_thin_layers_stays_within_the_range_of_its_column(usual):
    rng, shape = np.random.default_rng(0), (50, 200)
    dz = np.where(rng.random(shape) < 0.03, 10 ** rng.uniform(-4, 0, shape), usual)
    water = rng.normal(size=(2, *shape)) * [[[0.1]], [[1]]] + [
        35 + 0 * dz,
        2 + 18 * np.exp(-dz.cumsum(0) / 700),
    ]
    stable, options = at_the_middles(*water, dz)
    assert models.Nsquared(*stable, **options).min() >= 1e-9
    beyond = np.maximum(stable.max(1) - water.max(1), water.min(1) - stable.min(1))
    assert (beyond.max(1) < [1, 2]).all()


@pytest.mark.slow
@pytest.mark.parametrize("heat", [12, 4])
def test_no_layer_gives_more_salt_than_it_has(heat):
    water = np.array(estuaries(heat))
    stable, options = at_the_middles(*water, 1)
    assert stable[0].min() == 0
    assert models.Nsquared(*stable, **options).min() >= 1e-9
    assert_allclose(stable.sum(1), water.sum(1), rtol=1e-14)


@pytest.mark.slow
def test_fresh_water_on_top_is_mixed_and_has_the_slopes_of_mixing():
    def top(T):
        return models.stabilise([0, 0, 10, 25], T, np.arange(4) * 5, 5, eos=models.WRIGHT_FULL)

    heat = np.array([10.0, 12, 11, 10])
    found, back = jax.vjp(jax.jit(top), heat)
    assert_allclose(found, [[0, 0, 10, 25], [11, 11, 11, 10]], atol=1e-5, rtol=0)
    assert found.S.min() >= 0
    assert_allclose(back(type(found)(0 * heat, np.eye(4)[0]))[0], [0.5, 0.5, 0, 0], atol=1e-5)


@pytest.mark.slow
def test_a_column_that_only_impossible_water_would_make_stable_is_nan():
    assert np.isnan(at_the_middles(35, [20, 8, 4, 2], 1000, 1e-3)[0]).all()
    assert np.isfinite(at_the_middles(35, [20, 8, 4, 2], 1000, 1e-5)[0]).all()


@pytest.mark.slow
def test_the_rounds_of_the_active_set_grow_with_the_logarithm_of_the_levels():
    def rounds(levels):
        """For a dense top on a linear profile, against isotonic regression."""
        density = np.linspace(0, 1, levels) + 2.0 * (np.arange(levels) < levels // 100)
        rise, used = np.diff(density, append=np.inf), np.arange(levels) < levels - 1
        off = -1.0 * used
        matrix = Tridiagonal(np.roll(off, 1) * used, 2.0 * used, np.roll(off, -1) * used)
        problem = Linear(0 * density, np.where(used, rise, 0), 0 * density, matrix)
        solves, solve = [], Tridiagonal.solve

        def counted(*args):
            jax.debug.callback(lambda: solves.append(1))
            return solve(*args)

        with mock.patch.object(Tridiagonal, "solve", counted):
            push = np.asarray(jax.jit(lambda x: step_of(x, np.array([True])))(problem))
        jax.effects_barrier()
        assert_allclose(
            density - np.diff(push, prepend=0), isotonic_regression(density).x, atol=1e-9
        )
        return len(solves)

    assert 5 < rounds(5000) < 2 * rounds(500) < 60
