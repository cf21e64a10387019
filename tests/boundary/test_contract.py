"""What every function promises about its arguments and about JAX's transformations."""

import pickle
from pkgutil import resolve_name

import gsw
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import teos_jax as teos
from tests.samples.points import ocean
from tests.support.compare import assert_matches

SA, CT, p = ocean(6, SA=(1, 40))


@pytest.mark.parametrize(
    ("args", "dtype"),
    [
        ((35, 10, 0), np.float64),
        (([35], (10.0,), np.int8(0)), np.float64),
        ((np.float32(35), 10.0, 0), np.float32),
        ((jnp.float32(35), np.array([10]), False), np.float32),
        ((np.float32(35), np.float64(10), 0), np.float64),
        ((np.array(35, ">f4"), 10, 0), np.float32),
        ((np.float16(35), 10, 0), np.float32),
        ((jnp.bfloat16(35), jnp.bfloat16(10), 0), np.float32),
    ],
)
def test_dtypes(args, dtype):
    result = teos.rho(*args)
    assert isinstance(result, jax.Array)
    assert result.dtype == dtype
    assert_allclose(result, gsw.rho(35, 10, 0), rtol=2 * np.finfo(dtype).eps)


def test_a_64_bit_integer_fill_value_does_not_wrap_round_without_x64():
    with jax.enable_x64(False):
        result = teos.rho(np.array([35, -9223372036854775806]), 10, 0)
    assert_allclose(result, [gsw.rho(35, 10, 0), np.nan], rtol=1e-6)


@pytest.mark.parametrize("kind", ["numpy.ma:array", "xarray:DataArray", "pandas:Series", None])
def test_masked_and_labelled_arrays_are_sent_to_the_drop_in(kind):
    labelled = resolve_name(kind)([10.0]) if kind else [np.ma.masked]
    with pytest.raises(TypeError, match=r"CT is a .*teos_jax\.gsw"):
        teos.rho(35, labelled, 0)


