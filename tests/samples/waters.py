"""Seeded, physically consistent inputs for every function."""

import warnings
from functools import lru_cache

import gsw
import numpy as np

from tests.samples.kinds import orders, required_options

# Ranges of SA, of CT above its freezing point, and of p.
REGIONS = {
    "ocean": ((30, 38), (1, 31), (0, 5000)),
    "wide": ((0, 42), (0, 40), (0, 8000)),
    "brackish": ((0, 12), (0, 20), (0, 400)),
    "fresh": ((0, 0.5), (0, 25), (0, 1500)),
    "freezing": ((5, 40), (-1.2, 1), (0, 2500)),
}


@lru_cache(maxsize=5)
def waters(n, region="ocean"):
    """A value in each of n cells for every name that an argument can have."""
    rng = np.random.default_rng(0)

    def between(low, high):
        return rng.uniform(low, high, n)

    SA, warmth, p = (between(*limits) for limits in REGIONS[region])
    CT_freezing = gsw.CT_freezing_poly(SA, p, 0)
    CT = CT_freezing + warmth
    t, pt, SP = gsw.t_from_CT(SA, CT, p), gsw.pt_from_CT(SA, CT), gsw.SP_from_SR(SA)
    t_ice = gsw.t_freezing_poly(12, p, 0) - between(0.2, 3)
    cold_ice = between(-60, -1)
    w, C, z = between(0.001, 0.02), gsw.C_from_SP(SP, t, p), -p
    h_pot_bulk = 3992 * CT_freezing + between(-1e5, 2e4)
    named = {
        "SA Sstar SR SA_bulk S": SA,
        "SP": SP,
        "SK": SP + 0.05,
        "CT T": CT,
        "t t48 t68": t,
        "pt pt0": pt,
        "p pw p_deep depth": p,
        "p_shallow": p * between(0, 1),
        "p_ref": between(0, 4000),
        "Absolute_Pressure": 101325 + 1e4 * p,
        "z": z,
        "rho0": between(1020, 1035),
        "g": between(9.7, 9.9),
        "lon": between(-180, 360),
        "lat": between(-80, 88),
        "geo_strf_dyn_height": between(-20, 0),
        "sea_surface_geopotential": between(-5, 5),
        "C": C,
        "R Rt": C / 42.914,
        "SA_ref": between(30, 36),
        "CT_ref": between(0, 5),
        "rho": gsw.rho(SA, CT, p),
        "h": gsw.enthalpy(SA, CT, p),
        "entropy": gsw.entropy_from_CT(SA, CT),
        "saturation_fraction": between(0.01, 0.99),
        "t_Ih t_seaice": t_ice,
        "SA_seaice": between(0.1, 10),
        "w_Ih w_seaice": w,
        "h_pot_bulk": h_pot_bulk,
        "h_bulk": h_pot_bulk + gsw.dynamic_enthalpy(SA, CT_freezing, p),
        "pt0_ice": cold_ice,
        "pot_enthalpy_ice": gsw.pot_enthalpy_from_pt_ice_poly(cold_ice),
        "rho_ice": (rho_ice := gsw.rho_ice(cold_ice, p)),
        "specvol_ice": 1 / rho_ice,
        "CT_freezing": CT_freezing - between(0, 0.01),
        "baltic_lon": between(15, 26),
        "baltic_lat": between(53, 62),
    }
    for level in "012":
        for name in (f"sigma{level}", f"spiciness{level}"):
            named[name] = getattr(gsw, name)(SA, CT)
    return {name: value for names, value in named.items() for name in names.split()}


def inputs(function, n, region="ocean"):
    """Positional arguments for a pointwise function of teos_jax, or its namesake in gsw.

    An argument that `waters` does not know gets values near its typical one.
    """
    name, renamed = function.__name__, {}
    if "_ice" in name:
        renamed = {"t": "pt0_ice", "pt0": "pt0_ice"}
    elif "freezing_from" in name or name == "pressure_freezing_CT":
        renamed = {"t": "CT_freezing", "CT": "CT_freezing"}
    elif "Baltic" in name:
        renamed = {"lon": "baltic_lon", "lat": "baltic_lat"}
    cells = waters(n, region)
    definition = function._definition
    known = {x: cells.get(renamed.get(x, x)) for x in definition.arrays}
    spread = np.random.default_rng(1).uniform(0.9, 1.1, n)
    return list(orders(function).values()) + [
        spread * definition.envelope(x).typical if y is None else y for x, y in known.items()
    ]


def call(function, *args):
    """A pointwise function of what `inputs` gives."""
    definition = function._definition
    named = dict(zip([*definition.orders, *definition.arrays], args, strict=True))
    return function(**named, **required_options(function))


def call_gsw(name, *args, **kwargs):
    """gsw warns of every NaN that it makes."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return getattr(gsw, name)(*args, **kwargs)
