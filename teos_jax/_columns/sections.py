"""Distances between stations, and the geostrophic flow across a section."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from teos_jax._columns.cells import confined, midpoints, pairs
from teos_jax._declaration import declare
from teos_jax._numerics.gaps import Samples
from teos_jax._numerics.polynomial import square_root
from teos_jax._potentials.contract import Potential
from teos_jax._properties.earth import f, z_from_p
from teos_jax._quantities import QUANTITIES
from teos_jax._tables.constants import EARTH_RADIUS


class GeostrophicVelocity(NamedTuple):
    velocity: Array
    mid_lon: Array
    mid_lat: Array


@declare(quantities={n: QUANTITIES[n].per("coordinate") for n in ("lon", "lat")}, axis=-1)
def distance(lon: Array, lat: Array, p: Array | float = 0, *, eos: Potential) -> Array:
    """Great-circle distance between successive positions, on a sphere at the depth of p."""
    return confined(_distance, eos, **pairs(lon=lon, lat=lat, p=jnp.asarray(p)))


@declare(quantities={n: QUANTITIES[n].per("station") for n in ("lon", "lat")})
def geostrophic_velocity(
    geo_strf: Array, lon: Array, lat: Array, p: Array | float = 0, *, eos: Potential
) -> GeostrophicVelocity:
    """Geostrophic velocity to the left of a section, d(geo_strf) / (f distance).

    lon and lat are 1-D. Their stations run along the last axis of geo_strf that is not `axis`,
    or along its only one. The velocity is NaN midway across the equator.
    """
    if not lon.shape == lat.shape == geo_strf.shape[-1:]:
        raise ValueError(
            f"lon {lon.shape} and lat {lat.shape} must be 1-D, with a value for each of the "
            f"{geo_strf.shape[-1]} stations of geo_strf"
        )

    def between(*cells: Array, eos: Potential) -> Array:
        here, there = cells[:4], cells[4:]
        coriolis = f((here[1] + there[1]) / 2)
        return (there[3] - here[3]) / (coriolis * _distance(*here[:3], *there[:3], eos=eos))

    lined_up = (jnp.moveaxis(x, -1, 0) for x in jnp.broadcast_arrays(lon, lat, p, geo_strf))
    cells = pairs(**dict(zip(("lon", "lat", "p", "geo_strf"), lined_up, strict=True)))
    velocity = jnp.moveaxis(confined(between, eos, **cells), 0, -1)
    return GeostrophicVelocity(velocity, midpoints(_unwrapped(lon)), midpoints(lat))


def _distance(*cells: Array, eos: Potential) -> Array:
    """The haversine formula."""
    lon, lat, p, lon_2, lat_2, p_2 = cells
    north, east = (jnp.sin(jnp.radians(step) / 2) ** 2 for step in (lat_2 - lat, lon_2 - lon))
    haversine = north + jnp.cos(jnp.radians(lat)) * jnp.cos(jnp.radians(lat_2)) * east
    haversine = jnp.where(haversine > 1, 1, haversine)
    angle = 2 * jnp.arctan2(square_root(haversine), square_root(1 - haversine))
    return (EARTH_RADIUS + z_from_p((p + p_2) / 2, (lat + lat_2) / 2, eos=eos)) * angle


def _unwrapped(lon: Array) -> Array:
    """Longitudes without jumps of a whole turn, and with their mean within half a turn of 0."""
    fixed = stop_gradient(lon)
    samples = Samples.where(~jnp.isnan(fixed))
    jumps = jnp.where(samples.has_before, fixed - samples.previous(fixed), 0)
    shift = -360 * jnp.cumsum(jnp.round(jumps / 360))
    return lon + (shift - 360 * jnp.round(jnp.nanmean(fixed + shift) / 360))
