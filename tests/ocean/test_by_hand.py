"""The benchmark's rivals compute what an `Ocean` does, so that the race is fair."""

import jax
import numpy as np
import pytest

from benchmarks import training

# Its rival is a cruder quantity, as the manual says.
SAME = [name for name in training.CASES if name != "smooth"]


@pytest.mark.slow
def test_the_rivals_agree_with_an_ocean():
    """On water well away from the reference, so that float32 keeps the digits of the difference."""
    with jax.enable_x64(False):
        (S, T), sides = training.in_jax(every=6)
        for name in SAME:
            ours, theirs = (np.array(jax.jit(x[name])(S, T + (S > 0))) for x in sides.values())
            given = theirs != 0
            assert given.mean() > 0.2, name
            allowed = 0.01 if name == "Nsquared" else 0.002  # which takes rho0 for rho
            assert np.median(np.abs(ours[given] / theirs[given] - 1)) < allowed, name
