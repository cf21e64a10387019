"""The benchmark's rivals compute what an `Ocean` does, so that the race is fair."""

import jax
import numpy as np
import pytest

from benchmarks import training

# Of the median difference. Theirs lose digits in float32, take rho0 for rho, or smooth crudely.
LOOSER = {"Nsquared": 0.02, "steric_height": 0.1, "smooth": 0.2}


@pytest.mark.slow
def test_the_rivals_agree_with_an_ocean():
    with jax.enable_x64(False):
        water, sides = training.in_jax(every=6)
        for name in training.CASES:
            ours, theirs = (np.array(jax.jit(cases[name])(*water)) for cases in sides.values())
            given = theirs != 0
            assert given.mean() > 0.2, name
            assert np.median(np.abs(ours[given] / theirs[given] - 1)) < LOOSER.get(name, 0.002), (
                name
            )
