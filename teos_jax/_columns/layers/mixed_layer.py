"""The depth at which a column first departs from its water near the surface."""

from collections.abc import Callable
from typing import Any, TypeVar

from jax import Array

from teos_jax._columns.operators.levels import Levels
from teos_jax._declaration import PerColumn, declare
from teos_jax._numerics.guard import Envelope
from teos_jax._positions import COLUMN
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import DEPTH, Quantity

_F = TypeVar("_F", bound=Callable[..., Any])

_REFERENCE = DEPTH.named("depth that the change is taken from").per(COLUMN).usually(10)


def _declared(name: str, long_name: str, units: str, criterion: str) -> Callable[[_F], _F]:
    step = Quantity(units, "", Envelope(0, 100, 0.1), position=COLUMN)
    standard_name = f"ocean_mixed_layer_thickness_defined_by_{criterion}"
    return declare(
        quantities={
            "depth": DEPTH,
            "threshold": step.named("the change that marks the base"),
            "reference_depth": _REFERENCE,
            "smoothing": step.named("width of a soft threshold, if any"),
            name: Quantity("m", long_name, None, standard_name),
        },
        options={"interpolate": "If False, it is the depth of the first level past the threshold."},
        reads=("depth",),
        needs_the_surface=True,
    )


@_declared("mixed_layer_depth", "mixed-layer depth", "kg m-3", "sigma_theta")
def mixed_layer_depth(
    S: Array,
    T: Array,
    column: Levels,
    *,
    eos: Volume,
    threshold: Array | float = 0.03,
    reference_depth: Array | float = 10,
    smoothing: Array | None = None,
    interpolate: bool = True,
) -> PerColumn:
    """The first depth at which potential density exceeds that at `reference_depth` by `threshold`.

    Density is at 0 dbar, and linear between levels (de Boyer Montegut et al. 2004). With no such
    depth it is the deepest wet level. A column that starts below `reference_depth` is referred to
    its first level.

    With `smoothing`, the threshold is a logistic step of about that width. Every level near the
    base then has a gradient, and the result tends to the sharp one as the width tends to zero.
    With `interpolate=False`, as forecast benchmarks score it, it is the depth of a level. That
    moves in steps, so it is of no use in a loss.
    """
    sigma = column.sigma(S, T, eos=eos)
    start = column.at_depth(sigma, reference_depth)
    return column.first_crossing(sigma, start, threshold, reference_depth, smoothing, interpolate)


@_declared("isothermal_layer_depth", "isothermal layer depth", "K", "temperature")
def isothermal_layer_depth(
    T: Array,
    column: Levels,
    *,
    threshold: Array | float = 0.2,
    reference_depth: Array | float = 10,
    smoothing: Array | None = None,
    interpolate: bool = True,
) -> PerColumn:
    """As `mixed_layer_depth`, for a change of temperature by `threshold`, up or down."""
    (T,) = column.validated(T)
    start = column.at_depth(T, reference_depth)
    return column.first_crossing(
        T, start, threshold, reference_depth, smoothing, interpolate, either_way=True
    )
