"""Whether a device computes what the CPU does. `make device` asks this of a real one."""

import jax
import jax.numpy as jnp
import numpy as np

from tests.samples.columns import column_arguments
from tests.samples.kinds import orders, required_options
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
    arrays = {n: x.copy() for n, x in zip(names, values[-len(names) :], strict=True)}
    arrays[names[0]][::7] = np.nan
    return arrays, orders(function) | required_options(function)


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


def compared(function, dtype, on_the_device):
    """The differences in the value and in the gradient, and whether they are allowed.

    `on_the_device()` is a context in which JAX computes there.
    """
    arrays, options = sample(function)
    typed = {name: x.astype(dtype) for name, x in arrays.items()}
    with jax.default_device(jax.devices("cpu")[0]):
        expected = [f(typed) for f in programs(function, options)]
    with on_the_device():
        found = [f(typed) for f in programs(function, options)]
    errors = list(map(difference, found, expected))
    return errors, all(x <= most for x, most in zip(errors, ALLOWED[dtype], strict=True))
