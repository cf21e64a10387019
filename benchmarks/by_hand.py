"""What an emulator's author would write instead: plain formulas under a fixed mask, unguarded.

The same lines serve JAX and PyTorch. Fields are (batch, level, y, x) in float32, and zero on land.
All that does not depend on S and T is worked out beforehand, the reference density included.
"""

import numpy as np

from teos_jax import models
from teos_jax._tables import wright

RHO0, CP, G, DT, RADIUS, OMEGA = 1035, 3992, 9.8, 5 * 86400, 6.371e6, 7.292115e-5
SETTINGS = {
    "eos": models.WRIGHT_REDUCED,
    "rule": "metres",
    "land": 0,
    "rho0": RHO0,
    "cp": CP,
    "g": G,
}
DIAGNOSTICS = "rho", "Nsquared", "heat_content", "steric_height", "mixed_layer_depth", "smooth"
OF_THE_WHOLE = "conserve_heat", "conserve_salt", "surface_currents", "geostrophic_velocity"


def through_an_ocean(ocean, S0, T0):
    """Each case as a function of S and T. Sea level is made up from T."""
    return {
        "rho": ocean.rho,
        "Nsquared": ocean.Nsquared,
        "heat_content": lambda S, T: ocean.heat_content(T, bottom=700),
        "steric_height": lambda S, T: ocean.steric_height(S, T, S0, T0).steric,
        "mixed_layer_depth": ocean.mixed_layer_depth,
        "smooth": lambda S, T: ocean.mixed_layer_depth(S, T, smoothing=0.01),
        "smooth, exactly": lambda S, T: ocean.mixed_layer_depth(S, T, smoothing=0.01),
        "conserve_heat": lambda S, T: ocean.conserve_heat(T0, T, 10, DT).T,
        "conserve_salt": lambda S, T: ocean.conserve_salt(S0, S, 1e-6, DT).S,
        "surface_currents": lambda S, T: ocean.surface_geostrophic_velocity(T[:, 0] / 30),
        "geostrophic_velocity": lambda S, T: ocean.geostrophic_velocity(S, T, T[:, 0] / 30),
    }


def density(S, T, P):
    """Wright's equation, with P in Pa."""
    a, b, c = wright.ALPHA0_REDUCED, wright.P0_REDUCED, wright.LAMBDA_REDUCED
    alpha0 = a[0, 0] + a[0, 1] * T + a[2, 0] * S
    p = (P + b[0, 0]) + b[2, 0] * S + T * (b[0, 1] + T * (b[0, 2] + b[0, 3] * T) + b[2, 1] * S)
    lam = c[0, 0] + c[2, 0] * S + T * (c[0, 1] + T * (c[0, 2] + c[0, 3] * T) + c[2, 1] * S)
    return p / (lam + alpha0 * p)


def gather(x, index, axis):
    """take_along_axis, as PyTorch's users write it."""
    return x.gather(axis, index)


