"""Which variable holds the thickness of the cells."""

from collections.abc import Callable, Hashable
from typing import Any

from teos_jax._accessor.conventions import OPEN_FRACTION, UNSCALED_THICKNESS, USUAL_NAMES
from teos_jax._accessor.finding import best
from teos_jax._accessor.mask import open_fraction
from teos_jax._accessor.samples import sampled_dims
from teos_jax._accessor.steps import Step
from teos_jax._accessor.vertical import Vertical
from teos_jax._accessor.water import WaterVariables

_PREFERRED = USUAL_NAMES["dz"].lower().split()


def stated_thickness(
    water: WaterVariables, vertical: Vertical, of_levels: Callable[[], Step]
) -> Step | None:
    """Assigned, or in a variable. An open fraction scales that, or else the levels' own."""
    variables, fraction = water.variables, open_fraction(water)
    given = variables.assigned.get("dz")
    name = (
        _found(vertical)
        if given is None
        else getattr(variables.source("dz", given)[0], "name", None)
    )
    given = name if given is None else given
    step = (
        None
        if given is None
        else variables.read("dz", given).then("", lambda x: _on_grid(vertical, x))
    )
    if step:
        water.grid.require("dz", step.value, may_add=True)
    if fraction is None or (
        step and sampled_dims(fraction) <= sampled_dims(step.value) and name != UNSCALED_THICKNESS
    ):
        return step
    return (step or of_levels()).then(f"times {OPEN_FRACTION!r}", lambda dz: dz * fraction)


def _found(vertical: Vertical) -> Hashable | None:
    variables, grid, dim = vertical.variables, vertical.grid, vertical.known_dim
    has_levels = vertical.has_depth or vertical.pressure is not None
    names = [n for n in variables.holding("dz") if not (has_levels and variables.is_result(n))]
    fields = {name: variables.dataset[name] for name in filter(grid.holds, names)}
    if not fields:
        usual = (name for name in names if str(name).lower() in _PREFERRED)
        fields = {name: _on_grid(vertical, variables.dataset[name]) for name in usual}
        fields = {name: x for name, x in fields.items() if {*x.dims} <= {*grid.sizes}}
    names = [name for name, x in fields.items() if dim in (None, *x.dims) or not x.ndim]
    return variables.only("dz", best(variables.surest(names), _preference))


def _on_grid(vertical: Vertical, dz: Any) -> Any:
    """One from a mesh file has dimensions of other names."""
    grid = vertical.grid
    dz = grid.labelled(dz, vertical.known_dim)
    fitted = None if {*getattr(dz, "dims", ())} <= {*grid.sizes} else grid.fitted(dz)
    return dz if fitted is None else fitted


def _preference(name: Hashable) -> int:
    """Thickness that varies comes before that at rest."""
    return _PREFERRED.index(x) if (x := str(name).lower()) in _PREFERRED else len(_PREFERRED)
