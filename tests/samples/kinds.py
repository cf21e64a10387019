"""What a sample needs to know of an argument, read from its declaration and never from its name."""

from inspect import Parameter
from typing import get_args

from teos_jax import models
from teos_jax._declaration import Order
from teos_jax._quantities import envelope

_TO_BE_CROSSED = "dbar", "m"


def kind(quantity):
    """An argument of no kind that is listed here gets values near its typical one."""
    role, units, (low, high, *_) = quantity.position.name, quantity.units, quantity.envelope
    if quantity.standard_name in ("latitude", "longitude"):
        return quantity.standard_name
    if role == "level" and (low, high) == envelope("SA")[:2]:
        return "salinity"
    if role == "coordinate":
        return "thickness" if low == 0 else "position"
    if role == "target" and units in ("", *_TO_BE_CROSSED):
        return "target position"
    if role == "column" and units in _TO_BE_CROSSED and low < 0:
        return "limit" if quantity.envelope.typical else "upper limit"
    if role == "interface" and quantity.standard_name and units == "s-2":
        return "stratification"
    if role == "target" and units == "kg m-3":
        return "target density" if quantity.envelope.typical > 500 else "target sigma"
    by_units = {("level", "degC"): "temperature", ("level", ""): "tracer"}
    return (by_units | {("target", "1"): "target index"}).get((role, units), role)


def kinds(function):
    """Of each array that a sample gives. A second salinity or temperature is a reference."""
    definition, found = function._definition, {}
    for name in definition.arrays:
        own = kind(definition.quantity(name))
        default = definition.signature.parameters[name].default
        if own in ("salinity", "temperature") and own in found.values():
            own = f"reference {own}"
        # Levels that are optional replace the usual ones, and gsw's `max_dp` has no effect.
        if (own, default) != ("position", None) and name != "max_dp":
            found[name] = own
    return found


def required_options(function, eos=models.JMD95):
    """A value for each option that has no default, but for the orders of a derivative."""
    definition = function._definition
    choices = {n: get_args(x)[-1] for n, x in definition.options.items() if get_args(x)}
    parameters = definition.signature.parameters
    return {
        name: x
        for name, x in (choices | {"eos": eos}).items()
        if name in parameters and parameters[name].default is Parameter.empty
    }


def orders(function):
    """A mixed derivative in the last two variables."""
    names = [name for name, x in function._definition.options.items() if x is Order]
    return {name: int(name in names[-2:]) for name in names}
