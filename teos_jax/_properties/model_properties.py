"""The properties of a model's own equation of state, by the same definitions as for TEOS-10."""

from functools import partial as bind
from typing import Literal, NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._declaration import ConflictError, declare
from teos_jax._potentials.contract import Volume
from teos_jax._properties import density, energy
from teos_jax._properties.density_derivatives import first_derivatives, second_derivatives
from teos_jax._quantities import DEPTH, Quantity
from teos_jax._tables.constants import MODEL_DENSITY, MODEL_GRAVITY, PA_PER_DBAR


class DensityFirstDerivatives(NamedTuple):
    rho_S: Array
    rho_T: Array
    rho_P: Array


class DensitySecondDerivatives(NamedTuple):
    rho_S_S: Array
    rho_S_T: Array
    rho_T_T: Array
    rho_S_P: Array
    rho_T_P: Array


def rho(S: Array, T: Array, p: Array, *, eos: Volume) -> Array:
    """In-situ density, rho(S, T, p) = 1 / v, by the model's own equation."""
    return density.rho(S, T, p, eos=eos)


def specvol(S: Array, T: Array, p: Array, *, eos: Volume) -> Array:
    """Specific volume, v = 1 / rho."""
    return density.specvol(S, T, p, eos=eos)


def potential_density(S: Array, T: Array, p_ref: Array | float = 0, *, eos: Volume) -> Array:
    """Potential density, rho(S, T, p_ref): an isentropic move changes neither S nor T."""
    return density.rho(S, T, jnp.asarray(p_ref), eos=eos)


@declare(quantities={"sigma": Quantity("kg m-3", "potential density anomaly")})
def sigma(S: Array, T: Array, p_ref: Array | float = 0, *, eos: Volume) -> Array:
    """Potential density anomaly, rho(S, T, p_ref) - 1000. In float32 it keeps more digits."""
    return eos.sigma(S, T, p_ref)


@declare(quantities={"alpha": Quantity("K-1", "thermal expansion coefficient with respect to T")})
def alpha(S: Array, T: Array, p: Array, *, eos: Volume) -> Array:
    """Thermal expansion coefficient, v_T / v at constant S and p."""
    return density.alpha(S, T, p, eos=eos)


@declare(quantities={"beta": Quantity("1", "saline contraction coefficient, per unit of S")})
def beta(S: Array, T: Array, p: Array, *, eos: Volume) -> Array:
    """Saline contraction coefficient, -v_S / v at constant T and p."""
    return density.beta(S, T, p, eos=eos)


def rho_first_derivatives(S: Array, T: Array, p: Array, *, eos: Volume) -> DensityFirstDerivatives:
    """First derivatives of rho(S, T, p), such as rho_T = -rho alpha and rho_S = rho beta."""
    return DensityFirstDerivatives(*first_derivatives(bind(rho, eos=eos), S, T, p))


def rho_second_derivatives(
    S: Array, T: Array, p: Array, *, eos: Volume
) -> DensitySecondDerivatives:
    """Second derivatives of rho(S, T, p). With a term in S^1.5, rho_S_S is NaN at S = 0."""
    return DensitySecondDerivatives(*second_derivatives(bind(rho, eos=eos), eos, S, T, p))


def sound_speed(S: Array, T: Array, p: Array, *, eos: Volume) -> Array:
    """Speed of sound, v / sqrt(-v_P) at constant S and T.

    An equation in height that has no reference profile, such as `SEOS`, is refused.
    """
    if not eos.is_compressible:
        raise ConflictError(
            "this equation has no sound_speed, since it leaves out the compression of water with "
            "depth. Use a full one, such as boussinesq.POLY_TEOS10, or give yours a `profile`"
        )
    return density.sound_speed(S, T, p, eos=eos)


def cabbeling(S: Array, T: Array, p: Array, *, eos: Volume) -> Array:
    """Cabbeling coefficient, (v_T_T + 2 r v_S_T + r^2 v_S_S) / v with r = alpha / beta."""
    return density.cabbeling(S, T, p, eos=eos)


def thermobaric(S: Array, T: Array, p: Array, *, eos: Volume) -> Array:
    """Thermobaric coefficient, (v_T_P + r v_S_P) / v with r = alpha / beta."""
    return density.thermobaric(S, T, p, eos=eos)


def dynamic_enthalpy(S: Array, T: Array, p: Array, *, eos: Volume) -> Array:
    """Dynamic enthalpy, the integral of v dP from the surface at constant S and T."""
    return energy.dynamic_enthalpy(S, T, p, eos=eos)


@declare(quantities={"depth": DEPTH}, options={"rule": '"metres", "boussinesq" or "pop".'})
def p_from_depth(
    depth: Array,
    *,
    rule: Literal["metres", "boussinesq", "pop"],
    rho0: Array | float = MODEL_DENSITY,
    g: Array | float = MODEL_GRAVITY,
) -> Array:
    """The sea pressure that a model hands to its equation of state.

    "metres" is 1 dbar for each metre, as in NEMO and ROMS. "boussinesq" is rho0 g depth with the
    run's own constants, as in MOM6 and MITgcm's JMD95Z. "pop" is the fitted curve of POP.
    """
    if rule == "pop":
        bar = 0.059808 * jnp.expm1(-0.025 * depth) + depth * (0.100766 + 2.28405e-7 * depth)
        return 10 * bar
    return depth if rule == "metres" else rho0 * g * depth / PA_PER_DBAR
