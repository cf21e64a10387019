"""From layers to surfaces and classes of potential density."""

from math import inf
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from teos_jax._columns.cells import confined
from teos_jax._columns.layers.wet import Layers
from teos_jax._declaration import Refusal, declare
from teos_jax._numerics.gaps import first_row, last_row, nearest, pick, row_numbers, unbroken
from teos_jax._numerics.guard import Envelope, known, nan_unless, or_else
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import DEPTH, QUANTITIES, Quantity

_DENSITY = QUANTITIES["pot_rho"]._replace(envelope=Envelope(500, 2000, 1026)).per("target")


class DensityClasses(NamedTuple):
    thickness: Array
    content: Array


def _refuse_sigma(name: str) -> Refusal:
    message = f"{name} is potential density itself, such as 1026.5 kg/m^3: add 1000 to a sigma"
    return Refusal((name,), lambda x: np.abs(x) < 100, message)


@declare(
    quantities={
        "depth": DEPTH,
        "density": _DENSITY,
        "isopycnal_depth": DEPTH.named("depth of each surface"),
    },
    refuses=_refuse_sigma("density"),
)
def isopycnal_depth(
    S: Array, T: Array, depth: Array, density: Array, *, eos: Volume, p_ref: Array | float = 0
) -> Array:
    """The shallowest depth at which potential density rises through each given value.

    Density is linear between levels. It is NaN for a surface that outcrops or meets the floor.
    """
    return isopycnal_tracer(depth, S, T, density, eos=eos, p_ref=p_ref)


@declare(quantities={"density": _DENSITY}, refuses=_refuse_sigma("density"))
def isopycnal_tracer(
    tracer: Array, S: Array, T: Array, density: Array, *, eos: Volume, p_ref: Array | float = 0
) -> Array:
    """A tracer on each surface of `isopycnal_depth`, interpolated linearly between levels."""
    sigma, target = _sigma(S, T, p_ref, eos), density - 1000
    wet = known(sigma, tracer)
    sigma = nan_unless(wet, sigma)
    sigma_above, tracer_above = nearest(wet, (sigma, tracer), jnp.nan)

    def look(found: Array, level: tuple[Array, ...]) -> tuple[Array, None]:
        row, upper, lower = level
        return jnp.where((upper <= target) & (target <= lower) & (upper < lower), row, found), None

    levels = jnp.arange(S.shape[0], dtype=jnp.int32), *lax.stop_gradient((sigma_above, sigma))
    row = lax.scan(look, jnp.zeros_like(target, jnp.int32), levels, reverse=True)[0]
    found = row > 0
    s0, s1, y0, y1 = (
        jnp.where(found, pick(x, row), 0) for x in (sigma_above, sigma, tracer_above, tracer)
    )
    share = (or_else(target, 0) - s0) / jnp.where(found, s1 - s0, 1)
    return nan_unless(found, y0 + share * (y1 - y0))


@declare(
    quantities={
        "edges": _DENSITY.named("increasing potential densities that bound the classes")._replace(
            envelope=Envelope(-inf, inf, 1026), increases=True
        ),
        "thickness": Quantity("m", "thickness of each density class"),
        "content": Quantity("", "integral of the tracer over each class", follows="({tracer}) * m"),
    },
    refuses=_refuse_sigma("edges"),
)
def remap_to_density(
    tracer: Array,
    S: Array,
    T: Array,
    dz: Array,
    edges: Array,
    *,
    eos: Volume,
    p_ref: Array | float = 0,
) -> DensityClasses:
    """Share each layer's thickness and tracer content among classes of potential density.

    Density runs linearly through a layer, between the means with its two neighbours, whichever
    is greater. The first and last classes are open-ended, so the column's totals are kept. The
    mean tracer of a class is content / thickness.
    """
    sigma = _sigma(S, T, p_ref, eos)
    layers = Layers.of(dz, sigma, tracer)
    real, sigma = layers.dz > 0, or_else(sigma, 0)
    sides = (nearest(real, sigma, jnp.nan, reverse) for reverse in (False, True))
    upper, lower = (jnp.where(known(x), (sigma + or_else(x, 0)) / 2, sigma) for x in sides)
    low, high = jnp.where(upper < lower, upper, lower), jnp.where(upper < lower, lower, upper)
    bounds, in_order = _open_ended(edges)

    @jax.checkpoint
    def add(lighter: tuple[Array, ...], layer: tuple[Any, ...]) -> tuple[Any, None]:
        low, high, per_density, amounts = layer
        share = jnp.where(
            bounds > high, 1, jnp.where(bounds > low, (bounds - low) * per_density, 0)
        )
        return tuple(x + share * amount for x, amount in zip(lighter, amounts, strict=True)), None

    amounts = layers.dz, layers.dz * or_else(tracer, 0)
    rows = low, high, 1 / jnp.where(high > low, high - low, 1), amounts
    lighter = lax.scan(add, (jnp.zeros_like(bounds),) * 2, rows)[0]
    usable = layers.usable & in_order & known(edges[:-1], edges[1:])
    return DensityClasses(*(nan_unless(usable, x[1:] - x[:-1]) for x in lighter))


def _sigma(S: Array, T: Array, p_ref: Array | float, eos: Volume) -> Array:
    return confined(lambda *state, eos: eos.sigma(*state), eos, S=S, T=T, p=p_ref)


def _open_ended(edges: Array) -> tuple[Array, Array]:
    """Edges as sigma with the outer two beyond all water, and whether they can be used."""
    given, rows = known(edges), row_numbers(edges)
    first, last = rows <= first_row(given), rows >= last_row(given)
    wrong = jnp.isfinite(edges) & ~((edges >= 500) & (edges <= 2000))
    wrong |= edges <= nearest(given, edges, jnp.nan)
    in_order = unbroken(given, ~given) & ~jnp.any(wrong, 0, keepdims=True)
    inner = jnp.where(jnp.isfinite(edges), edges - 1000, 0)
    return jnp.where(first, -1e6, jnp.where(last, 1e6, inner)), in_order
