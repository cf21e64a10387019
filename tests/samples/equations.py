"""Equations of state that mean nothing, but call what a user's might."""

import jax
import jax.numpy as jnp
import numpy as np

from teos_jax import models

_OF_NUMPY = "abs sqrt exp exp2 expm1 log log2 log10 log1p sin cos tan arcsin arccos arctan sinh "
_OF_NUMPY += "cosh tanh arcsinh square reciprocal"
_FUNCTIONS = [
    *(getattr(jnp, name) for name in _OF_NUMPY.split()),
    *(jax.nn.softplus, jax.nn.sigmoid, jax.nn.gelu, jax.scipy.special.erf, jax.scipy.special.erfc),
    lambda x: jax.lax.clamp(0.4, x, 0.5) + jnp.hypot(x, 1) + x**x,
    lambda x: jnp.polyval(np.arange(4.0), x) + jnp.interp(x, np.arange(4) / 4, np.arange(4.0) ** 2),
    lambda x: jnp.cbrt(x - 1) + jnp.select([x < 0.4, x < 0.5, x < 0.6], [x, x**2, x**3], 1 - x),
    lambda x: jax.lax.cond(x > 0.45, jnp.sin, jnp.cos, x),
]


def _density(S, T, p, params):
    x = 0.2 + T / 103 + S / 207 + p / 1e5
    return 1000 + sum(f(x) / (count + 1) for count, f in enumerate(_FUNCTIONS))


OF_MANY_FUNCTIONS = models.Equation(_density, {})


def _network(S, T, p, k):
    hidden = jnp.tanh(k["first"] @ jnp.stack([S / 35, T / 20, p / 4000]))
    squares = jnp.einsum("i,ji,j->", hidden, k["second"], hidden)
    return 1000 + 0.8 * S - 0.2 * T + 0.004 * p + 0.1 * (squares + (hidden @ k["second"])[0])


_rng = np.random.default_rng(0)
NETWORK = models.Equation(
    _network, {"first": _rng.normal(size=(4, 3)), "second": _rng.random((4, 4))}
)
