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
from teos_jax._quantities import CONSTANTS, DEPTH, DRAFT, LIMIT, QUANTITIES, Quantity
from teos_jax._tables.constants import MODEL_DENSITY, MODEL_GRAVITY

# Depth times the relative difference of density is the step in sea level that would balance it. No
# front between two cells has both so high a step and so fast a jet.
_HIGHEST_STEP, _FASTEST_JET = 0.5, 1.25  # m, m/s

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
    options={"close_sills": "If False, all neighbours are taken for one body of water."},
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
    close_sills: bool = True,
    rho0: Array | float = MODEL_DENSITY,
    g: Array | float = MODEL_GRAVITY,
) -> Currents:
    """Geostrophic velocity at every level, from the gradient of pressure at constant depth.

    That gradient is rho0 g times the gradient of `ssh`, plus g times the integral of the gradient
    of density from the surface down. With `reference_depth` in the place of `ssh` the integral
    starts there, and a column that does not reach it counts as land. Layers may slope. Differences
    are as in `surface_geostrophic_velocity`.

    A coarse map may join waters that a sill keeps apart. So a face is a coast from the first level
    down at which the difference of density, if it reached the surface, would need both a step of
    0.5 m in sea level and a current of 1.25 m/s to balance it.
    """
    if (ssh is None) == (reference_depth is None):
        raise ConflictError("geostrophic_velocity needs either ssh or reference_depth, not both")
    profiles = column.profiles(Level(S=S, T=T), p)

    def head(faces: Faces) -> Array:
        at, d = faces.at_constant_depth(profiles)
        heavier = faces.validated(_rise_of_density(at, d, faces.mean(jnp.asarray(rho0)), eos=eos))
        if close_sills:
            step = jnp.abs(heavier) * faces.depth
            slope = _FASTEST_JET * jnp.abs(faces.mean(column.held["coriolis"])) / g
            faces.close_from((step > _HIGHEST_STEP) & (step * faces.line.ahead > slope))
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
    east, north = column.gradient(head, is_defined & wanted)
    column.found.reverse()  # u comes of the northward component
    per_slope = g / jnp.where(is_defined, column.held["coriolis"], 1)
    return -per_slope * north, per_slope * east
