"""The depth of the mixed layer."""

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.cast import Cast
from teos_jax._columns.cells import confined
from teos_jax._declaration import declare
from teos_jax._numerics.gaps import pick
from teos_jax._numerics.guard import nan_unless
from teos_jax._potentials.contract import Volume
from teos_jax._properties.density import sigma0

_THRESHOLD = 0.3  # kg/m^3
_THINNEST = 20.0  # dbar; also the deepest that a cast may start
_BELOW_SKIN = 5.0  # dbar


@declare(options={"interpolate": "Interpolate between levels, which gives a gradient."})
def mlp(SA: Array, CT: Array, p: Array, *, interpolate: bool = False, eos: Volume) -> Array:
    """Mixed-layer pressure: that of the deepest level with sigma0 within 0.3 of the cast's least.

    After de Boyer Montegut et al. (2004). If the layer is thinner than 20 dbar, the levels above
    the one nearest 5 dbar are ignored. It is NaN if it still is, or if the cast starts below 20.

    As a level's pressure, it has no gradient in SA or CT. With `interpolate=True` it is the
    pressure, on the way to the next level, at which sigma0 reaches the threshold.
    """
    cast = Cast.of(p, confined(sigma0, eos, SA=SA, CT=CT))
    present = cast.samples.present
    nearest = jnp.argmin(
        jnp.where(present, jnp.abs(cast.p - _BELOW_SKIN), jnp.inf), 0, keepdims=True
    )
    whole, without_skin = (
        _base(cast, counted, interpolate)
        for counted in (present, present & (cast.p >= pick(cast.p, nearest)))
    )
    return nan_unless(
        cast.usable & (cast.top <= _THINNEST), jnp.where(jnp.isnan(whole), without_skin, whole)
    )


def _base(cast: Cast, counted: Array, interpolate: bool) -> Array:
    (sigma,) = cast.values
    lightest = jnp.argmin(jnp.where(counted, sigma, jnp.inf), axis=0, keepdims=True)
    limit = pick(sigma, lightest) + _THRESHOLD
    row = jnp.argmax(jnp.where(counted & (sigma < limit), cast.p, -jnp.inf), axis=0, keepdims=True)
    level, rise = pick(cast.p, row), pick(cast.samples.rise(sigma), row)
    share = jnp.where(rise > 0, (limit - pick(sigma, row)) / jnp.where(rise > 0, rise, 1), 0)
    base = level + share * pick(cast.width, row) if interpolate else level
    return nan_unless(level - cast.top >= _THINNEST, base)