@pytest.mark.parametrize("bad", ["10", None, 1j, jnp.array([1j]), [1, None], {}, [[1], [1, 2]]])
def test_errors_name_the_argument(bad):
    with pytest.raises((TypeError, ValueError), match=r"^CT "):
        teos.rho(35, bad, 0)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: teos.rho(SA, CT[:4], 0), ValueError, r"SA \(6,\), CT \(4,\)"),
        (lambda: teos.rho(35, 10), TypeError, "'p'"),
        (lambda: teos.rho(35, 10, 0, teos.EXACT), TypeError, "positional"),
        (lambda: teos.rho(35, 10, 0, eos="exact"), TypeError, "eos"),
        (lambda: teos.rho_CT_exact(35, 10, 0, eos=teos.POLY75), TypeError, "eos"),
        (lambda: teos.gibbs(0.5, 0, 0, 35, 10, 0), TypeError, "ns"),
        (lambda: teos.gibbs(0, -1, 0, 35, 10, 0), ValueError, "nt"),
        (lambda: teos.EquationOfState(3.0), TypeError, "enthalpy"),
    ],
)
def test_bad_calls(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_derivatives_are_per_element_for_a_broadcast_input():
    ours = teos.rho_first_derivatives(35.0, CT[:, None], p)
    assert_matches(ours, gsw.rho_first_derivatives(35.0, CT[:, None], p), 1e-11)


def test_grad_in_p_is_1e4_times_the_named_derivative():
    named = teos.rho_first_derivatives(35, 10, 500).rho_P
    assert_allclose(jax.grad(teos.rho, 2)(35.0, 10.0, 500.0), 1e4 * named, rtol=1e-14)


@pytest.mark.parametrize("outer", [jax.jacfwd, jax.jacrev])
@pytest.mark.parametrize("inner", [jax.jacfwd, jax.jacrev])
@pytest.mark.slow
def test_land_is_invisible_to_a_shared_scalar(inner, outer):
    def curvature(SA):  # the square sends a NaN cotangent into the land cells
        return outer(inner(lambda CT: jnp.nansum(teos.pt_from_CT(jnp.array(SA), CT) ** 2)))(10.0)

    assert_allclose(curvature([35, np.nan, 0, 1e20, -999, -1]), curvature([35.0, 0]), rtol=1e-14)


def test_scan_keeps_limits_and_land_to_second_order():
    def step(state, _):
        return state, teos.pt_from_CT(jnp.array([state[0], np.nan]), state[1])

    def total(state):
        return jnp.nansum(jax.lax.scan(step, state, length=3)[1])

    hessian = jax.hessian(total)(jnp.array([0.0, 10.0]))
    assert np.isfinite(hessian).all()
    assert_allclose(hessian[1], 3 * np.array(teos.pt_second_derivatives(0, 10)[1:]), rtol=1e-13)


def test_checkpoint_and_vmap():
    slope = jax.vmap(jax.grad(jax.checkpoint(teos.pt_from_CT), 1))(SA, CT)
    assert_matches(slope, gsw.pt_first_derivatives(SA, CT)[1], 1e-11)


def test_an_export_can_be_stored_and_run_at_any_size():
    (n,) = jax.export.symbolic_shape("n")
    spec = jax.ShapeDtypeStruct((n,), float)
    exported = jax.export.export(jax.jit(teos.rho_alpha_beta))(spec, spec, spec)
    result = jax.export.deserialize(exported.serialize(vjp_order=1)).call(SA, CT, p)
    assert_matches(result.alpha, gsw.alpha(SA, CT, p), 1e-11)


def test_functions_and_equations_of_state_pickle_by_their_public_names():
    for public in (teos.rho, teos.Nsquared, teos.EXACT, teos.EquationOfState):
        assert pickle.loads(pickle.dumps(public)) is public
        assert b"teos_jax._" not in pickle.dumps(public)


def test_singular_orders_of_gibbs_are_nan_in_fresh_water_and_the_rest_are_not():
    orders = [(0, 0, 0), (0, 1, 0), (1, 0, 1), (1, 2, 0), (1, 0, 0), (1, 1, 0), (2, 0, 0)]
    assert_array_equal([np.isnan(teos.gibbs(*n, 0, 10, 0)) for n in orders], [0] * 4 + [1] * 3)


salinities, temperatures, pressures = st.floats(0, 42), st.floats(0.1, 40), st.floats(0, 8000)


@given(salinities, temperatures, pressures)
def test_temperatures_round_trip(SA, CT, p):
    t = teos.t_from_CT(SA, CT, p)
    assert_allclose(teos.CT_from_t(SA, t, p), CT, atol=1e-13)
    assert_allclose(teos.t_from_pt0(SA, teos.pt0_from_t(SA, t, p), p), t, atol=1e-13)
    assert_allclose(teos.entropy_from_t(SA, t, p), teos.entropy_from_CT(SA, CT), atol=1e-12)


@given(salinities, temperatures, pressures)
def test_inverses_round_trip_up_to_their_limits(SA, CT, p):
    assert_allclose(teos.SA_from_rho(teos.rho(SA, CT, p), CT, p), SA, atol=1e-11)
    assert_allclose(teos.CT_from_enthalpy(SA, teos.enthalpy(SA, CT, p), p), CT, atol=1e-12)
    assert_allclose(teos.SP_from_C(teos.C_from_SP(SA, CT, p), CT, p), SA, atol=1e-12)


@given(salinities, st.floats(0, 3000))
def test_water_at_its_freezing_point_is_liquid(SA, p):
    CT = teos.CT_freezing(SA, p, 0)
    assert_allclose(teos.SA_freezing_from_CT(CT, p, 0), SA, atol=1e-10)
    assert np.isfinite(teos.melting_ice_SA_CT_ratio(SA, CT, p, -5))
