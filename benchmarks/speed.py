"""Speed of `teos_jax` itself, with its arrays on the device, beside gsw."""

import sys
from functools import partial

import gsw
import jax
import numpy as np

import teos_jax as teos
from benchmarks.timing import (
    across_processes,
    geometric_mean,
    in_fresh_process,
    once,
    side_by_side,
    steady,
)
from benchmarks.vectorised_c import compiled_rho
from teos_jax._boundary.registry import functions_of
from tests.samples.waters import call_gsw, inputs

N = 1_000_000
HEADLINE = [
    *("rho", "alpha_on_beta", "dynamic_enthalpy", "enthalpy_first_derivatives"),
    *("enthalpy_second_derivatives", "CT_second_derivatives", "pt_from_CT", "t_from_CT"),
    "enthalpy_second_derivatives_CT_exact",
]
ALLOCATORS = {
    "By default": {},
    "With huge pages": {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"},
    "With the heap kept": {
        "MALLOC_ARENA_MAX": "1",
        "MALLOC_TRIM_THRESHOLD_": "4000000000",
        "MALLOC_MMAP_THRESHOLD_": "1000000000",
    },
}


def on_device(args, dtype=float):
    return [jax.device_put(x.astype(dtype)) if np.ndim(x) else x for x in args]


def headline_times(variants, names=HEADLINE, cells=N):
    calls = {}
    for name in names:
        function = getattr(teos, name)
        args = [np.resize(x, cells) if np.ndim(x) else x for x in inputs(function, N)]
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


def large():
    """Results too large for the allocator to keep. A field of CM4 has 2.3 million cells."""

    def speed_up(cells, one_core, env):
        how = {"env": env, "one_core": one_core}
        times = in_fresh_process(headline_times, False, HEADLINE[1:6], cells, **how)
        return geometric_mean(x["gsw"] / x["float64"] for x in times.values())

    sizes = [(2_300_000, False), (12_000_000, False), (2_300_000, True)]
    return [[*size, *(speed_up(*size, env) for env in ALLOCATORS.values())] for size in sizes]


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
