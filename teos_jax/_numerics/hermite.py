"""Shape-preserving cubic interpolation (PCHIP) of packed samples.

The slopes are those of Fritsch and Butland (1984), with the three-point ends of Moler (2004).

Where neighbours are equal the curve has kinks, several of which one sample may move at once. So
each is given the mean of its two sides: then so is their sum, which therefore lies between them.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import pi
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from teos_jax._numerics.down import following, materialised, pick, previous, row_numbers, sum_over
from teos_jax._numerics.polynomial import inverse
from teos_jax._numerics.samples import Samples


class Cubic(NamedTuple):
    """The curve over the interval that starts at each row, in a coordinate u from 0 to 1."""

    start: Array
    rise: Array
    start_slope: Array
    end_slope: Array

    def __call__(self, u: Array) -> Array:
        bend = (1 - u) * (self.start_slope - self.rise) - u * (self.end_slope - self.rise)
        return self.start + u * (self.rise + (1 - u) * bend)


class Lead(NamedTuple):
    """An extra interval before each column's first sample, which shapes only the slopes."""

    present: Array
    width: Array | float
    rise: float


def straight(start: Array, rise: Array) -> Cubic:
    """Linear interpolation."""
    return Cubic(start, rise, rise, rise)


class _Around(NamedTuple):
    """A quantity on the intervals around each sample, and on those near the ends of a column.

    The last three have a row for the top and one for the bottom.
    """

    before: Array
    after: Array
    outermost: Array
    next_in: Array
    drift: Array  # of the end samples, signed as each enters its secant


def pchip(
    samples: Samples,
    width: Array,
    y: Array,
    rise: Array,
    lead: Lead | None = None,
    drift: Array | None = None,
) -> Cubic:
    """The interpolant of y, given the (positive) width of each interval and y's rise over it.

    `drift` is y with its value taken away, which leaves its derivative: see `_end_slope`.
    """
    h = _around(samples, width, lead and lead.width)
    m = _around(samples, rise / width, lead and lead.rise / lead.width, drift)
    inner = _harmonic_mean(m.before, m.after, 2 * h.after + h.before, h.after + 2 * h.before)
    ends = _end_slope(h.outermost, h.next_in, *m[2:], _count(samples, lead, y))
    return _cubic(samples, width, y, rise, _joined(samples, lead, inner, ends))


def rotated_pchip(
    samples: Samples, a: Array, b: Array, lead: Lead | None, drifts: Sequence[Array | None]
) -> tuple[Cubic, Cubic]:
    """The path of (a, b) against sample number, averaged over eight rotations of their plane.

    This is the method of Barker and McDougall (2020). Every rotation passes through the same
    points, so averaging the curves is averaging their slopes.
    """
    rises = samples.rise(a), samples.rise(b)
    slopes = _rotated_slopes(samples, rises, lead, drifts)
    first, second = (_cubic(samples, 1.0, *x) for x in zip((a, b), rises, slopes, strict=True))
    return first, second


def ladder_pchip(samples: Samples, y: Array, scale: Array, drift: Array | None) -> Cubic:
    """y rotated against a ladder, whose rungs are `scale` times y's largest step apart."""
    rise = samples.rise(y)
    largest = jnp.max(jnp.abs(rise), axis=0, keepdims=True)
    rungs = jnp.where(samples.has_after, scale * largest, 0)
    slopes, _ = _rotated_slopes(samples, (rise, rungs), None, (drift, None))
    if drift is not None:
        uniform = (largest == 0) & (samples.total > 2)
        slopes = jnp.where(uniform, _slopes_of_spikes(samples, scale, drift), slopes)
    return _cubic(samples, 1.0, y, rise, slopes)


def _slopes_of_spikes(samples: Samples, scale: Array, drift: Array) -> Array:
    """In a uniform column, any one sample that moves makes the largest step, and so the ladder."""
    spikes = np.diff(np.eye(3), axis=0, append=0).reshape(3, 3, *[1] * (scale.ndim - 1))
    rises = jnp.broadcast_arrays(spikes.astype(scale.dtype), lax.stop_gradient(scale)[None])
    three = Samples(row_numbers(rises[0]), jnp.full_like(rises[1][:1], 3, jnp.int32))
    top, middle, bottom = _rotated_slopes(three, rises, None, (None, None))[0]
    stencil = previous(drift), drift, following(drift)

    def weighted(weights: Array, values: Sequence[Array]) -> Array:
        return weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2]

    first = weighted(top, [following(x)[:1] for x in stencil])
    last = weighted(bottom, pick(stencil, samples.total - 2))
    return _joined(samples, None, weighted(middle, stencil), _both(first, last))


