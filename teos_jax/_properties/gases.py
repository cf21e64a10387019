"""Solubilities of gases in seawater that is in equilibrium with moist air at one atmosphere."""

from collections.abc import Callable, Sequence

import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import Polynomial, table
from teos_jax._properties.salinity import SP_from_SA
from teos_jax._properties.temperature import pt_from_CT
from teos_jax._tables import gases
from teos_jax._tables.constants import T0, T68_PER_T90

_O2, _N2, _AR, _NE = (
    table(fit, Variable(), Variable()) for fit in (gases.O2, gases.N2, gases.AR, gases.NE)
)
_ln = table({0: 1.0}, Variable(), times_log=True)  # unlike jnp.log, XLA vectorises it


def O2sol_SP_pt(SP: Array, pt: Array) -> Array:
    """Solubility of oxygen (Garcia and Gordon 1992)."""
    return _scaled_fit(_O2, SP, pt * T68_PER_T90)


def N2sol_SP_pt(SP: Array, pt: Array) -> Array:
    """Solubility of nitrogen (Hamme and Emerson 2004)."""
    return _scaled_fit(_N2, SP, pt)


def Arsol_SP_pt(SP: Array, pt: Array) -> Array:
    """Solubility of argon (Hamme and Emerson 2004)."""
    return _scaled_fit(_AR, SP, pt)


def Nesol_SP_pt(SP: Array, pt: Array) -> Array:
    """Solubility of neon (Hamme and Emerson 2004), in nmol/kg."""
    return _scaled_fit(_NE, SP, pt)


def Hesol_SP_pt(SP: Array, pt: Array) -> Array:
    """Solubility of helium (Weiss 1971)."""
    return _weiss_fit(gases.HE_A, gases.HE_B, SP, pt) / gases.HE_VOLUME


def Krsol_SP_pt(SP: Array, pt: Array) -> Array:
    """Solubility of krypton (Weiss and Kyser 1978)."""
    return _weiss_fit(gases.KR_A, gases.KR_B, SP, pt) / gases.KR_VOLUME


def N2Osol_SP_pt(SP: Array, pt: Array) -> Array:
    """Solubility of nitrous oxide (Weiss and Price 1980), per atmosphere of its pressure."""
    vapour = _weiss_fit(gases.VAPOUR_A, gases.VAPOUR_B, SP, pt)
    return _weiss_fit(gases.N2O_A, gases.N2O_B, SP, pt, power=2) / (1 - vapour)


def at_position(of_SP_pt: Callable[[Array, Array], Array]) -> Callable[..., Array]:
    """The same solubility as a function of SA, CT and position."""

    def solubility(SA: Array, CT: Array, p: Array, lon: Array, lat: Array) -> Array:
        return of_SP_pt(SP_from_SA(SA, p, lon, lat), pt_from_CT(SA, CT))

    solubility.__name__ = of_SP_pt.__name__.removesuffix("_SP_pt")
    solubility.__doc__ = (
        f"{of_SP_pt.__doc__}\n\nThis is `{of_SP_pt.__name__}` at this water's SP and pt."
    )
    return solubility


def _scaled_fit(logarithm: Polynomial, SP: Array, pt: Array) -> Array:
    return jnp.exp(logarithm(SP, _ln((298.15 - pt) / (T0 + pt))))


def _weiss_fit(
    a: Sequence[float], b: Sequence[float], SP: Array, pt: Array, power: int = 1
) -> Array:
    x = (T0 + pt * T68_PER_T90) / 100
    fresh = a[0] + a[1] / x + a[2] * _ln(x) + a[3] * x**power
    return jnp.exp(fresh + SP * (b[0] + x * (b[1] + x * b[2])))
