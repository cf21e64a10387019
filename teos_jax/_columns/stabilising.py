"""The least change that makes a column statically stable."""

from collections.abc import Callable
from functools import reduce
from math import inf
from operator import and_
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._columns.layers.exchange import (
    cannot_be_stratified,
    heat_first_fluxes,
    least_change_fluxes,
    reset_runs,
)
from teos_jax._columns.layers.stratification import LEVELS, frequency
from teos_jax._columns.operators.layers import Layers
from teos_jax._columns.operators.mixing import mixed
from teos_jax._columns.stability import Nsquared, Nsquared_min
from teos_jax._declaration import AtLevels, declare
from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, cellwise
from teos_jax._numerics.complementarity import Fields, Pair, slopes_of, solve_inequalities
from teos_jax._numerics.guard import Envelope, known, nan_unless, or_else
from teos_jax._numerics.samples import Packing
from teos_jax._positions import COORDINATE, INTERFACE
from teos_jax._potentials.contract import Potential, Volume
from teos_jax._properties.temperature import CT_from_t
from teos_jax._quantities import CONSTANTS, QUANTITIES, Quantity
from teos_jax._tables.constants import MODEL_GRAVITY

_N2_MIN = Quantity("s-2", "least N2 to allow", Envelope(-1, 1, 1e-6), position=INTERFACE)
_SEAWATER = (-inf, 50.0), (-5.0, 45.0)  # S, which may dip below zero on the way, and T
_NEAR = 2.0  # to a column's own range, in g/kg and K
# In g/kg and K: round-off in N2 is as large as that in a salinity or a temperature so much greater.
_NOISE, _NOISE_WITH_CT = 5.0, 70.0


class StableWater(NamedTuple):
    S: AtLevels
    T: AtLevels


class StabilityProblem(NamedTuple):
    """Between which packed rows N2 must be how much, and all else that it depends on."""

    where: Array
    least: Array
    eos: Any
    levels: Level
    limits: list[tuple[Array, Array]]  # of each field
    g: Any = None
    freshest: Any = None  # the least salinity that a result may have
    fluxes: Any = None  # of each field through each interface, for a push of 1


class _Pass(NamedTuple):
    fields: Fields
    fluxes: Fields
    unsolved: Array  # one row


@declare(
    quantities={
        "p": QUANTITIES["p"].per(COORDINATE),  # which vanished layers repeat
        "N2_min": _N2_MIN,
        **CONSTANTS,
        "depth": LEVELS,
    },
    unbroadcast=("N2_min",),
    reads=("dz", "depth"),
)
def stabilise(
    S: Array,
    T: Array,
    p: Array,
    column: Layers,
    *,
    eos: Volume,
    N2_min: Array | float = 1e-9,
    g: Array | float = MODEL_GRAVITY,
) -> StableWater:
    """The nearest water whose `Nsquared` is nowhere below `N2_min`, with the same salt and heat.

    Salt and heat cross only those interfaces that end at `N2_min`, so all other water is untouched.
    Nearness is the integral of (dS / spread of S)^2 + (dT / spread of T)^2 over dz, with the
    standard deviations of the column as the spreads. It is least for a linear equation, and for any
    other to first order in the change. Salinity does not become negative. A column that could be
    made stable only by water that is no seawater is NaN.
    """
    column.check(S, T, p)
    water = column.water
    packing = Packing.of(water.wet & column.usable)
    layers = packing.pack(Level(S=S, T=T, p=p, dz=water.dz, depth=water.depth))
    least, lowest = _least_between(packing, N2_min), jnp.min(layers.S, 0, keepdims=True)
    problem = StabilityProblem(
        packing.samples.has_after, least, eos, layers, _limits(layers.S, layers.T), g
    )
    problem = problem._replace(freshest=jnp.where(lowest < 0, lowest, 0))
    stable, solved = _exchanged(_broadcast([layers.S, layers.T], least, g), problem)
    column.require(water.is_gapless & solved)
    kept = water.wet | (water.vanished & known(S, T))
    results = zip(packing.unpack(stable), (S, T), strict=True)
    return StableWater(*(nan_unless(kept, jnp.where(water.wet, new, old)) for new, old in results))


