"""A flax model among the parameters of an equation of state."""

import jax.numpy as jnp
from flax import nnx
from numpy.testing import assert_allclose

import teos_jax as teos


def test_a_model_that_holds_a_random_key():
    rngs = nnx.Rngs(0)
    model = nnx.Sequential(
        nnx.Linear(1, 1, rngs=rngs), nnx.Dropout(0.5, deterministic=True, rngs=rngs)
    )
    eos = teos.EquationOfState(lambda SA, CT, p, net: p * (10 + net(CT[None])[0]), model)
    assert_allclose(
        teos.specvol(35, 2, 0, eos=eos), 1e-4 * (10 + model(jnp.array([2.0]))[0]), rtol=1e-6
    )
