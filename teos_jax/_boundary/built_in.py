"""The equations of state that the names and defaults of GSW's functions stand for."""

from teos_jax._boundary.equation_of_state import BuiltIn, Family, Range, potential_of
from teos_jax._potentials import exact, poly75

FUNNEL = Range((0, 42), (-2, 40), (0, 8000))  # its bounds; `infunnel` gives its shape

POLY75 = BuiltIn("teos_jax.POLY75", poly75.POLY75, FUNNEL)
EXACT = BuiltIn("teos_jax.EXACT", exact.EXACT, Range((0, 42), (-12, 40), (0, 10000)))

TEOS10 = Family(
    potential_of, POLY75, "EquationOfState", "POLY75 (the default), RATIONAL48, EXACT or your own."
)
