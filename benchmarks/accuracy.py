"""The errors of float32, and of the two fitted equations of state."""

import jax
import numpy as np

import teos_jax as teos
from teos_jax._boundary.registry import FUNCTIONS
from tests.samples.columns import column_arguments
from tests.samples.fits import PROPERTIES, error, fit_errors, funnel
from tests.samples.waters import call, inputs


def float32():
    """For each output: the largest error against float64 on the same inputs, the output's range,
    and the number of cells in which only one of the two is NaN."""
    table = {}
    for name, function in FUNCTIONS.items():
        single, double = (jax.tree.leaves(_call(function, dtype)) for dtype in (np.float32, float))
        table[name] = {
            output: _compare(np.asarray(low, float), np.asarray(high, float))
            for output, low, high in zip(function._definition.outputs, single, double, strict=True)
        }
        if len(table) % 50 == 0:
            jax.clear_caches()  # before the compiled kernels exhaust the process's memory maps
    return table


def _call(function, dtype):
    if function._definition.along_axis:
        arrays, options = column_arguments(function)
        return function(**{name: _cast(x, dtype) for name, x in arrays.items()}, **options)
    return call(function, *(_cast(x, dtype) for x in inputs(function, 20_000)))


def _cast(x, dtype):
    return x.astype(np.float32).astype(dtype) if isinstance(x, np.ndarray) else x


def _compare(single, double):
    both = np.isfinite(single) & np.isfinite(double)
    mismatches = int((np.isnan(single) != np.isnan(double)).sum())
    if not both.any():
        return [None, None, mismatches]
    return [float(np.abs(single - double)[both].max()), float(np.ptp(double[both])), mismatches]


def fits():
    """rms errors against the Gibbs function, over the funnel and in bands of 500 dbar."""
    band = funnel()[2] // 500
    return {
        name: {
            "rms": fit_errors(eos),
            "by pressure": {
                key: [float(np.sqrt(np.mean(error(key, eos)[band == i] ** 2))) for i in range(16)]
                for key in PROPERTIES
            },
        }
        for name, eos in (("POLY75", teos.POLY75), ("RATIONAL48", teos.RATIONAL48))
    }
