"""What it costs to start: a first call, one cast in a new process, and a call after a pause."""

import os
import subprocess
import sys
import time
from functools import partial

import jax
import numpy as np

import teos_jax as teos
from benchmarks.speed import HEADLINE, N, on_device
from benchmarks.timing import in_fresh_process, once, persistent_cache, steady
from tests.samples.waters import inputs

FIRST_CALLS = "rho", "t_from_CT", HEADLINE[-1]
ONE_CAST = """
import numpy as np, {} as gsw
p = np.arange(1000.0)
t, C = 4 + 20 * np.exp(-p / 300), 33 + 20 * np.exp(-p / 300)
SA = gsw.SA_from_SP(gsw.SP_from_C(C, t, p), p, 200, 30)
CT = gsw.CT_from_t(SA, t, p)
results = gsw.sigma0(SA, CT), gsw.Nsquared(SA, CT, p, 30)[0], gsw.geo_strf_dyn_height(SA, CT, p)
assert all(np.isfinite(y).all() for y in results)
"""


def new_process(program, **env):
    return steady(
        partial(subprocess.check_call, [sys.executable, "-c", program], env=os.environ | env), 5
    )


def after_a_pause():
    call = partial(teos.rho, *jax.device_put(inputs(teos.rho, N)))
    warm = steady(call)
    cold = [time.sleep(1) or once(call) for _ in range(7)]
    return {"steady": warm, "cold": float(np.median(cold))}


def first_call(name):
    function = getattr(teos, name)
    return once(partial(function, *on_device(inputs(function, N))))


def starts():
    """Each in a process of its own."""
    programs = {name: ONE_CAST.format(name) for name in ("gsw", "teos_jax.gsw")}
    programs["floor"] = "import jax; jax.jit(lambda x: x + 1)(1.0).block_until_ready()"
    casts = {name: new_process(program) for name, program in programs.items()}
    with persistent_cache() as cache:
        casts["cached"] = new_process(programs["teos_jax.gsw"], **cache)
        for _ in ("fill", "read"):
            cached = {name: in_fresh_process(first_call, name, env=cache) for name in FIRST_CALLS}
    return {
        "first call": {name: in_fresh_process(first_call, name) for name in FIRST_CALLS},
        "cached": cached,
        "one cast": casts,
        "pause": in_fresh_process(after_a_pause),
    }
