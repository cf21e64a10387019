"""Every equation of state, and users' own."""

from unittest import mock

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import torch
from torch.testing import assert_close

import teos_jax as teos
import teos_jax.torch as ours
from teos_jax import boussinesq, models
from teos_jax._boundary.equation_of_state import Published, UsersEquation
from tests.pytorch.cases import assert_agrees, awkward, translated
from tests.samples.equations import NETWORK, OF_MANY_FUNCTIONS
from tests.support.compare import assert_within

EQUATIONS = [
    pytest.param(module, eos, id=name)
    for module in (teos, models, boussinesq)
    for name in module.__all__
    if isinstance(eos := getattr(module, name), Published | UsersEquation)
]
T = torch.tensor([20.0, np.nan, 12, 5], dtype=torch.float64)


@pytest.mark.parametrize(("module", "eos"), EQUATIONS)
def test_each_published_equation(module, eos):
    for function in (module.rho, module.alpha):
        arrays, options = awkward(function)
        assert_agrees(translated(function), function, arrays, options | {"eos": eos})


@pytest.mark.short
def test_the_common_functions_may_be_used():
    arrays, _ = awkward(models.alpha)
    assert_agrees(ours.models.alpha, models.alpha, arrays, {"eos": OF_MANY_FUNCTIONS})


def test_an_equation_may_be_a_small_network():
    arrays, _ = awkward(models.alpha)
    assert_agrees(ours.models.alpha, models.alpha, arrays, {"eos": NETWORK})
    weights = {name: torch.tensor(x, requires_grad=True) for name, x in NETWORK.params.items()}
    learned = models.Equation(NETWORK.density, weights)
    with torch.autocast("cpu", torch.bfloat16):
        single = ours.models.rho(35, T.float(), 100, eos=learned)
    assert_within(single.detach(), models.rho(35, T.numpy(), 100, eos=NETWORK), 2e-4)
    ours.models.rho(35, T, 100, eos=learned).nansum().backward()
    expected = jax.grad(lambda eos: jnp.nansum(models.rho(35, T.numpy(), 100, eos=eos)))(NETWORK)
    for name, x in weights.items():
        assert_within(x.grad, expected.params[name], 1e-12)


@pytest.mark.parametrize("precision", [None, "default", "highest", "F32_F32_F32"])
def test_a_product_keeps_the_precision_that_it_asks_for(precision):
    def density(S, T, p, weights):
        return jnp.dot(weights, jnp.stack([S, T * T]), precision=precision)

    def as_in_tf32(*arguments, einsum=torch.einsum):
        is_single = [getattr(x, "dtype", None) == torch.float32 for x in arguments]
        pairs = zip(arguments, is_single, strict=True)
        return einsum(*(x.half().float() if shortened else x for x, shortened in pairs))

    eos, t = models.Equation(density, np.array([29.3, -0.01234])), torch.tensor(10.1)
    with mock.patch.object(torch, "einsum", as_in_tf32):
        found = ours.models.rho(35.1, t.requires_grad_(), 0, eos=eos)
        found.backward()
    errors = found / (29.3 * 35.1 - 0.01234 * 10.1**2) - 1, t.grad / (-0.01234 * 20.2) - 1
    assert [abs(x) < 1e-6 for x in errors] == [precision not in (None, "default")] * 2


def enthalpy(SA, CT, p, k):
    expansion = k["alpha"] * jnp.tanh(CT / 30) * 30 - k["beta"][0] * (SA - 35) - k["beta"][1] * p
    return teos.cp0 * CT + 1e4 * p * (1 + expansion) / 1028


def own(alpha, beta):
    return teos.EquationOfState(enthalpy, {"alpha": alpha, "beta": beta})


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("name", ["sound_speed", "Nsquared"])
@pytest.mark.short
def test_gradients_reach_the_parameters_of_ones_own(name, compiled):
    p = np.array([0, 50, 100, 400.0])

    def total(module, T, *parameters):
        result = getattr(module, name)(35.0, T, p, eos=own(*parameters))
        return result.N2 if name == "Nsquared" else result

    numbers = np.array(2e-4), np.array([7.6e-4, 2e-6])
    expected = jax.grad(lambda *k: jnp.nansum(total(teos, T.numpy(), *k)), (0, 1))(*numbers)
    f = torch.compile(total, fullgraph=True, backend="aot_eager") if compiled else total
    parameters = [torch.nn.Parameter(torch.tensor(x)) for x in numbers]
    f(ours, T, *parameters).nansum().backward()
    assert np.any(expected[0])
    for x, theirs in zip(parameters, expected, strict=True):
        assert_within(x.grad, theirs, 1e-10 * np.abs(theirs).max() + 1e-12 * np.abs(expected[0]))


def test_new_numbers_in_an_equation_take_effect():
    for nu in (0.0, 0.01):
        eos = boussinesq.SEOS.replace(nu=nu)
        expected = boussinesq.rho(36, T.numpy(), -100, eos=eos)
        assert_within(ours.boussinesq.rho(36, T, -100, eos=eos), expected, 1e-11)


def test_vmap_over_a_parameter():
    def density(alpha):
        return ours.rho(35, T, 0, eos=own(alpha, np.array([7.6e-4, 2e-6])))

    alphas = torch.tensor([1e-4, 2e-4], dtype=torch.float64)
    expected = torch.stack([density(x) for x in alphas])
    assert (expected[0, 0] - expected[1, 0]).abs() > 1
    assert_close(torch.vmap(density)(alphas), expected, equal_nan=True)


def test_an_operation_without_a_translation_is_named():
    eos = teos.EquationOfState(lambda SA, CT, p, k: 10 * p * jax.scipy.special.i0e(CT), {})
    with pytest.raises(NotImplementedError, match=r"rho needs JAX's `bessel_i0e`, for which there"):
        ours.rho(35, T, 0, eos=eos)


def test_an_object_among_the_parameters_is_refused():
    with pytest.raises(TypeError, match="but not a Linear"):
        ours.rho(35, T, 0, eos=teos.EquationOfState(enthalpy, {"net": torch.nn.Linear(1, 1)}))


def test_an_equation_with_no_gradient_in_a_parameter_still_has_a_value():
    def density(S, T, p, k):
        def grow(state):
            return state[0] + 1, state[1] * k["a"]

        return 1000 + S * jax.lax.while_loop(lambda state: state[0] < 2, grow, (0, k["a"]))[1]

    eos = ours.models.Equation(density, {"a": torch.tensor(0.5, requires_grad=True)})
    found = ours.models.rho(torch.tensor([32.0]), 10, 0, eos=eos)
    assert found == 1004
    with pytest.raises(ValueError, match="Reverse-mode"):
        found.backward()
