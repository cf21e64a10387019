"""Gravity, rotation, and the conversions between pressure and height."""

from math import factorial, pi
from typing import Any

import jax.numpy as jnp
from jax import Array

from teos_jax._declaration import Refusal, declare
from teos_jax._numerics.guard import nan_unless
from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import table
from teos_jax._numerics.root import root
from teos_jax._potentials.contract import Potential
from teos_jax._properties.energy import enthalpy_SSO_0
from teos_jax._tables.constants import P0, PA_PER_DBAR, ROTATION_RATE

_GRAVITY_GRADIENT = 2.26e-7  # relative, per m of depth
_LEAST_GRAVITY = 9.76  # m/s^2, up to the highest surface in the envelope
HIGHEST = 5.0  # m: a greater z is almost always a depth with the wrong sign

# The Taylor series, exact to round-off for latitudes. Unlike jnp.sin, XLA vectorises it.
_sine = table({n: (-1) ** (n // 2) / factorial(n) for n in range(1, 25, 2)}, Variable(180 / pi))


def f(lat: Array) -> Array:
    """Coriolis parameter, 2 Omega sin(lat)."""
    return 2 * ROTATION_RATE * _sine(lat)


def grav(lat: Array, p: Array, *, eos: Potential) -> Array:
    """Gravitational acceleration in the ocean, g(lat) (1 - gamma z)."""
    return _surface_gravity(lat) * (1 - _GRAVITY_GRADIENT * z_from_p(p, lat, eos=eos))


def z_from_p(
    p: Array,
    lat: Array,
    geo_strf_dyn_height: Array | float = 0,
    sea_surface_geopotential: Array | float = 0,
    *,
    eos: Potential,
) -> Array:
    """Height, from the hydrostatic balance g(lat) (z - gamma z^2 / 2) + h(SSO, 0, p) = Psi + Phi.

    Psi is the dynamic height anomaly relative to 0 dbar and Phi the geopotential there.
    """
    geopotential = geo_strf_dyn_height + sea_surface_geopotential - enthalpy_SSO_0(p, eos=eos)
    g = _surface_gravity(lat)
    return 2 * geopotential / (g + jnp.sqrt(g * (g - 2 * _GRAVITY_GRADIENT * geopotential)))


def is_above_the_sea(z: Any, geo_strf_dyn_height: Any, sea_surface_geopotential: Any) -> Any:
    """Whether z is more than HIGHEST above both the geoid and the sea surface."""
    surface = (geo_strf_dyn_height + sea_surface_geopotential) / _LEAST_GRAVITY
    return (z > HIGHEST) & (z > HIGHEST + surface)


@declare(
    refuses=Refusal(
        ("z", "geo_strf_dyn_height", "sea_surface_geopotential"),
        is_above_the_sea,
        f"z is height, negative in the ocean, but it exceeds {HIGHEST:g} m above the sea surface",
    )
)
def p_from_z(
    z: Array,
    lat: Array,
    geo_strf_dyn_height: Array | float = 0,
    sea_surface_geopotential: Array | float = 0,
    *,
    eos: Potential,
) -> Array:
    """Sea pressure, the inverse of `z_from_p`.

    Height is negative in the ocean: more than 5 m above the sea surface is NaN.
    """
    geopotential = _surface_gravity(lat) * z * (1 - _GRAVITY_GRADIENT / 2 * z)
    h = geo_strf_dyn_height + sea_surface_geopotential - geopotential
    seed = h * (0.1028 + 2.3e-8 * h)
    p = root(_enthalpy_gap, seed, h, eos, steps=3, scale=1e5)
    return nan_unless(~is_above_the_sea(z, geo_strf_dyn_height, sea_surface_geopotential), p)


def depth_from_z(z: Array) -> Array:
    """Depth, -z."""
    return -z


def z_from_depth(depth: Array) -> Array:
    """Height, -depth."""
    return -depth


def Abs_Pressure_from_p(p: Array) -> Array:
    """Absolute Pressure, P0 + 1e4 p."""
    return P0 + PA_PER_DBAR * p


def p_from_Abs_Pressure(Absolute_Pressure: Array) -> Array:
    """Sea pressure, (P - P0) / 1e4."""
    return (Absolute_Pressure - P0) / PA_PER_DBAR


def _surface_gravity(lat: Array) -> Array:
    """TEOS-10 manual, appendix D (Moritz 2000)."""
    s = _sine(lat) ** 2
    return 9.780327 * (1 + s * (5.2792e-3 + 2.32e-5 * s))


def _enthalpy_gap(p: Array, h: Array, eos: Potential) -> Array:
    return enthalpy_SSO_0(p, eos=eos) - h
