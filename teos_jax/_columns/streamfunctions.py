"""Geostrophic streamfunctions, and other integrals down a cast.

Levels with a NaN are skipped, and the first sample extends up to the surface. A column is NaN if
it has fewer than two samples, does not reach p_ref, or has a pressure that does not increase.
"""

from collections.abc import Callable
from typing import Any, Literal

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.cast import Cast
from teos_jax._declaration import AtLevels, PerColumn, declare
from teos_jax._numerics.cells import cellwise
from teos_jax._numerics.down import pick
from teos_jax._numerics.guard import known, nan_unless
from teos_jax._numerics.hermite import Lead
from teos_jax._numerics.quadrature import integrate
from teos_jax._potentials.contract import Potential
from teos_jax._properties.density import sound_speed, specvol_anom_standard
from teos_jax._properties.earth import grav
from teos_jax._tables.constants import GRAVITY, PA_PER_DBAR

# Gauss-Legendre nodes for each interval: more, the higher the degree of the interpolant.
_NODES = {"linear": 4, "pchip": 5, "mrst": 12}


_Method = Literal["pchip", "linear", "mrst"]
_with_a_method = declare(
    options={"interp_method": "'pchip' (the default), 'linear' or 'mrst'."},
    after_axis=("max_dp", "interp_method"),
    unbroadcast=("SA", "CT"),
)
_of_a_profile = declare(unbroadcast=("SA", "CT"))

anomaly = cellwise(specvol_anom_standard)


def integral(
    integrand: Callable[..., Array],
    cast: Cast,
    start: Array,
    eos: Potential,
    *others: Array,
    method: str = "mrst",
    max_dp: Array | float = 1.0,
) -> tuple[Array, Callable[[Array], Array]]:
    """`Cast.integral` for a cast of SA and CT that is to be integrated from `start`."""
    # gsw fills the water above the cast with copies of the first sample, `max_dp` apart from
    # `start` on. The last copy shapes the curve through the first samples.
    gap = jnp.where(start < cast.top, cast.top - start, 1)
    spacing = jnp.where(max_dp < gap, max_dp, gap)
    last_step = gap - (jnp.ceil(gap / spacing) - 1) * spacing
    lead = Lead(start < cast.top, jnp.where(last_step > 0, last_step, spacing), 0.0)
    curves = {"linear": lambda _: cast.linear(), "pchip": cast.pchip, "mrst": cast.mrst}
    return cast.integral(curves[method](lead), integrand, _NODES[method], eos, *others)


@_with_a_method
def geo_strf_dyn_height(
    SA: Array,
    CT: Array,
    p: Array,
    p_ref: Array | float = 0,
    max_dp: Array | float = 1.0,
    interp_method: _Method = "pchip",
    *,
    eos: Potential,
) -> AtLevels:
    """Dynamic height anomaly, minus the integral of `specvol_anom_standard` dP from p_ref.

    The interpolant is integrated by Gauss-Legendre quadrature on each interval, not on a grid
    `max_dp` fine, so `max_dp` sets neither cost nor accuracy. It only places the copies of the
    first sample that gsw puts above a cast that starts below p_ref.
    """
    p_ref, cast = jnp.asarray(p_ref), Cast.of(nan_unless(known(max_dp), p), SA, CT)
    at_levels, down_to = integral(anomaly, cast, p_ref, eos, method=interp_method, max_dp=max_dp)
    return down_to(p_ref) - at_levels


@_with_a_method
def geo_strf_steric_height(
    SA: Array,
    CT: Array,
    p: Array,
    p_ref: Array | float = 0,
    max_dp: Array | float = 1.0,
    interp_method: _Method = "pchip",
    *,
    eos: Potential,
) -> AtLevels:
    """Steric height anomaly, `geo_strf_dyn_height` / 9.7963."""
    return geo_strf_dyn_height(SA, CT, p, p_ref, max_dp, interp_method, eos=eos) / GRAVITY


@_of_a_profile
def geo_strf_Montgomery(
    SA: Array, CT: Array, p: Array, p_ref: Array, *, eos: Potential
) -> AtLevels:
    """Streamfunction in a surface of specific volume anomaly delta: dynamic height + P delta."""
    height = geo_strf_dyn_height(SA, CT, p, p_ref, interp_method="mrst", eos=eos)
    return height + _moment(SA, CT, p, eos=eos)


@_of_a_profile
def geo_strf_Cunningham(
    SA: Array, CT: Array, p: Array, p_ref: Array, *, eos: Potential
) -> AtLevels:
    """Streamfunction of Cunningham (2000): dynamic height + dynamic enthalpy - h(SSO, 0, p)."""
    height = geo_strf_dyn_height(SA, CT, p, p_ref, interp_method="mrst", eos=eos)
    return height + layer_anomaly(SA, CT, 0.0, p, eos=eos)


@_of_a_profile
def geo_strf_PISH(SA: Array, CT: Array, p: Array, p_ref: Array, *, eos: Potential) -> PerColumn:
    """Pressure-integrated steric height, the integral of P delta / g dP from 0 to p_ref."""
    surface = jnp.zeros_like(p_ref)
    _, down_to = integral(_moment, Cast.of(p, SA, CT), surface, eos)
    return (down_to(p_ref) - down_to(surface)) / GRAVITY


@_of_a_profile
def travel_time(SA: Array, CT: Array, p: Array, lat: Array, *, eos: Potential) -> AtLevels:
    """Time for sound to go to the surface and back, twice the integral of v / (c g) dP.

    Gravity is that at the latitude of the first sample.
    """
    surface, cast = jnp.zeros_like(p[:1]), Cast.of(nan_unless(known(lat), p), SA, CT)
    lat = pick(lat, cast.packing.source[:1])
    at_levels, down_to = integral(_slowness, cast, surface, eos, lat)
    return 2 * (at_levels - down_to(surface))


@cellwise
def _moment(SA: Array, CT: Array, p: Array, *, eos: Potential) -> Array:
    return PA_PER_DBAR * p * specvol_anom_standard(SA, CT, p, eos=eos)


@cellwise
def _slowness(SA: Array, CT: Array, p: Array, lat: Array, *, eos: Potential) -> Array:
    return eos.specvol(SA, CT, p) / (sound_speed(SA, CT, p, eos=eos) * grav(lat, p, eos=eos))


def anomaly_integral(SA: Array, CT: Array, top: Any, end: Array, *, eos: Potential) -> Array:
    """The integral of `specvol_anom_standard` dP through uniform water, free of cancellation."""
    return PA_PER_DBAR * integrate(lambda p: eos.anomaly(SA, CT, p), top, end, nodes=6)


layer_anomaly = cellwise(anomaly_integral)
