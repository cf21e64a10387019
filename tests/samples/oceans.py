"""An `Ocean` and arguments for each of its methods, and what the functions make of the same."""

from functools import cache
from inspect import Parameter, signature

import numpy as np

from teos_jax import models
from teos_jax._boundary.registry import functions_of
from teos_jax._positions import COLUMN, INTERFACE, LEVEL
from tests.samples import cm4
from tests.samples.kinds import kinds

nan = np.nan
FUNCTIONS = list(functions_of(models).values())
SETTINGS = {"eos": models.JMD95, "rule": "boussinesq", "rho0": 1035.0, "cp": 3992.0, "g": 9.8}


@cache
def world(every=12, awkward=True):
    """S and T of CM4, NaN on land, with `dz` and `lat`.

    An awkward one has partial cells, ice shelves, and vanished layers that are wet or dry.
    """
    S, T, _, dz = cm4.arrays(every)
    lat = cm4.dataset().lat.values[::every, None] + np.zeros(S.shape[1:])
    if not awkward:
        return S, T, dz, lat
    rng, S = np.random.default_rng(0), S.copy()
    dz = dz[:, None, None] * rng.uniform(0.5, 1, S.shape)
    gone = rng.random(S.shape) < 0.1
    dz[gone] = 0
    S[gone & (rng.random(S.shape) < 0.5)] = nan
    S[:4, :, ::3] = nan  # ice
    dz[np.isnan(S) & (rng.random(S.shape[1:]) < 0.3)] = nan
    return S, np.where(np.isnan(S), nan, T), dz, lat


def own_arguments(function, S, T):
    """The arrays that a method takes, NaN where there is no water."""
    rng, surface = np.random.default_rng(1), np.ones(S.shape[1:])
    known = {
        "salinity": S,
        "temperature": T,
        "reference salinity": (S + 34.7) / 2,
        "reference temperature": 0.9 * T,
        "tracer": T**2,
        "target density": np.array([1020.0, 1026, 1027, 1027.7, 1040]),
    }
    factors = {LEVEL: rng.normal(size=S.shape) + 0 * T, INTERFACE: rng.uniform(1, 2, S[1:].shape)}
    factors[COLUMN] = rng.uniform(0.5, 1, surface.shape)
    definition, own = function._definition, signature(getattr(models.Ocean, function.__name__))
    arrays = {}
    for name, kind in kinds(function).items():
        if name in own.parameters and kind != "stratification":
            typical = definition.envelope(name).typical or 5.0
            position = definition.positions[name]
            arrays[name] = known[kind] if kind in known else typical * factors[position]
    if "p_ref" in arrays and definition.along_axis:
        arrays["p_ref"] /= 100
    return arrays


def as_a_function(function, arrays, dz, lat, wet, draft=0.0):
    """The call that the method stands for, by the library that `dz` belongs to."""
    where, parameters = dz.__array_namespace__().where, signature(function).parameters
    dz = dz.reshape(-1, *[1] * (wet.ndim - 1)) if dz.ndim == 1 else dz
    known = where(dz == dz, dz, 0)
    depth = draft + known.cumsum(0) - known / 2
    held = SETTINGS | {"dz": dz, "draft": draft, "p": 1035 * 9.8 * depth / 1e4}
    held |= {"lat": where(wet.any(0), lat, nan)}
    if "depth" in parameters and parameters["depth"].default is Parameter.empty:
        held["depth"] = where(wet, depth, nan)
    return function(**arrays, **{name: x for name, x in held.items() if name in parameters})


def case(function, every=12, awkward=True):
    """The method's arrays, and the ocean's `dz`, `lat` and `wet`."""
    S, T, dz, lat = world(every, awkward)
    arrays, wet = own_arguments(function, S, T), np.isfinite(S)
    for name in (name for name, kind in kinds(function).items() if kind == "stratification"):
        N2 = as_a_function(models.Nsquared, {"S": S, "T": T}, dz, lat, wet)
        arrays[name] = np.asarray(N2)
    return arrays, dz, lat, wet


def filled(arrays, fill):
    """With something else on land."""
    return {name: np.where(np.isnan(x), fill, x) for name, x in arrays.items()}
