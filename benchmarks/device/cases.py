"""What is checked and timed: some functions, and every method of `Ocean` in the registry."""

from collections.abc import Callable
from inspect import signature
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from benchmarks import by_hand
from teos_jax import cp0, models
from teos_jax._boundary.registry import METHODS
from teos_jax._positions import COLUMN, INTERFACE, TARGET
from tests.samples.kinds import kind


class Case(NamedTuple):
    call: Callable  # of `teos_jax` or `teos_jax.torch`, that library's `Ocean`, and the arrays
    arrays: dict
    moving: list  # the arrays that the gradient is in


def _network(SA, CT, p, weights):
    """An enthalpy whose thermal expansion is all the work of two matrix products."""
    state = jnp.stack([SA / 35, CT / 20, p / 4000])
    hidden = jnp.tanh(jnp.dot(weights["first"], state, precision="highest"))
    return cp0 * CT + p * (9.7 + 0.05 * jnp.dot(weights["second"], hidden, precision="highest"))


def _own_equation(teos, SA, CT, p, **weights):
    return teos.alpha(SA, CT, p, eos=teos.EquationOfState(_network, weights))


def _named(name, **options):
    return lambda teos, **arrays: getattr(teos, name)(**arrays, **options)


def _with_48_terms(teos, **arrays):
    return teos.enthalpy_first_derivatives(**arrays, eos=teos.RATIONAL48)


# The most important come first. Each has its call and the arrays that it takes.
_FUNCTIONS = {
    "rho": (_named("rho"), "SA CT p"),
    "alpha_on_beta": (_named("alpha_on_beta"), "SA CT p"),
    "dynamic_enthalpy": (_named("dynamic_enthalpy"), "SA CT p"),
    "enthalpy_first_derivatives:48": (_with_48_terms, "SA CT p"),
    "CT_second_derivatives": (_named("CT_second_derivatives"), "SA pt"),
    "enthalpy_second_derivatives_CT_exact": (
        _named("enthalpy_second_derivatives_CT_exact"),
        "SA CT p",
    ),
    "t_from_CT": (_named("t_from_CT"), "SA CT p"),
    "SA_from_SP": (_named("SA_from_SP"), "SP p lon lat"),
    "alpha:network": (_own_equation, "SA CT p first second"),
    "Nsquared": (_named("Nsquared", axis=1), "SA CT p"),
    "geo_strf_dyn_height": (_named("geo_strf_dyn_height", axis=1), "SA CT p"),
}
_VARIANTS = {"": {}, "smooth": {"smoothing": 0.01}}
# The name of each rival in `by_hand`, and the arrays that both sides read.
RIVALS = {
    "Ocean.rho": ("rho", "S T"),
    "Ocean.Nsquared": ("Nsquared", "S T"),
    "Ocean.heat_content": ("heat_content", "T"),
    "Ocean.steric_height": ("steric_height", "S T S0 T0"),
    "Ocean.mixed_layer_depth": ("mixed_layer_depth", "S T"),
    "Ocean.mixed_layer_depth:smooth": ("smooth", "S T"),
    "Ocean.conserve_heat": ("conserve_heat", "T T0"),
    "Ocean.conserve_salt": ("conserve_salt", "S S0"),
    "Ocean.surface_geostrophic_velocity": ("surface_currents", "top"),
    "Ocean.geostrophic_velocity": ("geostrophic_velocity", "S T"),
}
NAMES = list({**_FUNCTIONS, **RIVALS, **{f"Ocean.{x}": None for x in METHODS if x[0] != "_"}})
# They take longest to compile, so a pool of processes starts with them.
SLOWEST = "Ocean.stabilise", "geo_strf_dyn_height"


def case(name, water):
    """The one of this name, on this water."""
    return _of_a_function(name, water) if name in _FUNCTIONS else _of_a_method(name, water)


def as_its_rival(name, water):
    """A method, asked for just what its rival computes."""
    own, reads = RIVALS[name]
    fields = {"S": water.S, "T": water.T, "top": water.T[:, :1]} | references(water)
    arrays = {x.replace("top", "T"): fields[x] for x in reads.split()}

    def call(teos, ocean, S=None, T=None, S0=None, T0=None):
        return by_hand.through_an_ocean(ocean, S0, T0)[own](S, T)

    return Case(call, arrays, [x for x in arrays if x in ("S", "T")])


def references(water):
    """The water of a step before, or of a reference state."""
    return {"S0": water.S[0] * 0.9999, "T0": water.T[0] * 0.99}


def _of_a_function(name, water):
    (function, names), grid, rng = _FUNCTIONS[name], water.grid, np.random.default_rng(0)
    xp = water.S.__array_namespace__()
    S, T = (xp.where(grid["wet"], x, np.nan) for x in (water.S, water.T))
    fields = {"SA": S, "SP": S, "CT": T, "pt": T}
    fields |= {"first": rng.uniform(-0.5, 0.5, (4, 3)), "second": rng.uniform(0.5, 1, 4)}
    fixed = {"p": grid["depth"][:, None, None], "lon": grid["lon"], "lat": grid["lat"][:, None]}
    arrays = {x: (fields | fixed)[x] for x in names.split()}
    return Case(
        lambda teos, _, **x: function(teos, **x), arrays, [x for x in arrays if x in fields]
    )


def _of_a_method(name, water):
    """Its arguments follow from their declarations: those that it needs, and any sea level."""
    method, _, variant = name.removeprefix("Ocean.").partition(":")
    quantities = {
        own: METHODS[method].quantity(own)
        for own, x in list(signature(getattr(models.Ocean, method)).parameters.items())[1:]
        if x.default is x.empty or own in METHODS[method].read_as("sea level")
    }
    arrays = {own: _argument(x, water) for own, x in quantities.items()}
    moving = [n for n, x in quantities.items() if x.position.is_vertical or x.position == COLUMN]
    return Case(
        lambda _, ocean, **x: getattr(ocean, method)(**x, **_VARIANTS[variant]), arrays, moving
    )


def _argument(quantity, water):
    typical, T = quantity.envelope.typical or 5.0, water.T
    if quantity.source in ("reference S", "reference T"):
        return references(water)[f"{quantity.source[-1]}0"]
    if quantity.position == TARGET:
        is_density = kind(quantity) == "target density"
        return np.linspace(1023, 1028, 7) if is_density else np.geomspace(5, 4000, 7)
    if quantity.position == INTERFACE:
        return typical * (0.1 + abs(T[:, :-1] - T[:, 1:]))
    if quantity.position.is_vertical:
        fields = {"salinity": water.S, "temperature": T}
        return fields[kind(quantity)] if kind(quantity) in fields else typical / 10 * T
    return typical * water.pattern if quantity.position == COLUMN else np.array(float(typical))
