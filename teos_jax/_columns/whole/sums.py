"""Integrals and means over a whole ocean."""

from math import inf

from jax import Array

from teos_jax._columns.layers.integrals import LIMITS
from teos_jax._columns.operators.basin import Basin
from teos_jax._declaration import PerOcean, declare
from teos_jax._positions import COLUMN
from teos_jax._quantities import QUANTITIES, Quantity

_of_a_field = declare(
    quantities=LIMITS
    | {
        "x": QUANTITIES["tracer"],
        "integral": Quantity("", "integral of the tracer over the volume"),
        "mean": Quantity("", "mean of the tracer over the volume"),
    },
    reads=("dz", "draft", "area"),
)


@_of_a_field
def integral(
    x: Array, column: Basin, top: Array | float = 0, bottom: Array | float = inf
) -> PerOcean:
    """The integral of x over the volume of the water between two depths, in its unit times m^3.

    The limits are as in `heat_content`.
    """
    return column.area_integrals(column.integral(x, top, bottom))[0]


@_of_a_field
def mean(x: Array, column: Basin, top: Array | float = 0, bottom: Array | float = inf) -> PerOcean:
    """The mean of x over the water between two depths, `integral(x) / integral(1)`."""
    thickness = column.water_between(top, bottom)
    return column.area_means(column.integral(x, top, bottom), per=thickness)[0]


@declare(
    quantities={
        "x": QUANTITIES["tracer"].named("surface field, in any unit").per(COLUMN),
        "area_mean": Quantity("", "mean of the field over the sea"),
    },
    reads=("area",),
)
def area_mean(x: Array, column: Basin) -> PerOcean:
    """The mean of a surface field, sum(x area) / sum(area) over the columns that hold water."""
    return column.area_means(x)[0]
