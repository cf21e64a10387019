"""Chemical potentials, osmosis, composition and evaporation."""

from jax import Array

from teos_jax._numerics.derivative import partial
from teos_jax._numerics.guard import nan_unless
from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import table
from teos_jax._numerics.root import root
from teos_jax._potentials import gibbs
from teos_jax._potentials.gibbs import water_potential as mu_W
from teos_jax._properties.limits import singular_at_zero
from teos_jax._properties.temperature import CT_from_pt
from teos_jax._tables.constants import SALINITY_UNIT, T0, atomic_weight, valence_factor
from teos_jax._tables.evaporation import LATENT_HEAT

_GAS_CONSTANT = 8.314472  # J/(mol K), the value that TEOS-10 adopts
_latent_heat = table(LATENT_HEAT, Variable(SALINITY_UNIT, root=True), Variable(40.0))


def chem_potential_relative_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Relative chemical potential, mu = g_SA. It grows as ln SA and is NaN at SA = 0."""
    return singular_at_zero(SA, partial(gibbs.gibbs, 0)(SA, t, p))


def chem_potential_water_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Chemical potential of water in seawater, mu_W = g - SA g_SA."""
    return mu_W(SA, t, p) / 1000


def chem_potential_salt_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Chemical potential of salt in seawater, mu + mu_W. NaN at SA = 0."""
    return chem_potential_relative_t_exact(SA, t, p) + chem_potential_water_t_exact(SA, t, p)


def t_deriv_chem_potential_water_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Derivative of mu_W in t at constant SA and p."""
    return partial(chem_potential_water_t_exact, 1)(SA, t, p)


def dilution_coefficient_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Dilution coefficient, SA g_SA_SA = -d(mu_W)/dSA."""
    return -partial(mu_W, 0)(SA, t, p)


def osmotic_coefficient_t_exact(SA: Array, t: Array, p: Array) -> Array:
    """Osmotic coefficient, (g(0, t, p) - mu_W) / (molality R (T0 + t))."""
    return gibbs.lowering_per_SA(SA, t, p) / (_molality_per_SA(SA) * _GAS_CONSTANT * (T0 + t))


def osmotic_pressure_t_exact(SA: Array, t: Array, pw: Array) -> Array:
    """Osmotic pressure, the root of mu_W(SA, t, pw + osmotic_pressure) = g(0, t, pw)."""
    return root(_osmotic_gap, 7 * SA, SA, t, pw, steps=3, scale=1e5, halley=True)


def molality_from_SA(SA: Array) -> Array:
    """Moles of sea salt per kilogram of water, SA / (atomic_weight (1 - SA / 1000))."""
    return nan_unless(SA >= 0, SA * _molality_per_SA(SA))


def ionic_strength_from_SA(SA: Array) -> Array:
    """Ionic strength, molality * valence_factor / 2 (Millero et al. 2008)."""
    return molality_from_SA(SA) * (valence_factor / 2)


def latentheat_evap_CT(SA: Array, CT: Array) -> Array:
    """Latent heat of evaporation at the sea surface, from a polynomial fit in SA and CT."""
    return _latent_heat(SA, CT)


def latentheat_evap_t(SA: Array, t: Array) -> Array:
    """Latent heat of evaporation at the sea surface, from the in-situ temperature there."""
    return _latent_heat(SA, CT_from_pt(SA, t))


def _molality_per_SA(SA: Array) -> Array:
    return 1 / (atomic_weight * (1 - SA / 1000))


def _osmotic_gap(excess: Array, SA: Array, t: Array, pw: Array) -> Array:
    return mu_W(SA, t, pw + excess) - mu_W(0.0, t, pw)
