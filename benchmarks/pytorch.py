"""`teos_jax.torch` beside gsw and gsw-torch. Only the processes that measure import torch."""

import tempfile
from functools import partial
from importlib.metadata import version

import gsw
import numpy as np

import teos_jax
from benchmarks.speed import HEADLINE, N
from benchmarks.timing import across_processes, in_fresh_process, once, side_by_side
from tests.samples.waters import inputs


def headline_times():
    import gsw_torch
    import torch

    import teos_jax.torch as teos

    table = {}
    for name in HEADLINE:
        args = inputs(getattr(teos_jax, name), N)
        single, double = ([torch.tensor(x, dtype=d) for x in args] for d in (torch.float, float))
        compiled = torch.compile(getattr(teos, name), fullgraph=True)
        calls = {
            "gsw": partial(getattr(gsw, name), *args),
            "eager": partial(getattr(teos, name), *single),
            "compiled": partial(compiled, *single),
            "compiled float64": partial(compiled, *double),
        }
        exact = np.atleast_2d(getattr(teos_jax, name)(*(x[:999] for x in args)))
        for key in list(calls)[1:]:
            error = np.atleast_2d(calls[key]())[:, :999] - exact
            assert (np.abs(error).max(1) < 1e-4 * np.abs(exact).max(1)).all(), (name, key)
        if hasattr(gsw_torch, name):
            calls["gsw-torch"] = partial(getattr(gsw_torch, name), *single)
        table[name] = side_by_side(calls, 1)
    return table


def first_calls():
    import torch

    import teos_jax.torch as teos

    args = [torch.tensor(x, dtype=torch.float32) for x in inputs(teos_jax.rho, N)]
    calls = {"eager": teos.rho, "compiled": torch.compile(teos.rho, fullgraph=True)}
    return {key: once(partial(f, *args)) for key, f in calls.items()}


def cold(function):
    """With nothing in Inductor's cache."""
    with tempfile.TemporaryDirectory() as folder:
        return in_fresh_process(function, env={"TORCHINDUCTOR_CACHE_DIR": folder})


def pytorch():
    """Needs the `torch-bench` extra."""
    return {
        "headline": across_processes(headline_times),
        "first calls": cold(first_calls),
        "versions": f"torch {version('torch')} and gsw-torch {version('gsw-torch')}",
    }
