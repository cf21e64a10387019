"""Geostrophic streamfunctions, and other integrals down a cast.

Levels with a NaN are skipped, and the first sample extends up to the surface. A column is NaN if
it has fewer than two samples, does not reach p_ref, or has a pressure that does not increase.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import jax.numpy as jnp
from jax import Array

from teos_jax._columns.cast import Cast, Pieces
from teos_jax._columns.cells import GRAVITY, confined
from teos_jax._declaration import declare
from teos_jax._numerics.gaps import pick
from teos_jax._numerics.guard import nan_unless
from teos_jax._numerics.hermite import Lead
from teos_jax._numerics.quadrature import integrate
from teos_jax._potentials.contract import Potential
from teos_jax._properties.density import sound_speed, specvol_anom_standard
from teos_jax._properties.earth import grav
from teos_jax._tables.constants import PA_PER_DBAR

# Gauss-Legendre nodes for each interval: more, the higher the degree of the interpolant.
_NODES = {"linear": 4, "pchip": 5, "mrst": 12}

_Method = Literal["pchip", "linear", "mrst"]
_with_a_method = declare(
    options={"interp_method": "'pchip' (the default), 'linear' or 'mrst'."},
    after_axis=("max_dp", "interp_method"),
    unbroadcast=("SA", "CT"),
)
_of_a_profile = declare(unbroadcast=("SA", "CT"))


class Profile(NamedTuple):
    """SA and CT at every pressure down a cast."""

    cast: Cast
    pieces: Pieces
    nodes: int

    def integral(
        self, integrand: Callable[..., Array], eos: Potential, **others: Array
    ) -> tuple[Array, Callable[[Array], Array]]:
        """`Cast.integral` of `integrand(SA, CT, p, *others, eos=eos)`, over P in Pa."""

        def per_dbar(SA: Array, CT: Array, p: Array) -> Array:
            return PA_PER_DBAR * confined(integrand, eos, SA=SA, CT=CT, p=p, **others)

        return self.cast.integral(self.pieces, per_dbar, self.nodes)


def profile(
    SA: Array, CT: Array, p: Array, start: Array, method: str = "mrst", max_dp: Array | float = 1.0
) -> Profile:
    """Interpolate a cast that is to be integrated from the pressure `start`."""
    max_dp = jnp.asarray(max_dp, p.dtype)
    known = ~jnp.isnan(max_dp)
    cast = Cast.of(nan_unless(known, p), SA, CT)
    # gsw fills the water above the cast with copies of the first sample, `max_dp` apart from
    # `start` on. The last copy shapes the curve through the first samples.
    gap = jnp.where(start < cast.top, cast.top - start, 1)
    spacing = jnp.where(max_dp < gap, max_dp, gap)
    last_step = gap - (jnp.ceil(gap / spacing) - 1) * spacing
    lead = Lead(start < cast.top, jnp.where(last_step > 0, last_step, spacing), 0.0)
    if method == "linear":
        return Profile(cast, cast.linear(), _NODES[method])
    return Profile(cast, (cast.pchip if method == "pchip" else cast.mrst)(lead), _NODES[method])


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
) -> Array:
    """Dynamic height anomaly, minus the integral of `specvol_anom_standard` dP from p_ref.

    The interpolant is integrated by Gauss-Legendre quadrature on each interval, not on a grid
    `max_dp` fine, so `max_dp` sets neither cost nor accuracy. It only places the copies of the
    first sample that gsw puts above a cast that starts below p_ref.
    """
    p_ref = jnp.asarray(p_ref)
    column = profile(SA, CT, p, p_ref, interp_method, max_dp)
    at_levels, down_to = column.integral(specvol_anom_standard, eos)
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
) -> Array:
    """Steric height anomaly, `geo_strf_dyn_height` / 9.7963."""
    return geo_strf_dyn_height(SA, CT, p, p_ref, max_dp, interp_method, eos=eos) / GRAVITY


@_of_a_profile
def geo_strf_Montgomery(SA: Array, CT: Array, p: Array, p_ref: Array, *, eos: Potential) -> Array:
    """Streamfunction in a surface of specific volume anomaly delta: dynamic height + P delta."""

    def correction(SA: Array, CT: Array, p: Array, eos: Potential) -> Array:
        return PA_PER_DBAR * p * specvol_anom_standard(SA, CT, p, eos=eos)

    height = geo_strf_dyn_height(SA, CT, p, p_ref, interp_method="mrst", eos=eos)
    return height + confined(correction, eos, SA=SA, CT=CT, p=p)


@_of_a_profile
def geo_strf_Cunningham(SA: Array, CT: Array, p: Array, p_ref: Array, *, eos: Potential) -> Array:
    """Streamfunction of Cunningham (2000): dynamic height + dynamic enthalpy - h(SSO, 0, p)."""
    height = geo_strf_dyn_height(SA, CT, p, p_ref, interp_method="mrst", eos=eos)
    return height + confined(enthalpy_anomaly, eos, SA=SA, CT=CT, p=p)


@_of_a_profile
def geo_strf_PISH(SA: Array, CT: Array, p: Array, p_ref: Array, *, eos: Potential) -> Array:
    """Pressure-integrated steric height, the integral of P delta / g dP from 0 to p_ref."""

    def moment(SA: Array, CT: Array, p: Array, eos: Potential) -> Array:
        return PA_PER_DBAR / GRAVITY * p * specvol_anom_standard(SA, CT, p, eos=eos)

    surface = jnp.zeros_like(p_ref)
    _, down_to = profile(SA, CT, p, surface).integral(moment, eos)
    return down_to(p_ref) - down_to(surface)


@_of_a_profile
def travel_time(SA: Array, CT: Array, p: Array, lat: Array, *, eos: Potential) -> Array:
    """Time for sound to go to the surface and back, twice the integral of v / (c g) dP.

    Gravity is that at the latitude of the first sample.
    """

    def slowness(SA: Array, CT: Array, p: Array, lat: Array, eos: Potential) -> Array:
        return eos.specvol(SA, CT, p) / (sound_speed(SA, CT, p, eos=eos) * grav(lat, p, eos=eos))

    surface = jnp.zeros_like(p[:1])
    column = profile(SA, CT, nan_unless(~jnp.isnan(lat), p), surface)
    at_levels, down_to = column.integral(slowness, eos, lat=pick(lat, column.cast.samples.first))
    return 2 * (at_levels - down_to(surface))


def enthalpy_anomaly(SA: Array, CT: Array, p: Array, eos: Potential) -> Array:
    """Dynamic enthalpy, less that of the standard ocean."""
    return anomaly_integral(SA, CT, jnp.zeros_like(p), p, eos)


def anomaly_integral(SA: Array, CT: Array, top: Array, end: Array, eos: Potential) -> Array:
    """The integral of `specvol_anom_standard` dP through uniform water, free of cancellation."""
    return PA_PER_DBAR * integrate(lambda p: eos.anomaly(SA, CT, p), top, end, nodes=6)
