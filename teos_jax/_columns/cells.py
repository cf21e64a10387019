"""Pointwise steps inside a column function."""

from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.guard import Envelope, guard
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import envelope

GRAVITY = 9.7963  # m/s^2, where no latitude is given (Griffies 2004)


def confined(function: Callable[..., Any], eos: Volume | None, **arrays: Array) -> Any:
    """`function(*arrays, eos=eos)`, with its NaN cells kept out of every derivative.

    Each keyword is the name of a quantity; a suffix `_2` marks the second level of a pair.
    """
    typical = (envelope(name.removesuffix("_2")).typical + name.endswith("_2") for name in arrays)
    envelopes = [Envelope(-jnp.inf, jnp.inf, value) for value in typical]
    guarded = guard(lambda eos, *x: function(*x, eos=eos), envelopes)
    return guarded(eos, *jnp.broadcast_arrays(*arrays.values()))


def pairs(**arrays: Array) -> dict[str, Array]:
    """Keywords for `confined`: each array at the first of two adjacent levels, then the second."""
    first = {name: x[:-1] for name, x in arrays.items()}
    return first | {f"{name}_2": x[1:] for name, x in arrays.items()}


def midpoints(x: Array) -> Array:
    """The mean of each two adjacent levels."""
    return (x[:-1] + x[1:]) / 2
