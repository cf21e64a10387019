"""Equations of state in height, as Boussinesq models such as NEMO and Oceananigans have them.

z is height in metres, negative below the surface. The signatures that editors see are in
`boussinesq.pyi`, which `make stubs` generates.
"""

from functools import partial as _partial

from teos_jax._boundary.boussinesq_equations import BOUSSINESQ as _FAMILY
from teos_jax._boundary.boussinesq_equations import NAMED as _NAMED
from teos_jax._boundary.boussinesq_equations import POLY_TEOS10 as POLY_TEOS10
from teos_jax._boundary.boussinesq_equations import Equation
from teos_jax._boundary.pointwise import pointwise as _any_pointwise
from teos_jax._potentials import boussinesq as _forms
from teos_jax._properties import boussinesq as _definitions
from teos_jax._tables import boussinesq_forms as _tables


def _simple(name: str) -> Equation:
    coefficients = zip(_tables.SIMPLE_NAMES, map(float, _tables.SIMPLE[name]), strict=True)
    return Equation(_forms.simple_form, dict(coefficients))


# Equations of state, besides POLY_TEOS10
POLY_EOS80 = Equation(
    _forms.poly_eos80,
    {"R{}{}{}".format(*key): c for key, c in _tables.POLY_EOS80.items()},
    _forms.standard_profile,
)
SEOS = Equation(_forms.seos, dict(_tables.SEOS))
LINEAR = _simple("linear")
CABBELING = _simple("cabbeling")
CABBELING_THERMOBARICITY = _simple("cabbeling-thermobaricity")
FREEZING = _simple("freezing")
SECOND_ORDER = _simple("second-order")
SIMPLEST_REALISTIC = _simple("simplest-realistic")
_NAMED.update({name: x for name, x in globals().items() if type(x) is Equation})

_pointwise = _partial(_any_pointwise, module=__name__, family=_FAMILY)
rho = _pointwise(_definitions.rho)
rho_profile = _pointwise(_definitions.rho_profile)
rho_anomaly = _pointwise(_definitions.rho_anomaly)
buoyancy = _pointwise(_definitions.buoyancy)
alpha = _pointwise(_definitions.alpha)
beta = _pointwise(_definitions.beta)

__all__ = [name for name in dir() if not name.startswith("_")]
