"""`eos=`, with the built-in equations of state and a user's own."""

import inspect
import threading
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
from tests.samples.waters import inputs
from tests.support.compare import assert_matches, outputs
from tests.support.exports import FUNCTIONS, POINTWISE, each

WITH_EOS = [f for f in POINTWISE.values() if "eos" in inspect.signature(f).parameters]
V0 = 9.73e-4


def simple(SA, CT, p, k):
    """v = V0 (1 + alpha CT + cabbeling CT^2 - beta (SA - 35) - kappa p)."""
    expansion = 1 + k["alpha"] * CT + k["cabbeling"] * CT**2 - k["beta"] * (SA - 35)
    return teos.cp0 * CT + 1e4 * V0 * p * (expansion - k["kappa"] * p / 2)


PARAMS = {"alpha": 5e-5, "cabbeling": 5e-6, "beta": 7.6e-4, "kappa": 4.3e-6}
SIMPLE = teos.EquationOfState(simple, PARAMS)


def with_thermobaricity(SA, CT, p, k):
    return simple(SA, CT, p, k) + 1e4 * V0 * k["thermobaric"] * CT * p**2 / 2


COMPLETE = teos.EquationOfState(with_thermobaricity, PARAMS | {"thermobaric": 2e-8})


def test_every_property_follows_from_the_potential():
    v = V0 * (1 + 5e-4 + 5e-4 - 4.3e-3)
    assert_allclose(teos.rho(35, 10, 1000, eos=SIMPLE), 1 / v, rtol=1e-14)
    assert_allclose(teos.alpha(35, 10, 1000, eos=SIMPLE), V0 * 1.5e-4 / v, rtol=1e-12)
    assert_allclose(teos.sound_speed(35, 10, 1000, eos=SIMPLE), v / np.sqrt(V0 * 4.3e-10), 1e-14)
    assert_allclose(teos.CT_maxdensity(35, 0, eos=SIMPLE), -5, rtol=1e-12)
    assert_allclose(teos.CT_from_rho(1 / v, 35, 1000, eos=SIMPLE), [10, np.nan], rtol=1e-11)


@each(WITH_EOS, "rho sound_speed enthalpy_diff CT_from_rho p_from_z")
def test_gradients_reach_the_parameters_past_bad_cells(function):
    good = np.array(inputs(function, 8))
    land = good.copy()
    land[:, :2], land[0, 2], land[-1, 3] = np.nan, 1e20, -np.inf

    @jax.jit
    def slopes(eos, x):
        def loss(eos):
            return sum(jnp.nansum(y) for y in outputs(function(*x, eos=eos)))

        return jax.grad(loss)(eos)

    other = good.copy()
    other[:, 4:] = np.nan
    whole, wet, rest = (np.array(jax.tree.leaves(slopes(COMPLETE, x))) for x in (good, land, other))
    assert np.isfinite(whole).all()
    assert whole.any()
    assert_allclose(wet + rest, whole, rtol=1e-9, atol=1e-12 * np.abs(whole).max())


def test_gradient_in_the_parameters_is_right_to_second_order():
    def total(kappa, SA):
        eos = teos.EquationOfState(simple, PARAMS | {"kappa": kappa})
        return jnp.nansum(teos.rho(SA, jnp.array([0.0, np.nan]), 1000, eos=eos))

    x = 1 - 4.3e-3
    assert_allclose(jax.grad(total)(4.3e-6, 35.0), 1000 / (V0 * x**2), rtol=1e-12)
    mixed = jax.grad(jax.grad(total, 1), 0)(4.3e-6, 35.0)
    assert_allclose(mixed, 2000 * 7.6e-4 / (V0 * x**3), rtol=1e-12)


@pytest.mark.parametrize("eos", [teos.POLY75, teos.RATIONAL48, teos.EXACT], ids=repr)
@pytest.mark.slow
def test_the_built_in_shortcuts_equal_their_potential(eos):
    generic = teos.EquationOfState(eos.enthalpy, eos.params)
    for f in (teos.sigma2, teos.specvol_anom_standard, teos.specvol_diff, teos.CT_from_enthalpy):
        args = inputs(f, 8)
        ours, plain = (f(*args, eos=e) for e in (eos, generic))
        assert_matches(ours, plain, 1e-10)


def test_the_exact_family_is_the_same_code():
    definitions = {name: f._definition for name, f in FUNCTIONS.items()}
    family = [d for d in definitions.values() if d.fixed_eos is not None]
    assert len(family) == 39
    assert all(d.function is definitions[d.function.__name__].function for d in family)
    args = inputs(teos.rho, 8)
    assert_array_equal(teos.rho_CT_exact(*args), teos.rho(*args, eos=teos.EXACT))


