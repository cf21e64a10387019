"""How everything here is timed.

A time is the median of 15 calls in a row (`steady`), and the libraries that are compared take turns
in one run (`side_by_side`). On a shared virtual machine the time of a cheap function can still vary
twofold between processes, so the headline figures are also medians over three (`across_processes`).

Compare times only within one part of the results, since the parts may come from different machines.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager

import jax
import numpy as np

# With these glibc keeps all that is freed, as a GPU's allocator does, and no call pays for first
# touching its memory.
WARM_MEMORY = {
    "MALLOC_MMAP_MAX_": "0",
    "MALLOC_ARENA_MAX": "1",
    "MALLOC_TRIM_THRESHOLD_": str(2**40),
}


def once(call):
    """Seconds until the result is ready."""
    start = time.perf_counter()
    result = call()
    if not isinstance(result, np.ndarray):  # waiting would double the time of a small call of gsw
        jax.block_until_ready(result)
    return time.perf_counter() - start


def steady(call, count=15):
    """The median of calls in a row, after 0.15 s of them to wake every core.

    A call of over 0.2 s is timed only twice, and one of under a millisecond many more times.
    """
    seconds = min(once(call), once(call))
    count = 2 if seconds > 0.2 else count * 20 if seconds < 1e-3 else count
    while seconds < 0.15:
        seconds += once(call)
    return float(np.median([once(call) for _ in range(count)]))


def side_by_side(calls, rounds=3, summary=np.median):
    """The steady time of each call. They take turns, so a slow spell falls on all."""
    samples = [{key: steady(call) for key, call in calls.items()} for _ in range(rounds)]
    return {key: float(summary([sample[key] for sample in samples])) for key in calls}


@contextmanager
def persistent_cache():
    """The environment of processes that share a new cache of compiled programs."""
    with tempfile.TemporaryDirectory() as folder:
        yield {
            "JAX_COMPILATION_CACHE_DIR": folder,
            "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0",
        }


def in_fresh_process(function, *args, env=None, one_core=False):
    """The result of a function of this package in a new interpreter, with x64 on."""
    pin = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); " * one_core
    program = (
        f"{pin}import json; from {function.__module__} import {function.__name__} as f; "
        f"print(json.dumps(f(*{args!r})))"
    )
    environment = os.environ | {"JAX_ENABLE_X64": "1"} | (env or {})
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    return json.loads(printed.splitlines()[-1])


def across_processes(function, *args, **options):
    """The median of each figure over three processes. One may have bad luck with its heap."""
    results = [in_fresh_process(function, *args, **options) for _ in range(3)]
    return jax.tree.map(lambda *figures: float(np.median(figures)), *results)


def geometric_mean(values):
    return float(np.exp(np.mean(np.log(list(values)))))
