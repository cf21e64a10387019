"""Temperatures of one parcel at different pressures, as roots of the Gibbs function."""

from jax import Array

from teos_jax._numerics.root import root
from teos_jax._potentials import gibbs
from teos_jax._tables.constants import cp0

conservative_temperature = gibbs.enthalpy * (1 / cp0)


def potential_temperature(SA: Array, CT: Array) -> Array:
    """The pt at which h(SA, pt, 0) = cp0 CT."""
    # Roughly: salt lowers the heat capacity, and in brine it shifts the zero.
    seed = (CT + 3.6e-7 * SA * SA * SA) * (0.955 + SA * (0.0014 - 1.8e-6 * SA))
    return root(_enthalpy_gap, seed, SA, CT, steps=3, halley=True)


def temperature_at(SA: Array, t: Array, p: Array | None, p_end: Array | None) -> Array:
    """The temperature after an isentropic move from p to p_end. None is the sea surface."""
    return temperature_of(SA, _entropy(SA, t, p), p_end, seed=t, steps=3)


def temperature_of(SA: Array, entropy: Array, p: Array | None, seed: Array, steps: int) -> Array:
    """The temperature at which `gibbs.thermal_entropy` has this value."""
    return root(_entropy_gap, seed, SA, entropy, p, steps=steps, halley=True)


def _enthalpy_gap(pt: Array, SA: Array, CT: Array) -> Array:
    return conservative_temperature(SA, pt, 0.0) - CT


def _entropy_gap(t: Array, SA: Array, entropy: Array, p: Array | None) -> Array:
    return _entropy(SA, t, p) - entropy


def _entropy(SA: Array, t: Array, p: Array | None) -> Array:
    return gibbs.thermal_entropy(SA, t, 0.0 if p is None else p)
