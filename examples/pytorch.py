"""Train a PyTorch network to recover T and S down to 1000 m from the surface.

The field is the 1980-1999 mean of NOAA-GFDL's CM4 (CMIP6; Held et al. 2019), read from the
installed momlevel. Whole boxes of 10 by 20 degrees are held out.
"""

from importlib.resources import files

import numpy as np
import torch
import xarray as xr
from torch import nn

import teos_jax.torch as teos

STEPS, BATCH = 1000, 256
eos = teos.models.WRIGHT_REDUCED

cm4 = xr.load_dataset(files("momlevel") / "resources" / "CM4_historical.nc").sel(z_l=slice(1001))
depth = cm4.z_l.values
sea = cm4.so.values[0] > 30
lat, lon = (x[sea] for x in np.meshgrid(cm4.lat, cm4.lon, indexing="ij"))
held_out = torch.tensor((lat // 10 + 2 * (lon // 20)) % 5 == 0)

# (column, S or T, level), with NaN below the sea floor.
water = torch.tensor(np.stack([cm4.so.values[:, sea].T, cm4.thetao.values[:, sea].T], 1)).float()
mean = water[~held_out].nanmean(0)
spread = (water[~held_out] - mean).square().nanmean(0).sqrt()
seen = torch.column_stack([((water - mean) / spread)[..., 0], torch.tensor(lat / 45).float()])


def predict(network, columns):
    guess = mean + spread * network(seen[columns]).unflatten(1, mean.shape)
    return guess.where(water[columns].isfinite(), torch.nan)


def density(state):
    return teos.models.rho(*state.unbind(1), depth, eos=eos)


def mixed_layer(state, smoothing=None):
    S, T = state.unbind(1)
    return teos.models.mixed_layer_depth(S, T, depth, eos=eos, smoothing=smoothing, axis=1)


def mean_square(error):
    """Over the water. The square of a NaN would spoil the gradient."""
    return error[error.isfinite()].square().mean()


def loss(guess, truth, physics):
    total = mean_square((guess - truth) / spread)
    if physics:
        total += mean_square(density(guess) - density(truth)) / 0.5**2
        total += 0.1 * mean_square(mixed_layer(guess, 0.02).log() - mixed_layer(truth, 0.02).log())
    return total


def trained(physics):
    torch.manual_seed(0)
    layers = nn.Linear(3, 64), nn.GELU(), nn.Linear(64, 64), nn.GELU(), nn.Linear(64, mean.numel())
    network = nn.Sequential(*layers)
    optimiser = torch.optim.Adam(network.parameters(), 1e-2)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, STEPS)
    train = (~held_out).nonzero()[:, 0]
    for columns in train[torch.randint(len(train), (STEPS, BATCH))]:
        optimiser.zero_grad()
        loss(predict(network, columns), water[columns], physics).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0, error_if_nonfinite=True)
        optimiser.step()
        schedule.step()
    return network.requires_grad_(False)


def scores(network):
    guess, truth = predict(network, held_out), water[held_out]
    return {
        "T, rms (K)": mean_square(guess[:, 1] - truth[:, 1]).sqrt(),
        "Density, rms (kg/m³)": mean_square(density(guess) - density(truth)).sqrt(),
        "Mixed layer, mean error (m)": (mixed_layer(guess) - mixed_layer(truth)).abs().nanmean(),
    }


plain, physical = (scores(trained(physics)) for physics in (False, True))
print(f"{(~held_out).sum()} columns to train on, {held_out.sum()} held out")
for name in plain:
    print(f"{name}: {plain[name]:.3g} from T and S alone, {physical[name]:.3g} with the physics")
assert physical["T, rms (K)"] < 0.5 * spread[1].mean()
assert physical["Mixed layer, mean error (m)"] < plain["Mixed layer, mean error (m)"]