def _exchanged(start: Fields, problem: StabilityProblem) -> tuple[Fields, Array]:
    """The stable S and T, and the columns in which they were found.

    The first pass moves salt and heat together, and solves nearly every column. Where it fails, or
    takes more salt from a layer than that has, the water is mixed instead. Mixed water is only
    neutral, so a second pass then stratifies it. The passes are a loop, to be compiled only once.
    """

    def mixed_instead(state: _Pass) -> _Pass:
        fields = _mixed_instead(start, problem, state.fields, state.unsolved)
        fluxes = heat_first_fluxes(_with_fields(fields, problem), problem.freshest, problem.eos)
        return _Pass(fields, _broadcast(fluxes, *start), state.unsolved)

    def one_pass(state: _Pass) -> _Pass:
        return _if_any_is_unsolved(mixed_instead, _exchange_once(state, problem))

    fluxes = least_change_fluxes(_with_fields(start, problem), problem.eos)
    first = _Pass(start, _broadcast(fluxes, *start), jnp.ones_like(start[0][:1], bool))
    last = lax.fori_loop(0, 2, lambda _, state: _if_any_is_unsolved(one_pass, state), first)
    return last.fields, ~last.unsolved


def _if_any_is_unsolved(step: Callable[[_Pass], _Pass], state: _Pass) -> _Pass:
    return lax.cond(state.unsolved.any(), step, lambda state: state, state)


def _exchange_once(state: _Pass, problem: StabilityProblem) -> _Pass:
    """One pass over the unsolved columns."""
    fields, fluxes, unsolved = state
    this_pass = problem._replace(where=problem.where & unsolved, fluxes=fluxes)
    moved, found = solve_inequalities(
        _excess_on_layers, _flux_divergences, fields, this_pass, _NOISE, columns=unsolved
    )
    S, T = (jnp.where(found, new, old) for new, old in zip(moved, fields, strict=True))
    return _Pass([S, T], fluxes, ~found | down.anywhere(problem.freshest > S))


def _mixed_instead(
    start: Fields, problem: StabilityProblem, fields: Fields, unsolved: Array
) -> Fields:
    """Convection in the unsolved columns, once any exchange that left too little salt is undone."""
    fixed = lax.stop_gradient(problem._replace(where=problem.where & unsolved))

    def stability(water: Fields, is_mixed: Array) -> Array:
        """Mixed water that neither salt nor heat can stratify takes in the layer below."""
        is_stuck = cannot_be_stratified(_with_fields(water, fixed), fixed.freshest, fixed.eos)
        excess = _excess_on_layers(water, fixed)
        return down.previous(jnp.where(is_stuck & is_mixed & fixed.where, -1, excess))

    too_fresh = fields[0] < problem.freshest
    water = reset_runs(fields, start, too_fresh)
    return mixed(water, problem.levels.dz, jnp.zeros_like(too_fresh), stability)[0]


def _with_fields(fields: Fields, problem: StabilityProblem) -> Level:
    return Level(**vars(problem.levels) | {"S": fields[0], "T": fields[1]})


def _excess_on_layers(fields: Fields, problem: StabilityProblem) -> Array:
    above = _with_fields(fields, problem)
    below = jax.tree.map(down.following, above)
    # On the way salinity may pass below zero, where an equation need not be defined.
    lacking = problem.freshest - (above.S + below.S) / 2
    above.S, below.S = (x.S + jnp.where(lacking > 0, lacking, 0) for x in (above, below))
    return _excess(frequency(above, below, problem.g, eos=problem.eos), fields, problem)


def _excess(N2: Array, fields: Fields, problem: StabilityProblem) -> Array:
    """It is NaN beside water that could not exist."""
    within = (
        (low <= x) & (x <= high) for x, (low, high) in zip(fields, problem.limits, strict=True)
    )
    possible = reduce(and_, within)
    excess = nan_unless(possible & down.following(possible), N2 - problem.least)
    return jnp.where(problem.where, excess, 0)


def _limits(*fields: Array) -> list[tuple[Array, Array]]:
    """Of salinity and temperature: those of seawater, or a little beyond the column's own."""
    return [
        (
            jnp.minimum(jnp.min(x, 0, keepdims=True) - _NEAR, low),
            jnp.maximum(jnp.max(x, 0, keepdims=True) + _NEAR, high),
        )
        for x, (low, high) in zip(lax.stop_gradient(fields), _SEAWATER, strict=False)
    ]


