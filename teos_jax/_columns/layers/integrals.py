"""Integrals down a column of layers."""

from functools import partial
from math import inf
from typing import NamedTuple

from jax import Array

from teos_jax._columns.operators.layers import Layers
from teos_jax._declaration import AtLevels, PerColumn, declare
from teos_jax._numerics.cells import cellwise
from teos_jax._numerics.guard import Envelope
from teos_jax._numerics.root import root
from teos_jax._positions import COORDINATE
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import CONSTANTS, DRAFT, LIMIT, QUANTITIES, Quantity
from teos_jax._tables.constants import (
    DEEPEST_SEA_LEVEL,
    MODEL_DENSITY,
    MODEL_GRAVITY,
    PA_PER_DBAR,
    cp0,
)

BOTTOM = LIMIT.named("lower depth").read_as("bottom")._replace(envelope=Envelope(-20, inf, 700))
_LOAD = QUANTITIES["p_ref"].named("sea pressure on top of the water, as under ice").usually(0)
LIMITS = {"top": LIMIT.named("upper depth").read_as("top"), "bottom": BOTTOM, "draft": DRAFT}


class StericHeight(NamedTuple):
    steric: PerColumn
    thermosteric: PerColumn
    halosteric: PerColumn


@declare(
    quantities={
        **LIMITS,
        **CONSTANTS,
        "heat_content": Quantity("J m-2", "heat content relative to 0 degC"),
    },
    reads=("dz", "draft"),
)
def heat_content(
    T: Array,
    column: Layers,
    top: Array | float = 0,
    bottom: Array | float = inf,
    *,
    rho0: Array | float = MODEL_DENSITY,
    cp: Array | float = cp0,
) -> PerColumn:
    """Heat content, rho0 cp times the integral of T over the water between two depths.

    A layer that a limit cuts counts in part. Depth is the sum of `draft` and of every known `dz`
    above, so `draft` is needed only where `dz` leaves out an ice shelf.
    """
    return rho0 * cp * column.integral(T, top, bottom)


@declare(
    quantities=LIMITS | CONSTANTS | {"salt_content": Quantity("kg m-2", "mass of salt")},
    reads=("dz", "draft"),
)
def salt_content(
    S: Array,
    column: Layers,
    top: Array | float = 0,
    bottom: Array | float = inf,
    *,
    rho0: Array | float = MODEL_DENSITY,
) -> PerColumn:
    """Salt content, rho0 / 1000 times the integral of S over the water between two depths.

    S counts as g/kg whatever its kind, as in the models' own budgets. The limits are as in
    `heat_content`.
    """
    return rho0 / 1000 * column.integral(S, top, bottom)


@declare(
    quantities=LIMITS | {"layer_mean": Quantity("", "mean of the tracer", follows="{tracer}")},
    reads=("dz", "draft"),
)
def layer_mean(
    tracer: Array, column: Layers, top: Array | float = 0, bottom: Array | float = inf
) -> PerColumn:
    """The mean of a tracer over the water between two depths, or NaN if there is none.

    The limits are as in `heat_content`, and may differ from column to column.
    """
    return column.mean(tracer, top, bottom)


@declare(
    quantities=CONSTANTS | {"p_surface": _LOAD.read_as("load"), "draft": DRAFT},
    reads=("dz", "draft"),
)
def hydrostatic_pressure(
    S: Array,
    T: Array,
    column: Layers,
    *,
    eos: Volume,
    p_surface: Array | float = 0,
    g: Array | float = MODEL_GRAVITY,
) -> AtLevels:
    """Sea pressure at the middle of each layer, from the weight of the water above it.

    Across a layer P rises by rho g dz, with rho at the very pressure that is sought. Water
    that starts more than 10 m down, as under an ice shelf, is NaN unless it has a `p_surface`.
    """
    column.require((column.surface <= DEEPEST_SEA_LEVEL) | (p_surface != 0))
    per_density = g * column.dz / PA_PER_DBAR
    return column.accumulated(partial(_half_weight, eos=eos), p_surface, S, T, per_density)


@cellwise
def _half_weight(S: Array, T: Array, per_density: Array, p: Array, *, eos: Volume) -> Array:
    half = per_density / 2
    return root(_imbalance, 1035 * half, S, T, p, half, eos, steps=3, scale=1e5)


def _imbalance(half: Array, S: Array, T: Array, p: Array, per_density: Array, eos: Volume) -> Array:
    return half - per_density * eos.density(S, T, p + half)


@declare(
    quantities={
        "p": QUANTITIES["p"].per(COORDINATE),  # which vanished layers repeat
        **LIMITS,
        **CONSTANTS,
        "steric": Quantity("m", "steric height"),
        "thermosteric": Quantity("m", "steric height with S held at S_ref"),
        "halosteric": Quantity("m", "steric height with T held at T_ref"),
    },
    reads=("dz", "draft"),
)
def steric_height(
    S: Array,
    T: Array,
    S_ref: Array,
    T_ref: Array,
    p: Array,
    column: Layers,
    top: Array | float = 0,
    bottom: Array | float = inf,
    *,
    eos: Volume,
    rho0: Array,
) -> StericHeight:
    """Steric height, -1 / rho0 times the integral of rho(S, T, p) - rho(S_ref, T_ref, p) over dz.

    Density is not linear, so the thermosteric and halosteric parts do not quite add up to it.
    The limits are as in `heat_content`.
    """
    expansions = _expansions(S, T, S_ref, T_ref, p, 1 / rho0, eos=eos)
    return StericHeight(*column.integrals(expansions, top, bottom))


@cellwise
def _expansions(
    S: Array, T: Array, S_ref: Array, T_ref: Array, p: Array, v0: Array, *, eos: Volume
) -> list[Array]:
    states = (S, T), (S_ref, T), (S, T_ref)
    return [v0 * (eos.sigma(S_ref, T_ref, p) - eos.sigma(*state, p)) for state in states]
