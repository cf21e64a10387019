"""Explain why results are NaN, or should not be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

import numpy as np

import teos_jax
from teos_jax._properties.earth import HIGHEST
from teos_jax._quantities import QUANTITIES, envelope
from teos_jax.gsw._adapter import adapt
from teos_jax.gsw._calls.arrays import as_array, is_lazy
from teos_jax.gsw._containers.units import without_units
from teos_jax.gsw._containers.unlabelled import instances

_FILL_VALUES = (-999, -999.9, -9999, 9999, -99999, 99999, 999999, -32767, -32768, 32767)
_SALINITIES = ("SA", "SP", "SR", "Sstar", "S")
_TEMPERATURES = ("CT", "t", "pt", "pt0", "T")


@dataclass(frozen=True)
class Finding:
    """The state of one argument."""

    cells: int
    missing: int
    out_of_envelope: int
    causes: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Diagnosis:
    """What `diagnose` found. Print it, or read its fields."""

    quantities: dict[str, Finding]
    out_of_funnel: int | None  # among the cells that have a result; None without SA, CT and p
    causes: tuple[str, ...]  # those that involve several arguments

    def __repr__(self) -> str:
        lines = []
        for name, found in self.quantities.items():
            low, high, *_ = envelope(name)
            lines.append(
                f"{name}: {found.cells} cells, {found.missing} missing, {found.out_of_envelope} "
                f"outside {low:g} to {high:g} {QUANTITIES[name].units}".removesuffix(" 1")
            )
            lines += [f"  - {cause}" for cause in found.causes]
        if self.out_of_funnel is not None:
            note = ": the 75-term fit is extrapolated there; consider eos=EXACT"
            lines.append(
                f"{self.out_of_funnel} cells outside the funnel" + note * bool(self.out_of_funnel)
            )
        return "\n".join([*lines, *self.causes])


def diagnose(**quantities: Any) -> Diagnosis:
    """Count the missing and unphysical cells of each argument, and say what probably went wrong.

    Give arguments by name, as to any function: `diagnose(SA=SA, CT=CT, p=p)`. It recognises
    kelvin, pascals, fill values, the wrong sign of depth or unit of conductivity, and swapped
    arguments. With a salinity, a temperature and p it also counts the cells outside the
    oceanographic funnel. dask arrays are computed, in one pass.

    Returns
    -------
    Diagnosis
        Prints as a report. `quantities[name]` has `cells`, `missing`, `out_of_envelope` and
        `causes`; the whole has `out_of_funnel` and `causes`.
    """
    known = [name for name, quantity in QUANTITIES.items() if quantity.envelope]
    if unknown := [name for name in quantities if name not in known]:
        raise TypeError(f"diagnose does not know {', '.join(unknown)}. It knows {', '.join(known)}")
    quantities = without_units(quantities)
    arrays = {name: _plain(name, x) for name, x in quantities.items()}
    counts = {name: {k: v.sum() for k, v in _tests(name, x).items()} for name, x in arrays.items()}
    outside = _outside_funnel(quantities)
    if any(map(is_lazy, arrays.values())):
        from dask.base import compute

        counts, outside = compute(counts, outside)
    findings = {
        name: Finding(
            int(n["cells"]), int(n["missing"]), int(n["outside"]), tuple(_causes(name, n))
        )
        for name, n in counts.items()
    }
    return Diagnosis(findings, None if outside is None else int(outside), tuple(_swaps(counts)))


def _plain(name: str, x: Any) -> Any:
    if instances({name: x}, "pandas", "Series", "DataFrame"):
        return x.to_numpy(float, na_value=np.nan)
    array = as_array(name, x.data if hasattr(x, "dims") else x)
    array = array if array.dtype.kind == "f" else array.astype(float)
    if is_lazy(array):  # its chunks may be masked
        return array.map_blocks(np.ma.filled, np.nan, meta=np.empty(0, array.dtype))
    return np.ma.filled(array, np.nan)


def _tests(name: str, x: Any) -> dict[str, Any]:
    """Which cells show each symptom."""
    missing = np.isnan(x)
    outside = ~missing & ~envelope(name).contains(x)
    fill = outside & reduce(or_, (x == value for value in _FILL_VALUES), abs(x) >= 1e9)
    wrong = outside & ~fill
    return {
        "cells": missing | True,
        "missing": missing,
        "outside": outside,
        "fill": fill,
        "wrong": wrong,
        "kelvin": wrong & (x > 200) & (x < 400),
        "large": wrong & (x > 0),
        "negative": ~fill & (x < 0),
        "deep_negative": ~fill & (x < -20),
        "high": ~fill & (x > HIGHEST),
        "zero": x == 0,
        "salty": ~fill & (x > 100),
        "like_siemens": (x > 2) & (x < 7.5),
        "tiny": (x > 0) & (x < 0.05),
        "like_salinity": (x >= 32) & (x <= 42),
        "like_temperature": (x > -3) & (x < 32),
    }


def _causes(name: str, n: dict[str, Any]) -> Iterator[str]:
    units, given = QUANTITIES[name].units, n["cells"] - n["missing"] - n["fill"]
    salinity = name in _SALINITIES
    symptoms = [
        (True, "fill", "hold a fill value or an infinity; they give NaN, like missing cells"),
        (units == "degC", "kelvin", "look like kelvin; subtract 273.15"),
        (units == "dbar", "large", "look like pascals; divide by 1e4, to sea pressure in dbar"),
        (
            units == "dbar",
            "deep_negative",
            "are negative: check the sign of depth, and use p_from_z",
        ),
        (name == "z", "high", "are positive: check the sign of depth, z is negative in the ocean"),
        (name == "depth", "deep_negative", "are negative: check the sign of depth"),
        (name == "C", "salty", "are too high for seawater: mS/cm is wanted, not uS/cm or mS/m"),
        (
            name == "C" and 2 * n["like_siemens"] > given,
            "like_siemens",
            "are suspect: brackish water in mS/cm, or seawater in S/m (multiply by 10)",
        ),
        (salinity, "negative", "are negative: functions that need sqrt(SA) give NaN"),
        (salinity, "zero", "are exactly 0: if that marks land, they count as fresh water"),
        (salinity and n["tiny"] + n["zero"] == given, "tiny", "may be in kg/kg; g/kg is wanted"),
    ]
    yield from (f"{n[key]} cells {text}" for applies, key, text in symptoms if applies and n[key])


def _swaps(counts: dict[str, dict[str, Any]]) -> Iterator[str]:
    def mostly(name: str, key: str) -> bool:
        n = counts[name]
        return bool(2 * n[key] > n["cells"] - n["missing"] - n["fill"])

    salinities, temperatures = (
        counts.keys() & set(names) for names in (_SALINITIES, _TEMPERATURES)
    )
    for t in sorted(temperatures):
        for S in sorted(salinities):
            if mostly(t, "like_salinity") and mostly(S, "like_temperature"):
                yield f"{S} and {t} may be swapped: each has the other's usual values"
        too_hot = counts[t]["large"] > counts[t]["kelvin"]
        if "p" in counts and too_hot and mostly("p", "like_temperature"):
            yield f"{t} and p may be swapped: each has the other's usual values"
    if "lat" in counts and "lon" in counts and counts["lat"]["wrong"]:
        yield "lon and lat may be swapped: some latitudes are beyond 90"


def _outside_funnel(given: dict[str, Any]) -> Any:
    """The count, taking any salinity for SA and any temperature for CT: they are close enough."""
    S, t = (
        next((given[n] for n in names if n in given), None)
        for names in (_SALINITIES, _TEMPERATURES)
    )
    if S is None or t is None or "p" not in given:
        return None
    rho, inside = (adapt(f)(S, t, given["p"]) for f in (teos_jax.rho, teos_jax.infunnel))
    return (~np.isnan(_plain("rho", rho)) & (_plain("infunnel", inside) == 0)).sum()