def _flux_divergences(by_salt_alone: Array, problem: StabilityProblem) -> list[Pair]:
    """What a flux down through each interface does to S and T on either side.

    Near the temperature of maximum density heat is no sure way to change density, but salt is.
    """
    dz = jnp.where(problem.levels.dz > 0, problem.levels.dz, 1)
    choices = zip((1, 0), problem.fluxes, strict=True)
    fluxes = [jnp.where(problem.where, jnp.where(by_salt_alone, *x), 0) for x in choices]
    return [Pair(-x / dz, x / jnp.where(problem.where, down.following(dz), 1)) for x in fluxes]


@declare(quantities={"N2_min": _N2_MIN}, unbroadcast=("N2_min",))
def stabilise_SA_const_t(
    SA: Array,
    t: Array,
    p: Array,
    N2_min: Array | float = 1e-9,
    *,
    lat: Array | None = None,
    eos: Potential,
) -> AtLevels:
    """The least change in SA, at constant t, for which N2 is nowhere below `N2_min`.

    This is the problem of Barker and McDougall (2017): N2 is bounded at both bottles of each pair,
    as `Nsquared_min` has it, and SA is not negative. It is bounded midway too, as `Nsquared` has
    it. The sum of the squares of the changes is least, to first order in them. Gaps are bridged.
    A cast that cannot be made stable is NaN.
    """
    given = known(SA, t, p) if lat is None else known(SA, t, p, lat)
    packing = Packing.of(given)
    cast, joined = packing.pack(Level(SA=SA, t=t, p=p, lat=lat)), packing.samples.has_after
    problem = StabilityProblem(joined, _least_between(packing, N2_min), eos, cast, _limits(cast.SA))
    fields = _broadcast([cast.SA], problem.least)
    problem = problem._replace(fluxes=slopes_of(lambda x: _excess_on_a_cast(x, problem), fields)[1])
    (stable,), solved = solve_inequalities(
        _excess_on_a_cast, _steepest, fields, problem, _NOISE_WITH_CT, floor=0.0
    )
    wrong = down.anywhere((joined & (down.following(cast.p) <= cast.p)) | (cast.SA < 0))
    return nan_unless(given & solved & ~wrong, packing.unpack(stable))


def _excess_on_a_cast(fields: Fields, problem: StabilityProblem) -> Array:
    (SA,), cast, eos = fields, problem.levels, problem.eos
    state = SA, _CT(SA, cast.t, cast.p), cast.p, cast.lat
    N2 = _with_a_last_row(jnp.minimum(*(f(*state, eos=eos).N2 for f in (Nsquared_min, Nsquared))))
    return _excess(N2, fields, problem)


def _steepest(_: Array, problem: StabilityProblem) -> list[Pair]:
    return problem.fluxes


_CT = cellwise(CT_from_t)


def _least_between(packing: Packing, N2_min: Any) -> Array:
    """For each packed row and the next, the greatest at any interface between them."""
    if N2_min.shape[0] == 1:
        return N2_min

    def greatest(a: tuple[Array, Array], b: tuple[Array, Array]) -> tuple[Array, Array]:
        """Since the last sample. The first of each pair is 1 if there has been one."""
        return jnp.maximum(a[0], b[0]), jnp.where(b[0] > 0, b[1], jnp.maximum(a[1], b[1]))

    below = _with_a_last_row(or_else(N2_min, 2))  # above the envelope, to stand for NaN
    given, below = jnp.broadcast_arrays(packing.given.astype(below.dtype), below)
    above = down.merged_before(greatest, (0.0, -1.0), (given, below))[1]
    least = down.following(packing.pack(above))
    return nan_unless(least <= 1, least)


def _with_a_last_row(x: Array) -> Array:
    return jnp.concatenate([x, jnp.zeros_like(x, shape=(1, *x.shape[1:]))])


def _broadcast(fields: Fields, *others: Any) -> Fields:
    return list(jnp.broadcast_arrays(*fields, *others))[: len(fields)]
