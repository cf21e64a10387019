"""What a variable says that it holds: by its attributes, and else by its name."""

import re
from collections.abc import Hashable
from enum import IntEnum
from typing import Any, NamedTuple

from teos_jax._accessor.converting import spelt
from teos_jax._quantities import QUANTITIES

# S and T are the variables of an equation, whatever their kind.
FAMILIES = {"S": ("SA", "SP", "SR", "Sstar", "C"), "T": ("CT", "pt", "t")}
TERRAIN_FOLLOWING = (
    "ocean_sigma_coordinate",
    "ocean_s_coordinate",
    "ocean_s_coordinate_g1",
    "ocean_s_coordinate_g2",
)

# Those of the main models and archives, in any case. Each quantity is also known by GSW's own.
USUAL_NAMES = {
    "SP": "PSAL so salt salinity soce vosaline s_an practical_salinity",
    "SA": "so_abs absolute_salinity",
    "SR": "",
    "Sstar": "",
    "C": "CNDC conductivity",
    "t": "t_an",
    "pt": "thetao THETA pt0 thetao_pot pot_temp potential_temperature",
    "CT": "bigthetao thetao_con conservative_temperature",
    "T": "temp temperature toce votemper water_temp",
    "p": "PRES pressure",
    "depth": "DEPTH DEPH lev olevel z_l zl deptht nav_lev st_ocean z_t",
    "z": "z_rho",
    "dz": "thkcello e3t dzt dht Hz layerThickness e3t_0 drF e3t_1d",
    "lon": "LONGITUDE nav_lon lon_rho geolon geolon_t TLONG XC",
    "lat": "LATITUDE nav_lat lat_rho geolat geolat_t TLAT YC",
    "rho": "",
    "mask": "mask_rho wetdry_mask_rho tmask wet maskC hFacC",
}
STANDARD_NAMES = {
    **{
        QUANTITIES[name].standard_name: name
        for name in USUAL_NAMES
        if name not in ("T", "z", "mask")
    },
    "sea_water_salinity": "SP",
    "sea_water_pressure": "p",  # CF includes the atmosphere, but Argo and most others do not
    "depth_below_geoid": "depth",
    "height": "z",
    "altitude": "z",
    "cell_z_size": "dz",  # xmitgcm's
    "sea_binary_mask": "mask",
    **dict.fromkeys(TERRAIN_FOLLOWING, "s"),
}
_BY_NAME = {other.lower(): name for name, others in USUAL_NAMES.items() for other in others.split()}
_BY_EXACT_NAME = {name: name for name in USUAL_NAMES if name not in ("T", "mask")}
_BY_EXACT_NAME |= {"TEMP": "t", "Z": "z"}

_SALINITY_KINDS = {"absolute": "SA", "reference.salinity": "SR", "preformed": "Sstar"}
_TEMPERATURE_KINDS = {"conservative": "CT", "potential": "pt", "in.?situ": "t"}
# Words that a home-made standard name may add to the right one.
_HARMLESS = {"sea", "water", "seawater", "ocean", "surface", "in", "situ", "below", "level"}
_SOMETHING_ELSE = re.compile(r"(?i)\bair\b|sea.?floor|bathymetry|at p_ref")


class Evidence(IntEnum):
    """The surest first."""

    STANDARD_NAME = 0
    DIRECTION = 1
    NAME = 2
    UNITS = 3


class Meaning(NamedTuple):
    """The quantity is "T" for a temperature of no stated kind, and "s" for an s-coordinate."""

    quantity: str
    evidence: Evidence


def meaning(name: Hashable, variable: Any) -> Meaning | None:
    """None for a variable that holds none of the quantities that are looked for."""
    kind = getattr(
        variable.dtype, "subtype", variable.dtype
    ).kind  # of intervals, that of their ends
    found = _claimed(str(name).removesuffix("_bins"), variable) if kind in "fiub" else None
    if found is None or (kind == "b" and found.quantity != "mask"):
        return None
    quantity = _refined(name, variable, *found)
    is_bins = hasattr(variable.dtype, "subtype")  # they give way to the means within them
    return Meaning(quantity, Evidence.UNITS if is_bins else found.evidence) if quantity else None


