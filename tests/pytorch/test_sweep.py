"""Every function, against teos_jax."""

from tests.pytorch.cases import assert_agrees, awkward, translated
from tests.support.exports import EVERY, each, label

# All that is made for models, the headline functions, and one of each other kind.
ALWAYS = " ".join(label(f) for f in EVERY if f.__module__ != "teos_jax")
ALWAYS += """
    rho alpha_on_beta dynamic_enthalpy enthalpy_first_derivatives enthalpy_second_derivatives
    CT_second_derivatives pt_from_CT t_from_CT enthalpy_second_derivatives_CT_exact
    rho_ice SA_from_SP SP_from_C CT_from_rho CT_freezing enthalpy_diff infunnel z_from_p O2sol
    Nsquared Turner_Rsubrho mlp geo_strf_dyn_height distance pchip_interp sa_ct_interp
    geostrophic_velocity
"""


@each(EVERY, ALWAYS)
def test_values_and_gradients(function):
    assert_agrees(translated(function), function, *awkward(function), batched=True)