def _rotated_slopes(
    samples: Samples, rises: Sequence[Array], lead: Lead | None, drifts: Sequence[Array | None]
) -> list[Array]:
    a, b = (_around(samples, m, lead and 0.0, x) for m, x in zip(rises, drifts, strict=True))
    inner = _over_directions(partial(_harmonic_mean, weight_a=3, weight_b=3), a[:2], b[:2])
    ends = _over_directions(partial(_end_slope, 1, 1), a[2:], b[2:], _count(samples, lead, a.after))
    return [_joined(samples, lead, *x) for x in zip(inner, ends, strict=True)]


def _over_directions(
    slope: Callable[..., Array], a: Sequence[Array], b: Sequence[Array], *others: Array
) -> tuple[Array, Array]:
    """Eight pairs of perpendicular axes are sixteen directions. Each adds its own component."""

    def component(unit: Array, _: None, a: Any, b: Any, *others: Array) -> tuple[Array, Array]:
        along = slope(*(unit[0] * x + unit[1] * y for x, y in zip(a, b, strict=True)), *others) / 8
        return unit[0] * along, unit[1] * along

    steps = np.arange(16)  # as sines, so that a right angle is exact and a tie stays one
    return sum_over(
        np.sin(np.stack([8 - steps, steps], 1) * pi / 16), component, None, a, b, *others
    )


def _cubic(samples: Samples, width: Array | float, y: Array, rise: Array, slopes: Array) -> Cubic:
    slopes = materialised(slopes)
    ends = slopes, following(slopes)
    return Cubic(y, rise, *(jnp.where(samples.has_after, slope * width, 0) for slope in ends))


def _around(
    samples: Samples, values: Array, on_lead: Array | float | None, drift: Array | None = None
) -> _Around:
    before = jnp.where(samples.rows > 0, previous(values), 1 if on_lead is None else on_lead)
    outermost = _both(values[:1], samples.last(before))
    next_in = _both(following(values)[:1], pick(before, samples.total - 2))
    moved = jnp.zeros_like(outermost) if drift is None else _both(-drift[:1], samples.last(drift))
    return _Around(before, values, outermost, next_in, moved)


def _both(top: Array, bottom: Array) -> Array:
    return jnp.concatenate(jnp.broadcast_arrays(top, bottom))


def _joined(samples: Samples, lead: Lead | None, inner: Array, ends: Array) -> Array:
    """The slope at each sample."""
    has_before = (samples.rows > 0) | (lead is not None and lead.present)
    return jnp.where(has_before, jnp.where(samples.has_after, inner, ends[1:]), ends[:1])


def _count(samples: Samples, lead: Lead | None, like: Array) -> Array:
    """The number of samples, and a half for a lead."""
    return samples.total.astype(like.dtype) + (
        0 if lead is None else lead.present.astype(like.dtype) / 2
    )


def _harmonic_mean(a: Array, b: Array, weight_a: Any, weight_b: Any) -> Array:
    """Zero unless a and b have the same sign. Flat stretches never meet the division."""
    agree = ((a > 0) & (b > 0)) | ((a < 0) & (b < 0))
    # Beside one flat interval the mean is linear on one side of the tie, and zero on the other.
    half = ((a == 0) != (b == 0)) & (jnp.abs(a + b) >= jnp.finfo(a.dtype).tiny * 2**24)
    a, b = jnp.where(agree | half, a, 1), jnp.where(agree | half, b, 1)
    # Scaled to about 1, so that the derivatives of tiny slopes do not overflow.
    shrink = inverse(lax.stop_gradient(jnp.abs(a * weight_b + b * weight_a)))
    share = b * shrink / (a * shrink * weight_b + b * shrink * weight_a)
    mean = (weight_a + weight_b) * a * share
    return jnp.where(agree, mean, jnp.where(half, mean / 2, 0))


def _end_slope(
    width: Any, next_width: Any, secant: Array, next_secant: Array, drift: Array, count: Array
) -> Array:
    """The slope of the parabola through three points, held between 0 and three secants.

    If the three are equal, which limit holds depends on which of them moves. The outermost meets
    none, the middle one may meet the upper, and the innermost leaves the secant at zero.
    """
    width = jnp.asarray(width, secant.dtype)  # a Python number would bring in float64
    share = width / (width + next_width)
    parabola = secant + share * (secant - next_secant)
    held = jnp.minimum(
        jnp.maximum(parabola, jnp.minimum(3 * secant, 0)), jnp.maximum(3 * secant, 0)
    )
    # Rounded data often lies on a limit, but for round-off.
    near = float(jnp.finfo(secant.dtype).eps) ** 0.7 * jnp.abs(secant)
    limit = jnp.where(jnp.abs(parabola) <= near, 0, 3 * secant)
    mean = (parabola + limit) / 2
    held = jnp.where(jnp.abs(parabola - limit) < near, mean + lax.stop_gradient(held - mean), held)
    by_outermost = 1 + share
    by_middle = jnp.where(count >= 3, jnp.minimum(1 + width / next_width, 3), by_outermost)
    flat = by_middle * secant + (by_outermost - by_middle) * drift / width
    return jnp.where(count > 2, jnp.where((secant == 0) & (next_secant == 0), flat, held), secant)
