"""From layers to surfaces and classes of potential density."""

from math import inf
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from teos_jax._columns.water import Water, potential_sigma
from teos_jax._declaration import AtTargets, InClasses, Refusal, declare
from teos_jax._numerics.cells import Level, cellwise, change
from teos_jax._numerics.down import anywhere, chosen_before, pick, previous, total_at
from teos_jax._numerics.guard import Envelope, known, nan_unless, or_else
from teos_jax._positions import TARGET
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import DEPTH, QUANTITIES, Quantity

_DENSITY = QUANTITIES["pot_rho"]._replace(envelope=Envelope(500, 2000, 1026)).per(TARGET)


class DensityClasses(NamedTuple):
    thickness: InClasses
    content: InClasses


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
) -> AtTargets:
    """The shallowest depth at which potential density rises through each given value.

    Density is linear between levels. It is NaN for a surface that outcrops or meets the floor.
    """
    return isopycnal_tracer(depth, S, T, density, eos=eos, p_ref=p_ref)


@declare(quantities={"density": _DENSITY}, refuses=_refuse_sigma("density"))
def isopycnal_tracer(
    tracer: Array, S: Array, T: Array, density: Array, *, eos: Volume, p_ref: Array | float = 0
) -> AtTargets:
    """A tracer on each surface of `isopycnal_depth`, interpolated linearly between levels."""
    sigma, target = potential_sigma(S, T, p_ref, eos=eos), density - 1000
    water = Water.of(sigma, tracer)
    height = S.shape[0] - water.rows

    def crossing(target: Array, level: tuple[Array, ...]) -> Array:
        upper, lower, height = level
        return jnp.where((upper <= target) & (target <= lower) & (upper < lower), height, 0)

    levels = lax.stop_gradient(nan_unless(water.wet, sigma))
    highest = total_at(target, crossing, (water.above(levels), levels, height), most=True)
    row = S.shape[0] - highest
    rows = pick(chosen_before(water.wet), row), row
    above, below = (pick(Level(sigma=sigma, tracer=tracer), x) for x in rows)
    return nan_unless(highest > 0, _on_surface(above, below, target))


@cellwise
def _on_surface(above: Level, below: Level, sigma: Array) -> Array:
    step = change(above, below)
    return above.tracer + (sigma - above.sigma) / step.sigma * step.tracer


@declare(
    quantities={
        "edges": _DENSITY.named("increasing potential densities that bound the classes")._replace(
            envelope=Envelope(-inf, inf, 1026), increases=True
        ),
        "thickness": Quantity("m", "thickness of each density class"),
        "content": Quantity("", "integral of the tracer over each class", follows="({tracer}) * m"),
    },
    refuses=_refuse_sigma("edges"),
    classes="density",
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
    sigma = potential_sigma(S, T, p_ref, eos=eos)
    water = Water.of(sigma, tracer, dz=dz)
    sigma, tracer, dz = (jnp.where(water.given, x, 0) for x in (sigma, tracer, dz))
    sides = water.above(sigma), water.below(sigma)
    upper, lower = (jnp.where(known(x), (sigma + or_else(x, 0)) / 2, sigma) for x in sides)
    low, high = jnp.where(upper < lower, upper, lower), jnp.where(upper < lower, lower, upper)
    bounds, in_order = _open_ended(edges)

    def lighter(bound: Array, layer: tuple[Array, ...]) -> list[Array]:
        """What the layer has on the light side of a bound."""
        low, high, per_density, *amounts = layer
        part = jnp.where(bound > low, (bound - low) * per_density, 0)
        return [jnp.where(bound > high, 1, part) * amount for amount in amounts]

    layers = low, high, 1 / jnp.where(high > low, high - low, 1), dz, dz * tracer
    usable = water.whole & in_order & known(edges[:-1], edges[1:])
    return DensityClasses(
        *(nan_unless(usable, x[1:] - x[:-1]) for x in total_at(bounds, lighter, layers))
    )


def _open_ended(edges: Array) -> tuple[Array, Array]:
    """Edges as sigma with the outer two beyond all water, and whether they can be used."""
    given = Water.of(edges, dz=jnp.ones_like(edges))
    wrong = jnp.isfinite(edges) & ~((edges >= 500) & (edges <= 2000))
    in_order = given.whole & ~anywhere(wrong | (edges <= previous(edges, jnp.nan)))
    inner = jnp.where(jnp.isfinite(edges), edges - 1000, 0)
    first, last = given.rows <= given.first, given.rows >= given.last
    return jnp.where(first, -1e6, jnp.where(last, 1e6, inner)), in_order
