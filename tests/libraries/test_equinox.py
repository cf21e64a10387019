"""An equinox module as an equation of state."""

import equinox
import jax
import jax.numpy as jnp
import numpy as np
from numpy.testing import assert_allclose

import teos_jax as teos


class Network(equinox.Module):
    layers: equinox.nn.MLP

    def __call__(self, SA, CT, p, params):
        return teos.cp0 * CT + p * (9.7 + 0.01 * self.layers(jnp.stack([SA, CT]) / 40))


def test_gradients_reach_a_callable_pytree():
    network = Network(equinox.nn.MLP(2, "scalar", 3, 1, jnp.tanh, key=jax.random.key(0)))
    slope = jax.grad(lambda eos: teos.specvol(35, 10, 0, eos=eos))(teos.EquationOfState(network))
    expected = equinox.filter_grad(lambda n: n(35.0, 10.0, 1.0, None) / 1e4)(network)
    for ours, theirs in zip(*map(jax.tree.leaves, (slope, expected)), strict=True):
        assert np.any(theirs)
        assert_allclose(ours, theirs, rtol=1e-12)
