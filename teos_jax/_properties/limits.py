"""Named results that have no finite limit in fresh water.

The potentials leave their singular terms out at exactly SA = 0, which keeps gradients finite.
A result that is itself singular must not pass that remainder off as its value.
"""

from jax import Array

from teos_jax._numerics.guard import nan_unless
from teos_jax._potentials.contract import Volume


def singular_at_zero(SA: Array, value: Array) -> Array:
    """NaN where SA is zero."""
    return nan_unless(SA > 0, value)


def curvature_in_SA(eos: Volume, SA: Array, value: Array) -> Array:
    """A result that holds a second derivative in SA, which is singular if h has an SA^1.5 term."""
    return singular_at_zero(SA, value) if eos.singular_in_fresh_water else value
