"""A million observations on CM4: locating them, and sampling beside a gather by hand."""

import time
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.by_hand import SETTINGS
from benchmarks.timing import WARM_MEMORY, in_fresh_process, side_by_side
from benchmarks.training import cm4_grid
from teos_jax import models


def gathered(x, stencil):
    """Eight cells for each observation, with no check."""
    cells, weights = stencil
    return (x.ravel()[cells] * weights).sum(0)


def measured(count=1_000_000):
    with jax.enable_x64(False):
        _, T, grid = cm4_grid()
        lon, lat, p = np.random.default_rng(0).uniform([0, -80, 0], [360, 80, 2e3], (count, 3)).T
        rows = grid["lat"][:, None]
        bent = np.broadcast_arrays(grid["lon"] + np.sin(rows / 9), rows)
        found = {}
        for name, places in {"regular": {}, "curved": {"lon": bent[0], "lat": bent[1]}}.items():
            ocean, start = models.Ocean(**grid | places, **SETTINGS), time.perf_counter()
            floats = jax.block_until_ready(ocean.locate(lon, lat, p=p))
            found[name] = time.perf_counter() - start
        stencil, T = [floats._arrays[name] for name in ("cells", "weights")], jnp.asarray(T)
        sides = {"ours": (lambda x, y: y.sample(x), floats), "by hand": (gathered, stencil)}
        for name, way in {"sample": lambda f: f, "gradient": _gradient}.items():
            calls = {side: partial(jax.jit(way(f)), T, given) for side, (f, given) in sides.items()}
            found[name] = side_by_side(calls, 5)
        return found


def _gradient(function):
    return jax.grad(lambda *x: jnp.square(function(*x)).sum())


def observations():
    """The first call of `locate` includes compiling `z_from_p`."""
    return in_fresh_process(measured, env=WARM_MEMORY)
