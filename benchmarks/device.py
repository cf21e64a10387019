"""Check JAX's default device against the CPU, time it, and print a table to send us.

python -m benchmarks.device                      functions that use every form that a device has
python -m benchmarks.device rho models.Nsquared  only those
"""

import platform
import sys
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

import teos_jax as teos
from benchmarks.markdown import table
from benchmarks.timing import once, steady
from tests.accelerators.cases import FUNCTIONS
from tests.samples.columns import column_arguments
from tests.samples.kinds import required_options
from tests.samples.waters import inputs

USUAL = """rho t_from_CT enthalpy_second_derivatives_CT_exact SA_from_SP t_freezing Nsquared
geo_strf_dyn_height sa_ct_interp models.Nsquared models.heat_content models.mixed_layer_depth
models.hydrostatic_pressure models.wave_speed models.isopycnal_depth models.remap_to_density"""
# Of the largest value. A gradient in float32 may have lost many digits to differences of levels.
ALLOWED = {"float32": (1e-3, 3e-2), "float64": (1e-10, 1e-8)}


def sample(function):
    """Arrays with independent cases along their last axis, and the options."""
    if function._definition.along_axis:
        return column_arguments(function)
    names, values = function._definition.arrays, inputs(function, 960)
    orders = dict(zip(function._definition.orders, values, strict=False))
    arrays = {n: x.copy() for n, x in zip(names, values[len(orders) :], strict=True)}
    arrays[names[0]][::7] = np.nan
    return arrays, orders | required_options(function)


def programs(function, options):
    def value(arrays):
        return jax.tree.leaves(function(**arrays, **options))

    def loss(moving, arrays):
        return sum(jnp.nansum(y) for y in value(arrays | moving))

    def gradient(arrays):
        fields = [n for n in arrays if n in ("S", "T", "SA", "CT")] or list(arrays)[:1]
        return jax.tree.leaves(jax.grad(loss)({n: arrays[n] for n in fields}, arrays))

    return jax.jit(value), jax.jit(gradient)


def difference(found, expected):
    """The largest, over the largest value. It is infinite if the NaN cells are not the same."""
    worst = 0.0
    for x, y in zip(*jax.device_get((found, expected)), strict=True):
        if (np.isnan(x) != np.isnan(y)).any() or np.isnan(y).all():
            return np.inf
        worst = max(worst, np.nanmax(np.abs(x - y)) / (np.nanmax(np.abs(y)) or 1))
    return worst


def row(name, device, dtypes, cells):
    """Its entries in the table, and whether the device agrees with the CPU."""
    arrays, options = sample(FUNCTIONS[name])
    both, entries, agrees = programs(FUNCTIONS[name], options), [f"`{name}`"], True
    for dtype in dtypes:
        typed = {n: x.astype(dtype) for n, x in arrays.items()}
        there, here = (jax.device_put(typed, x) for x in (device, jax.devices("cpu")[0]))
        errors = [difference(f(there), f(here)) for f in both]
        good = all(x <= most for x, most in zip(errors, ALLOWED[dtype], strict=True))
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
