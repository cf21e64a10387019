"""Work out the steps from what was read of a Dataset to a result."""

import copy
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

import xarray

from teos_jax._accessor import equations
from teos_jax._accessor.bounds import Bounds
from teos_jax._accessor.columns import direction, down_columns
from teos_jax._accessor.finding import Variables, missing
from teos_jax._accessor.functions import FUNCTIONS, ROUTES
from teos_jax._accessor.layers import Layers
from teos_jax._accessor.mask import masked, read_mask
from teos_jax._accessor.names import FAMILIES
from teos_jax._accessor.steps import MissingInputError, Step, derived
from teos_jax._accessor.vertical import Vertical
from teos_jax._accessor.water import KINDS, Water
from teos_jax._boundary.boussinesq_equations import is_in_height
from teos_jax._boundary.built_in import POLY75
from teos_jax._positions import COORDINATE, LEVEL
from teos_jax._quantities import QUANTITIES, Quantity
from teos_jax.gsw._containers.xarray import attributes

_Wanted = tuple[str, ...]  # the quantities that wait for a step, and so cannot be used for it
_READABLE = {*ROUTES, "dz", "lon", "lat"}


class Chain:
    """The steps for one request."""

    def __init__(self, dataset: xarray.Dataset, assigned: Mapping[str, Any]):
        dataset, assigned = _aligned(dataset, assigned)
        self.assigned, self.eos = assigned, assigned.get("eos")
        self.variables = Variables(dataset, assigned)
        self.water = Water(self.variables, equations.variables_of(self.eos))
        self.grid = self.water.grid
        self.vertical = Vertical(self.variables, self.grid)
        self.layers = Layers(Bounds(self.water, self.vertical, self._depth, self._depth_at))
        self._draft = cache(self.layers.draft)  # it is both `draft` and `top`
        self.steps: dict[str, Step] = {}
        self.reference: dict[str, Step] = {}  # water that takes the place of the Dataset's

    def result(self, name: str) -> Step:
        """The step that gives a function's results, or a quantity."""
        for prefix in equations.families(self.eos):
            if prefix + name in FUNCTIONS:
                return self._call(prefix + name)
        if name == "N2" and not equations.is_a_models(self.eos):
            both = self._call("Nsquared")
            return derived("N2", "the first of these", lambda results: results.N2, both)
        if name in _READABLE:
            return self._need(name)
        holders = [key for key, f in FUNCTIONS.items() if name in f._definition.outputs]
        hint = f" It is among the results of {', '.join(holders[:3])}." if holders else ""
        raise MissingInputError(f"{name!r} is not a function of teos_jax or its models.{hint}")

    @cached_property
    def mask(self) -> Step | None:
        return read_mask(self.water, equations.is_a_models(self.eos))

    def _need(self, name: str, wanted: _Wanted = (), quantity: Quantity | None = None) -> Step:
        quantity = quantity or QUANTITIES[name]
        if name in self.assigned and name not in (*KINDS, "p", "depth", "z", "dz"):
            return self._given(name, quantity)
        if name == "pt0":
            return self._need("pt", wanted)
        if name not in self.steps:
            self.steps[name] = self._read(name, wanted) or self._derive(name, quantity, wanted)
        return self.steps[name]

    def _given(self, name: str, quantity: Quantity) -> Step:
        step = self.variables.read(name, self.assigned[name], quantity)
        if quantity.position not in (LEVEL, COORDINATE):
            return step
        along = self.vertical.known_dim if quantity.position == COORDINATE else None
        step = step.then("", lambda x: self.grid.labelled(x, along))
        return step if name in ("lon", "lat") else masked(step, self.mask)

    def _read(self, name: str, wanted: _Wanted) -> Step | None:
        """It, if it needs no function to give it."""
        if name in KINDS:
            return self._of_the_water(name, wanted)
        if name == "p":
            return self._pressure(wanted)
        if name in ("depth", "z"):
            return self._geometric(name)
        if name == "dz":
            return self._thickness()
        if name in ("lon", "lat"):
            return self.grid.position(name)
        names = list(filter(self.grid.holds, self.variables.holding(name)))
        found = self.variables.only(name, names)
        return None if found is None else masked(self.variables.read_found(name, found), self.mask)

    def _of_the_water(self, kind: str, wanted: _Wanted) -> Step | None:
        if self.reference:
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

    def _geometric(self, name: str) -> Step | None:
        if name == "z" and {"z", "depth"} <= self.assigned.keys():
            return self._given(name, QUANTITIES[name])
        levels = self.vertical.geometric
        if levels is not None:
            return levels.step if levels.step.name == name else None
        has_pressure = "Absolute_Pressure" in self.assigned or self.vertical.pressure is not None
        if has_pressure:
            return None
        if self.layers.stated_dz is None:
            reasons = "from a pressure, given likewise", *self.vertical.why_no_levels()
            raise missing("depth", QUANTITIES["depth"], reasons)
        return self.layers.middles() if name == "depth" else None

    def _thickness(self) -> Step:
        try:
            return self.layers.dz
        except MissingInputError as error:
            raise missing("dz", QUANTITIES["dz"], [f"from the levels, {error.args[-1]}"]) from None

    def _depth(self) -> Step:
        return self._need("depth")

    def _depth_at(self, p: Any) -> Any:
        return -FUNCTIONS["z_from_p"](p, self._need("lat").value)

    def _derive(self, name: str, quantity: Quantity, wanted: _Wanted) -> Step:
        routes = ROUTES.get(name, ())
        if name == "p" and ("rule" in self.assigned or equations.is_a_models(self.eos)):
            routes = ("models.p_from_depth",)
        reasons = []
        for route in routes:
            if not {*wanted} & {*FUNCTIONS[route]._definition.arrays}:
                try:
                    return self._call(route, name, (*wanted, name))
                except MissingInputError as error:
                    reasons.append(f"for {route}, {error.args[-1]}".replace("\n", "\n  "))
        raise missing(name, quantity, reasons)

    def _call(self, key: str, gives: str | None = None, wanted: _Wanted = ()) -> Step:
        function = FUNCTIONS[key]
        definition = function._definition
        found = {name: self._argument(key, name, wanted) for name in definition.arrays}
        inputs = {name: step for name, step in found.items() if step is not None}
        options = self._options(key, gives)

        def take() -> Any:
            arrays = {name: step.value for name, step in inputs.items()}
            if definition.along_axis:
                return _as_they_came(down_columns(function, self.vertical, arrays, options), inputs)
            return function(**arrays, **options)

        needed = [n for n, x in definition.signature.parameters.items() if x.default is x.empty]
        shown = [x.name if n in (*needed, x.name) else f"{n}={x.name}" for n, x in inputs.items()]
        shown += [f"{name}={_briefly(x)}" for name, x in options.items()]
        name = gives or ", ".join(definition.outputs)
        name += "_ref" * bool(self.reference and gives in KINDS)
        along = direction(definition, self.vertical) if definition.along_axis else ""
        return Step(name, f"{key}({', '.join(shown)}){along}", take, list(inputs.values()))

    def _options(self, key: str, gives: str | None) -> dict[str, Any]:
        definition = FUNCTIONS[key]._definition
        given: dict[str, Any] = {"eos": POLY75} if key.startswith("models.") else {}
        given |= self.assigned
        if is_in_height(self.eos):
            given.setdefault("rule", "metres")
        if gives and "." not in key and equations.is_a_models(self.eos):
            del given["eos"]  # the conversions on the way to a model's variables are TEOS-10's
        options = {}
        for name, parameter in definition.signature.parameters.items():
            if name in given and name not in (*definition.arrays, "dim"):
                options[name] = given[name]
            elif name not in definition.arrays and parameter.default is parameter.empty:
                text = definition.describe(name)[1]
                raise MissingInputError(f"{key} needs {name}, as in ds.teos({name}=...). {text}")
        return options

    def _argument(self, key: str, name: str, wanted: _Wanted) -> Step | None:
        """None for an optional one that nothing gives."""
        definition = FUNCTIONS[key]._definition
        parameter, takes_eos = definition.signature.parameters[name], definition.family is not None
        if key.startswith("boussinesq.") and name in ("SA", "CT") and self.eos is not None:
            name = KINDS[name]
        if name in FAMILIES:
            as_it_is = name in self.assigned and (self.eos is not None or not takes_eos)
            return self._need(name if as_it_is else self._kind_for(name, takes_eos), wanted)
        if name in ("S_ref", "T_ref") and name in self.assigned:
            return self._reference_state(name[0], definition.quantity(name))
        if name == "p" and key.startswith("models.") and is_in_height(self.eos):
            return self._need("p" if "p" in self.assigned else "depth", wanted)
        if name == "depth" and parameter.default is None:
            return self.layers.levels()
        if parameter.default is parameter.empty or name in self.assigned:
            return self._need(name, wanted, definition.quantity(name))
        return self._optional(name, definition)

    def _optional(self, name: str, definition: Any) -> Step | None:
        """The few optional arguments that a Dataset may be expected to hold."""
        if name == "lat":
            return self.grid.position("lat") and self._need("lat")
        if name == "p_surface":
            return self.layers.surface_pressure()
        if name in ("draft", "top") and "draft" not in self.assigned:
            is_total = "top" in definition.arrays and not self.assigned.keys() & {"top", "bottom"}
            return self._draft(not is_total)
        return None

    def _kind_for(self, family: str, takes_eos: bool) -> str:
        """What S or T is. An equation says, and else it is the model's own or TEOS-10's."""
        eos = POLY75 if takes_eos and self.eos is None else self.eos
        if kinds := equations.variables_of(eos):
            return kinds[family]
        teos10, older = FAMILIES[family][:2]
        held = self.water.kinds(family, results=False)
        if teos10 in held and older in held:
            raise ValueError(
                f"{family} could be {older} or {teos10}. Give the model's eos, or assign it, as in "
                f"ds.teos({family}=...)."
            )
        return older if held == [older] else teos10

    def _reference_state(self, family: str, quantity: Quantity) -> Step:
        """It takes the same steps as the water does, if it says that it is of another kind."""
        needed = {x: self._kind_for(x, True) for x in FAMILIES}
        given = {x: self.assigned[f"{x}_ref"] for x in FAMILIES if f"{x}_ref" in self.assigned}
        kinds = {x: self.water.kind_of(given[x], x) or needed[x] for x in given}
        if kinds[family] == needed[family]:
            return self._given(f"{family}_ref", quantity)
        other = copy.copy(self)
        other.steps = {name: step for name, step in self.steps.items() if name not in KINDS}
        other.reference = {k: self._given(f"{x}_ref", QUANTITIES[k]) for x, k in kinds.items()}
        return other._need(needed[family])


