"""The 48-term rational function for density (McDougall et al. 2013)."""

from collections.abc import Mapping
from dataclasses import dataclass

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import Polynomial, table
from teos_jax._potentials.contract import Potential
from teos_jax._tables.constants import PA_PER_DBAR, ROUND_SPECVOL
from teos_jax._tables.rho_48 import DENOMINATOR, NUMERATOR

_VARIABLES = Variable(root=True), Variable(), Variable()

# The closed form divides by high powers of b2. With pressure in this unit (dbar), b2 is near 30
# and not 3e-7, which keeps its derivatives within the range of float32.
_PRESSURE_UNIT = 1e4


def _by_power_of_pressure(coefficients: Mapping[tuple[int, int, int], float]) -> list[Polynomial]:
    return [
        table({(i, j): c for (i, j, k), c in coefficients.items() if k == n}, *_VARIABLES[:2])
        * _PRESSURE_UNIT**n
        for n in range(1 + max(k for _, _, k in coefficients))
    ]


_numerator = table(NUMERATOR, *_VARIABLES)
_denominator = table(DENOMINATOR, *_VARIABLES)
_excess = _denominator - _numerator * ROUND_SPECVOL
_a = _by_power_of_pressure(DENOMINATOR)
_b = _by_power_of_pressure(NUMERATOR)


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Rational48(Potential):
    singular_in_fresh_water = True

    def dynamic_enthalpy(self, SA: Array, CT: Array, p: Array) -> Array:
        # Eq. A.30.6: the integral of v = (a0 + a1 w + a2 w^2 + a3 w^3) / (b0 + 2 b1 w + b2 w^2).
        a0, a1, a2, a3 = (a(SA, CT) for a in _a)
        b0, b1, b2 = _b[0](SA, CT), _b[1](SA, CT) / 2, _b[2](SA, CT)
        w = p / _PRESSURE_UNIT
        # Long division leaves q0 + q1 w and a simple pole at each root of the denominator.
        q1 = a3 / b2
        q0 = (a2 - 2 * b1 * q1) / b2
        half_gap = jnp.sqrt(b1**2 - b0 * b2)
        A = b1 - half_gap

        def pole(r: Array) -> Array:
            return (a0 + r * (a1 + r * (a2 + r * a3))) * jnp.log1p(-w / r)

        poles = (pole(-A / b2) - pole(-b0 / A)) / (2 * half_gap)
        return (PA_PER_DBAR * _PRESSURE_UNIT) * ((q0 + q1 * w / 2) * w + poles)

    def specvol(self, SA: Array, CT: Array, p: Array) -> Array:
        return _denominator(SA, CT, p) / _numerator(SA, CT, p)

    def excess(self, SA: Array, CT: Array, p: Array | float) -> Array:
        return _excess(SA, CT, p) / _numerator(SA, CT, p)


RATIONAL48 = _Rational48()
