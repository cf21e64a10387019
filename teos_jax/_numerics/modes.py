"""The gravest mode of a string with beads on it, for many strings at once along axis 0."""

from collections.abc import Callable

import jax.numpy as jnp
from jax import Array, lax

from teos_jax._numerics.derivative import value_and_partial
from teos_jax._numerics.down import fold, sum_before, total
from teos_jax._numerics.guard import nan_unless

# Four suffice unless the second mode is nearly as slow as the first.
_STEPS = 10


def gravest_speed(lengths: Array, masses: Array) -> Array:
    """The largest c for which w'' + m w / c^2 = 0 has a solution that is zero at both ends.

    A mass sits between each two lengths. Neither may be negative, and any may be zero.
    The result is one row. Its derivatives are implicit.
    """
    masses = jnp.concatenate([masses, jnp.zeros_like(masses, shape=(1, *masses.shape[1:]))])
    along = lax.stop_gradient(lengths)
    position = sum_before(along) + along
    height = position[-1:]
    # The sum of c^2 over all modes, times the length: a scale that puts the root a little above 1.
    weight = total(lax.stop_gradient(masses) * position * (height - position))
    moves = weight > 0
    scale = jnp.where(moves, weight, 1) / jnp.where(moves, height, 1)

    def far_end(eigenvalue: Array) -> Array:
        def step(state: tuple[Array, Array], row: tuple[Array, Array]) -> tuple[Array, Array]:
            w = state[0] + row[0] * state[1]
            return w, state[1] - factor * row[1] * w

        factor = eigenvalue / scale[0]
        start = jnp.zeros_like(factor), jnp.ones_like(factor)
        return jnp.where(moves[0], fold(step, start, (lengths, masses))[0], 1 - eigenvalue)

    eigenvalue, last_step = lax.custom_root(
        far_end,
        jnp.ones_like(scale[0]),
        _least_root,
        lambda f, y: y / f(jnp.ones_like(y)),
        has_aux=True,
    )
    converged = jnp.abs(last_step) <= float(jnp.finfo(scale.dtype).eps) ** (1 / 3) * eigenvalue
    return nan_unless(converged, jnp.where(moves, jnp.sqrt(scale / eigenvalue), 0))


def _least_root(polynomial: Callable[[Array], Array], below: Array) -> tuple[Array, Array]:
    """Ostrowski's square-root iteration. With all roots real, it rises to the least, cubically."""

    def iterate(state: tuple[Array, Array], _: None) -> tuple[tuple[Array, Array], None]:
        x = state[0]
        (f, slope), (_, curvature) = value_and_partial(
            lambda x: value_and_partial(polynomial, 0, x), 0, x
        )
        step = f / jnp.sqrt(slope * slope - f * curvature)
        return (x + step, step), None

    return lax.scan(iterate, (below, jnp.zeros_like(below)), length=_STEPS)[0]
