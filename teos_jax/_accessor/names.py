"""What a variable says that it holds: by its attributes, and else by its name."""

import re
from collections.abc import Hashable
from enum import IntEnum
from typing import Any, NamedTuple

from teos_jax._accessor.conventions import (
    EXACT_NAMES,
    FAMILIES,
    IF_LONG_NAME_HAS,
    LOOSE_STANDARD_NAMES,
    STANDARD_NAMES,
    SURE_NAMES,
    USUAL_NAMES,
)
from teos_jax._accessor.converting import spelt
from teos_jax._quantities import QUANTITIES

_BY_NAME = {other.lower(): name for name, others in USUAL_NAMES.items() for other in others.split()}
_BY_EXACT_NAME = {name: name for name in USUAL_NAMES if name not in ("T", "mask", "volume")}
_BY_EXACT_NAME |= EXACT_NAMES
_OF_THE_WATER = {x for family, kinds in FAMILIES.items() for x in (family, *kinds)}

_SALINITY_KINDS = {"absolute": "SA", "reference.salinity": "SR", "preformed": "Sstar"}
_TEMPERATURE_KINDS = {"conservative": "CT", "potential": "pt", "in.?situ": "t"}
# Words that a home-made standard name may add to the right one.
_HARMLESS = {"sea", "water", "seawater", "ocean", "surface", "in", "situ", "below", "level"}
_SOMETHING_ELSE = re.compile(r"(?i)\bair\b|sea.?floor|bathymetry|at p_ref")


class Evidence(IntEnum):
    """The surest first."""

    STANDARD_NAME = 0
    LOOSE_STANDARD_NAME = 1
    DIRECTION = 2
    NAME = 3
    UNITS = 4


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
    if named(name) in _OF_THE_WATER and quantity in ("depth", "z") and name not in variable.dims:
        return None  # arithmetic has given it the attributes of its levels
    is_bins = hasattr(variable.dtype, "subtype")  # they give way to the means within them
    return Meaning(quantity, Evidence.UNITS if is_bins else found.evidence) if quantity else None


def named(name: Hashable) -> str | None:
    """The quantity that this name usually stands for."""
    return _BY_EXACT_NAME.get(str(name)) or _BY_NAME.get(str(name).lower())


def notes(variable: Any) -> dict[str, Any]:
    """Its attributes, with those that xarray has moved into its encoding."""
    return {**variable.encoding, **variable.attrs}


def _text(variable: Any, *keys: str) -> str:
    return " ".join(str(variable.attrs.get(key, "")) for key in keys).strip()


def _claimed(name: str, variable: Any) -> Meaning | None:
    standard, units = _text(variable, "standard_name"), spelt(_text(variable, "units"))
    by_name = named(name)
    if by_name == "mask":  # CROCO calls its mask of the sea a land_binary_mask
        return Meaning(by_name, Evidence.NAME)
    if "formula_terms" in notes(variable) and by_name not in _OF_THE_WATER:
        return Meaning("s", Evidence.STANDARD_NAME)
    if standard in STANDARD_NAMES:
        is_loose = standard in LOOSE_STANDARD_NAMES
        evidence = Evidence.LOOSE_STANDARD_NAME if is_loose else Evidence.STANDARD_NAME
        return Meaning(STANDARD_NAMES[standard], evidence)
    if name in SURE_NAMES:
        return Meaning(SURE_NAMES[name], Evidence.NAME)
    word, meant = IF_LONG_NAME_HAS.get(name, ("", by_name))
    by_name = meant if word in _text(variable, "long_name").lower() else by_name
    is_axis = name in variable.dims or _text(variable, "axis") == "Z"
    if is_axis and _text(variable, "positive") and units in ("m", "cm", "km"):
        found = Meaning("depth", Evidence.DIRECTION)
    elif by_name:
        found = Meaning(by_name, Evidence.NAME)
    elif units in ("degrees_north", "degrees_east"):
        found = Meaning("lat" if units == "degrees_north" else "lon", Evidence.UNITS)
    else:
        return None
    is_other = by_name != "sea_floor" and _SOMETHING_ELSE.search(_text(variable, "long_name"))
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
    if quantity in ("lon", "lat") and "nominal" in label.lower():
        is_one_place = variable.size == 1 and name not in ("xh", "yh")  # as of a mooring
        return quantity if is_one_place or variable.ndim > 1 else None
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
