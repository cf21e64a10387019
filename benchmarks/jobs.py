"""Whole jobs, beside gsw: a global field, a training step on it, and one cast in a new process."""

import os
import subprocess
import sys
import time
import warnings
from functools import partial

import gsw
import jax
import jax.numpy as jnp
import numpy as np

import teos_jax as teos
import teos_jax.gsw
from benchmarks.timing import in_fresh_process, once, persistent_cache, side_by_side, steady
from tests.samples import cm4
from tests.samples.waters import inputs


def field():
    """SP, t, p, lon and lat of CM4, on 35 levels at one degree."""
    SP, pt, depth, _ = cm4.arrays()
    lon, lat = cm4.dataset().lon.values, cm4.dataset().lat.values[:, None]
    p, SR = gsw.p_from_z(-depth[:, None, None], lat), gsw.SR_from_SP(SP)
    return SP, gsw.t_from_CT(SR, gsw.CT_from_pt(SR, pt), p), p, lon, lat


def pipeline(module, SP, t, p, lon, lat):
    SA = module.SA_from_SP(SP, p, lon, lat)
    CT = module.CT_from_t(SA, t, p)
    N2, _ = module.Nsquared(SA, CT, p, lat)
    return module.sigma0(SA, CT), N2, module.geo_strf_dyn_height(SA, CT, p)


def field_times():
    args = field()
    on_device, ours = jax.device_put(args), partial(pipeline, teos)
    calls = {
        "`teos_jax.gsw`": partial(pipeline, teos_jax.gsw, *args),
        "direct calls": partial(ours, *on_device),
        "in `jax.jit`": partial(jax.jit(ours), *on_device),
        "in `teos.jit`": partial(teos.jit(ours), *on_device),
    }
    first = {name: once(call) for name, call in calls.items()}
    with warnings.catch_warnings(action="ignore"):
        reference = once(partial(pipeline, gsw, *args))
    return {"gsw": reference, "first": first, "steady": side_by_side(calls, 1)}


def training_times():
    """A step of descent on SP and t, for a misfit in all three results. gsw has no gradient."""
    SP, t, *place = jax.device_put(field())
    observed = pipeline(teos, SP, t + 0.1, *place)

    def loss(state, observed, place):
        pairs = zip(pipeline(teos, *state, *place), observed, (1, 1e4, 1), strict=True)
        return sum(jnp.sum(jnp.nan_to_num(weight * (y - seen)) ** 2) for y, seen, weight in pairs)

    def step(state, *data):
        value, slopes = jax.value_and_grad(loss)(state, *data)
        return value, jax.tree.map(lambda x, slope: x - 1e-6 * slope, state, slopes)

    calls = {
        f"{work.__name__}, in `{name}`": partial(jit(work), (SP, t), observed, place)
        for work in (loss, step)
        for name, jit in (("jax.jit", jax.jit), ("teos.jit", teos.jit))
    }
    return {
        "first": {name: once(call) for name, call in calls.items()},
        "steady": side_by_side(calls, 1),
    }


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
    call = partial(teos.rho, *jax.device_put(inputs(teos.rho, 1_000_000)))
    warm = steady(call)
    cold = [time.sleep(1) or once(call) for _ in range(7)]
    return {"steady": warm, "cold": float(np.median(cold))}


def jobs():
    """Each in a process of its own."""
    programs = {name: ONE_CAST.format(name) for name in ("gsw", "teos_jax.gsw")}
    programs["floor"] = "import jax; jax.jit(lambda x: x + 1)(1.0).block_until_ready()"
    with persistent_cache() as cache:
        cached = {"cached": new_process(programs["teos_jax.gsw"], **cache)}
    return {
        "field": in_fresh_process(field_times),
        "training": in_fresh_process(training_times),
        "one cast": {name: new_process(program) for name, program in programs.items()} | cached,
        "pause": in_fresh_process(after_a_pause),
    }
