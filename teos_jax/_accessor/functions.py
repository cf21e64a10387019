"""The functions that can be asked for, and those that lead to each quantity."""

from operator import attrgetter

from teos_jax import gsw
from teos_jax._boundary import registry

FUNCTIONS = {label: attrgetter(label)(gsw) for label in registry.FUNCTIONS}
# The methods of `Ocean` that need all its columns.
OF_THE_OCEAN = {
    f"Ocean.{name}": definition
    for name, definition in registry.METHODS.items()
    if not definition.is_independent and not name.startswith("_")
}
DEFINITIONS = {label: function._definition for label, function in FUNCTIONS.items()} | OF_THE_OCEAN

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
ROUTES_OF_MODELS = {"p": ("models.p_from_depth",)}  # in their place, given a model's eos or rule
FIRST_OF = {"N2": "Nsquared"}  # with TEOS-10, when it is asked for by name
SYNONYMS = {"pt0": "pt"}
FOR_MODELS = {f"sigma{n}": ("models.sigma", {"p_ref": 1000 * n}) for n in range(5)}
