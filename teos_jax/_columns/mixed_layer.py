"""The depth of the mixed layer."""

import jax.numpy as jnp
from jax import Array, lax

from teos_jax._columns.water import Water, potential_sigma
from teos_jax._declaration import PerColumn, declare
from teos_jax._numerics.cells import Level, change
from teos_jax._numerics.down import anywhere, first_row, last_row, pick
from teos_jax._numerics.guard import known, nan_unless, one_for_nan
from teos_jax._potentials.contract import Volume

_THRESHOLD = 0.3  # kg/m^3
_THINNEST = 20.0  # dbar; also the deepest that a cast may start
_BELOW_SKIN = 5.0  # dbar


@declare(options={"interpolate": "Interpolate between levels, which gives a gradient."})
def mlp(SA: Array, CT: Array, p: Array, *, interpolate: bool = False, eos: Volume) -> PerColumn:
    """Mixed-layer pressure: that of the deepest level with sigma0 within 0.3 of the cast's least.

    After de Boyer Montegut et al. (2004). If the layer is thinner than 20 dbar, the levels above
    the one nearest 5 dbar are ignored. It is NaN if it still is, or if the cast starts below 20.

    As a level's pressure, it has no gradient in SA or CT. With `interpolate=True` it is the
    pressure, on the way to the next level, at which sigma0 reaches the threshold.
    """
    sigma = potential_sigma(SA, CT, eos=eos)
    water = Water.of(p, SA, CT)
    is_valid = ~anywhere(water.wet & ((p <= water.above(p)) | ~known(sigma)))
    p, sigma = one_for_nan(p, sigma)
    top = pick(p, water.first)

    def least(x: Array, among: Array) -> Array:
        return lax.argmin(jnp.where(among, x, jnp.inf), 0, jnp.int32)[None]

    def base(among: Array) -> Array:
        limit = pick(sigma, least(sigma, among)) + _THRESHOLD
        row = last_row(among & (sigma < limit))
        beneath = first_row(water.wet & (water.rows > row))
        above, below = (pick(Level(p=p, sigma=sigma), x) for x in (row, beneath))
        step, crosses = change(above, below), interpolate & (beneath >= 0)
        share = jnp.where(crosses, (limit - above.sigma) / jnp.where(crosses, step.sigma, 1), 0)
        return nan_unless(above.p - top >= _THINNEST, above.p + share * step.p)

    skin = least(jnp.abs(p - _BELOW_SKIN), water.wet)
    with_skin, without_skin = base(water.wet), base(water.wet & (water.rows >= skin))
    usable = (water.first < water.last) & is_valid & (top <= _THINNEST)
    return nan_unless(usable, jnp.where(jnp.isnan(with_skin), without_skin, with_skin))
