"""The depth at which a column first departs from its water near the surface."""

from collections.abc import Callable
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from teos_jax._columns.cells import confined
from teos_jax._declaration import declare
from teos_jax._numerics.gaps import first_row, last_row, nearest, pick, row_numbers
from teos_jax._numerics.guard import Envelope, known, nan_unless, or_else
from teos_jax._numerics.quadrature import integrate
from teos_jax._potentials.contract import Volume
from teos_jax._properties.density import sigma0
from teos_jax._quantities import DEPTH, Quantity

_F = TypeVar("_F", bound=Callable[..., Any])

_ROUND_OFF = 0.01  # m, by which the depths of vanished layers may be out of order
_THINNEST = 1e-6  # m: the weight of a level that has no thickness


def _declared(name: str, long_name: str, units: str, criterion: str) -> Callable[[_F], _F]:
    step = Quantity(units, "", Envelope(0, 100, 0.1), role="column")
    standard_name = f"ocean_mixed_layer_thickness_defined_by_{criterion}"
    return declare(
        quantities={
            "depth": DEPTH,
            "threshold": step.named("the change that marks the base"),
            "reference_depth": DEPTH.named("depth that the change is taken from").per("column"),
            "smoothing": step.named("width of a soft threshold, if any"),
            name: Quantity("m", long_name, None, standard_name),
        }
    )


@_declared("mixed_layer_depth", "mixed-layer depth", "kg m-3", "sigma_theta")
def mixed_layer_depth(
    S: Array,
    T: Array,
    depth: Array,
    *,
    eos: Volume,
    threshold: Array | float = 0.03,
    reference_depth: Array | float = 10,
    smoothing: Array | None = None,
) -> Array:
    """The first depth at which potential density exceeds that at `reference_depth` by `threshold`.

    Density is at 0 dbar, and linear between levels (de Boyer Montegut et al. 2004). With no such
    depth it is the deepest wet level. A column that starts below `reference_depth` is referred to
    its first level.

    With `smoothing`, the threshold is a logistic step of about that width. Every level near the
    base then has a gradient, and the result tends to the sharp one as the width tends to zero.
    """
    sigma = confined(sigma0, eos, S=S, T=T)
    return _base(sigma, depth, (1,), threshold, reference_depth, smoothing)


@_declared("isothermal_layer_depth", "isothermal layer depth", "K", "temperature")
def isothermal_layer_depth(
    T: Array,
    depth: Array,
    *,
    threshold: Array | float = 0.2,
    reference_depth: Array | float = 10,
    smoothing: Array | None = None,
) -> Array:
    """As `mixed_layer_depth`, for a change of temperature by `threshold`, up or down."""
    return _base(T, depth, (1, -1), threshold, reference_depth, smoothing)


def _base(
    y: Array,
    depth: Array,
    signs: tuple[int, ...],
    threshold: Any,
    reference: Any,
    smoothing: Array | None,
) -> Array:
    """Where y has first moved by `threshold`, in a direction among `signs`."""
    wet = known(y, depth)
    backwards = jnp.any(
        wet & (depth + _ROUND_OFF < nearest(wet, depth, -jnp.inf)), 0, keepdims=True
    )
    last = last_row(wet)
    usable = (last >= 0) & ~backwards & known(threshold, reference)
    y, depth, threshold = jnp.where(wet, y, 0), jnp.where(wet, depth, 0), or_else(threshold, 1)
    top, bottom = pick(depth, first_row(wet)), pick(depth, last)
    reference = jnp.where(reference >= top, jnp.where(reference >= bottom, bottom, reference), top)
    deeper = wet & (depth > reference)

    def line_to(row: Array) -> tuple[Array, Array, Array, Array]:
        """Depth and y at the level before this row, and their changes to it."""
        ends = last_row(wet & (row_numbers(wet) < row)), row
        (d0, d1), (y0, y1) = ([pick(x, end) for end in ends] for x in (depth, y))
        return d0, y0, d1 - d0, y1 - y0

    row = first_row(deeper)
    d0, y0, width, rise = line_to(row)
    start = y0 + rise * (reference - d0) / jnp.where(row >= 0, width, 1)
    change = y - start
    row = first_row(deeper & ((jnp.abs(change) if -1 in signs else change) > threshold))
    d0, y0, width, rise = line_to(row)
    share = (start - y0 + jnp.where(rise > 0, 1, -1) * threshold) / jnp.where(row >= 0, rise, 1)
    base = jnp.where(row >= 0, d0 + share * width, bottom)
    if smoothing is not None:
        scale = jnp.where(smoothing > 0, smoothing, 1) / 4
        thickness = _soft_thickness(
            deeper, depth - reference, change / scale, threshold / scale, signs
        )
        base = nan_unless(known(smoothing), jnp.where(smoothing > 0, reference + thickness, base))
    return nan_unless(usable, base)


def _soft_thickness(
    counted: Array, depth: Array, x: Array, limit: Array, signs: tuple[int, ...]
) -> Array:
    """The integral over depth of the chance that x, which starts at 0, has not passed `limit`.

    The chance is 1 / (1 + exp(highest - limit) + exp(x - limit)), with `highest` the greatest x so
    far. That is a mean weighted by thickness times exp(x), so it is smooth, and it does not grow
    with the number of levels.
    """

    def descend(state: tuple[Array, ...], row: tuple[Array, ...]) -> tuple[Any, None]:
        (above, before, highest, log_weight, thickness), (counted, depth, x) = state, row
        width, spent = jnp.where(counted, depth - above, 0), jax.nn.softplus(highest - limit[0])
        chance, level = jnp.exp(-spent), limit[0] + spent
        for sign in signs:
            chance *= _mean_logistic(level - sign * before, level - sign * x)
            own = sign * x + jnp.log(jnp.where(width < 0, 0, width) + _THINNEST)
            highest += jax.nn.sigmoid(own - log_weight) * (sign * x - highest)
            log_weight = jnp.logaddexp(log_weight, own)
        new = depth, x, highest, log_weight, thickness + chance * width
        return tuple(jnp.where(counted, *pair) for pair in zip(new, state, strict=True)), None

    zero = jnp.zeros_like(x[0])
    start = zero, zero, zero, zero + jnp.log(jnp.asarray(_THINNEST, x.dtype)), zero
    return lax.scan(descend, start, (counted, depth, x))[0][-1][None]


def _mean_logistic(a: Array, b: Array) -> Array:
    """The mean of the logistic function from a to b, without cancellation."""
    flip = a + b > 0
    a, b = jnp.where(flip, -a, a), jnp.where(flip, -b, b)
    short = jnp.abs(b - a) < 2 * float(jnp.finfo(a.dtype).eps) ** 0.2
    near = integrate(lambda u: jax.nn.sigmoid(a + u * (b - a)), 0 * a, 1 + 0 * a, nodes=2)
    far = (jax.nn.softplus(b) - jax.nn.softplus(a)) / jnp.where(short, 1, b - a)
    mean = jnp.where(short, near, far)
    return jnp.where(flip, 1 - mean, mean)
