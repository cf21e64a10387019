"""Stratification at the interfaces between layers, and the waves that it carries."""

from math import inf, pi
from typing import Literal

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.operators.layers import Layers, across_an_interface
from teos_jax._declaration import AtInterfaces, PerColumn, declare
from teos_jax._numerics.cells import Level
from teos_jax._numerics.derivative import partial
from teos_jax._numerics.guard import Envelope
from teos_jax._numerics.modes import gravest_speed
from teos_jax._numerics.polynomial import square_root
from teos_jax._positions import COLUMN, INTERFACE
from teos_jax._potentials.contract import Volume
from teos_jax._properties.earth import f
from teos_jax._quantities import CONSTANTS, DEPTH, QUANTITIES, Quantity
from teos_jax._tables.constants import EARTH_RADIUS, MODEL_GRAVITY

_EQUATORIAL = 5.0  # degrees of latitude
_STRONGEST = 900.0  # 1/s^2
_GRADIENT = Envelope(-100, 100, 3e-6)
LEVELS = DEPTH.named("depth of each level, if they are not the middles of their layers")
LEVELS = LEVELS.read_as("levels")


@declare(
    quantities=CONSTANTS | {"depth": LEVELS},
    reads=("dz", "depth"),
    water=("S", "T"),
)
def Nsquared(
    S: Array,
    T: Array,
    p: Array,
    column: Layers,
    *,
    eos: Volume,
    g: Array | float = MODEL_GRAVITY,
) -> AtInterfaces:
    """Buoyancy frequency squared at each interface, g (beta dS - alpha dT) / dz going down.

    The differences are between the middles of the two layers, or between their levels if `depth`
    is given. alpha and beta are taken at their mean state. A vanished layer is passed over, so both
    its interfaces get the same value.
    """
    return column.at_interfaces(frequency, Level(S=S, T=T, p=p), g, eos=eos)


@across_an_interface
def frequency(at: Level, d: Level, g: Array | float, *, eos: Volume) -> Array:
    """N2 between two layers."""
    return g * (density_increase(at, d.S, d.T, eos) / d.z)


def density_increase(at: Level, dS: Array, dT: Array, eos: Volume) -> Array:
    """The change of density over density that these changes make at a state."""
    return eos.density_increase(at.S, at.T, at.p, dS, dT)


@declare(
    quantities={
        "S_x": Quantity("m-1", "gradient of S along a level surface", _GRADIENT, is_scale=True),
        "T_x": Quantity("K m-1", "gradient of T along a level surface", _GRADIENT),
        "max_slope": Quantity(
            "1", "greatest slope, if any", Envelope(0, 900, 0.01, True), position=COLUMN
        ),
        "depth": LEVELS,
        "neutral_slope": Quantity("1", "slope of the neutral plane, positive if it rises along x"),
    },
    reads=("dz", "depth"),
    water=("S", "T"),
)
def neutral_slope(
    S: Array,
    T: Array,
    p: Array,
    column: Layers,
    S_x: Array,
    T_x: Array,
    *,
    eos: Volume,
    max_slope: Array | None = None,
) -> AtInterfaces:
    """Neutral slope at each interface, -(alpha T_x - beta S_x) / (alpha T_z - beta S_z), z up.

    S_x and T_x are given in the layers, for either horizontal direction. The denominator is
    `Nsquared` / g, and the slope is NaN where that is zero. With `max_slope`, water that is too
    weakly stratified, or unstable, gets that slope instead.
    """
    layers = Level(S=S, T=T, p=p, S_x=S_x, T_x=T_x)
    return column.at_interfaces(_slope, layers, max_slope, eos=eos)


@across_an_interface
def _slope(at: Level, d: Level, cap: Array | None, *, eos: Volume) -> Array:
    across, downward = (
        density_increase(at, at.S_x, at.T_x, eos),
        density_increase(at, d.S, d.T, eos) / d.z,
    )
    if cap is None:
        return across / downward
    steep = jnp.abs(across) >= cap * downward
    return jnp.where(steep, jnp.sign(across) * cap, across / jnp.where(steep, 1, downward))


@declare(
    quantities={
        "N2": QUANTITIES["N2"]._replace(envelope=Envelope(-inf, inf, 1e-5), position=INTERFACE),
    },
    options={"method": '"eigen" or "wkb".'},
    reads=("dz",),
)
def wave_speed(
    N2: Array, column: Layers, *, method: Literal["eigen", "wkb"] = "eigen"
) -> PerColumn:
    """Speed of the first baroclinic mode, from N2 at the interfaces between the layers.

    It is the largest c for which w_zz + (N2 / c^2) w = 0 has a solution that is zero at the top and
    the bottom (Chelton et al. 1998). "wkb" gives the approximation, the integral of N dz / pi.
    Negative N2 counts as zero. The water is the layers on either side of each known N2.
    """
    N2 = column.validated_at_interfaces(N2, _is_possible(jnp.abs(N2), column.spacing))
    N2 = jnp.where(N2 >= 0, N2, 0)
    if method == "wkb":
        return column.integral_at_interfaces(square_root(N2)) / pi
    return gravest_speed(column.thickness, N2 * column.spacing)


def _is_possible(N2: Array, spacing: Array) -> Array:
    """Not a fill value. Between thin layers N2 may be huge, but their buoyancies cannot be."""
    return (N2 <= _STRONGEST) | ((spacing > 0) & (N2 * spacing <= MODEL_GRAVITY))


@declare(quantities={"rossby_radius": Quantity("m", "Rossby radius of deformation")})
def rossby_radius(c: Array, lat: Array) -> Array:
    """Rossby radius, c / |f|, and sqrt(c / (2 df/dy)) within 5 degrees of the equator.

    These are the two forms of Chelton et al. (1998). They do not meet exactly.
    """
    f_y = partial(f, 0)(lat) * (180 / pi / EARTH_RADIUS)
    equatorial = jnp.sqrt(c) / jnp.sqrt(2 * f_y)
    return jnp.where(jnp.abs(lat) > _EQUATORIAL, c / jnp.abs(f(lat)), equatorial)
