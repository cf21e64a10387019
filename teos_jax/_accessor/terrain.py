"""Heights from terrain-following levels (CF Conventions, appendix D)."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.conventions import (
    ICE_DRAFT,
    STRETCHED,
    TERRAIN_FOLLOWING,
    TRANSFORM_NUMBER,
    Stretched,
)
from teos_jax._accessor.finding import Variables
from teos_jax._accessor.names import notes
from teos_jax._accessor.steps import MissingInputError
from teos_jax._positions import INTERFACE
from teos_jax._quantities import QUANTITIES

_LENGTHS = ("eta", "depth", "depth_c")


class Terrain:
    """The levels of one coordinate."""

    def __init__(self, variables: Variables, name: Hashable, form: str | None = None):
        self.variables, self.name, self.s = variables, name, variables.dataset[name]
        self.form = form or self._stated_form()
        stated = notes(self.s).get("formula_terms") or _usual(name).terms
        self.terms = {key.lower(): x for key, x in re.findall(r"(\w+)\s*:\s*(\S+)", stated)}
        has_surface = self.terms.get("eta") in variables.dataset.variables
        self.sea_level = self._term("eta") if has_surface else xarray.DataArray(0.0)
        self.floor = self._term("depth")
        has_ice = ICE_DRAFT in variables.dataset.variables
        self.ice = abs(variables.read("depth", ICE_DRAFT).value.astype(float)) if has_ice else 0.0
        self.how = f"the {self.form} {name!r}" + ", with the surface at 0" * (not has_surface)
        self.how += f", under the ice {ICE_DRAFT!r}" * has_ice

    def height(self, s: xarray.DataArray | None = None) -> xarray.DataArray:
        """Above the model's sea level at rest, in metres."""
        s = self.s.astype(float) if s is None else s
        return self._in_the_water(s, self.sea_level, self.floor - self.ice) - self.ice

    def _in_the_water(self, s: xarray.DataArray, eta: Any, h: Any) -> xarray.DataArray:
        if self.form == "ocean_sigma_coordinate":
            return eta + s * (h + eta)
        hc = self._term("depth_c")
        if self.form == "ocean_s_coordinate":
            a, b = self._term("a"), self._term("b")
            middle = np.tanh(a * (s + 0.5)) / (2 * np.tanh(a / 2)) - 0.5
            C = (1 - b) * np.sinh(a * s) / np.sinh(a) + b * middle
            return eta * (1 + s) + hc * s + (h - hc) * C
        if self.form == "ocean_s_coordinate_g1":
            at_rest = hc * s + (h - hc) * self._term("c")
            return at_rest + eta * (1 + at_rest / h)
        return eta + (eta + h) * (hc * s + h * self._term("c")) / (hc + h)

    def interfaces(self) -> tuple[Hashable, xarray.DataArray] | None:
        """The variable that bounds these levels, if any does, and its heights."""
        dataset, bounds = self.variables.dataset, self.variables.edges.get(self.name)
        if bounds is not None and "c" not in self.terms:
            return bounds, self.height(dataset[bounds].astype(float))
        for name, x in dataset.variables.items():
            form = str(x.attrs.get("standard_name"))
            is_kin = _usual(name).is_of_interfaces or TERRAIN_FOLLOWING.get(form, form).startswith(
                self.form
            )
            is_ours = name == INTERFACE.dim(self.name) or {*x.dims} <= {*self.s.dims}
            if is_kin and not is_ours and x.size > self.s.size:
                try:
                    return name, Terrain(self.variables, name, self.form).height()
                except MissingInputError:  # it was dropped along with the variables on it
                    continue
        return None

    def _stated_form(self) -> str:
        dataset, standard = self.variables.dataset, str(self.s.attrs.get("standard_name")).strip()
        if standard in TERRAIN_FOLLOWING:
            return TERRAIN_FOLLOWING[standard]
        number = dataset.variables.get(TRANSFORM_NUMBER, dataset.attrs.get(TRANSFORM_NUMBER))
        if number is None or self.name not in STRETCHED:
            known = ", ".join(dict.fromkeys(TERRAIN_FOLLOWING.values()))
            raise self._lacking(f"a standard_name among {known}, not {standard!r}")
        return f"ocean_s_coordinate_g{int(np.ravel(number)[0])}"

    def _term(self, term: str) -> Any:
        """CROCO keeps some in the attributes of the file."""
        dataset, name = self.variables.dataset, self.terms.get(term)
        if name in dataset.variables:
            unit = QUANTITIES["depth"]._replace(units="m" if term in _LENGTHS else "")
            return self.variables.read(term, name, unit).value.astype(float)
        value = np.asarray(dataset.attrs.get(name, []), float)
        if value.size == 1 and term != "c":
            return value.item()
        stated = dataset.attrs.get(_usual(self.name).attribute, [])
        if term == "c" and value.size and value.shape == np.shape(stated):
            return self.s.copy(data=np.interp(self.s, stated, value))
        raise self._lacking(repr(name) if name else f"the term {term!r} in its formula_terms")

    def _lacking(self, what: str) -> MissingInputError:
        return MissingInputError(
            f"The levels {self.name!r} follow the terrain, and to give depths they need {what}. "
            "Add that, or assign the depth in metres, as in ds.teos(depth=...)."
        )


def _usual(name: Hashable) -> Stretched:
    return STRETCHED.get(str(name), Stretched("", "sc_r", False))
