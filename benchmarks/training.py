"""A loss and its gradient through an `Ocean`, beside the same loss written by hand."""

import tempfile
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

from benchmarks import by_hand
from benchmarks.by_hand import SETTINGS
from benchmarks.timing import WARM_MEMORY, in_fresh_process, once, side_by_side
from teos_jax import models
from tests.samples import cm4

CASES = *by_hand.DIAGNOSTICS, "smooth, exactly", *by_hand.OF_THE_WHOLE


def cm4_grid(every=1):
    """CM4's water, and the arguments of its `Ocean`."""
    S, T, depth, dz = cm4.arrays(every)
    lon, lat = (cm4.dataset()[name].values[::every] for name in ("lon", "lat"))
    arrays = {"dz": dz, "depth": depth, "lon": lon, "lat": lat}
    arguments = {name: np.float32(x) for name, x in arrays.items()} | {"wet": np.isfinite(S)}
    return np.float32(np.nan_to_num(S)), np.float32(np.nan_to_num(T)), arguments


def batch(S, T, size=2):
    """Members that differ by a little noise."""
    noise = np.float32(np.random.default_rng(0).normal(size=(2, size, *S.shape))) * (S > 0)
    return S + 0.002 * noise[0], T + 0.01 * noise[1]


def loss_of(function):
    """The sum of the squares of the results."""

    def loss(S, T):
        found = function(S, T)
        return sum((y * y).sum() for y in (found if isinstance(found, tuple) else [found]))

    return loss


def in_jax(every=1):
    """The water, and our cases and theirs."""
    S0, T0, grid = cm4_grid(every)
    water, S0, T0 = jax.device_put((batch(S0, T0), S0, T0))
    ours = by_hand.through_an_ocean(models.Ocean(**grid, **SETTINGS), S0, T0)
    theirs = by_hand.by_hand(jnp, jax.nn.sigmoid, jnp.take_along_axis, S0, T0, **grid)
    return water, {"ours": ours, "by hand": theirs}


def in_torch(every=1):
    """As `in_jax`."""
    import torch

    import teos_jax.torch as teos

    S0, T0, grid = cm4_grid(every)
    water = [torch.tensor(x, requires_grad=True) for x in batch(S0, T0)]
    S0, T0 = torch.tensor(S0), torch.tensor(T0)
    ours = by_hand.through_an_ocean(teos.models.Ocean(**grid, **SETTINGS), S0, T0)
    theirs = by_hand.by_hand(torch, torch.sigmoid, by_hand.gather, S0, T0, **grid)
    return water, {"ours": ours, "by hand": theirs}


def _timed(steps):
    first = {side: once(step) for side, step in steps.items()}
    return {"first": first, "steady": side_by_side(steps)}


def jax_steps(names):
    with jax.enable_x64(False):
        water, sides = in_jax()
        return {
            name: _timed(
                {
                    side: partial(jax.jit(jax.value_and_grad(loss_of(cases[name]), (0, 1))), *water)
                    for side, cases in sides.items()
                }
            )
            for name in names
        }


def torch_steps(names, compiled):
    import torch

    water, sides = in_torch()

    def step(function):
        loss = loss_of(function)
        if compiled:
            torch.compiler.reset()
            loss = torch.compile(loss, fullgraph=True)
        return lambda: torch.autograd.grad(loss(*water), water, allow_unused=True)

    step(torch.add)()  # so that no case is timed with the start of the compiler
    return {name: _timed({side: step(x[name]) for side, x in sides.items()}) for name in names}


def last_layers(in_pytorch):
    """Each alone, on 14,400 columns of CM4's first 19 levels with 0.3 K of noise."""
    S, T, grid = cm4_grid()
    sea = grid["wet"][18]
    S, T = (x[:19, sea][:, ::2][:, :14_400] for x in (S, T))
    T = T + np.float32(np.random.default_rng(0).normal(0, 0.3, T.shape))
    library, array = models, jnp.asarray
    if in_pytorch:
        import torch

        import teos_jax.torch as teos

        library, array = teos.models, torch.tensor
    ocean = library.Ocean(grid["dz"][:19], np.ones(S.shape, bool), **SETTINGS)
    names = "stabilise", "convective_adjustment"
    return side_by_side({x: partial(getattr(ocean, x), array(S), array(T)) for x in names})


def training():
    """In JAX."""
    steps = in_fresh_process(jax_steps, CASES, env=WARM_MEMORY)
    return {"steps": steps, "last layers": in_fresh_process(last_layers, False, env=WARM_MEMORY)}


def training_in_torch():
    """With nothing in Inductor's cache."""
    with tempfile.TemporaryDirectory() as folder:
        run = partial(in_fresh_process, env=WARM_MEMORY | {"TORCHINDUCTOR_CACHE_DIR": folder})
        return {
            "eager": run(torch_steps, CASES, False),
            "compiled": run(torch_steps, CASES, True),
            "last layers": run(last_layers, True),
        }
