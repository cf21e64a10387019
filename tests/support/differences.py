"""Outputs in which gsw and the official check values are wrong.

Each maps to the largest difference that is expected, as a fraction of the output's range.
test_differences.py shows for every one that mpmath sides with teos_jax.
"""

from math import inf

# gsw is so far off, in all water, that only its NaN are compared.
LEFT_TO_MPMATH = inf
# These are compared with gsw only from this salinity on.
FRESHEST = {("CT_second_derivatives", "CT_SA_SA"): 5, ("pt_second_derivatives", "pt_SA_SA"): 5}

WRONG_IN_GSW = {
    # A misplaced bracket in the 75-term h_SA_SA.
    ("enthalpy_second_derivatives", "h_SA_SA"): LEFT_TO_MPMATH,
    ("specvol_second_derivatives_wrt_enthalpy", "v_SA_SA_wrt_h"): LEFT_TO_MPMATH,
    ("rho_second_derivatives_wrt_enthalpy", "rho_SA_SA"): LEFT_TO_MPMATH,
    # Finite differences, whose step is too long for nearly fresh water.
    ("CT_second_derivatives", "CT_SA_SA"): 3e-8,
    ("CT_second_derivatives", "CT_SA_pt"): 3e-7,
    ("CT_second_derivatives", "CT_pt_pt"): 3e-7,
    ("pt_second_derivatives", "pt_SA_SA"): 3e-8,
    ("pt_second_derivatives", "pt_SA_CT"): 3e-7,
    ("pt_second_derivatives", "pt_CT_CT"): 3e-7,
    # Not the derivatives of the freezing point with air in the water. Without, they are right.
    ("t_freezing_first_derivatives", "tfreezing_SA"): 2e-4,
    ("t_freezing_first_derivatives", "tfreezing_P"): 1e-3,
    ("CT_freezing_first_derivatives", "CTfreezing_SA"): 2e-4,
    ("CT_freezing_first_derivatives", "CTfreezing_P"): 1e-3,
    ("CT_freezing_first_derivatives_poly", "CTfreezing_SA"): 2e-3,
    # The derivatives of another fit than t_freezing_poly.
    ("t_freezing_first_derivatives_poly", "tfreezing_SA"): LEFT_TO_MPMATH,
    ("t_freezing_first_derivatives_poly", "tfreezing_P"): LEFT_TO_MPMATH,
    ("frazil_ratios_adiabatic_poly", "dSA_dCT_frazil"): 2e-5,
    ("frazil_ratios_adiabatic_poly", "dSA_dP_frazil"): 2e-5,
    ("frazil_ratios_adiabatic_poly", "dCT_dP_frazil"): 2e-5,
    # Stops before it has converged, at great depth.
    ("CT_maxdensity", "CT_maxdensity"): 1e-6,
}

# Right to 1e-9 of the range, though not to the 1e-11 that everything else is held to.
SHORT_OF_ROUND_OFF = {
    ("SA_freezing_from_CT_poly", "SA_freezing"): 1e-9,  # stops early
    ("enthalpy_second_derivatives_CT_exact", "h_SA_SA"): 1e-9,  # cancels terms in 1 / SA
}
