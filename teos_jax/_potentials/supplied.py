"""Potentials that users write."""

from dataclasses import dataclass

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.limit import with_limits
from teos_jax._numerics.parameters import Bound
from teos_jax._potentials.contract import Density, Potential
from teos_jax._tables.constants import cp0


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class SuppliedEnthalpy(Potential):
    """h(SA, CT, p) as a function of scalars."""

    function: Bound

    smooth = False
    sigma_round_off = 2.5e-4

    def enthalpy(self, SA: Array, CT: Array, p: Array) -> Array:
        return with_limits(self.function, SA, CT, p)

    def dynamic_enthalpy(self, SA: Array, CT: Array, p: Array) -> Array:
        return self.enthalpy(SA, CT, p) - cp0 * CT


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class SuppliedDensity(Density):
    """rho(S, T, p) as a function of scalars."""

    function: Bound

    smooth = False
    sigma_round_off = 2.5e-4

    def sigma(self, S: Array, T: Array, p: Array | float) -> Array:
        return self.density(S, T, p + jnp.zeros_like(S)) - 1000

    def density(self, S: Array, T: Array, p: Array) -> Array:
        return with_limits(self.function, S, T, p)
