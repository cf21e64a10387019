"""The depth at which a column first departs from its water near the surface."""

from collections.abc import Callable
from functools import reduce
from math import log
from operator import mul
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._columns.water import Water, potential_sigma
from teos_jax._declaration import PerColumn, declare
from teos_jax._numerics import down
from teos_jax._numerics.cells import Level, cellwise, change
from teos_jax._numerics.guard import Envelope, harmless, known, nan_unless
from teos_jax._numerics.quadrature import integrate
from teos_jax._positions import COLUMN
from teos_jax._potentials.contract import Volume
from teos_jax._quantities import DEPTH, DEPTH_ROUND_OFF, Quantity

_F = TypeVar("_F", bound=Callable[..., Any])

_THINNEST = 1e-6  # m: the weight of a level that has no thickness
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
) -> PerColumn:
    """The first depth at which potential density exceeds that at `reference_depth` by `threshold`.

    Density is at 0 dbar, and linear between levels (de Boyer Montegut et al. 2004). With no such
    depth it is the deepest wet level. A column that starts below `reference_depth` is referred to
    its first level.

    With `smoothing`, the threshold is a logistic step of about that width. Every level near the
    base then has a gradient, and the result tends to the sharp one as the width tends to zero.
    """
    return _base(potential_sigma(S, T, eos=eos), depth, (1,), threshold, reference_depth, smoothing)


@_declared("isothermal_layer_depth", "isothermal layer depth", "K", "temperature")
def isothermal_layer_depth(
    T: Array,
    depth: Array,
    *,
    threshold: Array | float = 0.2,
    reference_depth: Array | float = 10,
    smoothing: Array | None = None,
) -> PerColumn:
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
    water = Water.of(y, depth)
    backwards = down.anywhere(water.wet & (depth + DEPTH_ROUND_OFF < water.above(depth)))
    usable = (water.last >= 0) & ~backwards & known(threshold, reference)
    y, depth, threshold = harmless(y, depth, threshold)
    top, bottom = down.pick(depth, water.first), down.pick(depth, water.last)
    reference = jnp.where(reference >= top, jnp.where(reference >= bottom, bottom, reference), top)
    deeper = water.wet & (depth > reference)

    def line_to(chosen: Array) -> tuple[Array, Level, Level]:
        """Whether a level is chosen, the level before the first that is, and the step between."""
        row = down.first_row(chosen)
        ends = down.last_row(water.wet & (water.rows < row)), row
        above, below = (down.pick(Level(y=y, depth=depth), end) for end in ends)
        return row >= 0, above, change(above, below)

    found, above, step = line_to(deeper)
    start = above.y + step.y * (reference - above.depth) / jnp.where(found, step.depth, 1)
    moved = y - start
    found, above, step = line_to(deeper & ((jnp.abs(moved) if -1 in signs else moved) > threshold))
    rest = start - above.y + jnp.where(step.y > 0, threshold, -threshold)
    base = jnp.where(found, above.depth + rest / jnp.where(found, step.y, 1) * step.depth, bottom)
    if smoothing is not None:
        scale = jnp.where(smoothing > 0, smoothing, 1) / 4
        soft = _soft_thickness(deeper, depth - reference, moved / scale, threshold / scale, signs)
        base, usable = jnp.where(smoothing > 0, reference + soft, base), usable & known(smoothing)
    return nan_unless(usable, base)


def _soft_thickness(
    counted: Array, depth: Array, x: Array, limit: Array, signs: tuple[int, ...]
) -> Array:
    """The integral over depth of the chance that x, which starts at 0, has not passed `limit`.

    The chance is 1 / (1 + exp(highest - limit) + exp(x - limit)), with `highest` the greatest x so
    far. That is a mean weighted by thickness times exp(x), so it is smooth, and it does not grow
    with the number of levels.
    """
    above = down.nearest(counted, Level(depth=depth, x=x), 0)
    width = jnp.where(counted, depth - above.depth, 0)
    weightless = float(jnp.finfo(x.dtype).min) / 4
    log_width = jnp.where(counted, jnp.log(jnp.where(width < 0, 0, width) + _THINNEST), weightless)
    levels = reduce(_weighted_mean, [(sign * x, sign * x + log_width) for sign in signs])
    highest, _ = down.merged_before(_weighted_mean, (0.0, log(_THINNEST)), levels)
    ends = [(sign * above.x, sign * x) for sign in signs]
    return down.total(_chance(highest, limit, ends) * width)


def _weighted_mean(a: tuple[Array, Array], b: tuple[Array, Array]) -> tuple[Array, Array]:
    """Of two values, each with the logarithm of its weight."""
    return a[0] + jax.nn.sigmoid(b[1] - a[1]) * (b[0] - a[0]), jnp.logaddexp(a[1], b[1])


@cellwise
def _chance(highest: Array, limit: Array, ends: list[tuple[Array, Array]]) -> Array:
    spent = jax.nn.softplus(highest - limit)
    level = limit + spent
    return reduce(mul, (_mean_logistic(level - a, level - b) for a, b in ends), jnp.exp(-spent))


def _mean_logistic(a: Array, b: Array) -> Array:
    """The mean of the logistic function from a to b, without cancellation."""
    flip = a + b > 0
    a, b = jnp.where(flip, -a, a), jnp.where(flip, -b, b)
    short = jnp.abs(b - a) < 2 * float(jnp.finfo(a.dtype).eps) ** 0.2
    near = integrate(lambda u: jax.nn.sigmoid(a + u * (b - a)), 0 * a, 1 + 0 * a, nodes=2)
    far = (jax.nn.softplus(b) - jax.nn.softplus(a)) / jnp.where(short, 1, b - a)
    mean = jnp.where(short, near, far)
    return jnp.where(flip, 1 - mean, mean)
