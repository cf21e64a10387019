"""The same names and signatures as gsw, and the same numbers on random points."""

import inspect
import re

import gsw
import numpy as np
import pytest

import teos_jax as teos
from tests.samples.waters import REGIONS, call_gsw, inputs
from tests.support.compare import assert_matches, outputs
from tests.support.differences import FRESHEST, SHORT_OF_ROUND_OFF, WRONG_IN_GSW
from tests.support.exports import CELLS, POINTWISE, each, evaluate

GSW_FUNCTIONS = sorted(
    name
    for name, value in vars(gsw).items()
    if callable(value) and not name.startswith("_")
    if name not in ("indexer", "match_args_return", "masked_array_support")
)
SHARED = [f for name, f in POINTWISE.items() if name in GSW_FUNCTIONS]


def positional(function):
    parameters = inspect.signature(function).parameters.values()
    return [(p.name, p.default) for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD]


@pytest.mark.parametrize("name", GSW_FUNCTIONS)
def test_signature(name):
    assert positional(getattr(teos, name)) == positional(getattr(gsw, name))


SPELLINGS = {"g/kg": "g kg-1", "degrees C": "degC", "dbar": "dbar", "J/kg": "J kg-1", "Pa": "Pa"}


def test_docstrings_give_each_argument_the_unit_that_gsw_gives_it():
    compared = 0
    for name in GSW_FUNCTIONS:
        theirs = getattr(gsw, name).__doc__.partition("Returns")[0]
        summary, _, ours = getattr(teos, name).__doc__.partition("Parameters")
        assert summary.strip(), name
        for argument, unit in re.findall(r"(\w+) : array-like\n.*, (.*)\n", theirs):
            # Some of gsw's docstrings list an argument that the function does not have.
            if unit in SPELLINGS and argument in dict(positional(getattr(gsw, name))):
                assert f"\n{argument} : array, {SPELLINGS[unit]}\n" in ours, (name, argument)
                compared += 1
    assert compared > 300


def assert_same_as_gsw(function, args, fraction):
    name = function.__name__
    results = evaluate(function, args), outputs(call_gsw(name, *args))
    for output, ours, theirs in zip(function._definition.outputs, *results, strict=True):
        if name == "CT_from_rho":  # gsw drops roots; test_differences.py checks those
            ours = np.where(np.isnan(theirs), np.nan, ours)
        if name == "O2sol":  # gsw gives 0 where its salinity is NaN
            theirs = np.where(theirs == 0, np.nan, theirs)
        if name == "SP_salinometer":  # gsw lets it dip below zero
            theirs = np.maximum(theirs, 0)
        if (name, output) in FRESHEST:
            ours, theirs = (x[args[0] > FRESHEST[name, output]] for x in (ours, theirs))
        if np.isnan(theirs).all():
            assert output == "CT_multiple" or args[0].max() < FRESHEST[name, output]
        else:
            known = (WRONG_IN_GSW | SHORT_OF_ROUND_OFF).get((name, output), 0)
            assert_matches(ours, theirs, max(known, fraction))


@each(SHARED)
def test_random_points(function):
    for region in REGIONS:
        # In fresh water this range is so small that 1e-11 of it is the round-off of g_ice.
        noisy = region == "fresh" and function.__name__.startswith("SA_freezing")
        assert_same_as_gsw(function, inputs(function, CELLS, region), 1e-9 if noisy else 1e-11)


@each(
    [
        teos.t_freezing_first_derivatives,
        teos.CT_freezing_first_derivatives,
        teos.CT_freezing_first_derivatives_poly,
    ]
)
def test_slopes_of_the_freezing_point_without_air(function):
    for region in REGIONS:
        args = *inputs(function, CELLS, region)[:2], 0
        assert_matches(evaluate(function, args), call_gsw(function.__name__, *args), 1e-11)


# Ranges of longitude and latitude.
PLACES = {
    "anywhere": ((-720, 720), (-90, 90)),
    "Panama": ((255, 297), (-2, 24)),
    "Baltic": ((0, 48), (46, 72)),
    "Mediterranean, Black and Red Seas": ((-8, 45), (10, 48)),
    "Indonesia": ((95, 150), (-15, 25)),
    "date line": ((-184, -176), (-80, 75)),
    "Greenwich": ((-4, 4), (-80, 90)),
    "Arctic": ((0, 360), (78, 90)),
    "Antarctic": ((0, 360), (-90, -62)),
}


