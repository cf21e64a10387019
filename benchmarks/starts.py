"""What it costs to start: a new process that works on one cast, with its imports and compiling."""

import os
import subprocess
import sys
from functools import partial

from benchmarks.timing import persistent_cache, steady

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


def one_cast():
    """With gsw, with the drop-in, and with the drop-in and a full persistent cache."""
    times = {name: new_process(ONE_CAST.format(name)) for name in ("gsw", "teos_jax.gsw")}
    with persistent_cache() as cache:
        return times | {"cached": new_process(ONE_CAST.format("teos_jax.gsw"), **cache)}
