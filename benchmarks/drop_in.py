"""Speed and memory of `teos_jax.gsw`, NumPy in to NumPy out, beside gsw."""

from functools import partial

import gsw
import numpy as np

import teos_jax.gsw
from benchmarks.timing import in_fresh_process, side_by_side
from tests.samples.waters import waters
from tests.support.memory import peak_megabytes

LIBRARIES = {"gsw": gsw, "teos_jax.gsw": teos_jax.gsw}


def chain(module, w):
    SA = module.SA_from_SP(w["SP"], w["p"], w["lon"], w["lat"])
    return module.sigma0(SA, module.CT_from_t(SA, w["t"], w["p"]))


WORK = {
    "rho": lambda module, w: module.rho(w["SA"], w["CT"], w["p"]),
    "t_from_CT": lambda module, w: module.t_from_CT(w["SA"], w["CT"], w["p"]),
    "SA_from_SP, CT_from_t, sigma0": chain,
}


def cells(n):
    block = waters(min(n, 1_000_000))
    return {k: np.resize(block[k], n) for k in ("SA", "CT", "p", "SP", "t", "lon", "lat")}


def times(n):
    w = cells(n)
    return {
        name: side_by_side(
            {key: partial(work, module, w) for key, module in LIBRARIES.items()},
            1 if n > 1e6 else 3,
        )
        for name, work in WORK.items()
    }


def extra_megabytes():
    """Peak memory beyond inputs and outputs at 1e8 cells, the start of JAX's backend included."""
    SA, CT = np.full((10_000, 10_000), 35.0), np.full((10_000, 10_000), 10.0, ">f4")
    before = peak_megabytes()
    rho = teos_jax.gsw.rho(SA, CT, np.linspace(0, 5000, 10_000)[:, None])
    return peak_megabytes() - before - rho.nbytes * 1e-6


def drop_in():
    """Three kinds of work at several sizes, each size in a process of its own, and memory."""
    return {
        "times": {n: in_fresh_process(times, n) for n in (100, 1000, 10**4, 10**5, 10**7)},
        "extra MB": in_fresh_process(extra_megabytes),
    }
