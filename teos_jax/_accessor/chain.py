"""Work out the steps from what was read of a Dataset to a result."""

import copy
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from operator import itemgetter
from typing import Any

import xarray

from teos_jax._accessor import equations
from teos_jax._accessor.columns import direction, down_columns
from teos_jax._accessor.conventions import CARRIED_CT, FAMILIES, ZERO_MEAN_SEA_LEVEL
from teos_jax._accessor.description import OF_THE_FILE, Description
from teos_jax._accessor.functions import (
    DEFINITIONS,
    FIRST_OF,
    FOR_MODELS,
    FUNCTIONS,
    OF_THE_OCEAN,
    ROUTES,
    ROUTES_OF_MODELS,
    SYNONYMS,
)
from teos_jax._accessor.mask import masked
from teos_jax._accessor.samples import refuse_a_plain_list
from teos_jax._accessor.steps import MissingInputError, Step, derived
from teos_jax._accessor.water import KINDS
from teos_jax._accessor.whole import over_the_ocean
from teos_jax._boundary.boussinesq_equations import is_in_height
from teos_jax._boundary.built_in import POLY75, TEOS10
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.model_equations import MODELS
from teos_jax._positions import COLUMN, COORDINATE, EARLIER, LEVEL, Position
from teos_jax._quantities import CONSTANTS, QUANTITIES, Quantity, Source
from teos_jax.gsw._containers.xarray import attributes

_Wanted = tuple[str, ...]  # the quantities that wait for a step, and so cannot be used for it
_PLACES: tuple[Source, ...] = "longitude", "latitude"
_READABLE = {
    *ROUTES,
    *(name for name, x in QUANTITIES.items() if x.source in (*_PLACES, "thickness", "area")),
}
# A temperature is converted with its own salinity, though a function may take only the one.
_REFERENCES = {LEVEL: {"S_ref": "S", "T_ref": "T"}, EARLIER: {"S_before": "S", "T_before": "T"}}


