"""What the `eos` of a request means for each family of functions."""

from typing import Any

from teos_jax import gsw
from teos_jax._boundary.boussinesq_equations import is_in_height
from teos_jax._potentials import boussinesq as forms


def families(eos: Any) -> tuple[str, ...]:
    """The prefixes of the functions that a bare name may mean, the first that has it."""
    if is_in_height(eos):
        return "boussinesq.", "models.", ""
    return ("models.", "", "boussinesq.") if is_a_models(eos) else ("", "models.", "boussinesq.")


def is_a_models(eos: Any) -> bool:
    """Whether it is one that the functions of TEOS-10 do not take."""
    return isinstance(eos, gsw.models.Equation | gsw.boussinesq.Equation)


def variables_of(eos: Any) -> dict[str, str]:
    """The kinds of S and T. There are none if it takes whichever the model was run in."""
    if not is_in_height(eos):
        return dict(zip("ST", getattr(eos, "variables", ()), strict=False))
    if eos.anomaly is forms.poly_eos80:
        return {"S": "SP", "T": "pt"}
    is_teos10 = eos is gsw.boussinesq.POLY_TEOS10 or eos.anomaly is forms.simple_form
    return {"S": "SA", "T": "CT"} if is_teos10 else {}
