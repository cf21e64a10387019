"""Random densities, such as a user might write. Each is finite, and so are its derivatives."""

import inspect

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax

from teos_jax import models


def _inner(S, T, p, k):
    return jnp.sin(k[0] * T)


# Each takes the parameters, and then some earlier values.
STEPS = [
    lambda k, a, b: a + b,
    lambda k, a, b: a - 0.3 * b,
    lambda k, a, b: a * jnp.sin(b),
    lambda k, a, b: a * b / (1 + b * b),
    lambda k, a, b: jnp.arctan2(a, 2 + jnp.cos(b)),
    lambda k, a: -a * 1 + 0 * a,
    lambda k, a: (a + 0) / 3 + jnp.float32(0.25),
    lambda k, a, b, c: jnp.where(a > 0.137, b, c),
    lambda k, a, b: jnp.where((a < 0.311) & ~(b >= -0.217), a, 0.5),
    lambda k, a, b: jnp.where((a > 0.411) | jnp.isnan(b), 1, b),
    lambda k, a, b: (a > 0.113) * b,
    lambda k, a, b: lax.cond(a > 0.219, jnp.sin, jnp.cos, b),
    lambda k, a, b: lax.select_n((a > 0.171).astype(jnp.int32), a, b),
    lambda k, a: jnp.clip(a, -0.413, 0.617),
    lambda k, a, b: jnp.maximum(a, b + 0.071) - jnp.minimum(a, 0.193),
    lambda k, a: jnp.abs(a - 0.123) + jnp.sign(a - 0.321),
    lambda k, a: jnp.floor(a + 0.159) + (a + 0.263).astype(jnp.int32) * a / 4,
    lambda k, a: (a + 0.017) % 0.7,
    lambda k, a, b: a * lax.stop_gradient(jnp.cos(b)),
    lambda k, a: jnp.sin(a) ** 3 + (2 + a * a) ** -2 + jnp.square(jnp.cos(a)),
    lambda k, a: (1 + a * a) ** 0.3 + jnp.sqrt(1 + a * a) / 2 - lax.rsqrt(2 + a * a),
    lambda k, a, b: (1.5 + jnp.sin(a)) ** jnp.cos(b),
    lambda k, a: jnp.exp(-a * a) + jnp.log1p(a * a) - jnp.expm1(jnp.sin(a)),
    lambda k, a: jnp.tanh(a),
    lambda k, a: jax.nn.sigmoid(a) + jax.nn.relu(a - 0.091) + jax.nn.softplus(a) / 2,
    lambda k, a: jax.nn.gelu(a) + jax.scipy.special.erf(a),
    lambda k, a, b: jnp.real(lax.complex(a, b) / lax.complex(2 + b * b, a)),
    lambda k, a, b: jax.jit(lambda x: x * jnp.cos(b))(a),
    lambda k, a: lax.fori_loop(0, 2, lambda _, x: jnp.sin(x) + a, a),
    lambda k, a: a * k["scalar"],
    lambda k, a: a + k["more"]["number"] * k["scalar"],
    lambda k, a: k["scalar"] ** 2,
    lambda k, a: (1.5 + jnp.cos(a)) ** k["scalar"],
    lambda k, a: jnp.where(k["more"]["switch"], a, -a) * k["more"]["count"] / 3,
    lambda k, a: a * k["one"][0],
    lambda k, a: jnp.sum(a * k["one"] + k["scalar"]),
    lambda k, a: jnp.sin(k["one"]).reshape(()),
    lambda k, a: (k["one"] * jnp.atleast_1d(a) + jnp.arange(1)).squeeze(),
    lambda k, a: k["one"] @ jnp.atleast_1d(a),
    lambda k, a: (k["more"]["matrix of one"].T * a)[0, 0],
    lambda k, a: jnp.max(k["one"] * a),
    lambda k, a: models.rho(30, k["one"], a, eos=models.WRIGHT_FULL)[0] - 1024,
    lambda k, a: models.rho(30, a, 0, eos=models.Equation(_inner, 2 * k["one"])),
    lambda k, a: models.rho(30, a, 0, eos=models.Equation(_inner, np.array([0.3]))),
    lambda k, a: a * k["many"][1] + k["many"][-1],
    lambda k, a: jnp.polyval(k["many"], jnp.sin(a)),
    lambda k, a: jnp.interp(a, np.array([-1.013, 0.107, 1.019]), k["many"]),
    lambda k, a, b: jnp.tanh(k["weights"] @ jnp.stack([a, b]) + k["one"]) @ k["many"],
    lambda k, a, b: jax.nn.relu(k["weights"] @ jnp.array([a, b]) + 0.037).mean(),
]


def parameters(rng):
    scalar, one, many, weights, tiny = (
        jnp.asarray(rng.uniform(-1, 1, shape)) for shape in [(), 1, 3, (3, 2), (1, 1)]
    )
    more = {"number": rng.uniform(), "matrix of one": tiny}
    more |= {"switch": np.array(rng.random() < 0.5), "count": np.array(rng.integers(1, 4))}
    return {"scalar": scalar, "one": one, "many": many, "weights": weights, "more": more}


def program(rng):
    """Steps, each with the places of its inputs among S, T, p and the steps before it."""
    steps = []
    for place in range(3, 3 + rng.integers(1, 9)):
        step = STEPS[rng.integers(len(STEPS))]
        inputs = rng.integers(0, place, len(inspect.signature(step).parameters) - 1)
        inputs[0] = place - 1 if rng.random() < 0.6 else inputs[0]
        steps.append((step, inputs))
    return steps, rng.integers(0, place + 1, rng.integers(0, 3))


def density_of(program):
    """A new function each time, so that no trace of an earlier one is found again."""
    steps, also = program

    def density(S, T, p, k):
        values = [(S - 30) / 10, (T - 10) / 10, p / 1000]
        for step, inputs in steps:
            values.append(step(k, *(values[i] for i in inputs)))
        return 1000 + values[-1] + sum(values[i] for i in also)

    return density
