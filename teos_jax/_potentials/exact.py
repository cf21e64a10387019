"""The enthalpy h(SA, CT, p) of the full Gibbs function."""

from dataclasses import dataclass

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.derivative import stationary_value
from teos_jax._numerics.polynomial import inverse
from teos_jax._potentials import gibbs
from teos_jax._potentials.contract import Potential
from teos_jax._potentials.isentrope import (
    potential_temperature,
    temperature_at,
)
from teos_jax._tables.constants import T0, cp0


def _temperatures(SA: Array, CT: Array, p: Array) -> tuple[Array, Array]:
    pt = potential_temperature(SA, CT)
    return temperature_at(SA, pt, None, p), pt


def _dynamic_enthalpy(temperatures: tuple[Array, Array], SA: Array, CT: Array, p: Array) -> Array:
    """h - cp0 CT, from h = g + (T0 + t) entropy. It is stationary in both t and pt."""
    t, pt = temperatures
    surface = gibbs.regular(SA, pt, 0.0)
    entropy = (cp0 * CT - surface) * inverse(T0 + pt)
    return gibbs.regular(SA, t, p) - surface + (t - pt) * entropy


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Exact(Potential):
    singular_in_fresh_water = True

    def dynamic_enthalpy(self, SA: Array, CT: Array, p: Array) -> Array:
        return stationary_value(_dynamic_enthalpy, _temperatures(SA, CT, p), SA, CT, p)

    def specvol(self, SA: Array, CT: Array, p: Array) -> Array:
        return gibbs.specvol(SA, _temperatures(SA, CT, p)[0], p)

    def excess(self, SA: Array, CT: Array, p: Array | float) -> Array:
        return gibbs.specvol_excess(SA, _temperatures(SA, CT, p + jnp.zeros_like(SA))[0], p)


EXACT = _Exact()
