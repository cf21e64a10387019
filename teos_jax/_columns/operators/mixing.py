"""Mix runs of layers completely."""

from collections.abc import Callable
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


def mixed_until_stable(
    column: Layers, stability: Callable[..., Array], S: Array, T: Array, p: Array, eos: Any
) -> list[Array]:
    """S and T, once no interface is left at which `stability(above, below, eos=eos)` is negative.

    Each round joins the layers on both sides of every such interface. What is joined stays so.
    """
    column.check(S, T, p)
    water = column.water
    wet = jnp.broadcast_arrays(water.wet & water.whole & column.usable, S, T, p)[0]
    dz, *fields = (jnp.where(wet, x, 0) for x in (column.dz, S, T))
    has_above = wet & (water.rows > water.first)
    fixed = lax.stop_gradient((fields, dz, water.above(p), p, eos))

    def join(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        (fields, dz, p_above, p, eos), joined = fixed, state[1]
        S, T = _means(fields, dz, joined)
        above = Level(S=down.previous(S), T=down.previous(T), p=p_above)
        found = stability(above, Level(S=S, T=T, p=p), eos=eos)
        newly = has_above & ~joined & (found < 0)
        return down.in_any_row(newly), joined | newly, down.anywhere(has_above & ~known(found))

    # What is not water weighs nothing, and goes with the layer above.
    start = down.in_any_row(wet), ~wet, wet[:1] & ~wet[:1]
    _, joined, failed = down.dear(lax.while_loop(lambda state: state[0].any(), join, start))
    column.require(water.whole & ~failed)
    kept = water.wet | (water.vanished & known(S, T))
    pairs = zip(_means(fields, dz, joined), (S, T), strict=True)
    return [nan_unless(kept, jnp.where(water.wet, new, old)) for new, old in pairs]


def _means(fields: list[Array], dz: Array, joined: Array) -> list[Array]:
    """Over each run of layers that are joined to the one above. What is uniform stays so."""
    own = joined.astype(jnp.int8), dz, fields
    so_far = _merged(down.merged_before(_merged, (1, 0.0, [0.0] * len(fields)), own), own)[2]
    is_last = ~down.following(joined)
    from_below = down.nearest(is_last, so_far, 0, reverse=True)
    return [jnp.where(is_last, a, b) for a, b in zip(so_far, from_below, strict=True)]


def _merged(upper: _Run, lower: _Run) -> _Run:
    thickness = upper[1] + lower[1]
    share = lower[1] / jnp.where(thickness > 0, thickness, 1)
    means = [a + share * (b - a) for a, b in zip(upper[2], lower[2], strict=True)]
    return jax.tree.map(
        lambda both, own: jnp.where(lower[0] > 0, both, own), (upper[0], thickness, means), lower
    )
