"""How well the budgets close in float32, and the false currents over a seamount."""

import jax
import numpy as np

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


def budgets():
    grids = [(0.1, 20), (0.1, 40), (0.05, 40), (0.025, 80)]
    return {
        "closure": closure(),
        "seamount": [[*x, false_current(*x)] for x in grids],
    }
