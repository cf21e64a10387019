"""Interpolation of casts to other pressures.

Levels with a NaN are skipped. A column is NaN if it has too few samples, or if its pressure
does not increase.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.cast import Cast
from teos_jax._declaration import AtTargets, declare
from teos_jax._numerics.cells import cellwise
from teos_jax._numerics.guard import nan_unless
from teos_jax._properties.temperature import CT_from_t, t_from_CT
from teos_jax._tables.constants import SSO


class InterpolatedSAAndCT(NamedTuple):
    SA_i: AtTargets
    CT_i: AtTargets


class InterpolatedTracerAndCT(NamedTuple):
    tracer_i: AtTargets
    CT_i: AtTargets


@declare(unbroadcast=("y",))
def pchip_interp(x: Array, y: Array, xi: Array) -> AtTargets:
    """Shape-preserving cubic interpolation, which keeps the end values beyond the ends."""
    cast = Cast.of(x, y)
    return cast.at(cast.pchip(), jnp.where(xi > cast.bottom, cast.bottom, xi))[0]


@declare(unbroadcast=("SA", "CT"))
def sa_ct_interp(SA: Array, CT: Array, p: Array, p_i: Array) -> InterpolatedSAAndCT:
    """SA and CT together by MRST-PCHIP, which follows the cast's curve in the SA-CT diagram.

    The method is that of Barker and McDougall (2020), and needs three samples. Values are
    constant above the cast and NaN below it.
    """
    cast = Cast.of(p, SA, CT, fewest=3)
    return InterpolatedSAAndCT(*cast.at(cast.mrst(), p_i))


@declare(unbroadcast=("tracer", "CT"))
def tracer_ct_interp(
    tracer: Array, CT: Array, p: Array, p_i: Array, factor: Array | float = 9.0
) -> InterpolatedTracerAndCT:
    """A tracer and CT together, as `sa_ct_interp` does SA and CT."""
    known = ~jnp.isnan(factor)
    cast = Cast.of(nan_unless(known, p), tracer, CT, fewest=3)
    return InterpolatedTracerAndCT(*cast.at(cast.rotated(jnp.where(known, factor, 1)), p_i))


@declare(unbroadcast=("tracer",))
def tracer_interp(
    tracer: Array, p: Array, p_i: Array, scale_factor: Array | float = 0.33
) -> AtTargets:
    """One tracer by MR-PCHIP, rotated against the number of the sample.

    The method is that of Barker and McDougall (2020). Values are constant above the cast and
    NaN below it.
    """
    known = ~jnp.isnan(scale_factor)
    cast = Cast.of(nan_unless(known, p), tracer)
    return cast.at(cast.ladder(jnp.where(known, scale_factor, 1)), p_i)[0]


def t_interp(t: Array, p: Array, p_i: Array) -> AtTargets:
    """In-situ temperature, by `tracer_interp` of its Conservative Temperature at SA = SSO."""
    CT_i = tracer_interp(_conservative(t, p), p, p_i, jnp.full_like(p[:1], 0.33))
    return _in_situ(CT_i, p_i)


@cellwise
def _conservative(t: Array, p: Array) -> Array:
    return CT_from_t(jnp.full_like(t, SSO), t, p)


@cellwise
def _in_situ(CT: Array, p: Array) -> Array:
    return t_from_CT(jnp.full_like(p, SSO), CT, p)
