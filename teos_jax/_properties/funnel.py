"""The oceanographic funnel: the waters over which the polynomial equations of state were fitted."""

import jax.numpy as jnp
from jax import Array

from teos_jax._declaration import declare
from teos_jax._properties.freezing import CT_freezing, no_colder


@declare(drop_in_dtype="int32")
def infunnel(SA: Array, CT: Array, p: Array) -> Array:
    """Whether water lies in the funnel of McDougall et al. (2003). False for bad input.

    It spans 0 to 42 g/kg down to 8000 dbar, above the freezing point at min(p, 500). From 500
    to 6500 dbar its least SA rises from 0 to 30 g/kg and its highest CT falls from 30 to 10 degC.
    """
    narrowing = jnp.minimum(p, 6500) - 500
    narrow = (p < 500) | ((narrowing <= 200 * SA) & (narrowing <= 300 * (30 - CT)))
    liquid = no_colder(CT, CT_freezing(SA, jnp.minimum(p, 500), 0.0))
    return (p <= 8000) & (SA >= 0) & (SA <= 42) & narrow & liquid
