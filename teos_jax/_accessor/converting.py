"""Bring a variable to the unit that the functions take, by its `units` attribute."""

import re
from functools import cache
from typing import Any

import numpy as np
import xarray

from teos_jax._quantities import Quantity
from teos_jax.gsw._containers.units import in_pint, magnitude

# Spellings in ocean data that pint does not know, or takes for something else.
_SPELLINGS = {
    r"(deg(rees?)?|°)?[ _.]*c(elsius|entigrade)?": "degC",
    r"(deg(rees?)?|°)[ _.]*k(elvin)?|kelvins?": "K",
    r"db|dbars?|decibars?": "dbar",
    r"meters?|metres?": "m",
    r"0\.001|1\.?0*e-0*3|ppt": "g kg-1",
}
_PRACTICAL = r"psu|pss[ -_]?(78)?|practical[ _]salinity[ _]units?"
# A wrong guess at these would give a plausible result.
_NEVER_ASSUMED = ("mS cm-1",)


def converted(name: str, quantity: Quantity, value: Any, units: str | None) -> tuple[Any, str]:
    """The value in the quantity's unit, and a note on what was done. `units` overrides its own."""
    labelled = isinstance(value, xarray.DataArray)
    data = value.data if labelled else value
    if hasattr(data, "m_as"):
        result, note = (
            magnitude(name, data, quantity, in_pint(quantity.units) or None),
            f"in {data.units}",
        )
    else:
        given = units or (str(value.attrs.get("units", "")).strip() if labelled else quantity.units)
        result, note = _from_units(name, quantity, data, given), f"in {given}" if given else ""
        if not given and quantity.units not in ("", "1"):
            note = f"has no units, so taken in {quantity.units}"
    return xarray.DataArray(result, value.coords, value.dims) if labelled else result, note


def _from_units(name: str, quantity: Quantity, data: Any, given: str) -> Any:
    advice = f"Set its units attribute, or assign it with them: ds.teos({name}=(name, units))."
    if not given and quantity.units in _NEVER_ASSUMED:
        raise ValueError(f"{name} ({quantity.long_name}) has no units. {advice}")
    spelt = next((u for key, u in _SPELLINGS.items() if re.fullmatch(key, given, re.I)), given)
    if quantity.is_scale and (spelt == "g kg-1" or re.fullmatch(_PRACTICAL, given, re.I)):
        return data
    if not given or not quantity.units or in_pint(spelt) == in_pint(quantity.units):
        return data
    registry = _registry()
    try:
        values = np.asarray(data, float) if isinstance(data, list | tuple) else data
        found = registry.Quantity(values, registry.Unit(in_pint(spelt)))
        return magnitude(name, found, quantity, in_pint(quantity.units))
    except Exception as error:  # pint's parser raises errors of many kinds
        raise ValueError(
            f"{name} ({quantity.long_name}) is in {given!r}, which is unknown or cannot be "
            f"converted to {quantity.units!r}. {advice}"
        ) from error


@cache
def _registry() -> Any:
    try:
        import pint
    except ImportError:
        raise ImportError("Converting units needs pint: install teos_jax[xarray].") from None
    return pint.UnitRegistry()
