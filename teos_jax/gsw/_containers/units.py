"""pint Quantities: convert each argument to its unit, and give each result its own."""

import re
from collections.abc import Callable
from math import prod
from operator import attrgetter
from typing import Any

import numpy as np

from teos_jax._boundary.definition import Definition
from teos_jax._quantities import QUANTITIES, Quantity
from teos_jax.gsw._calls.arrays import is_lazy
from teos_jax.gsw._calls.imports import imported
from teos_jax.gsw._containers.unlabelled import instances


def from_pint(
    definition: Definition, arguments: dict[str, Any]
) -> tuple[dict[str, Any], Callable[[str, Any], Any] | None]:
    """The arguments without units and, if any had them, a function that gives an output its own."""
    if not imported("pint"):
        return arguments, None
    found = {name: _as_quantity(name, arguments[name]) for name in definition.arrays}
    quantities = {name: x for name, x in found.items() if x is not None}
    if not quantities:
        return arguments, None
    kind = type(next(iter(quantities.values())))
    known = {name: arguments[name] for name in definition.orders}
    known |= {name: x.units for name, x in quantities.items()}

    def units_of(name: str) -> str | None:
        """None for what may be in any unit, or follows an argument that was given without."""
        quantity = definition.quantity(name)
        try:
            return quantity.follows.format(**known) or in_pint(quantity.units) or None
        except KeyError:
            return None

    plain = dict(arguments)
    for name, x in quantities.items():
        quantity = definition.quantity(name)
        if quantity.follows and units_of(name) is None:
            raise TypeError(
                f"{name} has units, so {quantity.follows.split('{')[1].strip('})')} must too"
            )
        plain[name] = _put_back(arguments[name], magnitude(name, x, quantity, units_of(name)))

    def with_units(output: str, y: Any) -> Any:
        units = units_of(output)
        if units is None or definition.declared.drop_in_dtype != "float64":
            return y
        if hasattr(y, "iloc"):
            if not imported("pint_pandas"):
                raise TypeError("pandas holds units only with pint-pandas: import it, or give none")
            return y.astype(f"pint[{units}]")
        if not hasattr(y, "coords"):
            return kind(y, units)
        y = y.copy(data=kind(y.data, units))
        y.attrs.pop("units", None)
        return y

    return plain, with_units


def without_units(values: dict[str, Any]) -> dict[str, Any]:
    """Each in the unit of the quantity that it is named for."""
    plain = dict(values)
    for name, x in values.items() if imported("pint") else ():
        if (found := _as_quantity(name, x)) is not None:
            quantity = QUANTITIES[name]
            plain[name] = _put_back(
                x, magnitude(name, found, quantity, in_pint(quantity.units) or None)
            )
    return plain


def magnitude(name: str, x: Any, quantity: Quantity, units: str | None) -> Any:
    """The numbers of a pint Quantity in these units, or a TypeError that names the argument."""
    own = f"{x.units}"
    if quantity.is_scale:
        per = _lengths_in(x)
        fits = x.is_compatible_with(units) and per.is_compatible_with(units)
        if fits and np.isclose(type(x)(1.0, x.units).m_as(per.units), (1, 1e-3)).any():
            return x.magnitude if per.m_as(units) == 1 else x.magnitude * per.m_as(units)
    elif units is None:
        return x.magnitude
    elif x.is_compatible_with(units) and _is_angle(x) == _is_angle(type(x)(1.0, units)):
        double = x.astype(float) if hasattr(x.magnitude, "astype") else x
        if units == "K":  # a difference, since temperatures are in degC
            double = double - type(x)(0.0, x.units)
        return double.m_as(units)
    raise TypeError(f"{name} is in {own}, which cannot be converted to {quantity.units or units}")


def in_pint(units: str) -> str:
    """Units as UDUNITS and CF write them, in a form that pint reads."""
    units = re.sub(r"(?i)degrees?_?(north|east|N|E)\b", "degree", units)
    units = re.sub(r"(?<=[A-Za-z])\.(?=[A-Za-z])", " ", units)
    units = re.sub(r"(?<=[A-Za-z])(?<!\d[eE])(-?\d+)\b", r"**\1", units)
    return "dimensionless" if units == "1" else units


def _lengths_in(x: Any) -> Any:
    """The 1/km of a gradient in g/kg/km."""
    factors = ((type(x)(1.0, name), power) for name, power in x.unit_items())
    lengths = (unit**power for unit, power in factors if unit.check("[length]"))
    return prod(lengths, start=type(x)(1.0, ""))


def _is_angle(x: Any) -> bool:
    """pint counts a bare number as radians."""
    return "radian" in f"{type(x)(1.0, x.units).to_root_units().units:D}"


def _as_quantity(name: str, x: Any) -> Any:
    """The Quantity that x is or holds, or None."""
    kind = imported("pint").facets.plain.PlainQuantity
    if isinstance(x, list | tuple) and any(_as_quantity(name, item) is not None for item in x):
        items = [_as_quantity(name, item) for item in x]
        first = items[0]
        if any(item is None or not item.is_compatible_with(first) for item in items):
            raise TypeError(f"{name} mixes values that are not of the same kind of unit")
        return type(first)(np.array([item.m_as(first.units) for item in items]), first.units)
    if hasattr(x, "iloc"):
        x = getattr(getattr(x, "array", None), "quantity", None)  # pint-pandas
    elif instances({name: x}, "xarray", "DataArray", "Variable"):
        x = x.data
    if is_lazy(x) and isinstance(x._meta, kind):  # the chunks have the units
        x = type(x._meta)(x.map_blocks(attrgetter("magnitude"), meta=x._meta.m), x._meta.units)
    return x if isinstance(x, kind) else None


def _put_back(original: Any, values: Any) -> Any:
    if hasattr(original, "iloc"):
        return type(original)(np.asarray(values, float), original.index, name=original.name)
    if instances({"": original}, "xarray", "DataArray"):
        return type(original)(values, original.coords, original.dims, original.name)
    return (
        type(original)(original.dims, values)
        if instances({"": original}, "xarray", "Variable")
        else values
    )
