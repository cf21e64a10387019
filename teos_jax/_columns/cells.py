"""Pointwise steps inside a column function."""

from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.guard import Envelope, guard
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import QUANTITIES, envelope

GRAVITY = 9.7963  # m/s^2, where no latitude is given (Griffies 2004)


def confined(function: Callable[..., Any], eos: Volume | None, **arrays: Any) -> Any:
    """`function(*arrays, eos=eos)`, with its NaN cells kept out of every derivative.

    A keyword that names a quantity tells what a harmless value is. A suffix `_2` marks the second
    level of a pair.
    """
    envelopes = [Envelope(-jnp.inf, jnp.inf, _typical(name)) for name in arrays]
    guarded = guard(lambda eos, *x: function(*x, eos=eos), envelopes)
    return guarded(eos, *jnp.broadcast_arrays(*arrays.values()))


def _typical(name: str) -> float:
    stem = name.removesuffix("_2")
    return (envelope(stem).typical if stem in QUANTITIES else 1) + (stem != name)


def pairs(**arrays: Array) -> dict[str, Array]:
    """Keywords for `confined`: each array at the first of two adjacent levels, then the second."""
    first = {name: x[:-1] for name, x in arrays.items()}
    return first | {f"{name}_2": x[1:] for name, x in arrays.items()}


def midpoints(x: Array) -> Array:
    """The mean of each two adjacent levels."""
    return (x[:-1] + x[1:]) / 2
