"""How to look for the water that has a given density or enthalpy.

A search runs in the temperature T that its potential is written in. That is CT, except for the
Gibbs function, where every trial of a CT would cost two more solutions.
"""

from dataclasses import dataclass

import jax
from jax import Array

from teos_jax._potentials import gibbs
from teos_jax._potentials.contract import Potential
from teos_jax._potentials.exact import EXACT
from teos_jax._potentials.isentrope import (
    conservative_temperature,
    potential_temperature,
    temperature_at,
)


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Search:
    """The potential in its own temperature, the conversions, and the solver's settings."""

    eos: Potential

    saltiest = 50.0  # g/kg: the most that is returned, as in GSW
    unroll = True  # whether a trial of (SA, CT, p) is cheap

    def excess(self, SA: Array, T: Array, p: Array) -> Array:
        return self.eos.excess(SA, T, p)

    def enthalpy(self, SA: Array, T: Array, p: Array) -> Array:
        return self.eos.enthalpy(SA, T, p)

    def to_CT(self, SA: Array, T: Array, p: Array) -> Array:
        return T

    def from_CT(self, SA: Array, CT: Array, p: Array) -> Array:
        return CT


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class _InSitu(Search):
    saltiest = 120.0
    unroll = False

    def excess(self, SA: Array, T: Array, p: Array) -> Array:
        return gibbs.specvol_excess(SA, T, p)

    def enthalpy(self, SA: Array, T: Array, p: Array) -> Array:
        return gibbs.enthalpy(SA, T, p)

    def to_CT(self, SA: Array, T: Array, p: Array) -> Array:
        return conservative_temperature(SA, temperature_at(SA, T, p, None), 0.0)

    def from_CT(self, SA: Array, CT: Array, p: Array) -> Array:
        return temperature_at(SA, potential_temperature(SA, CT), None, p)


IN_SITU = _InSitu(EXACT)


def search(eos: Potential) -> Search:
    """The search that suits a potential."""
    return IN_SITU if eos == EXACT else Search(eos)
