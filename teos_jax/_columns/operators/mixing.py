"""Mix runs of layers completely."""

from collections.abc import Callable, Sequence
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
    wet = jnp.broadcast_arrays(water.wet & water.is_gapless & column.usable, S, T, p)[0]
    dz, *fields = (jnp.where(wet, x, 0) for x in (column.dz, S, T))
    has_above = wet & (water.rows > water.first)
    p_above, p, eos = lax.stop_gradient((water.above(p), p, eos))

    def against_the_layer_above(fields: list[Array], _: Array) -> Array:
        S, T = fields
        above = Level(S=down.previous(S), T=down.previous(T), p=p_above)
        return jnp.where(has_above, stability(above, Level(S=S, T=T, p=p), eos=eos), 0)

    # What is not water weighs nothing, and goes with the layer above.
    means, failed = mixed(fields, dz, ~wet, against_the_layer_above)
    column.require(water.is_gapless & ~failed)
    kept = water.wet | (water.vanished & known(S, T))
    pairs = zip(means, (S, T), strict=True)
    return [nan_unless(kept, jnp.where(water.wet, new, old)) for new, old in pairs]


def mixed(
    fields: Sequence[Array], dz: Array, joined: Array, stability: Callable[..., Array]
) -> tuple[list[Array], Array]:
    """The fields once no layer is unstable, and the columns in which a stability is NaN.

    `joined` marks the layers that are mixed with the one above from the start. Each round adds
    those whose `stability(fields, joined)` is negative. It may not close over what is
    differentiated.
    """
    fixed = lax.stop_gradient((fields, dz))

    def join(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        joined = state[1]
        found = stability(run_means(*fixed, joined), joined)
        newly = ~joined & (found < 0)
        return down.in_any_row(newly), joined | newly, down.anywhere(~known(found))

    start = down.in_any_row(~joined), joined, joined[:1] & ~joined[:1]
    _, joined, failed = down.saved_for_backward(
        lax.while_loop(lambda state: state[0].any(), join, start)
    )
    return run_means(fields, dz, joined), failed


def run_means(fields: Sequence[Array], dz: Array, joined: Array) -> list[Array]:
    """Over each run of layers that are joined to the one above. What is uniform stays so."""
    own = joined.astype(jnp.int8), dz, list(fields)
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
