"""Specific entropy, its inverses and its derivatives."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.derivative import partial, stationary_value
from teos_jax._potentials import gibbs
from teos_jax._potentials.isentrope import temperature_of
from teos_jax._properties.limits import singular_at_zero
from teos_jax._properties.temperature import CT_from_pt, hessian_entries, pt_from_CT
from teos_jax._tables.constants import T0, cp0


class EntropyFirstDerivatives(NamedTuple):
    eta_SA: Array
    eta_CT: Array


class EntropySecondDerivatives(NamedTuple):
    eta_SA_SA: Array
    eta_SA_CT: Array
    eta_CT_CT: Array


def entropy_from_t(SA: Array, t: Array, p: Array) -> Array:
    """Specific entropy, -g_T(SA, t, p)."""
    return gibbs.entropy(SA, t, p)


def entropy_from_pt(SA: Array, pt: Array) -> Array:
    """Specific entropy, -g_T(SA, pt, 0)."""
    return gibbs.entropy(SA, pt, 0.0)


def entropy_from_CT(SA: Array, CT: Array) -> Array:
    """Specific entropy, (cp0 CT - g(SA, pt, 0)) / (T0 + pt)."""
    # Ideal mixing does not depend on temperature. Left inside, it would have to cancel from
    # the mixed derivatives, which in nearly fresh water it does only to a few digits.
    return stationary_value(_regular_entropy, pt_from_CT(SA, CT), SA, CT) + _mixing(SA)


def entropy_part(SA: Array, t: Array, p: Array) -> Array:
    """Entropy without its terms in SA alone, entropy(SA, t, p) - entropy(SA, 0, 0)."""
    return gibbs.thermal_entropy(SA, t, p)


def entropy_part_zerop(SA: Array, pt0: Array) -> Array:
    """Entropy without its terms in SA alone, entropy(SA, pt0, 0) - entropy(SA, 0, 0)."""
    return gibbs.thermal_entropy(SA, pt0, 0.0)


def pt_from_entropy(SA: Array, entropy: Array) -> Array:
    """Potential temperature at 0 dbar, the root of -g_T(SA, pt, 0) = entropy."""
    return _temperature_of_entropy(SA, entropy, None)


def t_from_entropy(SA: Array, entropy: Array, p: Array) -> Array:
    """In-situ temperature, the root of -g_T(SA, t, p) = entropy."""
    return _temperature_of_entropy(SA, entropy, p)


def CT_from_entropy(SA: Array, entropy: Array) -> Array:
    """Conservative Temperature of water with this entropy, h(SA, pt, 0) / cp0."""
    return CT_from_pt(SA, pt_from_entropy(SA, entropy))


def entropy_first_derivatives(SA: Array, CT: Array) -> EntropyFirstDerivatives:
    """First derivatives of entropy(SA, CT). eta_SA grows as ln SA and is NaN at SA = 0."""
    eta_SA, eta_CT = (partial(entropy_from_CT, i)(SA, CT) for i in range(2))
    return EntropyFirstDerivatives(singular_at_zero(SA, eta_SA), eta_CT)


def entropy_second_derivatives(SA: Array, CT: Array) -> EntropySecondDerivatives:
    """Second derivatives of entropy(SA, CT). eta_SA_SA grows as 1 / SA and is NaN at SA = 0."""
    return EntropySecondDerivatives(*hessian_entries(entropy_from_CT, SA, CT))


def _regular_entropy(pt: Array, SA: Array, CT: Array) -> Array:
    """Stationary in pt."""
    return (cp0 * CT - gibbs.regular(SA, pt, 0.0)) / (T0 + pt)


def _mixing(SA: Array) -> Array:
    return gibbs.mixing_entropy(SA, 0.0, 0.0)


def _temperature_of_entropy(SA: Array, entropy: Array, p: Array | None) -> Array:
    thermal = entropy - gibbs.entropy(SA, 0.0, 0.0)
    seed = T0 * (jnp.exp(thermal / cp0) - 1)  # exact if the heat capacity were cp0
    return temperature_of(SA, thermal, p, seed, steps=4)
