"""The work that it takes to mix a column from the top down (Reichl et al. 2022)."""

from jax import Array

from teos_jax._columns.layers.integrals import BOTTOM
from teos_jax._columns.operators.layers import Layers
from teos_jax._columns.water import potential_sigma
from teos_jax._declaration import PerColumn, declare
from teos_jax._numerics.cells import Level, cellwise
from teos_jax._numerics.guard import Envelope
from teos_jax._positions import COLUMN
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import CONSTANTS, DRAFT, Quantity
from teos_jax._tables.constants import MODEL_GRAVITY

_COMMON = CONSTANTS | {"draft": DRAFT}
_WORK = Quantity("J m-2", "work to mix the column", Envelope(0, 1e12, 25), position=COLUMN)


@declare(
    quantities=_COMMON | {"bottom": BOTTOM, "potential_energy_anomaly": _WORK},
    reads=("dz", "draft"),
)
def potential_energy_anomaly(
    S: Array,
    T: Array,
    column: Layers,
    bottom: Array,
    *,
    eos: Volume,
    g: Array | float = MODEL_GRAVITY,
) -> PerColumn:
    """The work to mix the water above `bottom`, g times the integral of (rho - mean rho) z dz.

    z is depth, and rho is potential density at 0 dbar, uniform in each layer. The work is negative
    for unstable water. `bottom` and `draft` are as in `heat_content`.
    """
    return g * column.integral(_work_per_metre(S, T, column, eos), bottom=bottom)


@declare(
    quantities=_COMMON
    | {"energy": _WORK, "energy_mixed_layer_depth": Quantity("m", "mixed-layer depth by energy")},
    reads=("dz", "draft"),
    needs_the_surface=True,
)
def energy_mixed_layer_depth(
    S: Array,
    T: Array,
    column: Layers,
    *,
    eos: Volume,
    energy: Array | float = 25,
    g: Array | float = MODEL_GRAVITY,
) -> PerColumn:
    """The depth at which `potential_energy_anomaly` first reaches `energy`, or else the floor.

    Every layer above it has a gradient. With constant N2 it is (12 energy / (rho N2))^(1/3).
    """
    column.require(g > 0)
    return column.depth_of_integral(g * _work_per_metre(S, T, column, eos), energy)


def _work_per_metre(S: Array, T: Array, column: Layers, eos: Volume) -> Array:
    """Over g, as the mixing goes down through each layer: half of what the water above lacks in
    mass to be as dense as that layer.
    """
    column.check(potential_sigma(S, T, eos=eos))
    rise = column.from_the_top(_rise, Level(S=S, T=T), eos)
    return (rise * column.water_above - column.integral_above(rise)) / 2


@cellwise
def _rise(top: Level, at: Level, *, eos: Volume) -> Array:
    """Of potential density from the top of the column. In a mixed layer it is very small."""
    return eos.rise((top.S, top.T), (at.S, at.T))