def notes(variable: Any) -> dict[str, Any]:
    """Its attributes, with those that xarray has moved into its encoding."""
    return {**variable.encoding, **variable.attrs}


def _text(variable: Any, *keys: str) -> str:
    return " ".join(str(variable.attrs.get(key, "")) for key in keys).strip()


def _claimed(name: str, variable: Any) -> Meaning | None:
    standard, units = _text(variable, "standard_name"), spelt(_text(variable, "units"))
    by_name = _BY_EXACT_NAME.get(name) or _BY_NAME.get(name.lower())
    if by_name == "mask":  # CROCO calls its mask of the sea a land_binary_mask
        return Meaning(by_name, Evidence.NAME)
    if standard in STANDARD_NAMES:
        return Meaning(STANDARD_NAMES[standard], Evidence.STANDARD_NAME)
    if name == "s_rho":
        return Meaning("s", Evidence.NAME)
    if name == "h" and "thickness" in _text(variable, "long_name").lower():  # MOM6's, not ROMS's
        by_name = "dz"
    is_axis = name in variable.dims or _text(variable, "axis") == "Z"
    if is_axis and _text(variable, "positive") and units in ("m", "cm", "km"):
        found = Meaning("depth", Evidence.DIRECTION)
    elif by_name:
        found = Meaning(by_name, Evidence.NAME)
    elif units in ("degrees_north", "degrees_east"):
        found = Meaning("lat" if units == "degrees_north" else "lon", Evidence.UNITS)
    else:
        return None
    is_other = _SOMETHING_ELSE.search(_text(variable, "long_name"))
    return None if is_other or not _agrees(standard, name, found.quantity) else found


def _agrees(standard: str, name: str, quantity: str) -> bool:
    """Whether a standard name that we do not know leaves room for this quantity."""
    kin = next((kinds for key, kinds in FAMILIES.items() if quantity in (key, *kinds)), [quantity])
    kin = ("depth", "z") if quantity in ("depth", "z") else kin
    known = " ".join([name, *(str(key) for key, x in STANDARD_NAMES.items() if x in kin)])
    return _words(standard) <= _words(known) | _HARMLESS


def _words(text: str) -> set[str]:
    return set(re.findall("[a-z]+", text.lower()))


def _refined(name: Hashable, variable: Any, quantity: str, evidence: Evidence) -> str | None:
    """Other attributes may tell the kind, or the direction."""
    standard, units = _text(variable, "standard_name"), spelt(_text(variable, "units"))
    label = _text(variable, "standard_name", "long_name")
    if quantity in ("depth", "z"):
        if units in ("dbar", "Pa"):
            return "p"
        if evidence == Evidence.NAME and re.search("(?i)kg|level|layer|^1$", units):
            return None  # levels that are counted, or of density
        return {"down": "depth", "up": "z"}.get(_text(variable, "positive").lower(), quantity)
    if quantity == "SP" and standard != QUANTITIES["SP"].standard_name:
        return _told(_SALINITY_KINDS, label) or quantity
    if quantity == "t" and evidence == Evidence.STANDARD_NAME:
        return "t" if _told(_TEMPERATURE_KINDS, label) in (None, "t") else "T"  # it says both
    if quantity in ("T", *FAMILIES["T"]) and evidence != Evidence.STANDARD_NAME:
        told = _told(_TEMPERATURE_KINDS, label or _text(variable, "description"))
        is_time = name == "t" and name in variable.dims
        return None if is_time else told or quantity
    return quantity


def _told(kinds: dict[str, str], text: str) -> str | None:
    return next((kind for word, kind in kinds.items() if re.search(word, text, re.I)), None)
