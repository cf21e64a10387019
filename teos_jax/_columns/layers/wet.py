"""Which layers of a column hold water."""

from typing import NamedTuple, Self

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.gaps import total, unbroken
from teos_jax._numerics.guard import known, nan_unless


class Layers(NamedTuple):
    """Layers above the first wet one are ice, and those below the last are rock.

    One between them that has no thickness has vanished, whatever it holds. One that has thickness
    but no values, or values but no known thickness, is lost, and then so is its column.
    """

    wet: Array
    dz: Array  # zero where it is not wet
    usable: Array  # one row

    @classmethod
    def of(cls, dz: Array, *values: Array) -> Self:
        """Find the layers at which the thickness and every value are known."""
        given = known(*values)
        lost = jnp.where(given, jnp.isnan(dz), dz > 0)
        wet = given & known(dz)
        return cls(wet, jnp.where(wet, dz, 0), unbroken(given & (dz > 0), lost))

    def total(self, amounts: Array) -> Array:
        """The sum over the wet layers, as one row."""
        return nan_unless(self.usable, total(jnp.where(self.wet, amounts, 0)))
