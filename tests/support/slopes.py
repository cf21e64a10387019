"""Gradients against one-sided differences, one coordinate at a time."""

import jax
import jax.numpy as jnp
import numpy as np

from tests.support.compare import outputs


def assert_between_sides(function, arrays, fixed=(), step=1e-7):
    """Where the two sides agree the slope is theirs, and at a kink it lies between them.

    The last axis of each array holds independent cases. Where a side is NaN, the other decides.
    Returns how many slopes were not zero.
    """
    cases = next(iter(arrays.values())).shape[-1]
    places = [(n, i) for n, x in arrays.items() if n not in fixed for i in np.ndindex(x.shape[:-1])]
    steps = {n: np.zeros((*x.shape[:-1], len(places), cases)) for n, x in arrays.items()}
    for k, (name, index) in enumerate(places):
        steps[name][(*index, k)] = step * (np.nanmax(np.abs(arrays[name])) or 1)
    steps = {n: dx.reshape(*dx.shape[:-2], -1) for n, dx in steps.items()}
    tiled = {n: np.tile(x, len(places)) for n, x in arrays.items()}

    def flat(arrays):
        return [jnp.atleast_2d(y) for y in outputs(function(**arrays))]

    both = jax.jit(lambda x: jax.jvp(flat, (x,), (steps,)))
    (values, slopes), (above, _), (below, _) = (
        both({n: x + sign * steps[n] for n, x in tiled.items()}) for sign in (0, 1, -1)
    )
    moving = 0
    for y, slope, up, down in zip(values, slopes, above, below, strict=True):
        y, slope, up, down = (
            np.asarray(x).reshape(len(x), -1, cases) for x in (y, slope, up, down)
        )
        assert np.isfinite(slope).all()
        assert not slope[np.isnan(y)].any()
        sides = np.stack([up - y, y - down])
        low, high = np.fmin(*sides), np.fmax(*sides)
        size = np.nan_to_num(np.abs(y)).max(axis=0)
        allowed = 1e-3 * np.abs(slope).max(axis=0) + 1e-13 * size + 1e-3 * step * step * size.max()
        jumps = np.fmin(*np.abs(sides)) > 1e4 * step * size  # on every side there is
        wrong = ((slope < low - allowed) | (slope > high + allowed)) & ~jumps
        assert not wrong.any(), [
            f"row {r}, case {c}, in {places[k]}: {slope[r, k, c]:.5g}, not {sides[:, r, k, c]}"
            for r, k, c in np.argwhere(wrong)[:6]
        ]
        moving += int((np.isfinite(low) & ~jumps & (slope != 0)).sum())
    assert moving > 0
    return moving
