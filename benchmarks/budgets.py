"""The false currents over a seamount."""

import numpy as np

from teos_jax import models

EOS = models.WRIGHT_REDUCED


def false_current(step, levels):
    """The fastest, in an ocean at rest for a smooth temperature and for a sharp thermocline."""
    lon, lat = np.arange(-2, 2, step), np.arange(28, 32, step)
    floor = 4500 - 4000 * np.exp(-(lon**2 + (lat[:, None] - 30) ** 2) / 0.4**2)
    dz = np.diff(np.linspace(0, 1, levels + 1) ** 2)[:, None, None] * floor
    ocean = models.Ocean(dz, dz > 0, eos=EOS, rule="metres", lon=lon[None], lat=lat[:, None])
    profiles = 5 + 15 * np.exp(-ocean.depth / 1000), 12 - 8 * np.tanh((ocean.depth - 700) / 200)
    return [float(np.hypot(*ocean.geostrophic_velocity(35, T, 0)).max()) for T in profiles]


def budgets():
    grids = [(0.1, 20), (0.1, 40), (0.05, 40), (0.025, 80)]
    return {"seamount": [[*x, *false_current(*x)] for x in grids]}
