"""From layers to surfaces and classes of potential density."""

from math import inf
from typing import NamedTuple

import numpy as np
from jax import Array

from teos_jax._columns.operators.classes import in_classes
from teos_jax._columns.operators.layers import Layers
from teos_jax._columns.operators.levels import Levels
from teos_jax._columns.water import potential_sigma
from teos_jax._declaration import AtTargets, InClasses, Refusal, declare
from teos_jax._numerics.guard import Envelope
from teos_jax._positions import TARGET
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import DEPTH, QUANTITIES, Quantity

_DENSITY = QUANTITIES["pot_rho"]._replace(envelope=Envelope(500, 2000, 1026)).per(TARGET)
_SIGMA = Envelope(-500, 1000, 26)


class DensityClasses(NamedTuple):
    thickness: InClasses
    content: InClasses


def _refuse_sigma(name: str) -> Refusal:
    message = f"{name} is potential density itself, such as 1026.5 kg/m^3: add 1000 to a sigma"
    return Refusal((name,), lambda x: np.abs(x) < 100, message)


@declare(
    quantities={
        "depth": DEPTH,
        "density": _DENSITY,
        "isopycnal_depth": DEPTH.named("depth of each surface"),
    },
    refuses=_refuse_sigma("density"),
    reads=("depth",),
)
def isopycnal_depth(
    S: Array, T: Array, column: Levels, density: Array, *, eos: Volume, p_ref: Array | float = 0
) -> AtTargets:
    """The shallowest depth at which potential density rises through each given value.

    Density is linear between levels. It is NaN for a surface that outcrops or meets the floor.
    """
    return isopycnal_tracer(column.depth, S, T, column, density, eos=eos, p_ref=p_ref)


@declare(quantities={"density": _DENSITY}, refuses=_refuse_sigma("density"))
def isopycnal_tracer(
    tracer: Array,
    S: Array,
    T: Array,
    column: Levels,
    density: Array,
    *,
    eos: Volume,
    p_ref: Array | float = 0,
) -> AtTargets:
    """A tracer on each surface of `isopycnal_depth`, interpolated linearly between levels."""
    return column.on_surfaces(tracer, potential_sigma(S, T, p_ref, eos=eos), density - 1000)


@declare(
    quantities={
        "edges": _DENSITY.named("increasing potential densities that bound the classes")._replace(
            envelope=Envelope(-inf, inf, 1026), increases=True
        ),
        "thickness": Quantity("m", "thickness of each density class"),
        "content": Quantity("", "integral of the tracer over each class", follows="({tracer}) * m"),
    },
    refuses=_refuse_sigma("edges"),
    classes="density",
    if_omitted={"tracer": 1.0},
    reads=("dz",),
)
def remap_to_density(
    tracer: Array,
    S: Array,
    T: Array,
    column: Layers,
    edges: Array,
    *,
    eos: Volume,
    p_ref: Array | float = 0,
) -> DensityClasses:
    """Share each layer's thickness and tracer content among classes of potential density.

    Density runs linearly through a layer, between the means with its two neighbours, whichever
    is greater. The first and last classes are open-ended, so the column's totals are kept. The
    mean tracer of a class is content / thickness. For a census of volume, give None for the
    tracer, or leave it out and name the other arguments.
    """
    sigma = potential_sigma(S, T, p_ref, eos=eos)
    return DensityClasses(*in_classes(column, tracer, sigma, edges - 1000, _SIGMA))
