"""Compile, then rewrite the counts in the docs. `make accelerators` runs all of it.

python -m benchmarks.accelerators gpu           every function, with the GPU's plug-in installed
python -m benchmarks.accelerators tpu rho mlp   only those, with the TPU's
python -m benchmarks.accelerators report        no compiling

It needs Linux, and all of it takes about three hours on one core. `make accelerators
FUNCTIONS='rho mlp'` counts only those. tpu.json has only the pointwise functions; `make counts-tpu`
adds the rest. When a function's code changes, count it again or delete its counts. With a
new JAX count them all, since even a patch release can move the scratch by several fields.

Launches are the operations at the top level of a program, with those in a loop counted once for
each trip. On a TPU they are steps of one program, and most are the two ends of a prefetch. The
seconds to compile vary up to threefold with the machine's load.

Interpolation is to 50 levels, there are 13 surfaces or class edges, and `models` use
WRIGHT_REDUCED. A gradient is that of the sum of the squares of all results.
`tests/accelerators/cases.py` has the layouts, and in `limits` the counts that a column function
should keep within on 50 levels. Some functions exceed those, and the tests hold only a selection.
"""

import json
import multiprocessing
import sys
from pathlib import Path

import jax

from benchmarks.accelerators import tables
from tests.accelerators import cases, compiler

_LONGEST = 300  # s, for one program


def stored(platform):
    path = Path(__file__).with_name(f"{platform}.json")
    return path, json.loads(path.read_text()) if path.exists() else {}


def measure(platform, keys):
    """Each program is compiled in a worker, so that one which runs away can be stopped."""
    (path, results), pool = stored(platform), None
    for key in keys:
        name, _, layout = key.partition(", ")
        results[key] = []
        for gradient in (False, True)[: 1 + (name != "infunnel")]:
            pool = pool or multiprocessing.get_context("spawn").Pool(
                1, compiler.load, [platform], 40
            )
            task = pool.apply_async(cases.count, (platform, name, gradient, layout or "usual"))
            try:
                results[key].append(task.get(_LONGEST))
            except multiprocessing.TimeoutError:
                pool = pool.terminate()
                results[key].append(None)
        print(platform, key, *results[key], flush=True)
        lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(results.items()))
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    if pool:
        pool.terminate()


def main(platform="", *names):
    if platform in ("gpu", "tpu"):
        every = *cases.OF_COLUMNS, *cases.OF_THE_WHOLE, *cases.OF_OBSERVATIONS
        measure(platform, names or [*every, *cases.IN_OTHER_LAYOUTS, *cases.OF_CELLS])
    elif platform == "report":
        tables.write({name: stored(name)[1] for name in ("gpu", "tpu")}, jax.__version__)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
