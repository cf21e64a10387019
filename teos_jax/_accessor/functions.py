"""The functions that can be asked for, and those that lead to each quantity."""

from typing import Any

from teos_jax import gsw


def _functions_of(module: Any, prefix: str = "") -> dict[str, Any]:
    return {prefix + name: f for name, f in vars(module).items() if hasattr(f, "_definition")}


FUNCTIONS = _functions_of(gsw)
FUNCTIONS |= _functions_of(gsw.models, "models.") | _functions_of(gsw.boussinesq, "boussinesq.")

# The most direct first.
ROUTES = {
    "SP": ("SP_from_SR", "SP_from_C", "SP_from_SA", "SP_from_Sstar"),
    "SA": ("SA_from_SP", "SA_from_Sstar"),
    "SR": ("SR_from_SP",),
    "Sstar": ("Sstar_from_SP",),
    "C": ("C_from_SP",),
    "CT": ("CT_from_pt", "CT_from_t"),
    "pt": ("pt_from_CT",),
    "t": ("t_from_CT",),
    "p": ("p_from_z",),
    "z": ("z_from_depth", "z_from_p"),
    "depth": ("depth_from_z",),
    "rho": ("rho",),
    "h": ("enthalpy",),
    "entropy": ("entropy_from_CT",),
    "N2": ("models.Nsquared",),
    "c": ("models.wave_speed",),
    "geo_strf": ("geo_strf_dyn_height",),
}