def test_a_scalar_potential_with_parameters_of_any_kind():
    def network(SA, CT, p, params):
        weights, activation, repeats = params
        hidden = activation(weights @ jnp.stack([SA / 40, CT / 40, p / 1e4]))
        return teos.enthalpy(SA, CT, p) + sum(hidden[i] for i in range(repeats))

    eos = teos.EquationOfState(network, (np.eye(3), jnp.tanh, 3))
    rho = teos.rho(np.full((2, 2), 35, np.float32), 10, 0, eos=eos)
    assert rho.dtype == np.float32
    assert_allclose(rho, 1 / (teos.specvol(35, 10, 0) + 1e-8), rtol=2e-7)


def test_a_square_root_of_the_users_own_cannot_poison_a_gradient():
    eos = teos.EquationOfState(lambda SA, CT, p, _: p * (10 - jnp.sqrt(SA) / 100))
    slope = jax.grad(lambda SA: teos.specvol(SA, 0, 0, eos=eos).sum())(jnp.array([0.0, 25.0]))
    assert_allclose(slope, [0, -1e-7])


def test_vmap_over_parameters():
    batch = jax.tree.map(lambda x: jnp.array([x, 2 * x]), SIMPLE)
    beta = jax.vmap(lambda eos: teos.beta(35, 0, 0, eos=eos))(batch)
    assert_allclose(beta, [7.6e-4, 15.2e-4], rtol=1e-13)


def test_a_closure_over_a_traced_value_is_refused():
    def density(k):
        return teos.rho(35, k, 100, eos=teos.EquationOfState(lambda SA, CT, p, _: k * p))

    with pytest.raises(TypeError, match="params"):
        jax.grad(density)(10.0)


def test_the_slope_at_zero_of_a_users_power_is_its_limit():
    def enthalpy(SA, CT, p, _):
        return teos.cp0 * CT + 1e4 * p / (1000 + 0.82 * SA - 0.005 * SA * jnp.sqrt(SA))

    eos = teos.EquationOfState(enthalpy)
    assert_allclose(jax.grad(teos.rho)(0.0, 10.0, 0.0, eos=eos), 0.82, rtol=1e-14)
    assert_allclose(teos.beta(0, 10, 0, eos=eos), 0.82e-3, rtol=1e-14)


def clipped_with_slope(k):
    clipped = jax.custom_jvp(lambda x: jnp.clip(x, 0, 40))
    clipped.defjvp(lambda x, dx: (clipped(*x), k * dx[0]))
    return clipped


@partial(jax.custom_jvp, nondiff_argnums=(1,))
def clipped(x, k):
    return jnp.clip(x, 0, 40)


clipped.defjvp(lambda k, x, dx: (clipped(*x, k), k * dx[0]))


@partial(jax.custom_vjp, nondiff_argnums=(1,))
def clipped_in_reverse(x, k):
    return jnp.clip(x, 0, 40)


clipped_in_reverse.defvjp(lambda x, k: (jnp.clip(x, 0, 40), None), lambda k, _, dy: (k * dy,))


@pytest.mark.parametrize(
    "f",
    [clipped, lambda x, k: clipped_with_slope(k)(x), clipped_in_reverse],
    ids=["jvp", "factory", "vjp"],
)
def test_rules_of_the_users_own_are_kept_apart(f):
    eos = teos.EquationOfState(lambda SA, CT, p, _: f(CT, 1.0) + f(CT, 3.0) + 10 * p)
    assert_allclose(jax.grad(teos.enthalpy, 1)(35.0, 10.0, 0.0, eos=eos), 4)
    assert_allclose(teos.enthalpy_first_derivatives(35, 10, 0, eos=eos).h_CT, 4)


class Settings:
    volume = 9.7


def of_settings(SA, CT, p, settings):
    return settings.volume * p


def test_a_mutable_parameter_is_never_stale():
    eos = teos.EquationOfState(of_settings, Settings())
    assert_allclose(teos.specvol(35, 10, 0, eos=eos), 9.7e-4)
    eos.params.volume = 9.8
    assert_allclose(teos.specvol(35, 10, 0, eos=eos), 9.8e-4)
    eos.params.lock = threading.Lock()
    with pytest.raises(TypeError, match="params may hold"):
        teos.specvol(35, 10, 0, eos=eos)


class Subclass(teos.EquationOfState):
    def __init__(self, volume):
        self.volume = volume

    def enthalpy(self, SA, CT, p, params):
        return 1e4 * self.volume * p


def test_a_subclass_is_a_pytree_of_its_attributes():
    slope = jax.grad(lambda eos: teos.rho(35, 10, 0, eos=eos))(Subclass(1e-3))
    assert type(slope) is Subclass
    assert_allclose(slope.volume, -1e6)