class Chain(Description):
    """The steps for one request."""

    def __init__(self, dataset: xarray.Dataset, assigned: Mapping[str, Any]):
        super().__init__(dataset, assigned)
        self._draft = cache(self.layers.draft)  # it is both `draft` and `top`
        self.steps: dict[str, Step] = {}
        self.reference: dict[str, Step] = {}  # water that takes the place of the Dataset's

    def result(self, name: str) -> Step:
        """The step that gives a function's results, or a quantity."""
        if name in FOR_MODELS and equations.is_a_models(self.eos):
            key, fixed = FOR_MODELS[name]
            other = copy.copy(self)
            other.assigned = {**self.assigned, **fixed}
            return other._call(key, name).then(
                "", lambda x: x.assign_attrs(attributes(QUANTITIES[name]))
            )
        for prefix in equations.families(self.eos):
            if prefix + name in DEFINITIONS:
                return self._call(prefix + name)
        if name in FIRST_OF and not equations.is_a_models(self.eos):
            return derived(name, "the first of these", itemgetter(0), self._call(FIRST_OF[name]))
        if name in _READABLE:
            return self.need(name)
        holders = [key for key, x in DEFINITIONS.items() if name in x.outputs]
        hint = f" It is among the results of {', '.join(holders[:3])}." if holders else ""
        raise MissingInputError(f"{name!r} is not a function of teos_jax or its models.{hint}")

    def need(self, name: str, wanted: _Wanted = (), quantity: Quantity | None = None) -> Step:
        """The step that gives a quantity."""
        quantity = quantity or QUANTITIES[name]
        if name in self.assigned and quantity.source not in OF_THE_FILE:
            return self._given(name, quantity)
        if name in SYNONYMS:
            return self.need(SYNONYMS[name], wanted)
        if name not in self.steps:
            found = self._read(name, quantity, wanted)
            if found and quantity.source != "water":
                self.grid.require(name, found.value, may_add=name in self.assigned)
            self.steps[name] = found or self._derive(name, quantity, wanted)
        return self.steps[name]

    def _given(self, name: str, quantity: Quantity) -> Step:
        variables = self.variables
        read = variables.read_flux if quantity.source == "flux" else variables.read_assigned
        step = read(name, self.assigned[name], quantity)
        if quantity.position == COLUMN:
            refuse_a_plain_list(name, step.value)
        if not quantity.position.is_vertical or quantity.position.between:
            return step
        along = self.vertical.known_dim if quantity.position == COORDINATE else None
        step = step.then("", lambda x: self.grid.labelled(x, along))
        return step if quantity.source in (*_PLACES, "before") else masked(step, self.mask)

    def _read(self, name: str, quantity: Quantity, wanted: _Wanted) -> Step | None:
        """It, if it needs no function to give it."""
        if name in CONSTANTS:
            return self.variables.constant(name, quantity)
        match quantity.source:
            case "water":
                return self._of_the_water(name, wanted)
            case "pressure":
                return self._pressure(wanted)
            case "height" if {"z", "depth"} <= self.assigned.keys():
                return self._given(name, quantity)
            case "depth" | "height":
                return self._geometric(name)
            case "thickness":
                return self._thickness()
            case "longitude" | "latitude":
                return self.grid.position(name)
            case "area":
                return self.area()
        names = list(filter(self.grid.holds, self.variables.holding(name)))
        found = self.variables.only(name, names)
        return None if found is None else masked(self.variables.read_found(name, found), self.mask)

    def _of_the_water(self, kind: str, wanted: _Wanted) -> Step | None:
        if KINDS[kind] in map(KINDS.get, self.reference):
            return self.reference.get(kind)
        self.water.require(kind)
        for_salinity = kind == "t" and "SP" in wanted
        step = self.water.measured_with_conductivity() if for_salinity else self.water.read(kind)
        return step and masked(step.then("", self.grid.labelled), self.mask)

    def _pressure(self, wanted: _Wanted) -> Step | None:
        """That of the file, unless what is assigned gives another."""
        if "Absolute_Pressure" in self.assigned and "p" not in self.assigned:
            return self._call("p_from_Abs_Pressure", "p", (*wanted, "p"))
        from_depth = self.assigned.keys() & {"rule", "depth", "z"} and self.vertical.has_depth
        if from_depth and "p" not in self.assigned:
            with suppress(MissingInputError):
                return self._derive("p", QUANTITIES["p"], wanted)
        return self.vertical.pressure and self.vertical.pressure.step

    def _derive(self, name: str, quantity: Quantity, wanted: _Wanted) -> Step:
        routes = ROUTES.get(name, ())
        if "rule" in self.assigned or equations.is_a_models(self.eos):
            routes = ROUTES_OF_MODELS.get(name, routes)
        reasons, causes = [], []
        for route in routes:
            if not {*wanted} & {*DEFINITIONS[route].arrays}:
                try:
                    return self._call(route, name, (*wanted, name))
                except MissingInputError as error:
                    causes += [error] * _is_the_cause(error.quantity, quantity)
                    reasons.append(f"for {route}, {error.args[-1]}".replace("\n", "\n  "))
        raise causes[0] if causes else self.variables.missing(name, quantity, reasons)

    def _call(self, key: str, gives: str | None = None, wanted: _Wanted = ()) -> Step:
        definition = DEFINITIONS[key]
        options = self._options(key, gives)
        found = {name: self._argument(definition, name, wanted) for name in definition.arrays}
        inputs = {name: step for name, step in found.items() if step is not None}
        for name in sorted(_fields(definition) & inputs.keys() & self.assigned.keys()):
            self._require_on_grid(name, inputs[name].value, definition.positions[name])

        def take() -> Any:
            arrays = {name: step.value for name, step in inputs.items()}
            if key in OF_THE_OCEAN:
                results = over_the_ocean(definition, self, arrays, options)
            elif definition.along_axis:
                results = down_columns(FUNCTIONS[key], self.vertical, arrays, options)
            else:
                return FUNCTIONS[key](**arrays, **options)
            if definition.declared.needs_the_surface and self.layers.has_levels():
                results = self.layers.from_the_surface(results, arrays.get("reference_depth", 0))
            return _as_they_came(definition, results, inputs)

        needed = [n for n, x in definition.signature.parameters.items() if x.default is x.empty]
        shown = [x.name if n in (*needed, x.name) else f"{n}={x.name}" for n, x in inputs.items()]
        shown += [f"{name}={_briefly(x)}" for name, x in options.items()]
        name = gives or ", ".join(definition.outputs)
        name += "_ref" * (KINDS.get(name) in [KINDS.get(x, x) for x in self.reference])
        along = direction(definition, self.vertical) if definition.along_axis else ""
        return Step(name, f"{key}({', '.join(shown)}){along}", take, list(inputs.values()))

    def _require_on_grid(self, name: str, x: Any, position: Position) -> None:
        dim = self.vertical.known_dim
        if position.between and position.dim(dim) in getattr(x, "dims", ()):
            x = x.isel({position.dim(dim): 0}, drop=True).expand_dims(
                {dim: self.grid.sizes.get(dim, 1)}
            )
        self.grid.require(name, x, may_add=True)

    def _options(self, key: str, gives: str | None) -> dict[str, Any]:
        definition = DEFINITIONS[key]
        given: dict[str, Any] = {"eos": POLY75} if definition.family is MODELS else {}
        given |= self.assigned
        if is_in_height(self.eos):
            given.setdefault("rule", "metres")
        if gives and definition.family is TEOS10 and equations.is_a_models(self.eos):
            del given["eos"]  # the conversions on the way to a model's variables are TEOS-10's
        options = {}
        for name, parameter in definition.signature.parameters.items():
            if name in given and name not in (*definition.arrays, "dim"):
                options[name] = given[name]
            elif name not in definition.arrays and parameter.default is parameter.empty:
                text = definition.describe(name)[1]
                message = f"{key} needs {name}, as in ds.teos({name}=...). {text}"
                raise MissingInputError(message, quantity=name)
        if definition.family and "eos" in options:
            definition.family.potential(options["eos"])  # so that `explain` refuses it too
        return options

    def _argument(self, definition: Definition, name: str, wanted: _Wanted) -> Step | None:
        """The step that gives an argument, or None for an optional one that nothing gives."""
        quantity, is_assigned = definition.quantity(name), name in self.assigned
        match quantity.source:
            case "S" | "T" as family:
                return self.need(self._variable_for(definition, family), wanted)
            case "reference S" | "reference T" if is_assigned:
                return self._reference_state(definition, name)
            case "pressure" if definition.family is MODELS and is_in_height(self.eos):
                return self.need("p" if "p" in self.assigned else "depth", wanted)
            case "sea level" if "ssh" in self.assigned:
                return self.need("ssh", wanted)
            case "sea level":  # unless a depth of no motion takes its place
                has_depth = self.assigned.keys() & definition.read_as("bottom")
                return None if has_depth else self._sea_level(definition)
            case "levels":
                return self.need("depth") if self.layers.has_levels() else None
        if is_assigned or name in definition.required:
            return self.need(name, wanted, quantity)
        stated = self.variables.constant(name, quantity)
        return stated or self._optional(definition, quantity.source)

    def _sea_level(self, definition: Definition) -> Step:
        """The file's. Its mean matters to a budget, though not to a current."""
        step = self.need("ssh")
        if step.value.name == ZERO_MEAN_SEA_LEVEL and not definition.needs_neighbours:
            raise ValueError(
                f"In CMIP the global mean of {step.value.name!r} is zero, whatever water came in. "
                f"If yours keeps its mean, say ds.teos(ssh={step.value.name!r})."
            )
        return step

    def _optional(self, definition: Definition, source: Source | None) -> Step | None:
        """What the file has for an argument that has a default and was not assigned."""
        if source == "latitude":
            return self.grid.position("lat") and self.need("lat")
        if source == "load":
            return self.layers.surface_pressure()
        if source in ("draft", "top") and "draft" not in self.assigned:
            has_limits = self.assigned.keys() & definition.read_as("top", "bottom")
            spans_all_the_water = definition.read_as("top") and not has_limits
            return self._draft(not spans_all_the_water)
        return None

    def _variable_for(self, definition: Definition, family: str) -> str:
        """An assigned S or T is taken as it is, unless the equation is only the default one."""
        takes_eos = definition.family is not None
        if family in self.assigned and (self.eos is not None or not takes_eos):
            return family
        return self._kind_for(family, takes_eos)

    def _kind_for(self, family: str, takes_eos: bool) -> str:
        """The equation's S or T, but a content or a budget is of what the model carries."""
        eos = POLY75 if takes_eos and self.eos is None else self.eos
        teos10, older = FAMILIES[family][:2]
        held = self.water.kinds(family, results=False)
        if kinds := equations.variables_of(eos):
            equations.refuse_doubtful_labels(self.eos, self.water, family)
            is_named = getattr(self.water.sources[family], "name", None) == CARRIED_CT
            is_carried = teos10 in held and (older not in held or is_named)
            return teos10 if is_carried and not takes_eos else kinds[family]
        if teos10 in held and older in held:
            raise ValueError(
                f"{family} could be {older} or {teos10}. Give the model's eos, or assign it, as in "
                f"ds.teos({family}=...)."
            )
        return older if held == [older] else teos10

    def _reference_state(self, definition: Definition, name: str) -> Step:
        """It takes the same steps as the water does, if it is of another kind than is needed.

        Unless it says otherwise, the start of a step is of the same kind as its end.
        """
        position, takes_eos = definition.positions[name], definition.family is not None
        families = {own: x for own, x in _REFERENCES[position].items() if own in self.assigned}
        needed = {own: self._kind_for(family, takes_eos) for own, family in families.items()}
        kinds = {}
        for own, family in families.items():
            held = [x for x in self.water.kinds(family) if x in KINDS and position == EARLIER]
            usual = needed[own] if needed[own] in held or not held else held[0]
            kinds[own] = self.water.kind_of(self.assigned[own], family) or usual
        if kinds[name] == needed[name]:
            return self._given(name, definition.quantity(name))
        other = copy.copy(self)
        other.steps = {own: step for own, step in self.steps.items() if own not in KINDS}
        other.reference = {kind: self._given(own, QUANTITIES[kind]) for own, kind in kinds.items()}
        return other.need(needed[name])