def by_hand(xp, sigmoid, take, S0, T0, *, wet, dz, depth, lon, lat):
    """The same cases. `xp` is jax.numpy or torch, and `take` its take_along_axis."""

    def held(x):
        return xp.asarray(np.float32(x))

    dz, z, phi = dz[:, None, None], depth[:, None, None], np.radians(lat)[:, None]
    mask, P, P_mid = held(wet), held(1e4 * z), held(1e4 * (z[1:] + z[:-1]) / 2)
    per_density = held(wet[1:] * G / RHO0 / np.diff(z, axis=0))
    to_700 = held(RHO0 * CP * wet * np.clip(700 - (np.cumsum(dz, 0) - dz), 0, dz))
    thickness, rho_ref = held(wet * dz), density(S0, T0, P)
    levels, floor, deeper = held(depth), held((wet * z).max(0)), xp.asarray(wet & (z > 10))
    edges = np.radians(np.clip(np.r_[-90, (lat[1:] + lat[:-1]) / 2, 90], -90, 90))
    area = np.diff(np.sin(edges))[:, None] * wet[0]
    volume, mean_depth = held(wet * dz * area / area.sum()), (wet * dz * area).sum() / area.sum()
    below_10 = int(np.searchsorted(depth, 10, "right"))
    part = float((10 - depth[below_10 - 1]) / (depth[below_10] - depth[below_10 - 1]))
    width = held(wet[below_10:] * np.diff(z[below_10:], axis=0, prepend=10))
    at_first = 1e-6 * float(np.exp(-12))
    per_slope = np.where(np.abs(lat[:, None]) > 5, G / (2 * OMEGA * np.sin(phi) * RADIUS), 0)
    dx, dy = 2 * np.radians(lon[1] - lon[0]) * np.cos(phi), 2 * np.radians(lat[1] - lat[0])
    inside = [wet & np.roll(wet, 1, axis) & np.roll(wet, -1, axis) for axis in (1, 2)]
    inside[0][:, [0, -1]] = False
    to_u, to_v = held(-per_slope / dy * inside[0]), held(per_slope / dx * inside[1])

    def over_threshold(S, T):
        rho = density(S, T, 0)
        above, below = rho[:, below_10 - 1 : below_10], rho[:, below_10 : below_10 + 1]
        return rho - (above + part * (below - above) + 0.03)

    def mixed_layer_depth(S, T):
        excess = over_threshold(S, T)
        k = xp.argmax(((excess > 0) & deeper) * 1, 1)[:, None]
        found, j = k > 0, (k - 1) * (k > 0)
        above, below = take(excess, j, 1), take(excess, k, 1)
        part = above / xp.where(found, above - below, 1)
        return xp.where(found, levels[j] + part * (levels[k] - levels[j]), floor)[:, 0]

    def smoothed(S, T):
        """The very quantity that an `Ocean` gives, for the levels below 10 m."""
        x = 400 * over_threshold(S, T)[:, below_10:]
        a = xp.concatenate([0 * x[:, :1] - 12, x[:, :-1]], axis=1)
        near_a, near_b = xp.clip(a, -30, 30), xp.clip(x, -30, 30)
        weight = (width + 1e-6 * mask[below_10:]) * xp.exp(near_b)
        before = [
            xp.concatenate([0 * x[:, :1], xp.cumsum(y, 1)[:, :-1]], axis=1) + at_first * k
            for y, k in ((weight * near_b, -12), (weight, 1))
        ]
        q = sigmoid(-before[0] / before[1])
        at_a, at_b = 1 + q * xp.exp(near_a), 1 + q * xp.exp(near_b)
        is_short = abs(x - a) < 0.05
        rest = xp.clip(x, None, 30) - xp.clip(a, None, 30) - xp.log(at_b / at_a)
        mean = xp.where(is_short, 2 / (at_a + at_b), rest / xp.where(is_short, 1, x - a))
        return 10 * mask[0] + xp.sum(q * mean * width, 1)

    def total(x):
        return xp.sum(x * volume, (1, 2, 3))[:, None, None, None]

    def currents(head, to_u, to_v):
        u, v = (xp.roll(head, -1, axis) - xp.roll(head, 1, axis) for axis in (-2, -1))
        return to_u * u, to_v * v

    def geostrophic_velocity(S, T):
        weight = (density(S, T, P) - RHO0) * (thickness / RHO0)
        return currents(T[:, :1] / 30 + xp.cumsum(weight, 1) - weight / 2, to_u, to_v)

    return {
        "rho": lambda S, T: density(S, T, P) * mask,
        "Nsquared": lambda S, T: (
            (density(S[:, 1:], T[:, 1:], P_mid) - density(S[:, :-1], T[:, :-1], P_mid))
            * per_density
        ),
        "heat_content": lambda S, T: xp.sum(T * to_700, 1),
        "steric_height": lambda S, T: xp.sum((rho_ref - density(S, T, P)) * thickness, 1) / RHO0,
        "mixed_layer_depth": mixed_layer_depth,
        "smooth": lambda S, T: xp.sum(sigmoid(over_threshold(S, T) * -400) * thickness, 1),
        "smooth, exactly": smoothed,
        "conserve_heat": lambda S, T: (
            (T - (total(T - T0) - 10 * DT / (RHO0 * CP)) / float(mean_depth)) * mask
        ),
        "conserve_salt": lambda S, T: (
            S * (1 - (total(S - S0) - 1e-6 * DT * 1000 / RHO0) / total(S))
        ),
        "surface_currents": lambda S, T: currents(T[:, 0] / 30, to_u[0], to_v[0]),
        "geostrophic_velocity": geostrophic_velocity,
    }
