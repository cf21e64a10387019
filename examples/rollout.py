"""Let a network step an ocean alone, with and without budgets and convection as its last layers.

It learns one step of a simple model: the upper 500 m of NOAA-GFDL's CM4 (CMIP6; Held et al. 2019)
under seasonal fluxes, with vertical diffusion and convection. Then it runs 500 steps of five days.
"""

from importlib.resources import files

import equinox as eqx
import jax
import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
import optax
import xarray as xr

import teos_jax.xarray  # noqa: F401
from teos_jax import models

DT, YEAR, STEPS, UPDATES = 5 * 86400.0, 73, 500, 2000

cm4 = xr.load_dataset(files("momlevel") / "resources" / "CM4_historical.nc")
cm4 = cm4.sel(z_l=slice(500), z_i=slice(550), lat=slice(-60, 60, 10), lon=slice(None, None, 10))
ocean = cm4.teos(eos=models.WRIGHT_REDUCED, rule="metres").ocean(land=0)
start = jnp.nan_to_num(np.stack([cm4.so, cm4.thetao]))  # (S or T, level, y, x)
lat, dz = jnp.radians(ocean.lat)[:, None] + 0 * ocean.lon, ocean.dz[:, None, None]


def fluxes(step):
    """Of heat in W/m^2 and of fresh water in kg/m^2/s, into the ocean."""
    season = jnp.sin(2 * jnp.pi * step / YEAR)
    return 120 * season * jnp.sin(lat), 2e-5 * season * jnp.cos(3 * lat)


def model(water, step):
    heat, rain = fluxes(step)
    through_top = jnp.stack([-water[0, 0] * rain, heat / ocean.cp]) / ocean.rho0
    between = -1e-5 * jnp.diff(water, axis=1) / jnp.diff(ocean.depth)[:, None, None] * ocean.wet[1:]
    downward = jnp.concatenate([through_top[:, None], between, 0 * between[:, :1]], axis=1)
    return jnp.stack(ocean.convective_adjustment(*water - DT * jnp.diff(downward, axis=1) / dz))


@eqx.filter_jit
def run(advance, *settings):
    def step(water, number):
        return (advance(water, number, *settings),) * 2

    return jnp.concatenate([start[None], jax.lax.scan(step, start, jnp.arange(STEPS))[1]])


truth = run(model)
mean, spread = (f(truth, (0, 3, 4), where=ocean.wet)[..., None, None] for f in (jnp.mean, jnp.std))
usual_change = jnp.std(jnp.diff(truth, axis=0), (0, 2, 3, 4), where=ocean.wet)[:, None, None, None]


def emulator(water, step, network, with_physics):
    heat, rain = fluxes(step)
    scaled = jnp.where(ocean.wet, (water - mean) / spread, 0)
    seen = [
        *scaled,
        10 * jnp.diff(scaled[1], axis=0),
        ocean.wet,
        heat[None] / 50,
        rain[None] / 1e-5,
    ]
    change = jax.vmap(jax.vmap(network))(jnp.concatenate(seen).T).T.reshape(water.shape)
    S, T = jnp.where(ocean.wet, water + usual_change * change, 0)
    if with_physics:
        S = ocean.conserve_salt(water[0], S, 0, DT, freshwater_flux=rain).S
        T = ocean.conserve_heat(water[1], T, heat, DT).T
        S, T = ocean.convective_adjustment(S, T)
    return jnp.stack([S, T])


@eqx.filter_jit
def trained(with_physics):
    """On single steps of the first two years, from water that has a little noise."""
    levels, (first, rest) = len(dz), jax.random.split(jax.random.key(0))
    mlp = eqx.nn.MLP(4 * levels + 1, 2 * levels, 64, 2, jax.nn.gelu, key=first)
    network, layout = eqx.partition(mlp, eqx.is_array)
    optimiser = optax.adam(optax.cosine_decay_schedule(3e-3, UPDATES))

    def loss(network, key):
        step = jax.random.randint(key, (), 0, 2 * YEAR)
        water = truth[step] + usual_change * jax.random.normal(key, start.shape) * ocean.wet
        guess = emulator(water, step, eqx.combine(network, layout), with_physics)
        return jnp.mean(((guess - model(water, step)) / usual_change) ** 2)

    def update(state, key):
        updates, moments = optimiser.update(jax.grad(loss)(state[0], key), state[1])
        return (optax.apply_updates(state[0], updates), moments), None

    state = network, optimiser.init(network)
    (network, _), _ = jax.lax.scan(update, state, jax.random.split(rest, UPDATES))
    return eqx.combine(network, layout)


def scores(water):
    (S, T), (dS, dT) = water.swapaxes(0, 1), (water - truth).swapaxes(0, 1)
    # N2 is NaN for water that cannot exist, which is not stable either.
    unstable = (~(ocean.Nsquared(S, T) >= 0)).sum((1, 2, 3)) / ocean.wet[1:].sum()
    return {
        "Drift of mean S": ocean.mean(dS),
        "Drift of mean T (K)": ocean.mean(dT),
        "Unstable interfaces (%)": 100 * unstable,
        "Error of T, rms (K)": jnp.sqrt(ocean.mean(dT**2)),
    }


plain = trained(with_physics=False)
runs = {
    "network alone": scores(run(emulator, plain, False)),
    "last layers added after training": scores(run(emulator, plain, True)),
    "trained with its last layers": scores(run(emulator, trained(with_physics=True), True)),
}
figure, axes = plt.subplots(1, 4, figsize=(14, 3.2), layout="constrained")
shown = (-0.02, 0.02), (-0.1, 0.1), (-1, 40), (0, 3)
for axis, score, limits in zip(axes, runs["network alone"], shown, strict=True):
    print(score)
    for name, found in runs.items():
        print(
            f"    {name}: {found[score][YEAR]:.2g} after a year, {found[score][-1]:.2g} at the end"
        )
        axis.plot(np.arange(1, STEPS + 1), found[score][1:], label=name)
    axis.set(title=score, xlabel="Step", ylim=limits)
axes[0].legend()
for found in list(runs.values())[1:]:
    assert abs(found["Drift of mean T (K)"]).max() < 1e-3
    assert found["Unstable interfaces (%)"][1:].max() == 0
figure.savefig("rollout.png", dpi=90)
