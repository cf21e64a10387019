"""Check JAX's default device against the CPU, time it, and print a table to send us.

python -m benchmarks.device                      functions that use every form that a device has
python -m benchmarks.device rho models.Nsquared  only those
"""

import platform
import sys
from functools import partial

import jax
import numpy as np

import teos_jax as teos
from benchmarks.markdown import table
from benchmarks.timing import once, steady
from teos_jax._boundary.registry import FUNCTIONS
from tests.accelerators.agreement import USUAL, compared, programs, sample


def row(name, device, dtypes, cells):
    """Its entries in the table, and whether the device agrees with the CPU."""
    arrays, options = sample(FUNCTIONS[name])
    both, entries, agrees = programs(FUNCTIONS[name], options), [f"`{name}`"], True
    for dtype in dtypes:
        errors, good = compared(FUNCTIONS[name], dtype, partial(jax.default_device, device))
        entries.append(", ".join(f"{x:.0e}" for x in errors) + " **FAILED**" * (not good))
        agrees &= good
    copies = cells // max(x.size for x in arrays.values())
    wide = jax.device_put({n: np.tile(x.astype("float32"), copies) for n, x in arrays.items()})
    first = [once(partial(f, wide)) for f in both]
    entries.append(", ".join(f"{1e3 * steady(partial(f, wide), 5):.3g}" for f in both))
    return [*entries, ", ".join(f"{x:.1f}" for x in first)], agrees


def main(names):
    device = jax.devices()[0]
    dtypes = ["float32"] if device.platform == "tpu" else ["float32", "float64"]
    jax.config.update("jax_enable_x64", "float64" in dtypes)
    cells = 960 * (2_000 if device.platform == "cpu" else 20_000)
    rows = []
    for name in names:
        print(name, file=sys.stderr, flush=True)
        rows.append(row(name, device, dtypes, cells))
    print(
        f"\n{device.device_kind} ({device.platform}), {platform.platform()}, "
        f"jax {jax.__version__}, teos_jax {teos.__version__}.\n"
        f"Entries are for the value, then the gradient. Times are for {cells:,} float32 cells.\n"
    )
    header = ["Function", *(f"Off the CPU by, {x}" for x in dtypes), "Time (ms)", "First call (s)"]
    print(table(header, [entries for entries, _ in rows]))
    if device.platform == "cpu":
        print("\nJAX found no accelerator, so this compares the CPU with itself.")
    return 0 if all(agrees for _, agrees in rows) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or USUAL.split()))
