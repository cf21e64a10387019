"""The equations of state of ocean models, in Practical Salinity and potential temperature."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import Polynomial, inverse, table
from teos_jax._potentials.contract import Density, Volume
from teos_jax._potentials.isentrope import conservative_temperature
from teos_jax._potentials.poly75 import POLY75
from teos_jax._tables import jmd95, rho_25, wright
from teos_jax._tables.constants import PA_PER_DBAR, uPS

_DBAR_PER_BAR = 10.0


def _table(coefficients: Mapping[Any, float], pressure_unit: float = 1.0) -> Polynomial:
    """In (SP, pt, p), or in (SP, pt) if the keys have two exponents."""
    variables = Variable(root=True), Variable(), Variable(pressure_unit)
    return table(coefficients, *variables[: len(next(iter(coefficients)))])


@jax.tree_util.register_static
@dataclass(frozen=True)
class _SecantModulus(Density):
    """rho = surface / (1 - P / modulus)."""

    surface_sigma: Polynomial
    modulus: Polynomial

    singular_in_fresh_water = True

    def sigma(self, S: Array, T: Array, p: Array | float) -> Array:
        surface, P = self.surface_sigma(S, T, 0.0), p * (1 / _DBAR_PER_BAR)
        if isinstance(p, float) and p == 0:
            return surface
        return surface + (1000 + surface) * P * inverse(self.modulus(S, T, p) - P)


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Rational(Density):
    """rho = numerator / denominator."""

    numerator: Polynomial
    denominator: Polynomial
    surplus: Polynomial  # numerator - 1000 denominator

    singular_in_fresh_water = True

    @classmethod
    def of(cls, numerator: Mapping[Any, float], denominator: Mapping[Any, float]) -> "_Rational":
        above, below = _table(numerator), _table(denominator)
        return cls(above, below, above - below * 1000)

    def density(self, S: Array, T: Array, p: Array) -> Array:
        if S.dtype == jnp.float32:  # the surplus has more terms, but less round-off
            return super().density(S, T, p)
        return self.numerator(S, T, p) * inverse(self.denominator(S, T, p))

    def sigma(self, S: Array, T: Array, p: Array | float) -> Array:
        return self.surplus(S, T, p) * inverse(self.denominator(S, T, p))


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Wright(Density):
    """1 / rho = alpha0 + lambda / (P + p0).

    So sigma = 1000 surplus / (P + p0 - surplus), with surplus = a (P + p0) - 1000 lambda and
    a = 1 - 1000 alpha0. The large terms of the surplus cancel in a table, which keeps its digits.
    """

    a: tuple[float, Polynomial]  # the constant term, and the others
    p0: tuple[float, Polynomial]
    surplus: Polynomial  # at the surface, less the product of those others

    @classmethod
    def of(cls, *tables: Mapping[tuple[int, int], float]) -> "_Wright":
        """Only whole powers of salinity occur, so no root is taken."""
        whole = ({(i // 2, j): c for (i, j), c in terms.items()} for terms in tables)
        alpha0, p0, lambda_ = (table(terms, Variable(), Variable()) for terms in whole)
        a_00, p0_00 = 1 - 1000 * Fraction(tables[0][0, 0]), tables[1][0, 0]
        a_rest, p0_rest = (x.only(lambda i, j: i + j > 0) for x in (alpha0 * -1000, p0))
        surplus = p0 * a_00 + a_rest * p0_00 - lambda_ * 1000
        return cls((float(a_00), a_rest), (p0_00, p0_rest), surplus)

    def sigma(self, S: Array, T: Array, p: Array | float) -> Array:
        P = PA_PER_DBAR * p
        rest = P + self.p0[1](S, T)
        surplus = self.surplus(S, T) + self.a[1](S, T) * rest + self.a[0] * P
        return 1000 * surplus * inverse(self.p0[0] + rest - surplus)


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Teos10InModelVariables(Volume):
    """The 75-term polynomial of Reference Salinity, since a model's salt has no anomaly."""

    singular_in_fresh_water = True

    def specvol(self, S: Array, T: Array, p: Array) -> Array:
        return POLY75.specvol(*_conservative(S, T), p)

    def excess(self, S: Array, T: Array, p: Array | float) -> Array:
        return POLY75.excess(*_conservative(S, T), p)

    def dynamic_enthalpy(self, S: Array, T: Array, p: Array) -> Array:
        return POLY75.dynamic_enthalpy(*_conservative(S, T), p)


def _conservative(SP: Array, pt: Array) -> tuple[Array, Array]:
    return uPS * SP, conservative_temperature(uPS * SP, pt, 0.0)


def linear_density(S: Array, T: Array, p: Array, k: Mapping[str, Array]) -> Array:
    """rho0 (1 - alpha (T - T0) + beta (S - S0)). Pickles hold this function's name."""
    return k["rho0"] * (1 - k["alpha"] * (T - k["T0"]) + k["beta"] * (S - k["S0"]))


_surface_sigma = _table(jmd95.SURFACE) - 1000
JMD95 = _SecantModulus(_surface_sigma, _table(jmd95.MODULUS, _DBAR_PER_BAR))
JMD95_DEPTH = _SecantModulus(_surface_sigma, _table(jmd95.MODULUS_IN_DEPTH))
MDJWF03 = _Rational.of(rho_25.NUMERATOR_2003, rho_25.DENOMINATOR_2003)
JACKETT06 = _Rational.of(rho_25.NUMERATOR_2006, rho_25.DENOMINATOR_2006)
WRIGHT_REDUCED = _Wright.of(wright.ALPHA0_REDUCED, wright.P0_REDUCED, wright.LAMBDA_REDUCED)
WRIGHT_FULL = _Wright.of(wright.ALPHA0_FULL, wright.P0_FULL, wright.LAMBDA_FULL)
TEOS10_PT = _Teos10InModelVariables()
