"""The 75-term polynomial for specific volume (Roquet et al. 2015)."""

from dataclasses import dataclass

import jax
from jax import Array

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import table
from teos_jax._numerics.quadrature import integrate
from teos_jax._potentials.contract import OfWater, Potential
from teos_jax._tables.constants import PA_PER_DBAR, ROUND_SPECVOL, SALINITY_UNIT, SSO
from teos_jax._tables.specvol_75 import SPECVOL

SALINITY = Variable(SALINITY_UNIT, offset=24.0, root=True, centre=35.0)

specvol = table(SPECVOL, SALINITY, Variable(40.0), Variable(1e4), nesting=(0, 2, 1))
dynamic_enthalpy = specvol.integral(2) * PA_PER_DBAR
_excess = specvol - ROUND_SPECVOL
_anomaly = specvol - specvol.at(0, SSO).at(1, 0.0)


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Poly75(Potential):
    def dynamic_enthalpy(self, SA: Array, CT: Array, p: Array) -> Array:
        return dynamic_enthalpy(SA, CT, p)

    def specvol(self, SA: Array, CT: Array, p: Array) -> Array:
        return specvol(SA, CT, p)

    def excess(self, SA: Array, CT: Array, p: Array | float) -> Array:
        return _excess(SA, CT, p)

    def anomaly(self, SA: Array, CT: Array, p: Array) -> Array:
        return _anomaly(SA, CT, p)

    def difference(self, function: OfWater, S: Array, T: Array, start: Array, end: Array) -> Array:
        # Four nodes are exact for this degree.
        return integrate(lambda p: partial(function, 2)(S, T, p), start, end, nodes=4)


POLY75 = _Poly75()
