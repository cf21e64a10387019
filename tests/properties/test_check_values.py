"""The official check values, each within its own tolerance."""

import gsw
import numpy as np
import pytest

import teos_jax as teos
from tests.samples.official import arguments, check_values, result_keys
from tests.support.compare import assert_matches, assert_within
from tests.support.differences import WRONG_IN_GSW
from tests.support.exports import POINTWISE, each, evaluate

STORED = check_values()
CAST = STORED["SA_chck_cast"], STORED["CT_chck_cast"], STORED["p_chck_cast"]

# The others are helpers of the toolbox, which are compared with gsw instead, or our own.
WITH_CHECK_VALUES = [
    f
    for name, f in POINTWISE.items()
    if result_keys(f)[0] and name != "melting_seaice_into_seawater"  # stored, but all NaN
]

# Matlab's own limits put NaN in some cells of these, where a result exists.
SPURIOUS_NAN = {
    *("t_maxdensity_exact", "CT_maxdensity_exact", "t_from_rho_exact", "CT_from_rho_exact"),
    *("R_from_SP", "frazil_properties_potential_poly"),
}


def h_SA_SA(SA, CT, p):
    """The integral over pressure of gsw's v_SA_SA, which is right. Four nodes make it exact."""
    nodes, weights = np.polynomial.legendre.leggauss(4)
    v_SA_SA = gsw.specvol_second_derivatives(SA, CT, p * (1 + nodes[:, None, None]) / 2)[0]
    return 1e4 * p / 2 * np.tensordot(weights, v_SA_SA, 1)


def corrected(key):
    """The stored value, with the errors of the Matlab-only functions taken out."""
    if key in ("u_P", "u_P_CT_exact"):  # stored as v - P v_P, although h_P = v cancels the v
        return STORED[key] - STORED[key.replace("u_P", "specvol")]
    if key == "u_SA_SA":
        return STORED[key] - gsw.enthalpy_second_derivatives(*CAST)[0] + h_SA_SA(*CAST)
    return STORED[key]


def test_no_check_value_is_missed():
    assert len(WITH_CHECK_VALUES) >= 248


@each(WITH_CHECK_VALUES)
def test_check_values(function):
    name, keys = function.__name__, result_keys(function)
    results = evaluate(function, list(arguments(function).values()))
    for output, key, ours in zip(function._definition.outputs, keys, results, strict=False):
        if key is None:
            continue
        expected = corrected(key)
        if name in SPURIOUS_NAN:
            ours = np.where(np.isnan(expected), np.nan, ours)
        if (name, output) in WRONG_IN_GSW:
            assert_matches(ours, expected, WRONG_IN_GSW[name, output])
        elif name == "enthalpy_diff":  # stored as a difference, with the round-off of its terms
            assert_within(ours, expected, 8 * np.spacing(np.nanmax(STORED["dynamic_enthalpy"])))
        else:
            # One tolerance is larger than its values; its twin's is used.
            assert_within(ours, expected, STORED[key.replace("Krsol_SP_pt", "Krsol") + "_ca"])


@pytest.mark.parametrize(
    "name", ["C3515", "P0", "SSO", "SonCl", "T0", "cp0", "uPS", "atomic_weight", "valence_factor"]
)
def test_constants(name):
    assert getattr(teos, name) == STORED[name]
