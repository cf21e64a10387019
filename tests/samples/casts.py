"""Seeded synthetic casts."""

import numpy as np


def smooth(levels, columns, deepest=5000.0):
    """SA, CT and a 1-D p: a thermocline and a halocline of random strength, with some noise."""
    rng = np.random.default_rng(0)
    p = np.round(deepest * np.linspace(0, 1, levels) ** 2, 3)
    warmth, salt, scale = rng.uniform((5, -1, 300), (26, 1.5, 900), (columns, 3)).T
    decay = np.exp(-p[:, None] / scale)
    noise = rng.normal(size=(2, levels, columns)) * decay
    return 34.8 + salt * decay + 0.02 * noise[0], 1.5 + warmth * decay + 0.1 * noise[1], p


def ragged(levels=24, columns=40):
    """As `smooth`, with a p of its own for each column, and every kind of missing data."""
    rng = np.random.default_rng(1)
    SA, CT, p = smooth(levels, columns)
    p = np.round(p[:, None] * rng.uniform(0.5, 1.2, columns) + rng.uniform(0, 1, SA.shape), 3)
    p[0, ::2] = 0
    SA, CT = (x + 0.005 * rng.normal(size=x.shape) for x in (SA, CT))
    SA[np.arange(levels)[:, None] > rng.integers(8, levels + 8, columns)] = np.nan  # sea floor
    CT[rng.random(CT.shape) < 0.08] = np.nan  # gaps
    p[rng.random(p.shape) < 0.02] = np.nan
    SA[:, 0] = np.nan  # land
    SA[1:, 1] = np.nan  # one sample
    CT[:2, 2] = np.nan  # starts deep
    SA[:5, 3], CT[:5, 3] = SA[0, 3], 20  # a fully mixed layer
    p[5, 4] = p[4, 4] + 0.002  # very fine spacing
    SA[5, 4], CT[5, 4] = SA[4, 4] + 1e-5, CT[4, 4] - 1e-4
    return SA, CT, p


def layered(levels=24, columns=40):
    """S, T, depth and dz as a model writes them, with every awkward kind of column."""
    rng = np.random.default_rng(2)
    S, T, p = smooth(levels + 1, columns, 4000.0)
    S, T = (x[1:] + 0.005 * rng.normal(size=(levels, columns)) for x in (S, T))
    dz = np.diff(p)[:, None] * rng.uniform(0.5, 1.2, S.shape)  # partial layers
    floor = np.arange(levels)[:, None] > rng.integers(10, levels + 8, columns)
    dz[6:8, 5], dz[0, 6], dz[4, 7] = 0, 0, 0  # vanished, and in one column masked too
    S[4, 7] = np.nan
    T[[5, 6], 8] = T[[6, 5], 8] + [-1, 1]  # an inversion
    depth = np.cumsum(dz, 0) - dz / 2
    S[floor], dz[floor & (np.arange(columns) % 2 == 0)] = np.nan, np.nan
    S[:, 0] = np.nan  # land
    S[1:, 1] = np.nan  # one layer
    S[:4, 2] = np.nan  # under an ice shelf
    S[:5, 3], T[:5, 3] = S[0, 3], T[0, 3]  # a fully mixed layer
    return S, np.where(np.isnan(S), np.nan, T), depth, dz
