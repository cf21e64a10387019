"""Stratification at the interfaces between layers, and the waves that it carries."""

from collections.abc import Callable
from math import pi
from typing import Literal

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.cells import confined, midpoints
from teos_jax._declaration import declare
from teos_jax._numerics.derivative import partial
from teos_jax._numerics.gaps import nearest, total, unbroken
from teos_jax._numerics.guard import Envelope, known, nan_unless
from teos_jax._numerics.modes import gravest_speed
from teos_jax._numerics.polynomial import square_root
from teos_jax._potentials.contract import Volume
from teos_jax._properties.density import alpha, beta
from teos_jax._properties.earth import f
from teos_jax._quantities import QUANTITIES, Quantity
from teos_jax._tables.constants import EARTH_RADIUS, MODEL_GRAVITY

_EQUATORIAL = 5.0  # degrees of latitude
_GRADIENT = Envelope(-100, 100, 0)


@declare(quantities={"g": QUANTITIES["g"].per("column")}, scans=True)
def Nsquared(
    S: Array, T: Array, p: Array, dz: Array, *, eos: Volume, g: Array | float = MODEL_GRAVITY
) -> Array:
    """Buoyancy frequency squared at each interface, g (beta dS - alpha dT) / dz going down.

    The differences are between the middles of the two layers, and alpha and beta are taken at
    their mean state. A vanished layer is passed over, so both its interfaces get the same value.
    """

    def between(*cells: Array, eos: Volume) -> Array:
        return cells[8] * _densening(cells[:4], cells[4:8], eos)

    return _at_interfaces(between, eos, {"S": S, "T": T, "p": p, "dz": dz}, g=g)


@declare(
    quantities={
        "S_x": Quantity("m-1", "gradient of S along a level surface", _GRADIENT, is_scale=True),
        "T_x": Quantity("K m-1", "gradient of T along a level surface", _GRADIENT),
        "max_slope": Quantity(
            "1", "greatest slope, if any", Envelope(0, 900, 0.01, True), role="column"
        ),
        "neutral_slope": Quantity("1", "slope of the neutral plane, positive if it rises along x"),
    },
    scans=True,
)
def neutral_slope(
    S: Array,
    T: Array,
    p: Array,
    dz: Array,
    S_x: Array,
    T_x: Array,
    *,
    eos: Volume,
    max_slope: Array | None = None,
) -> Array:
    """Neutral slope at each interface, -(alpha T_x - beta S_x) / (alpha T_z - beta S_z), z up.

    S_x and T_x are given in the layers, for either horizontal direction. The denominator is
    `Nsquared` / g, and the slope is NaN where that is zero. With `max_slope`, water that is too
    weakly stratified, or unstable, gets that slope instead.
    """

    def between(*cells: Array, eos: Volume) -> Array:
        upper, lower = cells[:6], cells[6:12]
        S, T, p, _, S_x, T_x = ((a + b) / 2 for a, b in zip(upper, lower, strict=True))
        across = beta(S, T, p, eos=eos) * S_x - alpha(S, T, p, eos=eos) * T_x
        down = _densening(upper, lower, eos)
        if max_slope is None:
            return across / down
        steep = jnp.abs(across) >= cells[12] * down
        return jnp.where(steep, jnp.sign(across) * cells[12], across / jnp.where(steep, 1, down))

    layers = {"S": S, "T": T, "p": p, "dz": dz, "S_x": S_x, "T_x": T_x}
    return _at_interfaces(between, eos, layers, **({} if max_slope is None else {"cap": max_slope}))


@declare(
    quantities={
        "N2": QUANTITIES["N2"]._replace(envelope=Envelope(-900, 900, 1e-5), role="interface"),
    },
    options={"method": '"eigen" or "wkb".'},
)
def wave_speed(N2: Array, dz: Array, *, method: Literal["eigen", "wkb"] = "eigen") -> Array:
    """Speed of the first baroclinic mode, from N2 at the interfaces between the layers.

    It is the largest c for which w_zz + (N2 / c^2) w = 0 has a solution that is zero at the top and
    the bottom (Chelton et al. 1998). "wkb" gives the approximation, the integral of N dz / pi.
    Negative N2 counts as zero. The water is the layers on either side of each known N2.
    """
    spacing = midpoints(dz)
    inner = known(N2, spacing)
    usable = unbroken(inner, ~inner & (spacing != 0))
    none = jnp.zeros_like(dz[:1], bool)
    above, below = jnp.concatenate([none, inner]), jnp.concatenate([inner, none])
    dz = jnp.where(above | below, dz, 0)
    N2 = jnp.where(inner & (N2 >= 0), N2, 0)
    if method == "wkb":
        share = jnp.where(above & below, dz / 2, dz)  # a layer at either end has one interface
        return nan_unless(usable, total(square_root(N2) * (share[:-1] + share[1:])) / pi)
    masses = jnp.concatenate([N2 * midpoints(dz), jnp.zeros_like(dz[:1])])
    return nan_unless(usable, gravest_speed(dz, masses))


@declare(quantities={"rossby_radius": Quantity("m", "Rossby radius of deformation")})
def rossby_radius(c: Array, lat: Array) -> Array:
    """Rossby radius, c / |f|, and sqrt(c / (2 df/dy)) within 5 degrees of the equator.

    These are the two forms of Chelton et al. (1998). They do not meet exactly.
    """
    f_y = partial(f, 0)(lat) * (180 / pi / EARTH_RADIUS)
    return jnp.where(jnp.abs(lat) > _EQUATORIAL, c / jnp.abs(f(lat)), square_root(c / (2 * f_y)))


def _densening(upper: tuple[Array, ...], lower: tuple[Array, ...], eos: Volume) -> Array:
    """N2 / g between two layers (S, T, p, dz). It is NaN if they are upside down."""
    S, T, p, dz = ((a + b) / 2 for a, b in zip(upper[:4], lower[:4], strict=True))
    dS, dT = lower[0] - upper[0], lower[1] - upper[1]
    change = beta(S, T, p, eos=eos) * dS - alpha(S, T, p, eos=eos) * dT
    return nan_unless(lower[2] >= upper[2], change) / dz


def _at_interfaces(
    between: Callable[..., Array], eos: Volume, layers: dict[str, Array], **others: Array | float
) -> Array:
    """`between(*upper, *lower, *others)` for the nearest layers that have not vanished."""
    dz, values = layers["dz"], [x for name, x in layers.items() if name in ("S", "T")]
    real = jnp.where(jnp.isnan(dz), known(*values), dz > 0)
    upper = nearest(real, list(layers.values()), jnp.nan)
    cells = dict(zip(layers, upper, strict=True)) | {f"{name}_2": x for name, x in layers.items()}
    on_top = confined(between, eos, **cells, **others)
    return nearest(real, on_top, jnp.nan, reverse=True)[:-1]
