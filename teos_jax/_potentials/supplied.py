"""Potentials that users write."""

from dataclasses import dataclass

import jax
from jax import Array

from teos_jax._numerics.limit import with_limits
from teos_jax._numerics.parameters import Bound
from teos_jax._potentials.contract import Potential
from teos_jax._tables.constants import cp0


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class SuppliedEnthalpy(Potential):
    """h(SA, CT, p) as a function of scalars."""

    function: Bound

    smooth = False

    def enthalpy(self, SA: Array, CT: Array, p: Array) -> Array:
        return with_limits(self.function, SA, CT, p)

    def dynamic_enthalpy(self, SA: Array, CT: Array, p: Array) -> Array:
        return self.enthalpy(SA, CT, p) - cp0 * CT
