"""How well the budgets close in float32, and the false currents over a seamount."""

import jax
import numpy as np

from benchmarks import training
from benchmarks.timing import WARM_MEMORY, in_fresh_process, tenfold
from teos_jax import models
from tests.samples import cm4

EOS, DT, TRIALS = models.WRIGHT_REDUCED, 5 * 86400, 20


def closure():
    """The most that is left in any trial, judged in float64."""
    (S, T, depth, dz), ds, rng = cm4.arrays(), cm4.dataset(), np.random.default_rng(0)
    grid = {"dz": dz, "wet": np.isfinite(S), "lon": ds.lon.values, "lat": ds.lat.values, "eos": EOS}
    judge, S, T = models.Ocean(**grid), np.float32(S), np.float32(T)
    upper = np.broadcast_to(depth[:, None, None] < 50, T.shape)
    found = {"All the water": [], "The upper 50 m": []}
    for bias in np.geomspace(1e-6, 1e-2, TRIALS):
        noise, flux = rng.normal(bias, 0.1, T.shape), np.float32(rng.normal(0, 100, T.shape[1:]))
        after = np.float32(S + noise / 10), np.float32(T + noise)
        for left, weights in zip(found.values(), (None, upper), strict=True):
            with jax.enable_x64(False):
                ocean = models.Ocean(**grid)
                salt = ocean.conserve_salt(S, after[0], 0, DT, weights).S
                heat = ocean.conserve_heat(T, after[1], flux, DT, weights).T
            left.append(
                [
                    judge.heat_imbalance(np.float64(T), heat, flux, DT),
                    judge.salt_imbalance(np.float64(S), salt, 0, DT),
                    judge.mean(np.float64(salt) - S),
                ]
            )
    return {name: np.abs(left).max(0).tolist() for name, left in found.items()}


def false_current(step, levels):
    """The fastest, in an ocean at rest whose temperature falls exponentially."""
    lon, lat = np.arange(-2, 2, step), np.arange(28, 32, step)
    floor = 4500 - 4000 * np.exp(-(lon**2 + (lat[:, None] - 30) ** 2) / 0.4**2)
    dz = np.diff(np.linspace(0, 1, levels + 1) ** 2)[:, None, None] * floor
    ocean = models.Ocean(dz, dz > 0, eos=EOS, rule="metres", lon=lon, lat=lat)
    currents = ocean.geostrophic_velocity(35, 5 + 15 * np.exp(-ocean.depth / 1000), 0)
    return float(np.hypot(*currents).max())


def _methods(copies):
    """On CM4, with each meridian repeated."""
    S, T, grid = training.cm4_grid()
    S, T, grid["wet"] = (np.repeat(x, copies, -1) for x in (S, T, grid["wet"]))
    grid["lon"] = np.float32(np.arange(360 * copies) / copies)
    depths = np.float32([0, 10, 100, 700, 2000])
    calls = {
        "mean": lambda sea, S, T: sea.mean(T),
        "conserve_heat": lambda sea, S, T: sea.conserve_heat(T, 1.01 * T, 10, DT),
        "conserve_salt": lambda sea, S, T: sea.conserve_salt(S, 1.01 * S, 0, DT),
        "buoyancy_flux": lambda sea, S, T: sea.buoyancy_flux(S, T, 10, 0),
        "surface_geostrophic_velocity": lambda sea, S, T: sea.surface_geostrophic_velocity(T[0]),
        "geostrophic_velocity": lambda sea, S, T: sea.geostrophic_velocity(S, T, 0),
        "to_layers": lambda sea, S, T: sea.to_layers(T, depths),
        "at_depths": lambda sea, S, T: sea.at_depths(T, depths),
        "isotherm_depth": lambda sea, S, T: sea.isotherm_depth(T, 14),
        "convective_adjustment": lambda sea, S, T: sea.convective_adjustment(S, T),
    }
    return calls, (models.Ocean(**grid, eos=EOS, rule="metres"), *jax.device_put((S, T)))


def scaling():
    (calls, arrays), (_, larger) = _methods(1), _methods(10)
    return {name: tenfold(call, arrays, call, larger) for name, call in calls.items()}


def budgets():
    grids = [(0.1, 20), (0.1, 40), (0.05, 40), (0.025, 80)]
    return {
        "closure": closure(),
        "seamount": [[*x, false_current(*x)] for x in grids],
        "scaling": in_fresh_process(scaling, env=WARM_MEMORY),
    }
