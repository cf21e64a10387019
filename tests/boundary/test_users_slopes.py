"""A slope of a user's own equation is right, or NaN as in plain JAX. It is never silently zero."""

import jax
import jax.extend.core
import jax.numpy as jnp
import numpy as np
import pytest
from jax.experimental.jet import jet
from numpy.testing import assert_allclose, assert_array_equal

from teos_jax import models

SLOPES = np.array([0.8, -0.2, 0.0045])


def with_term(term, params=None):
    def density(S, T, p, k):
        return 1000 + 0.8 * S - 0.2 * T + 0.0045 * p + 1e-3 * term(S, T, p, k)

    return models.Equation(density, params)


@pytest.mark.parametrize(
    ("term", "state", "spoilt"),
    [
        (lambda S, T, p, _: S * jnp.sqrt(jnp.maximum(S, 0)), (-0.01, 10, 100), 0),
        (lambda S, T, p, _: jnp.where(T > 0, T * jnp.sqrt(T), 0), (35, -1, 100), 1),
        (lambda S, T, p, _: p * jnp.sqrt(p), (35, 10, 0), 2),
    ],
    ids=["S", "T", "p"],
)
def test_a_slope_that_cannot_be_had_is_nan_in_its_own_cell(term, state, spoilt):
    eos, cells = with_term(term), tuple(np.array([x, np.nan]) for x in state)

    def slopes(*x):
        return jax.grad(lambda *x: jnp.nansum(models.rho(*x, eos=eos)), (0, 1, 2))(*x)

    wet, land = np.transpose(jax.jit(slopes)(*cells))
    assert_allclose(wet, np.where(np.arange(3) == spoilt, np.nan, SLOPES), rtol=1e-14)
    assert_array_equal(land, 0)
    curvature = jax.jacrev(lambda *x: slopes(*x)[spoilt], spoilt)(*cells)
    assert np.isnan(curvature[0, 0])
    assert curvature[1, 1] == 0


@pytest.mark.parametrize(("dtype", "rtol"), [(np.float64, 1e-7), (np.float32, 3e-3)])
@pytest.mark.parametrize(
    "term",
    [
        lambda S, T, p, k: k * S**2 + S * jnp.sqrt(S),
        lambda S, T, p, k: jnp.polyval(jnp.array([k, 1, 0, 0, 0]), jnp.sqrt(S / 40)) * 1600,
        lambda S, T, p, k: k * S**2 + S**1.7,
    ],
    ids=["product", "horner", "power"],
)
@pytest.mark.slow
def test_only_the_singular_term_is_left_out_in_fresh_water(term, dtype, rtol):
    def curvature(k):
        return jax.hessian(models.rho)(dtype(0), 10, 0, eos=with_term(term, k))

    assert_allclose(jax.value_and_grad(curvature)(1.0), 0.002, rtol=40 * rtol)
    named = models.rho_second_derivatives(dtype(0), 10, 0, eos=with_term(term, 1.0))
    assert_array_equal(named, [np.nan, 0, 0, 0, 0])


def test_no_gradient_depends_on_how_a_program_is_printed(monkeypatch):
    def term(S, T, p, k):
        return jax.lax.cond(T > 0, lambda: S * jnp.sqrt(S), lambda: S)  # rough, inside a branch

    for kind in (jax.extend.core.Jaxpr, jax.extend.core.ClosedJaxpr):
        monkeypatch.setattr(kind, "__str__", lambda _: "")
    assert_allclose(jax.grad(models.rho)(0.0, 10.0, 0, eos=with_term(term)), 0.8, rtol=1e-14)


def test_a_users_copy_of_an_equation_has_its_slopes_in_fresh_water():
    copy, slope = models.Equation(models.JMD95.density), jax.grad(models.beta)
    assert_allclose(*(slope(0.0, 10, 1000, eos=e) for e in (copy, models.JMD95)), rtol=1e-6)
    assert np.isfinite(jax.grad(slope)(0.0, 10, 1000, eos=copy))


def test_a_result_that_is_nan_everywhere_leaves_the_parameters_alone():
    def total(alpha):
        return jnp.nansum(models.sound_speed(35, 10, 0, eos=models.linear(alpha=alpha)))

    assert jax.grad(total)(2e-4) == 0


def test_land_in_a_map_of_parameters_does_not_reach_a_shared_one():
    def total(beta, alphas):
        def local(alpha):
            return models.rho(36, 12, 0, eos=models.linear(1000, alpha, beta))

        return jnp.nansum(jax.vmap(local)(alphas))

    shared, mapped = jax.grad(total, (0, 1))(7e-4, jnp.array([2e-4, np.nan, 1e-4]))
    assert_allclose([shared, *mapped], [2000, -2000, 0, -2000], rtol=1e-14)


def doubled(T):
    """T^2 times 16, near T = 10."""
    return jax.lax.while_loop(lambda x: x < 1000, lambda x: 2 * x, T**2)


doubled_by_rule = jax.custom_vjp(doubled)
doubled_by_rule.defvjp(lambda T: (doubled(T), T), lambda T, dy: (32 * T * dy,))


@pytest.mark.parametrize("loop", [doubled, doubled_by_rule], ids=["plain", "custom_vjp"])
@pytest.mark.parametrize("mode", [jax.jacfwd, jax.jacrev])
def test_a_density_may_hold_a_while_loop(mode, loop):
    eos = with_term(lambda S, T, p, k: k * loop(T), 1.0)
    assert_allclose(mode(models.rho, 1)(35.0, 10.0, 0, eos=eos), 0.12, rtol=1e-13)
    assert_allclose(mode(mode(models.rho, 1), 1)(35.0, 10.0, 0, eos=eos), 0.032, rtol=1e-13)
    assert_allclose(mode(lambda e: models.rho(35, 10, 0, eos=e))(eos).params, 1.6, rtol=1e-13)


@pytest.mark.parametrize(
    "function",
    [
        lambda T: models.rho(35, T, 0, eos=models.JMD95),
        jax.jit(lambda T: models.rho(35, T, 0, eos=models.JMD95)),
        lambda T: models.heat_content(T, 10),
    ],
)
def test_jet_is_refused_with_its_reason(function):
    with pytest.raises(NotImplementedError, match=r"nest `jax\.jvp`"):
        jet(function, (jnp.ones(2),), ((jnp.ones(2),),))
