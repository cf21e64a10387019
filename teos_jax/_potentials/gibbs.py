"""The Gibbs function of seawater g(SA, t, p), and its transforms.

Every name here is a function of (SA, t, p), derived from the one published table. A `Slope`
and a Legendre transform are taken by `jax.grad` when they are called.
"""

from fractions import Fraction

from teos_jax._numerics.horner import Variable
from teos_jax._numerics.polynomial import Slope, table
from teos_jax._tables.constants import PA_PER_DBAR, ROUND_SPECVOL, SALINITY_UNIT, T0
from teos_jax._tables.gibbs_seawater import IDEAL_MIXING, SALINE, WATER

_VARIABLES = Variable(SALINITY_UNIT, root=True), Variable(40.0), Variable(1e4)
_NESTING = (1, 2, 0)  # the solvers vary t

# Ideal mixing is proportional to (T0 + t) SA ln SA. It cancels exactly from enthalpy, volume
# and every isentropic change, so these use `regular` and never meet the logarithm.
regular = table(WATER | SALINE, *_VARIABLES, nesting=_NESTING)
_ideal_mixing = table(IDEAL_MIXING, *_VARIABLES, times_log=True)
gibbs = regular + _ideal_mixing

entropy = Slope(gibbs, 1) * -1
mixing_entropy = Slope(_ideal_mixing, 1) * -1
enthalpy = regular.legendre(1, origin=-T0)
specvol = Slope(regular, 2) * (1 / Fraction(PA_PER_DBAR))
specvol_excess = specvol - ROUND_SPECVOL
water_potential = gibbs.legendre(0)

# Entropy without the terms in SA alone, which an isentropic change leaves as they are.
thermal_entropy = Slope(regular.only(lambda _, t, p: t > 1 or p > 0), 1) * -1

# (g(0, t, p) - water_potential) / SA, which is g_SA - saline / SA. Dividing the table rather than
# its value keeps the limit in fresh water.
_saline = gibbs.only(lambda SA, t, p: SA > 0)
lowering_per_SA = Slope(_saline - _saline.over(0).integral(0), 0)
