"""The work that it takes to mix a column from the top down (Reichl et al. 2022)."""

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.layers.integrals import BOTTOM, DRAFT
from teos_jax._columns.water import Water, potential_sigma
from teos_jax._declaration import PerColumn, declare
from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, cellwise
from teos_jax._numerics.guard import Envelope, harmless, known, nan_unless, or_else
from teos_jax._positions import COLUMN
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import QUANTITIES, Quantity
from teos_jax._tables.constants import MODEL_GRAVITY

_COMMON = {"draft": DRAFT, "g": QUANTITIES["g"].per(COLUMN)}
_WORK = Quantity("J m-2", "work to mix the column", Envelope(0, 1e12, 25), position=COLUMN)


@declare(
    quantities=_COMMON | {"bottom": BOTTOM, "potential_energy_anomaly": _WORK},
)
def potential_energy_anomaly(
    S: Array,
    T: Array,
    dz: Array,
    bottom: Array,
    *,
    eos: Volume,
    draft: Array | float = 0,
    g: Array | float = MODEL_GRAVITY,
) -> PerColumn:
    """The work to mix the water above `bottom`, g times the integral of (rho - mean rho) z dz.

    z is depth, and rho is potential density at 0 dbar, uniform in each layer. The work is negative
    for unstable water. `bottom` and `draft` are as in `heat_content`.
    """
    water, rate = _work_per_metre(S, T, dz, eos)
    asked = known(bottom, draft, g)
    draft, g = harmless(draft, g)
    return water.total(rate * water.thickness_above(bottom, water.tops(draft)), g, where=asked)


@declare(
    quantities=_COMMON
    | {"energy": _WORK, "energy_mixed_layer_depth": Quantity("m", "mixed-layer depth by energy")},
)
def energy_mixed_layer_depth(
    S: Array,
    T: Array,
    dz: Array,
    *,
    eos: Volume,
    energy: Array | float = 25,
    draft: Array | float = 0,
    g: Array | float = MODEL_GRAVITY,
) -> PerColumn:
    """The depth at which `potential_energy_anomaly` first reaches `energy`, or else the floor.

    Every layer above it has a gradient. With constant N2 it is (12 energy / (rho N2))^(1/3).
    """
    water, rate = _work_per_metre(S, T, dz, eos)
    usable = water.whole & known(energy, draft) & (g > 0)
    dz, allowed = or_else(dz, 0), or_else(energy, 1) / jnp.where(g > 0, g, 1)
    work = rate * dz
    base = down.first_row(water.wet & (down.sum_before(work) + work > allowed))
    mixed = jnp.where(base < 0, water.given | (water.rows < water.last), water.rows < base)
    rest = allowed - down.total(jnp.where(mixed, work, 0))
    part = jnp.where(base < 0, 0, rest / jnp.where(base < 0, 1, down.pick(rate, base)))
    return nan_unless(usable, draft + down.total(jnp.where(mixed, dz, 0)) + part)


def _work_per_metre(S: Array, T: Array, dz: Array, eos: Volume) -> tuple[Water, Array]:
    """Over g, as the mixing goes down through each layer: half of what the water above lacks in
    mass to be as dense as that layer.
    """
    sigma = potential_sigma(S, T, eos=eos)
    water, dz = Water.of(sigma, dz=dz), or_else(dz, 0)
    layers = Level(S=S, T=T)
    denser = _rise(down.pick(layers, water.first), layers, eos=eos)
    denser = down.settled(jnp.where(water.given, or_else(denser, 0), 0), everywhere=True)
    ice = down.total(jnp.where(~water.given & (water.rows < water.first), dz, 0))
    lacking = denser * (water.tops(0) - ice) - down.sum_before(denser * dz)
    return water, jnp.where(water.given, lacking / 2, 0)


@cellwise
def _rise(top: Level, at: Level, *, eos: Volume) -> Array:
    """Of potential density from the top of the column. In a mixed layer it is very small."""
    return eos.rise((top.S, top.T), (at.S, at.T))
