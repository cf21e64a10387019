"""The Gibbs function of seawater g(SA, t, p), and its transforms.

Every name here is a function of (SA, t, p), derived from the one published table.
"""

from fractions import Fraction

from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import table
from teos_jax._tables.constants import PA_PER_DBAR, ROUND_SPECVOL, SALINITY_UNIT, T0
from teos_jax._tables.gibbs_seawater import IDEAL_MIXING, SALINE, WATER

_VARIABLES = Variable(SALINITY_UNIT, root=True), Variable(40.0), Variable(1e4)
_NESTING = (1, 2, 0)  # the solvers vary t

# Ideal mixing is proportional to (T0 + t) SA ln SA. It cancels exactly from enthalpy, volume
# and every isentropic change, so these use `regular` and never meet the logarithm.
regular = table(WATER | SALINE, *_VARIABLES, nesting=_NESTING)
_ideal_mixing = table(IDEAL_MIXING, *_VARIABLES, times_log=True)
gibbs = regular + _ideal_mixing

entropy = gibbs.derivative(1) * -1
mixing_entropy = _ideal_mixing.derivative(1) * -1
enthalpy = regular.legendre(1, origin=-T0)
specvol = regular.derivative(2) * (1 / Fraction(PA_PER_DBAR))
specvol_excess = specvol - ROUND_SPECVOL
water_potential = gibbs.legendre(0)

# Entropy without the terms in SA alone, which an isentropic change leaves as they are.
thermal_entropy = entropy - entropy.at(1, 0.0).at(2, 0.0)
