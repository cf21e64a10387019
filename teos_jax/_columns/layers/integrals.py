"""Integrals down a column of layers."""

from math import inf
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from teos_jax._columns.cells import confined
from teos_jax._columns.layers.wet import Layers
from teos_jax._declaration import declare
from teos_jax._numerics.gaps import sum_before
from teos_jax._numerics.guard import Envelope, known, nan_unless, or_else
from teos_jax._numerics.root import root
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import DEPTH, QUANTITIES, Quantity
from teos_jax._tables.constants import MODEL_DENSITY, MODEL_GRAVITY, PA_PER_DBAR, cp0

_RHO0 = QUANTITIES["rho0"].per("column")
_LIMIT = DEPTH.per("column")


class StericHeight(NamedTuple):
    steric: Array
    thermosteric: Array
    halosteric: Array


@declare(
    quantities={
        "top": _LIMIT.named("upper depth"),
        "bottom": _LIMIT.named("lower depth")._replace(envelope=Envelope(-20, inf, 700)),
        "draft": _LIMIT.named("depth of the top of the first layer that has a thickness"),
        "rho0": _RHO0,
        "cp": Quantity(
            "J kg-1 K-1", "the model's heat capacity", Envelope(1e3, 9e3, cp0), role="column"
        ),
        "heat_content": Quantity("J m-2", "heat content relative to 0 degC"),
    }
)
def heat_content(
    T: Array,
    dz: Array,
    top: Array | float = 0,
    bottom: Array | float = inf,
    *,
    draft: Array | float = 0,
    rho0: Array | float = MODEL_DENSITY,
    cp: Array | float = cp0,
) -> Array:
    """Heat content, rho0 cp times the integral of T over the water between two depths.

    A layer that a limit cuts counts in part. Depth is the sum of `draft` and of every known `dz`
    above, so `draft` is needed only where `dz` leaves out an ice shelf.
    """
    upper = or_else(draft, 0) + sum_before(or_else(dz, 0))

    def above(depth: Array | float) -> Array:
        cut = jnp.where(depth > upper, depth - upper, 0)
        return jnp.where(depth > upper + dz, dz, cut)

    inside = nan_unless((top <= bottom) & known(draft), above(bottom) - above(top))
    heat = confined(_heat, None, T=T, dz=inside, rho0=rho0, heat_capacity=cp)
    return Layers.of(dz, T).total(heat)


def _heat(T: Array, dz: Array, rho0: Array, cp: Array, eos: None) -> Array:
    return rho0 * cp * T * dz


@declare(
    quantities={
        "p_surface": QUANTITIES["p_ref"].named("sea pressure on top of the water, as under ice"),
        "g": QUANTITIES["g"].per("column"),
    }
)
def hydrostatic_pressure(
    S: Array,
    T: Array,
    dz: Array,
    *,
    eos: Volume,
    p_surface: Array | float = 0,
    g: Array | float = MODEL_GRAVITY,
) -> Array:
    """Sea pressure at the middle of each layer, from the weight of the water above it.

    Across a layer P rises by rho g dz, with rho at the very pressure that is sought.
    """

    def descend(above: Array, layer: tuple[Array, ...]) -> tuple[Array, Array]:
        S, T, dz = layer
        half = confined(_half_weight, eos, S=S, T=T, p=above, dz=dz, g=gravity)
        return above + 2 * or_else(half, 0), half + above

    start, gravity = (jnp.broadcast_to(x, S[:1].shape)[0] for x in (p_surface, g))
    p = lax.scan(descend, start, (S, T, dz))[1]
    return nan_unless(Layers.of(dz, p).usable, p)


def _half_weight(S: Array, T: Array, p: Array, dz: Array, g: Array, eos: Volume) -> Array:
    per_density = g * dz * (0.5 / PA_PER_DBAR)
    return root(_imbalance, 1035 * per_density, S, T, p, per_density, eos, steps=3, scale=1e5)


def _imbalance(half: Array, S: Array, T: Array, p: Array, per_density: Array, eos: Volume) -> Array:
    return half - per_density * eos.density(S, T, p + half)


@declare(
    quantities={
        "p": QUANTITIES["p"].per("coordinate"),  # which vanished layers repeat
        "rho0": _RHO0,
        "steric": Quantity("m", "steric height"),
        "thermosteric": Quantity("m", "steric height with S held at S_ref"),
        "halosteric": Quantity("m", "steric height with T held at T_ref"),
    }
)
def steric_height(
    S: Array, T: Array, S_ref: Array, T_ref: Array, p: Array, dz: Array, *, eos: Volume, rho0: Array
) -> StericHeight:
    """Steric height, -1 / rho0 times the integral of rho(S, T, p) - rho(S_ref, T_ref, p) over dz.

    Density is not linear, so the thermosteric and halosteric parts do not quite add up to it.
    """

    def rise(*cells: Array, eos: Volume) -> Array:
        S, T, S_ref, T_ref, p, dz, rho0 = cells
        return (eos.sigma(S_ref, T_ref, p) - eos.sigma(S, T, p)) * dz / rho0

    layers = Layers.of(dz, S, T, S_ref, T_ref, p)
    rest = {"S_ref": S_ref, "T_ref": T_ref, "p": p, "dz": dz, "rho0": rho0}
    states = (S, T), (S_ref, T), (S, T_ref)
    return StericHeight(*(layers.total(confined(rise, eos, S=S, T=T, **rest)) for S, T in states))
