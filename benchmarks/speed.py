"""Speed of `teos_jax` itself, with its arrays on the device, beside gsw."""

import sys
from functools import partial

import gsw
import jax
import numpy as np

import teos_jax as teos
from benchmarks.timing import across_processes, in_fresh_process, once, side_by_side, steady
from benchmarks.vectorised_c import compiled_rho
from teos_jax._boundary.registry import functions_of
from tests.samples.waters import call_gsw, inputs

N = 1_000_000
HEADLINE = [
    *("rho", "alpha_on_beta", "dynamic_enthalpy", "enthalpy_first_derivatives"),
    *("enthalpy_second_derivatives", "CT_second_derivatives", "pt_from_CT", "t_from_CT"),
    "enthalpy_second_derivatives_CT_exact",
]


def on_device(args, dtype=float):
    return [jax.device_put(x.astype(dtype)) if np.ndim(x) else x for x in args]


def headline_times(variants):
    calls = {}
    for name in HEADLINE:
        function = getattr(teos, name)
        args = inputs(function, N)
        calls[name, "gsw"] = partial(getattr(gsw, name), *args)
        calls[name, "float64"] = partial(function, *on_device(args))
        if variants:
            calls[name, "float32"] = partial(function, *on_device(args, np.float32))
            calls[name, "in jit"] = partial(jax.jit(function), *on_device(args))
            calls[name, "in teos.jit"] = partial(teos.jit(function), *on_device(args))
    table = {}
    for (name, variant), seconds in side_by_side(calls, 1).items():
        table.setdefault(name, {})[variant] = seconds
    return table


def headline():
    """Nine functions on all cores, as a median over three processes, and on one core."""
    result = {"all cores": across_processes(headline_times, True)}
    if sys.platform == "linux":
        result["one core"] = in_fresh_process(headline_times, False, one_core=True)
    return result


def every_function():
    """Each pointwise function from cold caches. gsw's slowest are timed on a tenth of the cells."""
    table = {}
    for name, function in functions_of(teos).items():
        if function._definition.along_axis:
            continue
        args = inputs(function, N)
        ours = partial(function, *on_device(args))
        jax.clear_caches()
        table[name] = {"first call": once(ours), "float64": steady(ours, 9)}
        if hasattr(gsw, name):
            tenth = partial(call_gsw, name, *(x[: N // 10] if np.ndim(x) else x for x in args))
            seconds = 10 * min(once(tenth), once(tenth))
            whole = partial(call_gsw, name, *args)
            table[name]["gsw"] = seconds if seconds > 0.1 else steady(whole, 3)
    return table


def beside_c():
    """`rho` beside the same polynomial in vectorised C. Needs gcc."""
    args = inputs(teos.rho, N)
    calls = {"teos_jax": partial(teos.rho, *on_device(args)), "C": partial(compiled_rho(), *args)}
    for call in calls.values():
        np.testing.assert_allclose(np.asarray(call()), gsw.rho(*args), rtol=1e-9)
    return side_by_side(calls)
