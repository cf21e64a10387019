"""Train a network to recover T and S down to 1000 m from the surface, with physics in several ways.

The field is the 1980-1999 mean of NOAA-GFDL's CM4 (CMIP6; Held et al. 2019), read from the
installed momlevel. Whole boxes of 10 by 20 degrees are held out, since neighbouring columns are
nearly alike.
"""

import os
from functools import partial
from importlib.resources import files
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
import optax
import xarray as xr

import teos_jax as teos
from teos_jax import models

STEPS, BATCH, SEEDS = 3000, 256, int(os.environ.get("SEEDS", 3))

cm4 = xr.load_dataset(files("momlevel") / "resources" / "CM4_historical.nc").sel(z_l=slice(1001))
levels, deep = len(cm4.z_l), np.isfinite(cm4.so.values[-1]) & (cm4.so.values[0] > 30)
water = np.stack([x.values[:, deep].T for x in (cm4.so, cm4.thetao)])  # (S or T, column, level)
# No column has land in it, so the ocean is one column, and the others are its batch.
dz, wet = np.diff(cm4.z_i)[:levels], np.ones(levels, bool)
ocean = models.Ocean(dz, wet, eos=models.WRIGHT_REDUCED, rule="metres", rho0=1035)
lat, lon = (x[deep] for x in np.meshgrid(cm4.lat, cm4.lon, indexing="ij"))
held_out = (lat // 10 + 2 * (lon // 20)) % 5 == 0
train, test = np.flatnonzero(~held_out), np.flatnonzero(held_out)

# What a satellite sees: salinity, temperature and (here, steric) sea level, and where it is.
seen = np.stack([*water[..., 0], ocean.steric_height(*water, 35, 0).steric, lat], axis=1)
seen = jnp.asarray((seen - seen[train].mean(0)) / seen[train].std(0), jnp.float32)
mean, spread = (f(water[:, train], axis=1, keepdims=True) for f in (np.mean, np.std))
water = jnp.asarray(water)


class Weights(NamedTuple):
    """Of the terms of the loss, beside the misfit in T and S."""

    density: float = 0.0
    instability: float = 0.0
    threshold_depth: float = 0.0
    energy_depth: float = 0.0


# Each with whether `stabilise` is the network's last layer.
RUNS = {
    "T and S alone": (Weights(), False),
    "penalties, threshold depth": (Weights(1.0, 1.0, threshold_depth=0.1), False),
    "penalties, energy depth": (Weights(1.0, 1.0, energy_depth=0.1), False),
    "stabilise": (Weights(), True),
    "stabilise, density, threshold depth": (Weights(1.0, threshold_depth=0.1), True),
    "stabilise, density, energy depth": (Weights(1.0, energy_depth=0.1), True),
}


def predict(network, columns, stabilised):
    guess = mean + spread * jax.vmap(network)(seen[columns]).reshape(-1, 2, levels).swapaxes(0, 1)
    return jnp.stack(ocean.stabilise(*guess)) if stabilised else guess


def loss(guess, truth, weights):
    def log_misfit(depth_of):
        return jnp.mean(jnp.log(depth_of(*guess) / depth_of(*truth)) ** 2)

    instability = jnp.mean(jax.nn.relu(-ocean.Nsquared(*guess))) / 1e-5
    return (
        jnp.mean(((guess - truth) / spread) ** 2)
        + weights.density * jnp.mean((ocean.rho(*guess) - ocean.rho(*truth)) ** 2) / 0.5**2
        + weights.instability * instability
        + weights.threshold_depth * log_misfit(partial(ocean.mixed_layer_depth, smoothing=0.02))
        + weights.energy_depth * log_misfit(ocean.energy_mixed_layer_depth)
    )


@partial(teos.jit, static_argnames="stabilised")
def trained_guess(seed, weights, stabilised):
    start, batches = jax.random.split(jax.random.key(seed))
    network, layout = eqx.partition(eqx.nn.MLP(4, 2 * levels, 64, 2, key=start), eqx.is_array)
    adam = optax.adam(optax.cosine_decay_schedule(1e-2, STEPS))
    optimiser = optax.chain(optax.clip_by_global_norm(1.0), adam)

    def objective(network, columns):
        guess = predict(eqx.combine(network, layout), columns, stabilised)
        return loss(guess, water[:, columns], weights)

    def step(state, columns):
        network, moments = state
        updates, moments = optimiser.update(jax.grad(objective)(network, columns), moments)
        return (optax.apply_updates(network, updates), moments), None

    columns = jax.random.choice(batches, train, (STEPS, BATCH))
    (network, _), _ = jax.lax.scan(step, (network, optimiser.init(network)), columns)
    return predict(eqx.combine(network, layout), test, stabilised)


@jax.jit
def scores(guess):
    def rms(error):
        return jnp.sqrt(jnp.mean(error**2))

    truth = water[:, test]
    mixed = ocean.mixed_layer_depth(*guess) - ocean.mixed_layer_depth(*truth)
    return {
        "S, rms": rms(guess[0] - truth[0]),
        "T, rms (K)": rms(guess[1] - truth[1]),
        "Density, rms (kg/m³)": rms(ocean.rho(*guess) - ocean.rho(*truth)),
        "Mixed layer, mean error (m)": jnp.abs(mixed).mean(),
        "Unstable interfaces (%)": 100 * jnp.mean(ocean.Nsquared(*guess) < -1e-6),
    }


runs = {
    name: [scores(trained_guess(seed, weights, stabilised=last)) for seed in range(SEEDS)]
    for name, (weights, last) in RUNS.items()
}
print(f"{len(train)} columns to train on, {len(test)} held out; the range over {SEEDS} seeds")
figure, axes = plt.subplots(1, 5, figsize=(14, 3.2), layout="constrained", sharey=True)
for axis, score in zip(axes, runs["stabilise"][0], strict=True):
    values = np.array([[run[score] for run in seeds] for seeds in runs.values()])
    assert np.isfinite(values).all()
    ranges = (
        f"{name}: {x.min():.3g} to {x.max():.3g}" for name, x in zip(runs, values, strict=True)
    )
    print(score, *ranges, sep="\n    ")
    axis.barh(
        list(runs), values.mean(1), color=["C0" if last else "0.7" for _, last in RUNS.values()]
    )
    axis.plot(values, list(runs), "k.")
    axis.set_title(score, fontsize=10)
axes[0].invert_yaxis()
assert all(run["Unstable interfaces (%)"] == 0 for run in runs["stabilise"])
assert all(run["T, rms (K)"] < 0.5 * spread[1].mean() for seeds in runs.values() for run in seeds)
figure.suptitle("Errors on held-out columns of NOAA-GFDL CM4 (CMIP6); each dot is a seed")
figure.savefig("subsurface.png", dpi=90)
