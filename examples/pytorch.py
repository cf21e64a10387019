"""Train a PyTorch network to recover T and S down to 1000 m from the surface.

The field is the 1980-1999 mean of NOAA-GFDL's CM4 (CMIP6; Held et al. 2019), read from the
installed momlevel. Whole boxes of 10 by 20 degrees are held out.
"""

from importlib.resources import files

import numpy as np
import torch
import xarray as xr
from torch import nn

from teos_jax.torch.models import WRIGHT_REDUCED, Ocean

STEPS, BATCH, EOS = 1000, 256, WRIGHT_REDUCED

cm4 = xr.load_dataset(files("momlevel") / "resources" / "CM4_historical.nc").sel(z_l=slice(1001))
dz, sea = np.diff(cm4.z_i)[: len(cm4.z_l)], cm4.so.values[0] > 30
lat, lon = (x[sea] for x in np.meshgrid(cm4.lat, cm4.lon, indexing="ij"))
held_out = torch.tensor((lat // 10 + 2 * (lon // 20)) % 5 == 0)

# (S or T, level, column), with zeros below the sea floor.
water = torch.tensor(np.stack([cm4.so.values[:, sea], cm4.thetao.values[:, sea]])).float()
mean = water[..., ~held_out].nanmean(-1, keepdim=True)
spread = (water[..., ~held_out] - mean).square().nanmean(-1, keepdim=True).sqrt()
wet, water = water[0].isfinite(), water.nan_to_num()
seen = torch.column_stack([((water - mean) / spread)[:, 0].T, torch.tensor(lat / 45).float()])


def predict(network, columns):
    """The guess, the truth, and the ocean of these columns."""
    guess = mean + spread * network(seen[columns]).T.unflatten(0, (2, -1))
    return guess, water[..., columns], Ocean(dz, wet[:, columns], eos=EOS, rule="metres", land=0)


def loss(guess, truth, ocean, physics):
    total = ((guess - truth) / spread * ocean.wet).square().mean()
    if physics:
        total += (ocean.rho(*guess) - ocean.rho(*truth)).square().mean() / 0.5**2
        ours, theirs = (ocean.mixed_layer_depth(*x, smoothing=0.02) for x in (guess, truth))
        total += 0.1 * (ours / theirs).log().square().mean()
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
        loss(*predict(network, columns), physics).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0, error_if_nonfinite=True)
        optimiser.step()
        schedule.step()
    return network.requires_grad_(False)


def scores(network):
    guess, truth, ocean = predict(network, held_out)
    ours, theirs = (ocean.mixed_layer_depth(*x) for x in (guess, truth))
    density = ocean.rho(*guess) - ocean.rho(*truth)
    return {
        "T, rms (K)": (guess - truth)[1, ocean.wet].square().mean().sqrt(),
        "Density, rms (kg/m³)": density[ocean.wet].square().mean().sqrt(),
        "Mixed layer, mean error (m)": (ours - theirs).abs().mean(),
    }


plain, physical = (scores(trained(physics)) for physics in (False, True))
print(f"{(~held_out).sum()} columns to train on, {held_out.sum()} held out")
for name in plain:
    print(f"{name}: {plain[name]:.3g} from T and S alone, {physical[name]:.3g} with the physics")
assert physical["T, rms (K)"] < 0.5 * spread[1].mean()
assert physical["Mixed layer, mean error (m)"] < plain["Mixed layer, mean error (m)"]
