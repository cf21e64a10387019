"""The official TEOS-10 check values, read from the installed gsw, and the calls that made them."""

import re
from functools import cache
from importlib.resources import files

import numpy as np


@cache
def check_values():
    with (files("gsw") / "tests" / "gsw_cv_v3_0.npz").open("rb") as file:
        return dict(np.load(file))


# The stored array that each argument takes, if not "<argument>_chck_cast" or "<argument>".
_ARGUMENTS = {
    "lon": "long_chck_cast",
    "pt": "pt_from_t",
    "pt0": "pt0_from_t",
    "p_ref": "pr",
    "pw": "p_chck_cast",
    "p_shallow": "p_chck_cast_shallow",
    "p_deep": "p_chck_cast_deep",
    "t48": "t_chck_cast",
    "t68": "t_chck_cast",
    "C": "C_from_SP",
    "R": "R_from_SP",
    "SR": "SR_from_SP",
    "Sstar": "Sstar_from_SA",
    "z": "z_from_p",
    "depth": "depth_from_z",
    "Absolute_Pressure": "Abs_Pressure_from_p",
    "entropy": "entropy_from_t",
    "h": "enthalpy",
    "saturation_fraction": 0.5,
    "geo_strf_dyn_height": 0.0,
    "sea_surface_geopotential": 0.0,
    "t_Ih": "t_ice",
    "w_Ih": "w_ice",
    "pt0_ice": "pt0_from_t_ice",
    "pot_enthalpy_ice": "pot_enthalpy_from_pt_ice",
}
_ARCTIC = {"SA": "SA_Arctic", "CT": "CT_Arctic", "p": "p_Arctic", "t": "t_seaice"}

# Exceptions for the functions whose names match; later entries win.
_ARGUMENTS_BY_FUNCTION = {
    r"_ice$|_ice_poly$|^melting_|^frazil_|fraction_to_freeze|^pressure_freezing": _ARCTIC,
    r"from_rho.*_exact": {"rho": "rho_CT_exact"},
    r"from_rho_t_exact|^t_from_rho_exact": {"rho": "rho_t_exact"},
    r"^CT_from_enthalpy_exact": {"h": "enthalpy_CT_exact"},
    r"^SA_freezing_from_..?$": {"CT": "CT_freezing", "t": "t_freezing"},
    r"^SA_freezing_from.*poly": {"CT": "CT_freezing_poly", "t": "t_freezing_poly"},
    r"^pt_from_pot_enthalpy_ice_poly": {"pot_enthalpy_ice": "pot_enthalpy_from_pt_ice_poly"},
    r"^specvol_from_pot.*ice$": {"pot_enthalpy_ice": "pot_enthalpy_from_specvol_ice"},
    r"^specvol_from_pot.*poly": {"pot_enthalpy_ice": "pot_enthalpy_from_specvol_ice_poly"},
}
_WARMING = {"pressure_freezing_CT": -1.0, "melting_ice_into_seawater": 0.1}

# The stored results, if not under the names of the function or of its outputs.
_RESULTS = {
    "specvol_alpha_beta": "v_vab alpha_vab beta_vab",
    "rho_alpha_beta": "rho_rab alpha_rab beta_rab",
    "rho_second_derivatives_wrt_enthalpy": "rho_SA_SA_wrt_h rho_SA_h rho_h_h",
    "seaice_fraction_to_freeze_seawater": " ".join(
        f"seaice_fraction_to_freeze_seawater_{key}" for key in ("SA_freeze", "CT_freeze", "w_Ih")
    ),
    "Nsquared_lowerlimit": "n2_lowerlimit",
    "ntp_pt_vs_CT_ratio": "ntpptCT",
    "SA_Sstar_from_SP": "SA_SA_Sstar_from_SP Sstar_SA_Sstar_from_SP",
    **{f"SA_CT_from_sigma{n}_spiciness{n}": f"SA_spicsig{n} CT_spicsig{n}" for n in range(3)},
    **{name: name for name in ("CT_from_rho", "CT_from_rho_exact", "t_from_rho_exact")},
}


def arguments(function):
    stored, name, sources = check_values(), function.__name__, dict(_ARGUMENTS)
    for pattern, exceptions in _ARGUMENTS_BY_FUNCTION.items():
        if re.search(pattern, name):
            sources |= exceptions
    values = {}
    for argument in function._definition.arrays:
        source = sources.get(argument, argument)
        if isinstance(source, str):
            source = stored.get(f"{source}_chck_cast", stored.get(source))
        values[argument] = source
    if name in _WARMING:
        values["CT"] = values["CT"] + _WARMING[name]
    return values


def result_keys(function):
    """For each output, the key of its stored value, or None."""
    name, outputs = function.__name__, function._definition.outputs
    stem = re.sub("_CT_exact$|_poly$", "", name)
    suffix = name.removeprefix(stem)
    if stem in _RESULTS:
        candidates = [[key + suffix] for key in _RESULTS[stem].split()]
    elif len(outputs) == 1:
        candidates = [[name]]
    else:
        candidates = [[f"{name}_{output}", output + suffix] for output in outputs]
    return [next((k for k in keys if f"{k}_ca" in check_values()), None) for keys in candidates]
