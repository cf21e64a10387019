"""The least change that makes a column statically stable."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._columns.layers.stratification import LEVELS, frequency
from teos_jax._columns.stability import Nsquared
from teos_jax._columns.water import Water
from teos_jax._declaration import declare
from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, cellwise, mean
from teos_jax._numerics.complementarity import Fields, Pair, enforced, slopes_of
from teos_jax._numerics.guard import Envelope, known, nan_unless, or_else
from teos_jax._numerics.samples import Packing
from teos_jax._potentials.contract import Potential, Volume
from teos_jax._properties.density import alpha, beta
from teos_jax._properties.temperature import CT_from_t
from teos_jax._quantities import QUANTITIES, Quantity
from teos_jax._tables.constants import MODEL_GRAVITY

_N2_MIN = Quantity("s-2", "least N2 to allow", Envelope(-1, 1, 1e-6), role="interface")
_LEAST_SPREAD = 0.01  # K, so that temperature can stratify a uniform column
# In g/kg and K: round-off in N2 is as large as that in a salinity or a temperature so much greater.
_NOISE, _NOISE_WITH_CT = 5.0, 70.0


class StableWater(NamedTuple):
    S: Array
    T: Array


class _Asked(NamedTuple):
    """Between which packed rows N2 must be how much, and all else that it depends on."""

    where: Array
    least: Array
    eos: Any
    levels: Level
    way: Any  # what the moves are made from
    g: Any = None


@declare(
    quantities={
        "p": QUANTITIES["p"].per("coordinate"),  # which vanished layers repeat
        "N2_min": _N2_MIN,
        "g": QUANTITIES["g"].per("column"),
        "depth": LEVELS,
    },
    unbroadcast=("N2_min",),
    scratch=21,
    iterates=True,
)
def stabilise(
    S: Array,
    T: Array,
    p: Array,
    dz: Array,
    *,
    eos: Volume,
    N2_min: Array | float = 1e-9,
    g: Array | float = MODEL_GRAVITY,
    depth: Array | None = None,
) -> StableWater:
    """The nearest water whose `Nsquared` is nowhere below `N2_min`, with the same salt and heat.

    Salt and heat cross only those interfaces that end at `N2_min`, so all other water is untouched.
    Nearness is the integral of (dS / spread of S)^2 + (dT / spread of T)^2 over dz, with the
    standard deviations of the column as the spreads. It is least for a linear equation, and for any
    other to first order in the change. A column that cannot be made stable is NaN.
    """
    water = Water.of(S, T, p, dz=dz)
    packing = Packing.of(water.wet)
    layers = packing.pack(Level(S=S, T=T, p=p, dz=dz, depth=depth))
    least, way = _least_between(packing, N2_min), _cheapest(layers, eos)
    asked = _Asked(packing.samples.has_after, least, eos, layers, way, g)
    fields = _alike([layers.S, layers.T], least, g)
    stable, solved = enforced(_excess_on_layers, _exchanges, fields, asked, _NOISE)
    kept = water.whole & solved & (water.wet | (water.vanished & known(S, T)))
    results = zip(packing.unpack(stable), (S, T), strict=True)
    return StableWater(*(nan_unless(kept, jnp.where(water.wet, new, old)) for new, old in results))


def _excess_on_layers(fields: Fields, asked: _Asked) -> Array:
    above = Level(**vars(asked.levels) | {"S": fields[0], "T": fields[1]})
    N2 = frequency(above, jax.tree.map(down.following, above), asked.g, eos=asked.eos)
    return jnp.where(asked.where, N2 - asked.least, 0)


def _exchanges(by_salt_alone: Array, asked: _Asked) -> list[Pair]:
    """What a flux down through each interface does to S and T on either side.

    Near the temperature of maximum density heat is no sure way to change density, but salt is.
    """
    dz = jnp.where(asked.levels.dz > 0, asked.levels.dz, 1)
    ways = zip((1, 0), asked.way, strict=True)
    fluxes = [jnp.where(asked.where, jnp.where(by_salt_alone, *way), 0) for way in ways]
    return [Pair(-x / dz, x / jnp.where(asked.where, down.following(dz), 1)) for x in fluxes]


def _cheapest(layers: Level, eos: Volume) -> list[Array]:
    """The salt and heat that carry a unit of density through each interface with least change."""
    state = Level(S=layers.S, T=layers.T, p=layers.p)
    mid = mean(state, jax.tree.map(down.following, state))
    ratio = _variance(layers.S, layers.dz) / (_variance(layers.T, layers.dz) + _LEAST_SPREAD**2)
    return [or_else(x, 0) for x in _fluxes(mid, ratio, eos=eos)]


@cellwise
def _fluxes(at: Level, ratio: Array, *, eos: Volume) -> tuple[Array, Array]:
    by_S, by_T = 1e3 * beta(at.S, at.T, at.p, eos=eos), -1e3 * alpha(at.S, at.T, at.p, eos=eos)
    density = ratio * by_S**2 + by_T**2
    return ratio * by_S / density, by_T / density


def _variance(x: Array, dz: Array) -> Array:
    """Exactly zero if x is uniform. A row that has no thickness counts for nothing."""
    whole, x = down.total(dz), x - x[:1]
    weights = dz / jnp.where(whole > 0, whole, 1)
    return down.total(weights * (x - down.total(weights * x)) ** 2)


@declare(quantities={"N2_min": _N2_MIN}, unbroadcast=("N2_min",), scratch=21, iterates=True)
def stabilise_SA_const_t(
    SA: Array,
    t: Array,
    p: Array,
    N2_min: Array | float = 1e-9,
    *,
    lat: Array | None = None,
    eos: Potential,
) -> Array:
    """The least change in SA, at constant t, for which `Nsquared` is nowhere below `N2_min`.

    This is the problem of Barker and McDougall (2017). The sum of the squares of the changes is
    least, to first order in them. Gaps are bridged. A cast that cannot be made stable is NaN.
    """
    given = known(SA, t, p) if lat is None else known(SA, t, p, lat)
    packing = Packing.of(given)
    cast, joined = packing.pack(Level(SA=SA, t=t, p=p, lat=lat)), packing.samples.has_after
    asked = _Asked(joined, _least_between(packing, N2_min), eos, cast, None)
    fields = _alike([cast.SA], asked.least)
    asked = asked._replace(way=slopes_of(lambda x: _excess_on_a_cast(x, asked), fields)[1])
    (stable,), solved = enforced(_excess_on_a_cast, _steepest, fields, asked, _NOISE_WITH_CT)
    in_order = ~down.anywhere(joined & (down.following(cast.p) <= cast.p))
    return nan_unless(given & solved & in_order, packing.unpack(stable))


def _excess_on_a_cast(fields: Fields, asked: _Asked) -> Array:
    (SA,), cast, eos = fields, asked.levels, asked.eos
    N2 = Nsquared(SA, _CT(SA, cast.t, cast.p), cast.p, cast.lat, eos=eos).N2
    return jnp.where(asked.where, _with_a_last_row(N2) - asked.least, 0)


def _steepest(_: Array, asked: _Asked) -> list[Pair]:
    return asked.way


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


def _alike(fields: Fields, *others: Any) -> Fields:
    return jnp.broadcast_arrays(*fields, *others)[: len(fields)]
