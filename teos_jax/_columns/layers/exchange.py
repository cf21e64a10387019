"""How salt and heat pass between packed layers when a column is stabilised."""

from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._columns.operators.mixing import run_means
from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, cellwise, mean
from teos_jax._numerics.complementarity import Fields
from teos_jax._numerics.guard import or_else
from teos_jax._potentials.contract import Volume
from teos_jax._properties.density import alpha, beta

_LEAST_SPREAD = 0.01  # K, so that temperature can stratify a uniform column
_WEAKEST_EXPANSION = 2e-6  # 1/K, as within 0.1 K of the temperature of maximum density
_TRACE = 1e-3  # g/kg of salt
# A layer is thin if it has less than this share of the thickness of one before it, less so much
# of the distance between them.
_THIN, _FADING = 0.4, 0.2

_alpha = cellwise(alpha)


def least_change_fluxes(layers: Level, eos: Volume) -> list[Array]:
    """The salt and heat that carry a unit of density through each interface with least change.

    If the two faces of a layer passed them in different ratios, the difference would stay in the
    layer, divided by its thickness. So each interface looks past thin layers for its water.
    """
    state = Level(S=layers.S, T=layers.T, p=layers.p)
    below = _flipped(_water_above(*_flipped((state, layers.dz))))
    mid = mean(_water_above(state, layers.dz), jax.tree.map(down.following, below))
    ratio = _variance(layers.S, layers.dz) / (_variance(layers.T, layers.dz) + _LEAST_SPREAD**2)
    return [or_else(x, 0) for x in _fluxes(mid, ratio, eos=eos)]


def heat_first_fluxes(layers: Level, freshest: Array, eos: Volume) -> list[Array]:
    """Those for mixed layers, which may have no salt to give: of heat, wherever heat will do."""
    expansion = _alpha(layers.S, layers.T, layers.p, eos=eos)
    by_salt = (jnp.abs(expansion) < _WEAKEST_EXPANSION) & (freshest + _TRACE <= layers.S)
    heat = jnp.where(by_salt, 0, jnp.where(expansion > 0, -1, jnp.ones_like(expansion)))
    return [by_salt.astype(heat.dtype), heat]


def cannot_be_stratified(layers: Level, freshest: Array, eos: Volume) -> Array:
    """Whether water is too fresh for salt to stratify it, and too near its densest for heat to."""
    expansion = _alpha(layers.S, layers.T, layers.p, eos=eos)
    return (jnp.abs(expansion) < _WEAKEST_EXPANSION) & (freshest + _TRACE > layers.S)


def _water_above(state: Level, dz: Array) -> Level:
    """As seen from the bottom of each layer: its own, but a thin layer lets that above it show."""
    top = down.sum_before(dz)
    thick = down.merged_before(lax.max, 0.0, _THIN * dz + _FADING * (top + dz)) - _FADING * top
    thin = (dz < thick) & (dz > 0)
    hides = jnp.where(thin, dz / jnp.where(thin, thick, 1), 1)
    return _carried(1 - hides, jax.tree.map(lambda x: hides * x, state))


def _carried(share: Array, own: Any) -> Any:
    """Each row's own amounts, plus its share of what the row before it has."""

    def through(before: Any, after: Any) -> Any:
        amounts = jax.tree.map(lambda a, b: a * after[0] + b, before[1], after[1])
        return before[0] * after[0], amounts

    nothing = 1.0, jax.tree.map(lambda _: 0.0, own)
    return through(down.merged_before(through, nothing, (share, own)), (share, own))[1]


def _flipped(arrays: Any) -> Any:
    return jax.tree.map(lambda x: x[::-1], arrays)


@cellwise
def _fluxes(at: Level, ratio: Array, *, eos: Volume) -> tuple[Array, Array]:
    by_S, by_T = 1e3 * beta(at.S, at.T, at.p, eos=eos), -1e3 * alpha(at.S, at.T, at.p, eos=eos)
    density = ratio * by_S**2 + by_T**2
    return ratio * by_S / density, by_T / density


def _variance(x: Array, dz: Array) -> Array:
    """Exactly zero if x is uniform. A row that has no thickness counts for nothing."""
    height, x = down.total(dz), x - x[:1]
    weights = dz / jnp.where(height > 0, height, 1)
    return down.total(weights * (x - down.total(weights * x)) ** 2)


def reset_runs(fields: Fields, start: Fields, wrong: Array) -> Fields:
    """Each run of changed layers that holds a wrong one gets back its water from the start."""
    changed = (fields[0] != start[0]) | (fields[1] != start[1])
    marks = wrong.astype(start[0].dtype)
    (share,) = run_means([marks], jnp.ones_like(marks), changed & down.previous(changed))
    return [jnp.where(share > 0, old, new) for new, old in zip(fields, start, strict=True)]
