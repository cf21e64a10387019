"""The 55-term polynomial for density in a Boussinesq ocean model (Roquet et al. 2015)."""

from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import table
from teos_jax._tables.boussinesq_55 import ANOMALY, PROFILE
from teos_jax._tables.constants import SALINITY_UNIT

_SALINITY = Variable(SALINITY_UNIT, offset=32.0, root=True, centre=35.0)
_VARIABLES = _SALINITY, Variable(40.0), Variable(-1e4)

# The anomaly is tabulated as an excess over this density, in kg/m^3, for the sake of float32.
ROUND_DENSITY = 1026.0

profile = table(PROFILE, *_VARIABLES)
excess = table(ANOMALY, *_VARIABLES, nesting=(0, 2, 1)) - ROUND_DENSITY
