"""Density in a Boussinesq ocean model: r0(z), which drives no flow, plus r(S, T, z).

Each gives r as its excess over MODEL_DENSITY, for the sake of float32. Pickles of equations hold
the names of the plain functions here.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.horner import Variable, nested
from teos_jax._numerics.limit import with_limits
from teos_jax._numerics.parameters import Bound
from teos_jax._numerics.polynomial import table
from teos_jax._potentials.contract import Density
from teos_jax._tables.boussinesq_55 import ANOMALY, PROFILE
from teos_jax._tables.constants import MODEL_DENSITY, SALINITY_UNIT

_SALINITY = Variable(SALINITY_UNIT, offset=32.0, root=True, centre=35.0)
_VARIABLES = _SALINITY, Variable(40.0), Variable(-1e4)
_profile = table(PROFILE, *_VARIABLES)
_excess = table(ANOMALY, *_VARIABLES, nesting=(0, 2, 1)) - MODEL_DENSITY


class Boussinesq:
    """The 55-term polynomial (Roquet et al. 2015), unless a subclass says otherwise."""

    def excess(self, S: Array, T: Array, z: Array) -> Array:
        """r - MODEL_DENSITY."""
        return _excess(S, T, z)

    def profile(self, z: Array) -> Array:
        """r0."""
        return standard_profile(z)


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Poly55(Boussinesq):
    pass


POLY55 = _Poly55()


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class SuppliedBoussinesq(Boussinesq):
    """Both parts as functions of scalars."""

    anomaly: Bound
    depth_part: Bound

    def excess(self, S: Array, T: Array, z: Array) -> Array:
        return with_limits(self.anomaly, S, T, z)

    def profile(self, z: Array) -> Array:
        return with_limits(self.depth_part, z)


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class AtDepth(Density):
    """As a density of S, T and p, in which p stands for the depth in metres."""

    model: Boussinesq
    is_compressible: bool = field(default=True, metadata={"static": True})

    smooth = False
    sigma_round_off = 2.5e-4

    def sigma(self, S: Array, T: Array, p: Array | float) -> Array:
        z = jnp.zeros_like(S) - p
        return (MODEL_DENSITY - 1000) + (self.model.excess(S, T, z) + self.model.profile(z))


def standard_profile(z: Array, params: Any = None) -> Array:
    """The r0 of the 55-term polynomial."""
    return _profile(0.0, 0.0, z)


def no_profile(z: Array, params: Any = None) -> Array:
    """Zero."""
    return jnp.zeros_like(z)


def poly_eos80(SP: Array, pt: Array, z: Array, R: Mapping[str, Array]) -> Array:
    """NEMO's fit to EOS-80."""
    variables = jnp.sqrt((SP + 20) / 40), pt / 40, z / -1e4
    return _sum({**R, "R000": R["R000"] - MODEL_DENSITY}, variables)


def simple_form(SA: Array, CT: Array, z: Array, R: Mapping[str, Array]) -> Array:
    """A polynomial of the second degree (Roquet, Madec, Brodeau and Nycander 2015)."""
    return _sum(R, (SA, CT, -z))


def seos(S: Array, T: Array, z: Array, k: Mapping[str, Array]) -> Array:
    """NEMO's simplified equation."""
    salt, heat, depth = S - 35, T - 10, -z
    return (
        k["b0"] * (1 - k["lambda2"] * salt / 2 - k["mu2"] * depth) * salt
        - k["a0"] * (1 + k["lambda1"] * heat / 2 + k["mu1"] * depth) * heat
        - k["nu"] * heat * salt
    )


def _sum(R: Mapping[str, Array], variables: tuple[Array, ...]) -> Array:
    """The digits of each name are the exponents of the variables."""
    return nested({tuple(map(int, name[1:])): c for name, c in R.items()}, variables)
