"""Density and buoyancy as functions of height, for Boussinesq ocean models."""

from jax import Array

from teos_jax._declaration import declare
from teos_jax._numerics.derivative import partial
from teos_jax._numerics.guard import Envelope
from teos_jax._potentials.boussinesq import Boussinesq
from teos_jax._quantities import QUANTITIES
from teos_jax._tables.constants import MODEL_DENSITY, MODEL_GRAVITY

# A greater z is a depth with the wrong sign.
_in_the_sea = declare(
    quantities={
        "z": QUANTITIES["z"]._replace(envelope=Envelope(-25000, 20, -1000)),
        "SA": QUANTITIES["SA"].read_as("S"),
        "CT": QUANTITIES["CT"].read_as("T"),
    }
)


@_in_the_sea
def rho(SA: Array, CT: Array, z: Array, *, eos: Boussinesq) -> Array:
    """In-situ density, r0(z) + r(SA, CT, z)."""
    return MODEL_DENSITY + (eos.excess(SA, CT, z) + eos.profile(z))


@_in_the_sea
def rho_profile(z: Array, *, eos: Boussinesq) -> Array:
    """r0(z), the part of density that depends on height alone and so drives no flow."""
    return eos.profile(z)


@_in_the_sea
def rho_anomaly(
    SA: Array, CT: Array, z: Array, rho0: Array | float = MODEL_DENSITY, *, eos: Boussinesq
) -> Array:
    """Density anomaly, r(SA, CT, z) - rho0: density less r0(z) and the model's constant."""
    return eos.excess(SA, CT, z) + (MODEL_DENSITY - rho0)


@_in_the_sea
def buoyancy(
    SA: Array,
    CT: Array,
    z: Array,
    rho0: Array | float = MODEL_DENSITY,
    g: Array | float = MODEL_GRAVITY,
    *,
    eos: Boussinesq,
) -> Array:
    """Buoyancy, -g rho_anomaly / rho0."""
    return -g / rho0 * rho_anomaly(SA, CT, z, rho0, eos=eos)


@_in_the_sea
def alpha(
    SA: Array, CT: Array, z: Array, rho0: Array | float = MODEL_DENSITY, *, eos: Boussinesq
) -> Array:
    """Thermal expansion coefficient, -(d rho / d CT) / rho0 at constant SA and z."""
    return -partial(eos.excess, 1)(SA, CT, z) / rho0


@_in_the_sea
def beta(
    SA: Array, CT: Array, z: Array, rho0: Array | float = MODEL_DENSITY, *, eos: Boussinesq
) -> Array:
    """Saline contraction coefficient, (d rho / d SA) / rho0 at constant CT and z."""
    return partial(eos.excess, 0)(SA, CT, z) / rho0
