"""Errors of the two fitted equations of state against the Gibbs function, over the funnel."""

from functools import cache

import gsw
import numpy as np

import teos_jax as teos

PROPERTIES = ("rho", "specvol", "alpha", "beta", "sound_speed")


@cache
def funnel(n=100_000):
    """Points spread evenly over the volume of the oceanographic funnel."""
    rng = np.random.default_rng(0)
    SA, CT, p = rng.uniform(0, 42, n), rng.uniform(-3, 40, n), rng.uniform(0, 8000, n)
    inside = gsw.infunnel(SA, CT, p).astype(bool)
    return SA[inside], CT[inside], p[inside]


def error(name, eos):
    function = getattr(teos, name)
    return np.asarray(function(*funnel(), eos=eos) - function(*funnel(), eos=teos.EXACT))


def fit_errors(eos):
    """The rms error of each property."""
    return {name: float(np.sqrt(np.mean(error(name, eos) ** 2))) for name in PROPERTIES}
