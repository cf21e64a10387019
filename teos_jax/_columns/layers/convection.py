"""Convection, as ocean models parameterise it."""

from jax import Array

from teos_jax._columns.layers.stratification import density_increase
from teos_jax._columns.operators.layers import Layers
from teos_jax._columns.operators.mixing import mixed_until_stable
from teos_jax._columns.stabilising import StableWater
from teos_jax._declaration import declare
from teos_jax._numerics.cells import Level, cellwise, change, mean
from teos_jax._numerics.guard import nan_unless
from teos_jax._positions import COORDINATE
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import QUANTITIES


@declare(quantities={"p": QUANTITIES["p"].per(COORDINATE)}, reads=("dz",))
def convective_adjustment(
    S: Array, T: Array, p: Array, column: Layers, *, eos: Volume
) -> StableWater:
    """Mix unstable layers completely, until `Nsquared` is nowhere negative.

    Each run of mixed layers gets its mean S and T, weighted by dz. So the column keeps its salt and
    its heat, and no value leaves its range. Stable water is untouched. With a linear equation,
    density is the weighted isotonic regression. The gradient is that of those means.
    """
    return StableWater(*mixed_until_stable(column, _rise_of_density, S, T, p, eos))


@cellwise
def _rise_of_density(above: Level, below: Level, *, eos: Volume) -> Array:
    d = change(above, below)
    return nan_unless(d.p >= 0, density_increase(mean(above, below), d.S, d.T, eos))
