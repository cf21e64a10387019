"""What the `eos` of a request means for each family of functions."""

from typing import Any

from teos_jax import gsw
from teos_jax._accessor.conventions import FAMILIES
from teos_jax._accessor.water import WaterVariables
from teos_jax._boundary import model_equations
from teos_jax._boundary.boussinesq_equations import is_in_height


def families(eos: Any) -> tuple[str, ...]:
    """The prefixes of the functions that a bare name may mean, the first that has it."""
    if is_in_height(eos):
        return "boussinesq.", "models.", "Ocean.", ""
    if is_a_models(eos):
        return "models.", "Ocean.", "", "boussinesq."
    return "", "models.", "Ocean.", "boussinesq."


def is_a_models(eos: Any) -> bool:
    """Whether it is one that the functions of TEOS-10 do not take."""
    return isinstance(eos, gsw.models.Equation | gsw.boussinesq.Equation)


def variables_of(eos: Any) -> dict[str, str]:
    """The kinds of S and T, if it tells."""
    return dict(zip("ST", model_equations.variables_of(eos), strict=False))


def refuse_doubtful_labels(eos: Any, water: WaterVariables, family: str) -> None:
    """NEMO under TEOS-10 writes SA and CT, but labels them practical and potential."""
    is_teos10 = is_in_height(eos) and variables_of(eos) == {"S": "SA", "T": "CT"}
    said = water.variables.meanings
    names = {said[x].quantity: repr(x) for found in water.found.values() for x in found[::-1]}
    if not is_teos10 or [*names] != ["SP", "pt"] or water.assigned.keys() & {*FAMILIES[family]}:
        return
    S, T = names.values()
    raise ValueError(
        f"{S} and {T} are labelled as Practical Salinity and potential temperature, but NEMO "
        f"labels them so even when they are SA and CT. If it ran with TEOS-10, say "
        f"ds.teos(SA={S}, CT={T}). If the labels are right, say ds.teos(SP={S}, pt={T})."
    )
