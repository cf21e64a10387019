"""Bring a variable to the unit that the functions take, by its `units` attribute."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from functools import cache
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.conventions import OLDER_SCALES, USUAL_UNITS
from teos_jax._accessor.functions import FUNCTIONS
from teos_jax._quantities import Quantity
from teos_jax.gsw._containers.units import in_pint, magnitude

_DEGREES = r"(deg(ree)?s?|°|º)"
_CELSIUS = r"(c|cel[sc]ius|centigrade)"
_GRAM, _MILLIGRAM, _KILOGRAM = (rf"{x}g(ram(me)?s?)?" for x in ("", "m(illi)?", "k(ilo)?"))


def _ratios(*masses: tuple[str, str]) -> str:
    """Mass fractions, which pint would cancel to a plain number."""
    salt, water = "((of)?salt)?", "((of)?(sea)?water)?"
    return "|".join(rf"{a}{salt}((/|per){b}{water}|{b}(\^|\*\*)?-1)" for a, b in masses)


# Whole units, in any case and with no spaces, dots, brackets or underscores.
_SPELLINGS = {
    rf"{_DEGREES}?{_CELSIUS}(its-?90)?|celsius{_DEGREES}": "degC",
    rf"{_DEGREES}?(f|fahrenheit)": "degF",
    rf"{_DEGREES}?(k|kelvins?)": "K",
    rf"{_DEGREES}(n|north)": "degrees_north",
    rf"{_DEGREES}(e|east)": "degrees_east",
    r"db|d(eci-?)?bars?": "dbar",
    r"pa|pascals?": "Pa",
    r"m|met(er|re)s?": "m",
    r"cm|centimet(er|re)s?": "cm",
    r"km|kilomet(er|re)s?": "km",
    r"0001|10*e-0*3|10\^?-3|ppt|‰|partsperthousand": "g kg-1",
    _ratios((_GRAM, _KILOGRAM), (_MILLIGRAM, _GRAM)): "g kg-1",
    rf"(msu)?({_ratios(*((x, x) for x in (_MILLIGRAM, _GRAM, _KILOGRAM)))})|msu": "kg kg-1",
}
_PRACTICAL = r"\b(p\.?s\.?u\b\.?|pss[ -]?(78)?|practical salinity( units?| scale)?)"
# pint tells symbols apart by their case, which files do not keep.
_SYMBOLS = {x.lower(): x for x in ("Pa", "hPa", "kPa", "S", "mS", "uS", "J", "K", "degC", "degF")}
# A wrong guess at these would give a plausible result.
_NEVER_ASSUMED = ("mS cm-1",)


@cache
def spelt(units: str) -> str:
    """The usual spelling, if it is one of the units that files spell in many ways."""
    letters = re.sub(r"[\s_.()\[\]]", "", units)
    return next((x for key, x in _SPELLINGS.items() if re.fullmatch(key, letters, re.I)), units)


def converted(
    name: str, quantity: Quantity, value: Any, units: str | None, shown: str
) -> tuple[Any, str]:
    """The value in the quantity's unit, and a note on what was done. `units` overrides its own."""
    labelled = isinstance(value, xarray.DataArray)
    if isinstance(value, timedelta) or getattr(getattr(value, "dtype", None), "kind", "") == "m":
        value, units = value / np.timedelta64(1, "s"), "s"
    data = value.data if labelled else value
    if hasattr(data, "m_as"):
        result = magnitude(name, data, quantity, in_pint(quantity.units) or None)
        note = f"in {data.units}"
    else:
        data = np.asarray(data.mid) if hasattr(data, "mid") else data  # the bins of a groupby
        given = units or (_own_units(value) if labelled else quantity.units)
        result, note = (
            _from_units(name, quantity, data, given, shown),
            f"in {given}" if given else "",
        )
        if not given and quantity.units not in ("", "1"):
            note = f"has no units, so taken in {quantity.units}"
    if not labelled:
        return result, note
    scale = re.sub("[ _-]", "", str(value.attrs.get("reference_scale"))).upper()
    if scale in OLDER_SCALES and quantity.source in ("water", "T", "reference T"):
        result = FUNCTIONS[OLDER_SCALES[scale]](result)
        note += f", from {value.attrs['reference_scale']}"
    if isinstance(value.variable, xarray.IndexVariable):
        return xarray.DataArray(result, value.coords, value.dims, value.name, attrs={}), note
    bare = value.copy(deep=False, data=result)  # a new DataArray would copy every coordinate
    bare.attrs, bare.encoding = {}, {}
    return bare, note


def _own_units(x: xarray.DataArray) -> str:
    return str(x.attrs.get("units", "")).strip() or USUAL_UNITS.get(str(x.name).lower(), "")


def _from_units(name: str, quantity: Quantity, data: Any, given: str, shown: str) -> Any:
    advice = f"Set its units attribute, or give its units in ds.teos({name}=({shown}, ...))."
    if not given and quantity.units in _NEVER_ASSUMED:
        raise ValueError(f"{name} ({quantity.long_name}) has no units. {advice}")
    units = spelt(given)
    if quantity.is_scale and quantity.units == "1" and units in ("g kg-1", "kg kg-1"):
        return data if units == "g kg-1" else 1000 * data
    if quantity.is_scale:
        units = re.sub(_PRACTICAL, "1", units.replace("_", " "), flags=re.I)
    if not given or not quantity.units or in_pint(units) == in_pint(quantity.units):
        return data
    registry, values = (
        _registry(),
        np.asarray(data, float) if isinstance(data, list | tuple) else data,
    )
    for reading in _readings(units):
        with suppress(Exception):  # pint's parser raises errors of many kinds
            found = registry.Quantity(values, registry.Unit(in_pint(reading)))
            return magnitude(name, found, quantity, in_pint(quantity.units))
    raise ValueError(
        f"{name} ({quantity.long_name}) is in {given!r}, which is unknown or cannot be "
        f"converted to {quantity.units!r}. {advice}"
    )


def _readings(units: str) -> Iterator[str]:
    """As it is written, and then with less heed to case, spaces and underscores."""
    yield from (units, units.replace("_", " "))
    lower = re.sub(rf"{_DEGREES} ?{_CELSIUS}\b", "degC", units.lower().replace("_", " "))
    for words in (lower, re.sub(r"\b(milli|centi|deci|hecto|kilo|micro)[ -]", r"\1", lower)):
        yield words
        yield re.sub("[a-zA-Z]+", lambda word: _SYMBOLS.get(word[0].lower(), word[0]), words)


@cache
def _registry() -> Any:
    try:
        import pint
    except ImportError:
        raise ImportError("Converting units needs pint: install teos_jax[xarray].") from None
    return pint.UnitRegistry()
