"""Speed of `teos_jax` itself, with its arrays on the device, beside gsw."""

import compileall
import importlib.util
import subprocess
import sys
from functools import partial

import gsw
import jax
import jax.numpy as jnp
import numpy as np

import teos_jax as teos
from benchmarks.timing import (
    across_processes,
    in_fresh_process,
    once,
    side_by_side,
    steady,
)
from benchmarks.vectorised_c import compiled_rho
from teos_jax._boundary.registry import functions_of
from teos_jax._numerics.horner import nested
from teos_jax._tables.constants import SALINITY_UNIT
from teos_jax._tables.specvol_75 import SPECVOL
from tests.samples.casts import smooth
from tests.samples.waters import call_gsw, inputs
from tests.support.memory import peak_megabytes

N = 1_000_000
HEADLINE = [
    *("rho", "alpha_on_beta", "dynamic_enthalpy", "enthalpy_first_derivatives"),
    *("enthalpy_second_derivatives", "CT_second_derivatives", "pt_from_CT", "t_from_CT"),
    "enthalpy_second_derivatives_CT_exact",
]


def on_device(args, dtype=float):
    return [jax.device_put(x.astype(dtype)) if np.ndim(x) else x for x in args]


def bare_rho(SA, CT, p):
    """The same polynomial with no guard and no rules."""
    variables = p * 1e-4, CT * 0.025, jnp.sqrt((SA + 24) * (1 / SALINITY_UNIT))
    return 1 / nested({key[::-1]: c for key, c in SPECVOL.items()}, variables)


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
    add = jax.jit(lambda a, b, c: a + b + c)
    calls["a + b + c", "float64"] = partial(add, *on_device(inputs(teos.rho, N)))
    calls["bare Horner", "in jit"] = partial(jax.jit(bare_rho), *on_device(inputs(teos.rho, N)))
    table = {}
    for (name, variant), seconds in side_by_side(calls, 1).items():
        table.setdefault(name, {})[variant] = seconds
    return table


def headline():
    """Nine functions on all cores and on one."""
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


def gradient_times():
    """A misfit over the cells, alone and with its gradient in SA and CT, called again and again."""
    table = {}
    for function in (teos.rho, teos.t_from_CT):
        args = on_device(inputs(function, N))
        args.append(function(*args) + 0.1)

        def loss(SA, CT, p, observed, function=function):
            return jnp.mean((function(SA, CT, p) - observed) ** 2)

        for name, jit in (("jax.jit", jax.jit), ("teos.jit", teos.jit)):
            calls = {"forward": jit(loss), "gradient": jit(jax.value_and_grad(loss, (0, 1)))}
            times = side_by_side({k: partial(f, *args) for k, f in calls.items()})
            table[f"`{function.__name__}` in `{name}`"] = times
    return table


def gradients():
    """Over three processes."""
    return across_processes(gradient_times)


def one_size(n, library):
    block = inputs(teos.rho, min(n, N))
    args = [np.tile(x, max(n // N, 1)) for x in block]
    if library == "teos_jax":
        args = [jax.block_until_ready(jax.device_put(args.pop(0))) for _ in range(3)]
    module = {"teos_jax": teos, "gsw": gsw}.get(library) or importlib.import_module(library)
    call = partial(module.rho, *args)
    return {"seconds": steady(call), "peak MB": peak_megabytes()}


def sizes():
    """rho from 1e2 to 1e8 cells, each in a process of its own for its peak memory."""
    libraries = "gsw", "teos_jax", "teos_jax.gsw"
    return {
        10**k: {x: in_fresh_process(one_size, 10**k, x) for x in libraries} for k in range(2, 9)
    }


def column_times(name, columns):
    SA, CT, p = smooth(50, columns)
    calls = {"teos_jax": partial(getattr(teos, name), *on_device([SA, CT, p]))}
    first = once(calls["teos_jax"])
    compiled = jax.jit(getattr(teos, name)).lower(SA, CT, p).compile().memory_analysis()
    memory = (
        compiled.argument_size_in_bytes
        + compiled.output_size_in_bytes
        + compiled.temp_size_in_bytes
    )
    if columns <= 10_000:
        calls["gsw"] = partial(getattr(gsw, name), SA, CT, p[:, None] + 0 * SA)
    return side_by_side(calls, 1) | {"first call": first, "MB": memory * 1e-6}


def columns():
    """50 levels to 5000 dbar, at two widths."""
    names = "geo_strf_dyn_height", "Nsquared"
    return {
        name: {n: in_fresh_process(column_times, name, n) for n in (10_000, 100_000)}
        for name in names
    }


def importing():
    """Seconds beyond importing jax, with bytecode compiled as an installer does."""
    compileall.compile_dir(teos.__path__[0], quiet=1)
    program = "import jax, time; t = time.perf_counter(); import {}; print(time.perf_counter() - t)"
    return {
        module: float(
            np.median(
                [
                    float(subprocess.check_output([sys.executable, "-c", program.format(module)]))
                    for _ in range(7)
                ]
            )
        )
        for module in ("teos_jax", "teos_jax.gsw")
    }


def rivals():
    """rho in the other libraries, where they are installed."""
    args = inputs(teos.rho, N)
    calls = {"gsw": partial(gsw.rho, *args), "teos_jax": partial(teos.rho, *on_device(args))}
    if in_c := compiled_rho():
        calls["vectorised C on every core"] = partial(in_c, *args)
    if importlib.util.find_spec("gsw_torch"):
        import gsw_torch
        import torch

        calls["gsw-torch"] = partial(gsw_torch.rho, *map(torch.from_numpy, args))
    if importlib.util.find_spec("neutralocean"):
        import numba
        from neutralocean.eos.gsw import rho

        for target in ("cpu", "parallel"):
            kernel = numba.vectorize("f8(f8, f8, f8)", target=target)(lambda a, b, c: rho(a, b, c))
            calls[f"neutralocean, Numba target {target}"] = partial(kernel, *args)
    for call in calls.values():
        np.testing.assert_allclose(np.asarray(call()), calls["gsw"](), rtol=1e-9)
    return side_by_side(calls)