def _as_they_came(results: Any, inputs: Mapping[str, Step]) -> Any:
    """Results named S and T are labelled as the kinds that went in."""
    kinds = {x: inputs[x].name for x in getattr(results, "_fields", ()) if x in FAMILIES}
    labelled = {
        x: getattr(results, x).assign_attrs(attributes(QUANTITIES[k])) for x, k in kinds.items()
    }
    return results._replace(**labelled) if labelled else results


def _briefly(option: Any) -> str:
    return repr(option) if len(repr(option)) < 60 else "the one assigned"


def _aligned(
    dataset: xarray.Dataset, assigned: Mapping[str, Any]
) -> tuple[xarray.Dataset, dict[str, Any]]:
    """Water that is assigned on some of the levels then has the edges and the mask of those."""
    given = {n: assigned[n] for n in (*FAMILIES, *KINDS, "p", "depth", "z", "dz") if n in assigned}
    pairs = {name: x if isinstance(x, tuple) and x else (x,) for name, x in given.items()}
    fields = {n: x for n, (x, *_) in pairs.items() if isinstance(x, xarray.DataArray) and x.indexes}
    single = {d for x in fields.values() for d, size in x.sizes.items() if size == 1}
    changed = dict(assigned)
    if fields:
        objects: list[Any] = [dataset, *fields.values()]
        dataset, *cut = xarray.align(*objects, copy=False, exclude=single)
        for name, x in zip(fields, cut, strict=True):
            changed[name] = (x, *pairs[name][1:]) if pairs[name][1:] else x
    return dataset, changed
