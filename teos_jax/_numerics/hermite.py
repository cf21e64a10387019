"""Shape-preserving cubic interpolation (PCHIP) of samples with gaps.

The slopes are those of Fritsch and Butland (1984), with the three-point ends of Moler (2004).

Where neighbours are equal the curve has kinks, several of which one sample may move at once. So
each is given the mean of its two sides: then so is their sum, which therefore lies between them.
"""

from collections.abc import Sequence
from math import pi
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from teos_jax._numerics.gaps import Samples, pick
from teos_jax._numerics.polynomial import inverse

_Ends = tuple[Array | float, Array | float]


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
    """A quantity on the intervals around each sample, and on the two at each end of a column."""

    before: Array
    after: Array
    first: Array
    second: Array
    last: Array
    second_last: Array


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
    widths = _around(samples, width, lead and lead.width)
    secants = _around(samples, rise / width, lead and lead.rise / lead.width)
    slopes = _slopes(samples, lead, widths, secants, _ends(samples, drift))
    return _cubic(samples, width, y, rise, slopes)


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
    three = Samples.where(jnp.ones_like(rises[1], bool))
    top, middle, bottom = _rotated_slopes(three, rises, None, (None, None))[0]
    stencil = jnp.stack([samples.previous(drift), drift, samples.following(drift)], 1)
    first, last = (
        jnp.sum(weights * pick(stencil, row[:, None]), 1)
        for weights, row in zip((top, bottom), samples.inner_ends(), strict=True)
    )
    inner = jnp.sum(middle * stencil, 1)
    return jnp.where(samples.has_before, jnp.where(samples.has_after, inner, last), first)


def _rotated_slopes(
    samples: Samples, rises: Sequence[Array], lead: Lead | None, drifts: Sequence[Array | None]
) -> tuple[Array, Array]:
    parts = [
        (_around(samples, rise, lead and 0.0), _ends(samples, drift))
        for rise, drift in zip(rises, drifts, strict=True)
    ]
    unit = _Around(*[jnp.ones((), rises[0].dtype)] * 6)

    # Eight pairs of perpendicular axes are sixteen directions. Each adds its own component.
    def add(totals: tuple[Array, Array], direction: Any) -> tuple[tuple[Array, Array], None]:
        along = jax.tree.map(lambda x, y: direction[0] * x + direction[1] * y, *parts)
        slope = _slopes(samples, lead, unit, *along) / 8
        return (totals[0] + direction[0] * slope, totals[1] + direction[1] * slope), None

    steps = np.arange(16)  # as sines, so that a right angle is exact and a tie stays one
    directions = np.sin(np.stack([8 - steps, steps], 1) * pi / 16).astype(rises[0].dtype)
    start = jnp.zeros_like(rises[0]), jnp.zeros_like(rises[1])
    # Without the checkpoint, reverse mode would store every step of all sixteen.
    return lax.scan(jax.checkpoint(add), start, directions)[0]


def _cubic(samples: Samples, width: Array | float, y: Array, rise: Array, slopes: Array) -> Cubic:
    ends = slopes, samples.following(slopes)
    return Cubic(y, rise, *(jnp.where(samples.has_after, slope * width, 0) for slope in ends))


def _around(samples: Samples, values: Array, on_lead: Array | float | None) -> _Around:
    before = samples.previous(values, 1.0 if on_lead is None else on_lead)
    second, second_last = samples.inner_ends()
    top = (pick(values, row) for row in (samples.first, second))
    bottom = (pick(before, row) for row in (samples.last, second_last))
    return _Around(before, values, *top, *bottom)


def _ends(samples: Samples, drift: Array | None) -> _Ends:
    """The drift of the first sample and of the last, signed as each enters its secant."""
    return (0.0, 0.0) if drift is None else (-pick(drift, samples.first), pick(drift, samples.last))


def _slopes(samples: Samples, lead: Lead | None, h: _Around, m: _Around, drifts: _Ends) -> Array:
    """The slope at each sample, from the widths h and the secants m around it."""
    led, three = False if lead is None else lead.present, samples.total > 2
    first = _end_slope(h.first, h.second, m.first, m.second, drifts[0], three)
    last = _end_slope(h.last, h.second_last, m.last, m.second_last, drifts[1], three)
    first, last = jnp.where(three | led, first, m.first), jnp.where(three | led, last, m.last)
    inner = _harmonic_mean(m.before, m.after, 2 * h.after + h.before, h.after + 2 * h.before)
    return jnp.where(samples.has_before | led, jnp.where(samples.has_after, inner, last), first)


def _harmonic_mean(a: Array, b: Array, weight_a: Array, weight_b: Array) -> Array:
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
    width: Array, next_width: Array, secant: Array, next_secant: Array, drift: Any, three: Array
) -> Array:
    """The slope of the parabola through three points, held between 0 and three secants.

    If the three are equal, which limit holds depends on which of them moves. The outermost meets
    none, the middle one may meet the upper, and the innermost leaves the secant at zero.
    """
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
    by_middle = jnp.where(three, jnp.minimum(1 + width / next_width, 3), by_outermost)
    flat = by_middle * secant + (by_outermost - by_middle) * drift / width
    return jnp.where((secant == 0) & (next_secant == 0), flat, held)
