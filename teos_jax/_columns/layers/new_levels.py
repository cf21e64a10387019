"""From a model's layers to other layers, to depths, and to an isotherm."""

from math import inf
from typing import NamedTuple

from jax import Array

from teos_jax._columns.layers.stratification import LEVELS
from teos_jax._columns.operators.depths import at_targets, between_edges
from teos_jax._columns.operators.layers import Layers
from teos_jax._columns.operators.levels import Levels
from teos_jax._declaration import AtTargets, InClasses, PerColumn, declare
from teos_jax._numerics.guard import Envelope
from teos_jax._positions import COLUMN, TARGET
from teos_jax._quantities import DEPTH, DRAFT, QUANTITIES, Quantity

_FIELD = {"x": QUANTITIES["tracer"], "draft": DRAFT}
_EDGES = DEPTH.named("depths that bound the new layers, from the top down").per(TARGET, True)


class NewLayers(NamedTuple):
    thickness: InClasses
    mean: InClasses


@declare(
    quantities=_FIELD
    | {
        "edges": _EDGES._replace(envelope=Envelope(-20, inf, 1000), may_repeat=True),
        "thickness": Quantity("m", "thickness of the water in each new layer"),
        "mean": Quantity("", "mean of the tracer in each new layer", follows="{x}"),
    },
    classes="layer",
    reads=("dz", "draft"),
)
def to_layers(x: Array, column: Layers, edges: Array) -> NewLayers:
    """Share a tracer among new layers, so that thickness times mean is its integral over each.

    x is uniform within each of the model's layers. The edges may differ from column to column, and
    the last may be infinite. Water beyond the outer edges is left out. A new layer that lies wholly
    in rock or ice has no thickness, and its mean is that of land.
    """
    return NewLayers(*between_edges(column, x, edges))


@declare(
    quantities=_FIELD
    | {
        "depth": LEVELS,
        "depths": DEPTH.named("depths to interpolate to, in any order").per(TARGET),
        "at_depths": Quantity("", "tracer at each depth", follows="{x}"),
    },
    reads=("dz", "draft", "depth"),
)
def at_depths(x: Array, column: Layers, depths: Array) -> AtTargets:
    """A tracer at any depths, as a float would observe it.

    It is linear between levels, and keeps the values of the first and the last level out to the top
    of the water and to the floor. Beyond those it is land. The depths may differ from column to
    column, and have gradients.
    """
    return at_targets(column, x, depths)


@declare(
    quantities={
        "depth": DEPTH,
        "value": QUANTITIES["T"].named("temperature of the isotherm").per(COLUMN),
        "isotherm_depth": DEPTH.named("depth of the isotherm"),
    },
    reads=("depth",),
)
def isotherm_depth(T: Array, column: Levels, value: Array) -> PerColumn:
    """The shallowest depth at which T falls through a value, such as 20 degC for the thermocline.

    T is linear between levels. A column in which it never does so gives the result of land.
    """
    column.require(column.water.in_order)
    return column.on_surfaces(column.depth, -T, -value)