def _is_the_cause(lacking: str | None, wanted: Quantity) -> bool:
    """Whether an error should open with what a route lacks, and not with what it leads to."""
    if lacking not in QUANTITIES:
        return lacking is not None  # an option
    source = QUANTITIES[lacking].source
    return source in _PLACES or (source == "pressure" and wanted.source == "water")


def _fields(definition: Definition) -> set[str]:
    """The arguments that describe the samples. The others are parameters."""
    required = {n for n, x in definition.signature.parameters.items() if x.default is x.empty}
    profiles = {n for n in required & {*definition.arrays} if definition.positions[n].is_vertical}
    fields = (profiles if definition.along_axis else set()) | definition.read_as(*_PLACES)
    return fields - definition.read_as("S", "T", *OF_THE_FILE)  # which were checked when read


def _as_they_came(definition: Definition, results: Any, inputs: Mapping[str, Step]) -> Any:
    """Results in the equation's variables are labelled as the kinds that went in."""
    own = {definition.quantity(x).source: x for x in definition.read_as("S", "T")}
    kinds = {x: inputs[own[x]].name for x in getattr(results, "_fields", ()) if x in own}
    labelled = {
        x: getattr(results, x).assign_attrs(attributes(QUANTITIES[k])) for x, k in kinds.items()
    }
    return results._replace(**labelled) if labelled else results


def _briefly(option: Any) -> str:
    return repr(option) if len(repr(option)) < 60 else "the one assigned"
