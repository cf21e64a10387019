"""Mix runs of layers completely."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._columns.operators.layers import Layers
from teos_jax._numerics import down
from teos_jax._numerics.cells import Level
from teos_jax._numerics.guard import known, nan_unless

# Some layers in a row: 1 if their run began above them, and its thickness and means within them.
_Run = tuple[Array, Array, list[Array]]
# The columns that have just changed, the layers that are joined, those that failed, and the round.
_State = tuple[Array, Array, Array, Array]

_PLAIN_ROUNDS = 4  # which take a third of the time, and are enough for most columns


def mixed_until_stable(
    column: Layers, stability: Callable[..., Array], S: Array, T: Array, p: Array, eos: Any
) -> list[Array]:
    """S and T, once no interface is left at which `stability(above, below, eos=eos)` is negative.

    Each round joins the layers on both sides of every such interface. What is joined stays so.
    """
    column.check(S, T, p)
    water = column.water
    wet = jnp.broadcast_arrays(water.wet & water.is_gapless & column.usable, S, T, p)[0]
    dz, *fields = (jnp.where(wet, x, 0) for x in (column.dz, S, T))
    has_above = wet & (water.rows > water.first)
    p_above, p, eos = lax.stop_gradient((water.above(p), p, eos))

    def between(upper: Sequence[Array], lower: Sequence[Array]) -> Array:
        above = Level(S=down.previous(upper[0]), T=down.previous(upper[1]), p=p_above)
        below = Level(S=lower[0], T=lower[1], p=p)
        return jnp.where(has_above, stability(above, below, eos=eos), 0)

    # What is not water weighs nothing, and goes with the layer above.
    means, failed = mixed(fields, dz, ~wet, lambda x, _: between(x, x), between)
    column.require(water.is_gapless & ~failed)
    kept = water.wet | (water.vanished & known(S, T))
    pairs = zip(means, (S, T), strict=True)
    return [nan_unless(kept, jnp.where(water.wet, new, old)) for new, old in pairs]


def mixed(
    fields: Sequence[Array],
    dz: Array,
    joined: Array,
    stability: Callable[..., Array],
    between: Callable[..., Array] | None = None,
) -> tuple[list[Array], Array]:
    """The fields once no layer is unstable, and the columns in which a stability is NaN.

    `joined` marks the layers that are mixed with the one above from the start. Each round adds
    those whose `stability(fields, joined)` is negative, so a plume gains one layer. Given
    `between(upper, lower)`, the stability of one water under the row before it of another, later
    rounds follow each plume to its end. Neither may close over what is differentiated.
    """
    fixed = lax.stop_gradient((fields, dz))

    def join(state: _State) -> _State:
        _, joined, _, rounds = state
        means = run_means(*fixed, joined)
        found = stability(means, joined)
        newly = reached = ~joined & (found < 0)
        if between is not None:
            follow = partial(_plumes, between, means, fixed[1], joined, (rounds & 1) > 0)
            reached = lax.cond(rounds >= _PLAIN_ROUNDS, follow, lambda x: x, newly)
        return down.in_any_row(newly), joined | reached, down.anywhere(~known(found)), rounds + 1

    start = down.in_any_row(~joined), joined, joined[:1] & ~joined[:1], jnp.int32(0)
    _, joined, failed, _ = down.saved_for_backward(
        lax.while_loop(lambda state: state[0].any(), join, start)
    )
    return run_means(fields, dz, joined), failed


def _plumes(
    between: Callable[..., Array],
    means: list[Array],
    dz: Array,
    joined: Array,
    rises: Array,
    unstable: Array,
) -> Array:
    """The unstable interfaces, and all that the water from each goes on to cross as it mixes.

    It sinks, or else `rises`, which is the same in a column that is upside down.
    """

    def turned(x: Array) -> Array:
        return jnp.where(rises, x[::-1], x)

    def turned_interfaces(x: Array) -> Array:
        return jnp.where(rises, down.previous(x[::-1]), x)

    def nearest(chosen: Array, marks: Array, reverse: bool = False) -> Array:
        return down.nearest(chosen, marks.astype(jnp.int8), 0, reverse) > 0

    parts, seeds = turned_interfaces(~joined), turned_interfaces(unstable)
    starts = (parts | (down.row_numbers(parts) == 0)) & ~seeds & nearest(parts, seeds, reverse=True)
    plumes = list(map(turned, _means_so_far(list(map(turned, means)), turned(dz), ~starts)))
    upper, lower = jax.tree.map(partial(jnp.where, rises), (means, plumes), (plumes, means))
    gives_way = turned_interfaces(between(upper, lower) < 0)
    is_reached = nearest(starts | (parts & ~seeds & ~gives_way), starts)
    return unstable | turned_interfaces(is_reached & gives_way)


def run_means(fields: Sequence[Array], dz: Array, joined: Array) -> list[Array]:
    """Over each run of layers that are joined to the one above. What is uniform stays so."""
    so_far = _means_so_far(fields, dz, joined)
    is_last = ~down.following(joined)
    from_below = down.nearest(is_last, so_far, 0, reverse=True)
    return [jnp.where(is_last, a, b) for a, b in zip(so_far, from_below, strict=True)]


def _means_so_far(fields: Sequence[Array], dz: Array, joined: Array) -> list[Array]:
    own = joined.astype(jnp.int8), dz, list(fields)
    return _merged(down.merged_before(_merged, (1, 0.0, [0.0] * len(fields)), own), own)[2]


def _merged(upper: _Run, lower: _Run) -> _Run:
    thickness = upper[1] + lower[1]
    share = lower[1] / jnp.where(thickness > 0, thickness, 1)
    means = [a + share * (b - a) for a, b in zip(upper[2], lower[2], strict=True)]
    return jax.tree.map(
        lambda both, own: jnp.where(lower[0] > 0, both, own), (upper[0], thickness, means), lower
    )
