"""Whether a device computes what the CPU does.

No two devices round alike, and a function that takes differences or searches a column magnifies
that. So the CPU's results are also found for inputs that are a few units of round-off away, and
each cell may differ by a multiple of how far those move.
"""

import numpy as np

from benchmarks.device.cases import case
from benchmarks.device.water import globe

HEADER = "Function", "Mode", "dtype", "Value off by", "Gradient off by", "Verdict"
SHAPE = 16, 18, 36
_NUDGES, _MULTIPLE = 6, 10
_LEAST = {"float32": 1e-5, "float64": 1e-12}  # what is always allowed, over the largest value


def check(name, library):
    """A row of the table. `library` is one of `libraries`."""
    water = globe(SHAPE)
    water.S[1, 2, 9, 3] = water.T[1, 2, 9, 3] = np.nan  # a bad value in the water
    own = case(name, water)
    arrays = {n: np.asarray(x, library.dtype) for n, x in own.arrays.items()}

    def scaled(factors):
        return arrays | {n: arrays[n] * float(k) for n, k in zip(own.moving, factors, strict=True)}

    # One factor for a whole array leaves its ties as they are.
    steps = np.random.default_rng(0).uniform(-4, 4, (_NUDGES, len(own.moving)))
    nudged = [scaled(1 + x * np.finfo(library.dtype).eps) for x in steps]
    expected, *nearby = library.on_the_cpu().evaluate(own, water.grid, [arrays, *nudged])
    # A CUDA graph is recorded at the second call, and the third must not repeat its results.
    other = scaled([0.99] * len(own.moving))
    found = library.evaluate(own, water.grid, [other, other, arrays])[-1]
    errors, verdicts = [], []
    for part in (0, 1):  # the values, and the gradients
        each = zip(found[part], expected[part], *(x[part] for x in nearby), strict=True)
        compared = [_compared(*x) for x in each]
        errors.append(f"{max(x for x, _ in compared):.0e}" if compared else "none")
        verdicts += [f"{('value', 'gradient')[part]}"] * (not all(ok for _, ok in compared))
    verdict = f"FAILED: the CPU has another {' and '.join(verdicts)}" if verdicts else "agrees"
    return [*errors, verdict]


def _compared(found, expected, *nearby):
    """The largest difference over the largest value, and whether every cell's is allowed."""
    if (found.shape, found.dtype) != (expected.shape, expected.dtype):
        return np.inf, False
    is_known = np.isfinite(expected)
    is_firm = (np.isfinite(nearby) == is_known).all(0)
    if (is_firm & (np.isfinite(found) != is_known)).any() or not (is_firm & is_known).any():
        return np.inf, False
    cells = is_firm & is_known
    largest = np.abs(expected[cells]).max()
    spread = np.abs(np.array(nearby)[:, cells] - expected[cells]).max(0)
    allowed = _MULTIPLE * (spread + np.quantile(spread, 0.99)) + _LEAST[found.dtype.name] * largest
    error = np.abs(found[cells] - expected[cells])
    return error.max() / (largest or 1), bool((error <= allowed).all())
