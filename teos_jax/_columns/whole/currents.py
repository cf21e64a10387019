"""Geostrophic currents at the centres of the cells of a map."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.operators.faces import Faces, Map
from teos_jax._declaration import AtLevels, ConflictError, PerColumn, declare
from teos_jax._numerics.cells import Level, cellwise
from teos_jax._numerics.derivative import partial
from teos_jax._numerics.guard import Envelope
from teos_jax._positions import COLUMN
from teos_jax._potentials.contract import Volume
from teos_jax._properties.earth import f
from teos_jax._quantities import CONSTANTS, DEPTH, DRAFT, LIMIT, QUANTITIES, Quantity
from teos_jax._tables.constants import MODEL_DENSITY, MODEL_GRAVITY

_EQUATOR = "latitude within which the result is that of land"
_COMMON = CONSTANTS | {name: QUANTITIES[name].per(COLUMN) for name in ("lon", "lat")}
_COMMON["equator"] = Quantity("degree", _EQUATOR, Envelope(0, 90, 5), position=COLUMN)


class SurfaceCurrents(NamedTuple):
    u: PerColumn
    v: PerColumn


class Currents(NamedTuple):
    u: AtLevels
    v: AtLevels


def _velocities(where: str) -> dict[str, Quantity]:
    return {
        name: Quantity(
            "m s-1",
            f"{way} geostrophic velocity",
            standard_name=f"{where}geostrophic_{way}_sea_water_velocity",
        )
        for name, way in (("u", "eastward"), ("v", "northward"))
    }


_at_the_surface = declare(quantities=_COMMON | _velocities("surface_"), reads=("lon", "lat"))


@_at_the_surface
def surface_geostrophic_velocity(
    ssh: Array, column: Map, *, equator: Array | float = 5, g: Array | float = MODEL_GRAVITY
) -> SurfaceCurrents:
    """Geostrophic velocity at the surface, u = -(g / f) d(ssh)/dy and v = (g / f) d(ssh)/dx.

    u is eastward and v northward, however the grid is turned. Differences are centred, and
    one-sided at a coast. A grid that closes in longitude wraps. A component for which a cell has
    no neighbour is that of land.
    """
    return SurfaceCurrents(*_balanced(column, lambda faces: faces.change(ssh), True, equator, g))


@_at_the_surface
def _currents_where_known(
    ssh: Array, column: Map, *, equator: Array | float = 5, g: Array | float = MODEL_GRAVITY
) -> SurfaceCurrents:
    """`surface_geostrophic_velocity`, with land wherever ssh is bad. It serves the function."""
    column.take_bad_values_for_land()
    return surface_geostrophic_velocity(ssh, column, equator=equator, g=g)


@declare(
    quantities=_COMMON
    | _velocities("")
    | {
        "depth": DEPTH.read_as("levels"),
        "draft": DRAFT,
        "reference_depth": LIMIT.named("depth of no motion").read_as("bottom").usually(100),
    },
    reads=("dz", "draft", "depth", "lon", "lat"),
)
def geostrophic_velocity(
    S: Array,
    T: Array,
    p: Array,
    column: Map,
    ssh: Array | None = None,
    *,
    eos: Volume,
    reference_depth: Array | None = None,
    equator: Array | float = 5,
    rho0: Array | float = MODEL_DENSITY,
    g: Array | float = MODEL_GRAVITY,
) -> Currents:
    """Geostrophic velocity at every level, from the gradient of pressure at constant depth.

    That gradient is rho0 g times the gradient of `ssh`, plus g times the integral of the gradient
    of density from the surface down. With `reference_depth` in the place of `ssh` the integral
    starts there, and a column that does not reach it counts as land. Layers may slope. Differences
    are as in `surface_geostrophic_velocity`.
    """
    if (ssh is None) == (reference_depth is None):
        raise ConflictError("geostrophic_velocity needs either ssh or reference_depth, not both")
    profiles = column.profiles(Level(S=S, T=T), p)

    def head(faces: Faces) -> Array:
        heavier = faces.at_constant_depth(_rise_of_density, profiles, jnp.asarray(rho0), eos=eos)
        below = faces.integral_from(reference_depth, heavier)
        return below if ssh is None else faces.change(ssh) + below

    return Currents(*_balanced(column, head, column.water.wet, equator, g))


@cellwise
def _rise_of_density(at: Level, d: Level, rho0: Array, *, eos: Volume) -> Array:
    """Over rho0. The derivatives midway keep the digits that a difference of densities loses."""
    rho_S, rho_T = (partial(eos.sigma, i)(at.S, at.T, at.p) for i in (0, 1))
    return (rho_S * d.S + rho_T * d.T) / rho0


def _balanced(
    column: Map,
    head: Callable[[Faces], Array],
    wanted: Array | bool,
    equator: Array | float,
    g: Array | float,
) -> tuple[Array, Array]:
    """The flow whose Coriolis force balances the gradient of a pressure, in metres of water."""
    lat = column.held["lat"]
    is_defined = (jnp.abs(lat) > equator) & (jnp.abs(lat) < 90) & column.is_sea
    slope = column.gradient(head, is_defined & wanted)
    column.found.reverse()  # u comes of the northward component
    per_slope = g / f(jnp.where(is_defined, lat, 45))
    return -per_slope * slope.north, per_slope * slope.east
