"""JAX's stricter modes raise no false alarm on valid input."""

import gsw as reference
import jax
import numpy as np
import pytest
from jax.experimental import checkify
from numpy.testing import assert_allclose

import teos_jax as teos
import teos_jax.gsw as gsw
from teos_jax import boussinesq, models
from tests.samples.casts import smooth
from tests.samples.points import ocean
from tests.samples.waters import call, inputs
from tests.support.compare import assert_matches
from tests.support.exports import OF_CELLS, each

SA, CT, p = smooth(6, 2)


@pytest.mark.parametrize(
    "work",
    [
        lambda: teos.rho(SA, CT.astype(np.float32), 0),
        lambda: teos.Nsquared(SA, CT, p, 30),
        lambda: teos.SA_from_SP(SA, 100, 188, 4),
        lambda: jax.grad(teos.pt_from_CT)(35.0, 10.0),
        lambda: jax.grad(lambda x: teos.pchip_interp(p, x, [50]).sum())(CT),
        lambda: jax.grad(lambda x: models.mixed_layer_depth(SA, x, p, eos=models.JMD95).sum())(CT),
    ],
)
@pytest.mark.slow
@pytest.mark.short
def test_strict_promotion(work):
    with jax.numpy_dtype_promotion("strict"), jax.numpy_rank_promotion("raise"):
        strict = work()
    assert_matches(strict, work(), 1e-13)


@pytest.mark.parametrize("mode", [jax.debug_nans, jax.debug_infs, jax.disable_jit])
def test_the_drop_in_is_untouched_by_modes(mode):
    salt, heat, deep = ocean(5000, (30, 38), (5, 25), (0, 1000))
    with mode(True):
        assert_allclose(gsw.CT_from_rho(gsw.rho(salt, heat, deep), salt, deep).CT, heat, atol=1e-9)
        assert_allclose(gsw.rho([35.0, 34], 10, 0), reference.rho([35, 34], 10, 0), 1e-14)


def test_debug_nans_is_quiet_when_the_answer_is_finite():
    with jax.debug_nans(True):
        assert np.isfinite(teos.t_from_CT(SA, CT, 0)).all()
        assert np.isfinite(jax.grad(teos.rho)(0.0, 10.0, 0.0))


def assert_no_false_alarm(f, *args):
    error, values = checkify.checkify(f, checkify.float_checks)(*args)
    assert error.get() is None
    assert np.isfinite(jax.tree.leaves(values)[0]).all()


@pytest.mark.parametrize(
    ("function", "args"),
    [
        (teos.z_from_p, (100.0, 0.0)),
        (teos.CT_from_pt, (0.0, 10.0)),
        (teos.t_from_CT, (0.0, 0.0, 0.0)),
    ],
)
def test_float_checks(function, args):
    assert_no_false_alarm(function, *args)
    assert_no_false_alarm(jax.grad(function), *args)


@each([f for f in OF_CELLS if "_from_rho" not in f.__name__ and "Baltic" not in f.__name__], "")
def test_float_checks_everywhere(function):
    args, count = inputs(function, 4), len(function._definition.orders)
    assert_no_false_alarm(lambda *x: call(function, *args[:count], *x), *args[count:])


def enthalpy(SA, CT, p, k):
    return p * (k["v"] + 1e-3 * CT)


@pytest.mark.parametrize(
    ("function", "eos"),
    [
        (teos.rho, teos.EquationOfState(enthalpy, {"v": 9.7})),
        (teos.rho, teos.RATIONAL48),
        (models.rho, models.WRIGHT_FULL),
        (models.rho, models.linear(variables=("SA", "CT"))),
        (boussinesq.rho, boussinesq.SEOS),
    ],
)
def test_an_equation_of_state_can_be_an_argument_of_a_stored_export(function, eos):
    def density(eos, T):
        return function(35.0, T, 0.0, eos=eos)

    stored = jax.export.export(jax.jit(density))(eos, CT).serialize()
    assert_allclose(jax.export.deserialize(stored).call(eos, CT), density(eos, CT), rtol=1e-15)
