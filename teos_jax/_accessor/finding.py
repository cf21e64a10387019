"""Which variable of a Dataset holds a quantity."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray

from teos_jax._quantities import QUANTITIES

# Argo's, CMIP's and the common models' names. Each quantity is also known by GSW's own.
_USUAL_NAMES = {
    "SP": ("PSAL", "so"),
    "SA": (),
    "SR": (),
    "Sstar": (),
    "C": ("CNDC",),
    "t": ("TEMP",),
    "pt": ("thetao", "pt0"),
    "CT": ("bigthetao",),
    "p": ("PRES",),
    "depth": ("DEPTH", "lev", "z_l", "deptht", "st_ocean", "z_t"),
    "z": (),
    "dz": ("thkcello",),
    "lon": ("LONGITUDE", "longitude", "nav_lon"),
    "lat": ("LATITUDE", "latitude", "nav_lat"),
    "rho": (),
}
FINDABLE = frozenset(_USUAL_NAMES)
_WATER = ("SP", "SA", "SR", "Sstar", "C", "t", "pt", "CT")

_BY_STANDARD_NAME = {QUANTITIES[name].standard_name: name for name in FINDABLE - {"z"}} | {
    "sea_water_salinity": "SP",
    "sea_water_pressure": "p",  # CF includes the atmosphere, but Argo and most others do not
    "height": "z",
    "altitude": "z",
}
_BY_NAME = {other: name for name, others in _USUAL_NAMES.items() for other in (name, *others)}
_DIRECTIONS = {"down": "depth", "up": "z"}


def find(dataset: xarray.Dataset, quantity: str) -> Hashable | None:
    """The name of the one variable that holds it, or None. Several raise a ValueError."""
    names = _candidates(dataset, quantity)
    if len(names) > 1:  # those on another grid cannot be meant
        grid = {d for q in _WATER for name in _candidates(dataset, q) for d in dataset[name].dims}
        names = [name for name in names if set(dataset[name].dims) <= grid] or names
    if len(names) > 1:
        raise ValueError(
            f"{quantity} ({QUANTITIES[quantity].long_name}) could be any of {names}. "
            f"Choose one, as in ds.teos({quantity}={names[0]!r})."
        )
    return names[0] if names else None


def how_to_give(quantity: str) -> str:
    """The ways in which a Dataset can be made to have it."""
    assign = f"assign it, as in ds.teos({quantity}=...), with a variable's name or a value"
    if quantity not in FINDABLE:
        return assign
    standard = next(key for key, name in _BY_STANDARD_NAME.items() if name == quantity)
    names = ", ".join((quantity, *_USUAL_NAMES[quantity]))
    return f"give a variable the standard_name {standard} or one of the names {names}; or {assign}"


def edges_of(dataset: xarray.Dataset, levels: Any) -> Hashable | None:
    """The variable that holds the bounds or the interfaces of these levels."""
    named = (
        notes.get(key) for notes in (levels.attrs, levels.encoding) for key in ("bounds", "edges")
    )
    return next((name for name in named if name in dataset.variables), None)


def thickness(levels: xarray.DataArray, edges: xarray.DataArray) -> xarray.DataArray:
    """Of each level, from its two bounds or from interfaces that are one more than the levels."""
    own = [d for d in edges.dims if d not in levels.dims]
    replaced = [d for d in levels.dims if d not in edges.dims]
    lengths = [levels.sizes[d] + 1 for d in replaced] or [2]
    if [edges.sizes[d] for d in own] != lengths or len(own) != 1:
        raise ValueError(
            f"{edges.name} {dict(edges.sizes)} does not bound {levels.name} {dict(levels.sizes)}. "
            "Assign the thickness, as in ds.teos(dz=...)."
        )
    ends = edges.variable.transpose(..., own[0])
    steps = abs(ends.data[..., 1:] - ends.data[..., :-1])
    variable = xarray.Variable([*ends.dims[:-1], *replaced], steps if replaced else steps[..., 0])
    return xarray.DataArray(variable.transpose(*levels.dims), levels.coords)


def vertical(dataset: xarray.Dataset, arguments: dict[str, Any]) -> Hashable:
    """The dimension along which the columns of these arguments run."""
    dims = {d for x in arguments.values() for d in getattr(x, "dims", ())}
    marked = {d for d in dims if d == "N_LEVELS" or _is_vertical(dataset, d)}
    levels = (arguments.get(name) for name in ("p", "depth", "dz"))
    found = marked or {x.dims[0] for x in levels if isinstance(x, xarray.DataArray) and x.ndim == 1}
    if len(found) > 1:  # some are interfaces
        found = {d for d in found if d in dataset.dims}
    if len(found) != 1:
        raise ValueError(
            f"Which of {sorted(map(str, dims))} is the vertical? Say so, as in ds.teos(dim=...)."
        )
    return found.pop()


def _is_vertical(dataset: xarray.Dataset, dim: Hashable) -> bool:
    if dim not in dataset.variables:
        return False
    variable = dataset.variables[dim]
    marked = variable.attrs.get("axis") == "Z" or "positive" in variable.attrs
    return marked or _meaning(dim, variable)[0] in ("p", "depth", "z")


def _candidates(dataset: xarray.Dataset, quantity: str) -> list[Hashable]:
    """Those with its standard name or, if there are none, those with one of its usual names."""
    edges = {edges_of(dataset, x) for x in dataset.variables.values()}
    meanings = {
        name: _meaning(name, x) for name, x in dataset.variables.items() if name not in edges
    }
    by_standard_name, by_name = (
        [name for name, meaning in meanings.items() if meaning == (quantity, sure)]
        for sure in (True, False)
    )
    return by_standard_name or by_name


def _meaning(name: Hashable, variable: Any) -> tuple[str | None, bool]:
    """The quantity that a variable holds, and whether its standard name says so."""
    attrs = variable.attrs
    standard = _BY_STANDARD_NAME.get(str(attrs.get("standard_name")).strip())
    found = standard or _BY_NAME.get(str(name))
    if not np.issubdtype(variable.dtype, np.number) or variable.dtype.kind == "m":
        return None, False
    if found in ("depth", "z"):
        found = _DIRECTIONS.get(str(attrs.get("positive")).lower(), found)
    if found == "t" and not standard:  # POP's TEMP is potential, and t may be time
        other = re.search("(?i)potential|conservative", str(attrs.get("long_name")))
        found = None if other or name in variable.dims else found
    if found is None and re.fullmatch(r"degrees?_?(north|east|N|E)", str(attrs.get("units"))):
        found = "lat" if attrs["units"].endswith(("north", "N")) else "lon"
    return found, standard is not None
