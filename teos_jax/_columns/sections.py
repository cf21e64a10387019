"""Distances between stations, and the geostrophic flow across a section."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.lax import stop_gradient

from teos_jax._declaration import AtFaces, AtInterfaces, Midway, declare
from teos_jax._numerics.cells import Level, adjacent, cellwise, change, mean, midpoints
from teos_jax._numerics.down import nearest, sum_before
from teos_jax._numerics.guard import known, or_else
from teos_jax._numerics.polynomial import square_root
from teos_jax._positions import COORDINATE, STATION
from teos_jax._potentials.contract import Potential
from teos_jax._properties.earth import f, z_from_p
from teos_jax._quantities import QUANTITIES
from teos_jax._tables.constants import EARTH_RADIUS


class GeostrophicVelocity(NamedTuple):
    velocity: AtFaces
    mid_lon: Midway
    mid_lat: Midway


@declare(
    quantities={n: QUANTITIES[n].per(COORDINATE) for n in ("lon", "lat")}, axis=-1, any_order=True
)
def distance(lon: Array, lat: Array, p: Array | float = 0, *, eos: Potential) -> AtInterfaces:
    """Great-circle distance between successive positions, on a sphere at the depth of p."""
    return _distance(*adjacent(lon=lon, lat=lat, p=jnp.asarray(p)), eos=eos)


@declare(quantities={n: QUANTITIES[n].per(STATION) for n in ("lon", "lat")}, any_order=True)
def geostrophic_velocity(
    geo_strf: Array, lon: Array, lat: Array, p: Array | float = 0, *, eos: Potential
) -> GeostrophicVelocity:
    """Geostrophic velocity to the left of a section, d(geo_strf) / (f distance).

    lon and lat are 1-D. Their stations run along the last axis of geo_strf that is not `axis`,
    or along its only one. The velocity is NaN midway across the equator.
    """
    velocity = _velocity(*adjacent(lon=lon, lat=lat, p=jnp.asarray(p), geo_strf=geo_strf), eos=eos)
    return GeostrophicVelocity(velocity, midpoints(_unwrapped(lon)), midpoints(lat))


@cellwise
def _velocity(here: Level, there: Level, *, eos: Potential) -> Array:
    coriolis = f(mean(here, there).lat)
    return change(here, there).geo_strf / (coriolis * _great_circle(here, there, eos=eos))


def _great_circle(here: Level, there: Level, *, eos: Potential) -> Array:
    """The haversine formula."""
    mid, step = mean(here, there), change(here, there)
    north, east = (jnp.sin(jnp.radians(x) / 2) ** 2 for x in (step.lat, step.lon))
    haversine = north + jnp.cos(jnp.radians(here.lat)) * jnp.cos(jnp.radians(there.lat)) * east
    haversine = jnp.where(haversine > 1, 1, haversine)
    angle = 2 * jnp.arctan2(square_root(haversine), square_root(1 - haversine))
    return (EARTH_RADIUS + z_from_p(mid.p, mid.lat, eos=eos)) * angle


_distance = cellwise(_great_circle)


def _unwrapped(lon: Array) -> Array:
    """Longitudes without jumps of a whole turn, and with their mean within half a turn of 0."""
    fixed = stop_gradient(lon)
    turns = or_else(jnp.round((fixed - nearest(known(fixed), fixed, jnp.nan)) / 360), 0)
    shift = -360 * (sum_before(turns) + turns)
    return lon + (shift - 360 * jnp.round(jnp.nanmean(fixed + shift, 0, keepdims=True) / 360))
