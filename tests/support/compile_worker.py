"""Compile derivatives as a user would, with XLA's default flags, and stop if memory runs away.

Arguments: "grad" or "hessian", then the labels of functions. Prints seconds and megabytes.
"""

import os
import sys
import threading
import time

import jax
import jax.numpy as jnp
import numpy as np

from tests.samples.columns import column_arguments
from tests.samples.waters import call, inputs
from tests.support.compare import outputs
from tests.support.exports import EVERY, label
from tests.support.memory import peak_megabytes

MOST_MEGABYTES = 2000


def watch_memory():
    while peak_megabytes() < MOST_MEGABYTES:
        time.sleep(0.1)
    print(f"over {MOST_MEGABYTES} MB", file=sys.stderr, flush=True)
    os._exit(1)


def results_and_arguments(function):
    if function._definition.along_axis:
        arrays, options = column_arguments(function)
        return (lambda x: outputs(function(**x, **options))), arrays
    args, count = inputs(function, 40), len(function._definition.orders)
    return (lambda x: outputs(call(function, *args[:count], *x))), args[count:]


def main(derivative, labels):
    jax.config.update("jax_enable_x64", True)
    threading.Thread(target=watch_memory, daemon=True).start()
    for function in (f for f in EVERY if label(f) in labels):
        f, x = results_and_arguments(function)
        count = len(function._definition.outputs)
        for chosen in {(count - 1,), tuple(range(count))}:

            def loss(x, f=f, chosen=chosen):
                return sum(jnp.nansum(f(x)[i]) for i in chosen)

            jax.clear_caches()
            start = time.perf_counter()
            slopes = jax.tree.leaves(jax.jit(getattr(jax, derivative)(loss))(x))
            assert all(np.isfinite(slope).all() for slope in slopes)
            print(
                label(function),
                round(time.perf_counter() - start, 1),
                round(peak_megabytes()),
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
