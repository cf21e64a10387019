"""Seeded synthetic casts, shared with the tests."""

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


def column_arguments(function, columns=40):
    """Keywords with the levels along axis 0 of ragged casts."""
    SA, CT, p = ragged(columns=columns)
    rng, name = np.random.default_rng(3), function.__name__
    targets = np.round(np.sort(rng.uniform(0, 1, (7, columns)) ** 2 * 4000, axis=0) + 0.5, 3)
    values = {
        **dict.fromkeys(["SA", "tracer"], SA),
        **dict.fromkeys(["CT", "t", "y"], CT),
        **dict.fromkeys(["p", "x"], p),
        **dict.fromkeys(["p_i", "xi", "p_Neutral_Density"], targets),
        **dict.fromkeys(["Neutral_Density", "gamma_n"], rng.uniform(24, 28, targets.shape)),
        "p_ref": np.round(rng.uniform(50, 400, columns), 3),
        "lat": rng.uniform(10, 70, columns),
        "lon": np.linspace(170, 200, columns),
        "delta_p": rng.uniform(5, 200, SA.shape),
        "layer_index": np.arange(1.0, 8.0)[:, None] + np.zeros(columns),
        "geo_strf": CT - 20,
        "factor": np.full(columns, 7.0),
        "scale_factor": np.full(columns, 0.3),
    }
    if name == "distance":
        values |= {"lon": SA * 5, "lat": CT * 2}
    arguments = {n: values[n].copy() for n in function._definition.arrays if n != "max_dp"}
    return arguments | {"axis": 0} | ({"interpolate": True} if name == "mlp" else {})


def split(arguments):
    """The arrays, and the options."""
    arrays = {name: x for name, x in arguments.items() if isinstance(x, np.ndarray)}
    return arrays, {name: x for name, x in arguments.items() if name not in arrays}
