"""An `Ocean` and arguments for each of its methods, and what the functions make of the same."""

from functools import cache
from inspect import Parameter, signature

import numpy as np

from teos_jax import models
from teos_jax._boundary.registry import METHODS, functions_of
from teos_jax._columns.operators.levels import Levels
from teos_jax._positions import COLUMN, INTERFACE, LEVEL
from tests.samples import cm4
from tests.samples.kinds import kind, kinds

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
        "target position": np.array([3.0, 30, 111, 700, 2500, 9000]),
    }
    factors = {LEVEL: rng.normal(size=S.shape) + 0 * T, INTERFACE: rng.uniform(1, 2, S[1:].shape)}
    factors[COLUMN] = rng.uniform(0.5, 1, surface.shape)
    definition, own = function._definition, signature(getattr(models.Ocean, function.__name__))
    arrays = {}
    for name, sort in kinds(function).items():
        if name in own.parameters and sort != "stratification":
            typical = definition.envelope(name).typical or 5.0
            position = definition.positions[name]
            arrays[name] = known[sort] if sort in known else typical * factors[position]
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
    held |= {"lat": where((wet & (dz > 0)).any(0), lat, nan)}
    if function._definition.column is Levels:  # which cannot see that a layer has vanished
        fields = function._definition.having(LEVEL)
        arrays = {n: where(dz > 0, x, nan) if n in fields else x for n, x in arrays.items()}
    if "depth" in parameters and parameters["depth"].default is Parameter.empty:
        held["depth"] = where(wet, depth, nan)
    return function(**arrays, **{name: x for name, x in held.items() if name in parameters})


def all_arguments(function, S, T, dz, lat):
    """`own_arguments`, and the stratification of this water if the method takes one."""
    arrays = own_arguments(function, S, T)
    for name in (name for name, sort in kinds(function).items() if sort == "stratification"):
        N2 = as_a_function(models.Nsquared, {"S": S, "T": T}, dz, lat, np.isfinite(S))
        arrays[name] = np.asarray(N2)
    return arrays


def case(function, every=12, awkward=True):
    """The method's arrays, and the ocean's `dz`, `lat` and `wet`."""
    S, T, dz, lat = world(every, awkward)
    return all_arguments(function, S, T, dz, lat), dz, lat, np.isfinite(S)


def filled(arrays, fill):
    """With something else on land."""
    return {name: np.where(np.isnan(x), fill, x) for name, x in arrays.items()}


# The methods that need more than one column. A name may be followed by one of its other forms.
OF_THE_WHOLE = [n for n, x in METHODS.items() if not (x.is_independent or n.startswith("_"))]
OF_THE_WHOLE += ["conserve_heat:all", "conserve_salt:all", "geostrophic_velocity:all"]


def whole_case(name, every=12):
    """`call(Ocean, **arrays)`, and its arrays with NaN on land. The layers are among them.

    The form "all" has every optional argument, but for one that conflicts with another.
    """
    name, _, form = name.partition(":")
    (S, T, dz, lat), rng = world(every), np.random.default_rng(2)
    wet, definition = np.isfinite(S), METHODS[name]
    lon, is_sea = cm4.dataset().lon.values[::every], (wet & (dz > 0)).any(0)
    parameters, arrays = signature(getattr(models.Ocean, name)).parameters, {}
    alternatives = {"sea level": not form, "bottom": bool(form), "before": False}
    for own in (x for x in definition.arrays if x in parameters):
        quantity = definition.quantity(own)
        if parameters[own].default is None and not alternatives.get(quantity.source, form):
            continue
        typical = quantity.envelope.typical or 5.0
        if quantity.position.is_vertical:
            near = {"salinity": S, "temperature": T, "tracer": T**2}
            near = near.get(kind(quantity.per(LEVEL)), typical + 0 * T)
            arrays[own] = near * rng.uniform(0.99, 1, T.shape)
        elif quantity.position == COLUMN:
            arrays[own] = np.where(is_sea, typical * rng.uniform(0.5, 1, lat.shape), nan)
        else:
            arrays[own] = np.array(float(typical))
    if "dz" in definition.arrays:
        arrays["dz"] = dz

    def call(Ocean, dz=dz, land=0, settings=SETTINGS, **own):
        ocean = Ocean(dz, wet, lon=lon, lat=lat[:, 0], land=land, **settings)
        if form and "before" in parameters:
            own["before"] = ocean.replace(dz=0.999 * dz)
        return getattr(ocean, name)(**own)

    return call, arrays
