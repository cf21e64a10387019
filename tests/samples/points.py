"""Seeded points of SA, CT and p."""

import numpy as np


def ocean(n, SA=(0, 42), CT=(-2, 35), p=(0, 8000), seed=0):
    rng = np.random.default_rng(seed)
    return tuple(rng.uniform(*limits, n) for limits in (SA, CT, p))
