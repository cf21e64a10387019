"""All that a definition may ask of an equation of state.

A model is one function. Give `Volume` a `specvol`, `Density` a `sigma`, or `Potential` a
`dynamic_enthalpy`, and the rest follows. Override another method only with a form that is equal,
but faster or free of cancellation. Instances are pytrees, whose leaves are parameters that
gradients should reach.
"""

from collections.abc import Callable

import jax.numpy as jnp
from jax import Array, lax

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.polynomial import inverse
from teos_jax._numerics.quadrature import integrate
from teos_jax._tables.constants import PA_PER_DBAR, ROUND_SPECVOL, SSO, cp0

OfWater = Callable[[Array, Array, Array], Array]  # a function of S, T and p


class Volume:
    """v(S, T, p), for any salinity and temperature that an isentropic move leaves unchanged."""

    # Whether v has a term in S^1.5, so that its second derivative in S has no limit at S = 0.
    singular_in_fresh_water = False
    # Whether it is known to be as smooth in pressure as seawater is.
    smooth = True
    # Whether it says how water is compressed, and not only what that does to buoyancy.
    is_compressible = True
    # By how much a difference of two values of `sigma` may be out in float32, in kg/m^3.
    sigma_round_off = 1.5e-5

    def specvol(self, S: Array, T: Array, p: Array) -> Array:
        """Specific volume in m^3/kg, with p in dbar."""
        raise NotImplementedError

    def excess(self, S: Array, T: Array, p: Array | float) -> Array:
        """Specific volume minus ROUND_SPECVOL."""
        return self.specvol(S, T, p + jnp.zeros_like(S)) - ROUND_SPECVOL

    def sigma(self, S: Array, T: Array, p: Array | float) -> Array:
        """Density minus 1000 kg/m^3."""
        return sigma_from_excess(self.excess(S, T, p))

    def density(self, S: Array, T: Array, p: Array) -> Array:
        """1 / v."""
        if S.dtype == jnp.float32:  # rounding v first would double the error
            return 1000 + self.sigma(S, T, p)
        return inverse(self.specvol(S, T, p))

    def density_increase(self, S: Array, T: Array, p: Array, dS: Array, dT: Array) -> Array:
        """beta dS - alpha dT: the change of density, over density, that these changes make."""
        v_S, v_T = (partial(self.specvol, i)(S, T, p) for i in (0, 1))
        return -(v_S * dS + v_T * dT) / self.specvol(S, T, p)

    def dynamic_enthalpy(self, S: Array, T: Array, p: Array) -> Array:
        """The integral of v dP from the surface, in J/kg."""
        return PA_PER_DBAR * integrate(lambda p: self.specvol(S, T, p), jnp.zeros_like(p), p, 8)

    def difference(self, function: OfWater, S: Array, T: Array, start: Array, end: Array) -> Array:
        """function(S, T, end) - function(S, T, start), for a function made from this model."""
        if self.smooth and start.dtype == jnp.float32:
            # Nothing cancels in an integral, and four nodes are exact to float32 at any depth.
            return integrate(lambda p: partial(function, 2)(S, T, p), start, end, nodes=4)
        return function(S, T, end) - function(S, T, start)

    def rise(self, start: tuple[Array, Array], end: tuple[Array, Array]) -> Array:
        """The change of sigma at the surface from one (S, T) to another.

        In float32 a small one would lose its digits. The derivatives midway then give it, wherever
        they agree with the difference to its round-off.
        """
        change = self.sigma(*end, 0.0) - self.sigma(*start, 0.0)
        if change.dtype != jnp.float32:
            return change
        mid = [(a + b) / 2 for a, b in zip(start, end, strict=True)]
        by_S, by_T = (partial(self.sigma, i)(*mid, 0.0) * (end[i] - start[i]) for i in (0, 1))
        lost = lax.stop_gradient(by_S + by_T - change)
        return change + jnp.where(jnp.abs(lost) < self.sigma_round_off, lost, 0)


class Density(Volume):
    """A volume that is given by its density."""

    def sigma(self, S: Array, T: Array, p: Array | float) -> Array:
        raise NotImplementedError

    def density(self, S: Array, T: Array, p: Array) -> Array:
        return 1000 + self.sigma(S, T, p)

    def specvol(self, S: Array, T: Array, p: Array) -> Array:
        return inverse(self.density(S, T, p))

    def density_increase(self, S: Array, T: Array, p: Array, dS: Array, dT: Array) -> Array:
        rho_S, rho_T = (partial(self.sigma, i)(S, T, p) for i in (0, 1))
        return (rho_S * dS + rho_T * dT) / self.density(S, T, p)


class Potential(Volume):
    """The enthalpy h(SA, CT, p) = cp0 CT + dynamic enthalpy, of which v is a derivative."""

    def dynamic_enthalpy(self, SA: Array, CT: Array, p: Array) -> Array:
        """h - cp0 CT, in J/kg."""
        raise NotImplementedError

    def enthalpy(self, SA: Array, CT: Array, p: Array) -> Array:
        """Specific enthalpy."""
        return cp0 * CT + self.dynamic_enthalpy(SA, CT, p)

    def specvol(self, SA: Array, CT: Array, p: Array) -> Array:
        """dh/dP."""
        return partial(self.dynamic_enthalpy, 2)(SA, CT, p) / PA_PER_DBAR

    def anomaly(self, SA: Array, CT: Array, p: Array) -> Array:
        """Specific volume minus that of the standard ocean, v(SSO, 0, p)."""
        return self.excess(SA, CT, p) - self.excess(jnp.full_like(p, SSO), jnp.zeros_like(p), p)


def sigma_from_excess(excess: Array) -> Array:
    """1 / v - 1000, written so that nothing cancels."""
    return -1000 * excess / (ROUND_SPECVOL + excess)