@each(f for f in SHARED if "lon" in f._definition.arrays)
def test_places(function):
    rng = np.random.default_rng(1)
    baltic_only = "Baltic" in function.__name__
    for lon, lat in [PLACES["Baltic"], PLACES["anywhere"]] if baltic_only else PLACES.values():
        named = dict(zip(function._definition.arrays, inputs(function, CELLS), strict=True))
        named |= {"lon": rng.uniform(*lon, CELLS), "lat": rng.uniform(*lat, CELLS)}
        for position in ("lon", "lat"):  # gridded data sits on the atlas's own lines
            named[position][::2] = np.round(named[position][::2])
        if "p" in named:
            named["p"] = np.round(rng.uniform(0, 1, CELLS) ** 4 * 7000 - 2, 1)
        assert_same_as_gsw(function, list(named.values()), 1e-11)


@pytest.mark.parametrize(
    "orders", [n for n in np.ndindex(3, 3, 3) if sum(n) <= 2], ids=lambda n: "".join(map(str, n))
)
def test_every_order_of_the_gibbs_functions(orders):
    assert_same_as_gsw(teos.gibbs, [*orders, *inputs(teos.gibbs, CELLS, "wide")[3:]], 1e-11)
    if orders[0] == 0:
        assert_same_as_gsw(teos.gibbs_ice, [*orders[1:], *inputs(teos.gibbs_ice, CELLS)[2:]], 1e-11)


def uniform(**ranges):
    rng = np.random.default_rng(2)
    return [rng.uniform(*limits, CELLS) for limits in ranges.values()]


BEYOND_THE_USUAL = {
    teos.t_from_CT: uniform(SA=(0, 60), CT=(-8, 60), p=(0, 100)),
    teos.pt_from_t: uniform(SA=(0, 50), t=(-12, 40), p=(0, 11000), p_ref=(0, 11000)),
    teos.t_freezing: uniform(SA=(0, 120), p=(0, 10000), air=(0, 1)),
    teos.SA_freezing_from_t: uniform(t=(-14, 1), p=(0, 11000), air=(0, 1)),
    teos.SA_freezing_from_CT: uniform(CT=(-14, 1), p=(0, 11000), air=(0, 1)),
    teos.pressure_freezing_CT: uniform(SA=(0, 125), CT=(-14, 1), air=(0, 1)),
    teos.SA_from_rho: uniform(rho=(990, 1080), CT=(-2, 40), p=(0, 8000)),
    teos.CT_from_enthalpy: uniform(SA=(0, 42), h=(-2e4, 2.5e5), p=(0, 8000)),
    teos.pt_from_t_ice: uniform(t=(-250, 0), p=(0, 10000), p_ref=(0, 10000)),
    teos.pt_from_pot_enthalpy_ice: uniform(h=(-6.3e5, -3.3e5)),
    teos.frazil_properties: uniform(SA=(0, 40), h=(-1.8e5, 2e5), p=(0, 3000)),
    teos.frazil_properties_potential: uniform(SA=(0, 11), h=(-2.95e5, 1e4), p=(0, 1000)),
    teos.melting_ice_into_seawater: uniform(
        SA=(0, 40), CT=(-3, 20), p=(0, 900), w=(0, 0.5), t=(-30, 1)
    ),
    teos.C_from_SP: uniform(SP=(-0.2, 3), t=(-2, 35), p=(0, 1000)),
    teos.p_from_z: uniform(z=(-11000, 5), lat=(-90, 90), psi=(-20, 20), phi=(-9, 9)),
    teos.infunnel: uniform(SA=(-2, 45), CT=(-4, 42), p=(0, 9000)),
}


@each(BEYOND_THE_USUAL)
def test_solvers_converge_and_give_up_where_gsw_does(function):
    assert_same_as_gsw(function, BEYOND_THE_USUAL[function], 1e-9)
