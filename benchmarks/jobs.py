"""Whole jobs, beside gsw: a global field, and a training step on it."""

import warnings
from functools import partial

import gsw
import jax
import jax.numpy as jnp

import teos_jax as teos
import teos_jax.gsw
from benchmarks.timing import in_fresh_process, once, side_by_side
from tests.samples import cm4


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
        f"step, in `{name}`": partial(jit(step), (SP, t), observed, place)
        for name, jit in (("jax.jit", jax.jit), ("teos.jit", teos.jit))
    }
    return {
        "first": {name: once(call) for name, call in calls.items()},
        "steady": side_by_side(calls, 1),
    }


def jobs():
    """Each in a process of its own."""
    return {"field": in_fresh_process(field_times), "training": in_fresh_process(training_times)}
