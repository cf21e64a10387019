"""`models.stabilise` on the CM4 field with noise, beside solvers that take one column at a time."""

import warnings
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.timing import in_fresh_process, once, side_by_side
from teos_jax import models
from teos_jax.gsw import models as in_numpy
from tests.samples import cm4

EOS, N2_MIN, G = models.WRIGHT_REDUCED, 1e-9, 9.80665
SAMPLE = 300  # columns, from which the time of a loop over all is scaled up


def by_osqp(S, T, depth, dz, alpha, beta):
    """One column's problem with alpha and beta held fixed, which is the first of several steps."""
    import osqp
    from scipy import sparse

    spreads = [np.sqrt(np.cov(x, aweights=dz, ddof=0) + least) for x, least in ((S, 0), (T, 1e-4))]
    shape = len(dz) - 1, len(dz)
    steps = [sparse.diags([-x, x], [0, 1], shape) for x in (1e3 * beta, -1e3 * alpha)]
    wanted = 1e3 * N2_MIN * np.diff(depth) / G - steps[0] @ S - steps[1] @ T
    matrix = sparse.hstack([x * spread for x, spread in zip(steps, spreads, strict=True)], "csc")
    solver, weights = osqp.OSQP(), sparse.diags(np.tile(dz / dz.mean(), 2), format="csc")
    settings = {"eps_abs": 1e-7, "eps_rel": 1e-7, "verbose": False}
    solver.setup(weights, np.zeros(2 * len(dz)), matrix, wanted, wanted + np.inf, **settings)
    found = solver.solve(raise_error=False)
    return np.stack([S, T]) + found.x.reshape(2, -1) * np.c_[spreads], found.info.run_time


def by_neutralocean(S, T, depth, *_):
    from neutralocean.eos import jmd95
    from neutralocean.stability import stabilize_ST

    stabilize_ST(S.copy(), T.copy(), depth, eos=jmd95.rho, min_dLRPDdp=1e-7, verbose=False)


def by_isotonic_regression(S, T, depth, dz, *_):
    from scipy.optimize import isotonic_regression

    return isotonic_regression(T, weights=dz, increasing=False)


def some_columns(S, T, depth, dz):
    """With alpha and beta at their interfaces, which are not timed; and the number of all."""
    wet = np.argwhere(np.isfinite(S[1]))
    columns = []
    for j, i in np.random.default_rng(0).choice(wet, SAMPLE, replace=False):
        columns.append([x[np.isfinite(S[:, j, i])] for x in (S[:, j, i], T[:, j, i], depth, dz)])
        mid = [(x[1:] + x[:-1]) / 2 for x in columns[-1][:3]]
        columns[-1] += [f(*mid, eos=EOS) for f in (in_numpy.alpha, in_numpy.beta)]
    return columns, len(wet)


def measure():
    warnings.simplefilter("ignore")
    S, T, depth, dz = cm4.arrays()
    noise = np.random.default_rng(0).normal(size=(2, *S.shape))
    S, T = S + 0.2 * noise[0], T + 2 * noise[1]

    def ours(S, T, eos=EOS):
        return models.stabilise(S, T, depth.astype(S.dtype), dz.astype(S.dtype), eos=eos)

    def loss(S, T):
        return sum(jnp.nansum(y * y) for y in ours(S, T))

    fields, single = jax.device_put([(S, T), (S.astype("f4"), T.astype("f4"))])
    calls = {
        "ours": partial(ours, *fields),
        "float32": partial(ours, *single),
        "gradient": partial(jax.jit(jax.value_and_grad(loss, (0, 1))), *fields),
        "linear": partial(ours, 35 + 0 * fields[0], fields[1], models.linear()),
    }
    result = {"first": once(calls["ours"])} | side_by_side(calls, 2)
    columns, count = some_columns(S, T, depth, dz)
    solvers = {"OSQP": by_osqp, "neutralocean": by_neutralocean, "SciPy": by_isotonic_regression}
    for name, solver in solvers.items():
        chosen = columns[: SAMPLE // 10] if name == "neutralocean" else columns
        solver(*chosen[0])
        seconds = once(lambda solver=solver, chosen=chosen: [solver(*x) for x in chosen])
        result[name] = seconds * count / len(chosen)
    result["within OSQP"] = count * float(np.mean([by_osqp(*x)[1] for x in columns]))
    return result | {"columns": count}


def stabilising():
    return in_fresh_process(measure)
