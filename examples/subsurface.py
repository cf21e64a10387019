"""Train a network to recover T and S down to 1000 m from the surface, with and without physics.

The field is the 1980-1999 mean of NOAA-GFDL's CM4 (CMIP6; Held et al. 2019), read from the
installed momlevel. Whole boxes of 10 by 20 degrees are held out, since neighbouring columns are
nearly alike.
"""

from importlib.resources import files

import equinox as eqx
import jax
import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
import optax
import xarray as xr

import teos_jax as teos
from teos_jax import models

STEPS, BATCH, SEEDS = 3000, 256, 3
eos = models.WRIGHT_REDUCED

cm4 = xr.load_dataset(files("momlevel") / "resources" / "CM4_historical.nc")
levels = int((cm4.z_l < 1001).sum())
depth, dz = cm4.z_l.values[:levels], np.diff(cm4.z_i)[:levels]
deep = np.isfinite(cm4.so.values[levels - 1]) & (cm4.so.values[0] > 30)
water = np.stack([cm4.so.values[:levels, deep], cm4.thetao.values[:levels, deep]])
lat, lon = (x[deep] for x in np.meshgrid(cm4.lat, cm4.lon, indexing="ij"))
held_out = (lat // 10 + 2 * (lon // 20)) % 5 == 0
train, test = np.flatnonzero(~held_out), np.flatnonzero(held_out)

# What a satellite sees: salinity, temperature and (here, steric) sea level, and where it is.
sea_level = models.steric_height(*water, 35, 0, depth, dz, eos=eos, rho0=1035).steric
seen = np.stack([*water[:, 0], sea_level, lat], axis=1)
seen = jnp.asarray((seen - seen[train].mean(0)) / seen[train].std(0), jnp.float32)
mean, spread = (f(water[..., train], axis=-1, keepdims=True) for f in (np.mean, np.std))
water = jnp.asarray(water)


def predict(network, columns):
    return mean + spread * jax.vmap(network, out_axes=1)(seen[columns]).reshape(2, levels, -1)


def density(state):
    return models.rho(*state, depth[:, None], eos=eos)


def loss(network, columns, physics):
    guess, truth = predict(network, columns), water[..., columns]
    misfit = jnp.mean(((guess - truth) / spread) ** 2)
    density_misfit = jnp.mean((density(guess) - density(truth)) ** 2) / 0.5**2
    instability = jnp.mean(jax.nn.relu(-models.Nsquared(*guess, depth, dz, eos=eos))) / 1e-5
    mixed = [models.mixed_layer_depth(*x, depth, eos=eos, smoothing=0.02) for x in (guess, truth)]
    mixed_misfit = jnp.mean(jnp.log(mixed[0] / mixed[1]) ** 2)
    return misfit + physics * (density_misfit + instability + 0.1 * mixed_misfit)


@teos.jit
def trained_guess(seed, physics):
    start, batches = jax.random.split(jax.random.key(seed))
    weights, layout = eqx.partition(eqx.nn.MLP(4, 2 * levels, 64, 2, key=start), eqx.is_array)
    adam = optax.adam(optax.cosine_decay_schedule(1e-2, STEPS))
    optimiser = optax.chain(optax.clip_by_global_norm(1.0), adam)

    def step(state, columns):
        weights, moments = state
        slopes = jax.grad(lambda w: loss(eqx.combine(w, layout), columns, physics))(weights)
        updates, moments = optimiser.update(slopes, moments)
        return (optax.apply_updates(weights, updates), moments), None

    columns = jax.random.choice(batches, train, (STEPS, BATCH))
    (weights, _), _ = jax.lax.scan(step, (weights, optimiser.init(weights)), columns)
    return predict(eqx.combine(weights, layout), test)


@jax.jit
def scores(guess):
    def rms(error):
        return jnp.sqrt(jnp.mean(error**2))

    truth = water[..., test]
    mixed = [models.mixed_layer_depth(*x, depth, eos=eos) for x in (guess, truth)]
    unstable = models.Nsquared(*guess, depth, dz, eos=eos) < -1e-6
    return {
        "S, rms": rms(guess[0] - truth[0]),
        "T, rms (K)": rms(guess[1] - truth[1]),
        "Density, rms (kg/m³)": rms(density(guess) - density(truth)),
        "Mixed layer, mean error (m)": jnp.abs(mixed[0] - mixed[1]).mean(),
        "Unstable interfaces (%)": 100 * unstable.mean(),
    }


runs = {
    name: [scores(trained_guess(seed, physics)) for seed in range(SEEDS)]
    for name, physics in (("T and S alone", 0.0), ("with physics", 1.0))
}
print(f"{len(train)} columns to train on, {len(test)} held out; the range over {SEEDS} seeds")
figure, axes = plt.subplots(1, 5, figsize=(13, 3.2), layout="constrained")
for axis, score in zip(axes, runs["with physics"][0], strict=True):
    values = np.array([[run[score] for run in seeds] for seeds in runs.values()])
    assert np.isfinite(values).all()
    ranges = (
        f"{name} {x.min():.3g} to {x.max():.3g}" for name, x in zip(runs, values, strict=True)
    )
    print(f"{score}: {', '.join(ranges)}")
    axis.bar(list(runs), values.mean(1), color=["0.7", "C0"])
    axis.plot(list(runs), values, "k.")
    axis.set_title(score, fontsize=10)
assert all(run["T, rms (K)"] < 0.5 * spread[1].mean() for seeds in runs.values() for run in seeds)
figure.suptitle("Errors on held-out columns of NOAA-GFDL CM4 (CMIP6); each dot is a seed")
figure.savefig("subsurface.png", dpi=90)
