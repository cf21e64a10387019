"""Work out the steps from the variables of a Dataset to a result, and take them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import xarray

from teos_jax import gsw
from teos_jax._accessor import finding
from teos_jax._accessor.converting import converted
from teos_jax._quantities import QUANTITIES, Quantity

_CORE = {name: f for name, f in vars(gsw).items() if hasattr(f, "_definition")}
_MODELS = {name: f for name, f in vars(gsw.models).items() if hasattr(f, "_definition")}
FUNCTIONS = _CORE | {f"models.{name}": f for name, f in _MODELS.items()}

# The functions that can give a quantity, the most direct first.
ROUTES = {
    "SP": ("SP_from_SR", "SP_from_C", "SP_from_SA", "SP_from_Sstar"),
    "SA": ("SA_from_SP", "SA_from_Sstar"),
    "SR": ("SR_from_SP",),
    "Sstar": ("Sstar_from_SP",),
    "C": ("C_from_SP",),
    "CT": ("CT_from_pt", "CT_from_t"),
    "pt": ("pt_from_CT",),
    "t": ("t_from_CT",),
    "p": ("p_from_Abs_Pressure", "p_from_z"),
    "z": ("z_from_depth", "z_from_p"),
    "depth": ("depth_from_z",),
    "rho": ("rho",),
    "h": ("enthalpy",),
    "entropy": ("entropy_from_CT",),
    "N2": ("models.Nsquared",),
    "c": ("models.wave_speed",),
    "geo_strf": ("geo_strf_dyn_height",),
}


class MissingInputError(KeyError):
    """Its arguments are the message, which a KeyError would put in quotes, and any short form."""

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(eq=False)
class Step:
    """One line of the chain. It is taken once, however many others need it."""

    text: str
    take: Callable[..., Any]
    inputs: Mapping[str, "Step"] = field(default_factory=dict)

    @cached_property
    def value(self) -> Any:
        return self.take(**{name: step.value for name, step in self.inputs.items()})

    def lines(self) -> Iterator[str]:
        for step in self.inputs.values():
            yield from step.lines()
        yield self.text


class Chain:
    """The steps for one request."""

    def __init__(self, dataset: xarray.Dataset, assigned: Mapping[str, Any]):
        self.dataset, self.assigned = dataset, assigned
        self.eos = assigned.get("eos")
        self.in_model_variables = isinstance(self.eos, gsw.models.Equation)
        self.steps: dict[str, Step] = {}

    def result(self, name: str) -> Step:
        """The step that gives a function's results, or a quantity."""
        if name in _MODELS and (self.in_model_variables or name not in _CORE):
            return self._call(f"models.{name}", None, ())
        if name in FUNCTIONS:
            return self._call(name, None, ())
        if name == "N2" and not self.in_model_variables:
            both = self._call("Nsquared", None, ())
            return Step("N2 is the first of these", lambda results: results.N2, {"results": both})
        if name in ROUTES or name in finding.FINDABLE:
            return self._need(name, QUANTITIES[name], ())
        holders = [key for key, f in FUNCTIONS.items() if name in f._definition.outputs]
        hint = f" It is among the results of {', '.join(holders[:3])}." if holders else ""
        raise MissingInputError(f"{name!r} is not a function of teos_jax or its models.{hint}")

    def _need(self, name: str, quantity: Quantity, wanted: tuple[str, ...]) -> Step:
        """`wanted` holds the quantities that wait for this one, and so cannot be used for it."""
        if name in self.assigned:
            return self._given(name, quantity, self.assigned[name])
        if name in ("S", "T", "pt0"):
            other = self._variable_for(name)
            return self._need(other, QUANTITIES[other], wanted)
        if name not in self.steps:
            found = finding.find(self.dataset, name) if name in finding.FINDABLE else None
            step = (
                self._derive(name, quantity, wanted)
                if found is None
                else self._given(name, quantity, found)
            )
            self.steps[name] = step
        return self.steps[name]

    def _variable_for(self, name: str) -> str:
        if name == "pt0":
            return "pt"
        if self.eos is not None:
            return self.eos.variables[name == "T"]
        held = [T for T in ("pt", "CT") if T in self.assigned]
        held = held or [T for T in ("pt", "CT") if finding.find(self.dataset, T) is not None]
        if len(held) > 1:
            raise ValueError(
                "T could be pt or CT. Give the model's eos, or assign T, as in ds.teos(T=...)."
            )
        return held[0] if held else "CT"

    def _given(self, name: str, quantity: Quantity, value: Any) -> Step:
        with_units = isinstance(value, tuple) and len(value) == 2 and isinstance(value[1], str)
        source, units = value if with_units else (value, None)
        if isinstance(source, str) and source not in self.dataset.variables:
            raise MissingInputError(
                f"{name} is assigned to {source!r}, which is not in the Dataset"
            )
        shown = repr(source) if isinstance(source, str | int | float) else "the value assigned"
        array = self.dataset[source] if isinstance(source, str) else source
        result, note = converted(name, quantity, array, units)
        return Step(f"{name} = {shown}{', ' * bool(note)}{note}", lambda: result)

    def _derive(self, name: str, quantity: Quantity, wanted: tuple[str, ...]) -> Step:
        if name == "dz" and (step := self._thickness()):
            return step
        routes = ROUTES.get(name, ())
        if name == "p" and ("rule" in self.assigned or self.in_model_variables):
            routes = ("p_from_Abs_Pressure", "models.p_from_depth")
        reasons = []
        for route in routes:
            if not {*wanted} & {*FUNCTIONS[route]._definition.arrays}:
                try:
                    return self._call(route, name, (*wanted, name))
                except MissingInputError as error:
                    reasons.append(f"for {route}, {error.args[-1]}".replace("\n", "\n  "))
        need, otherwise = (
            f"{name} ({quantity.long_name}) is needed",
            " Or compute it:" * bool(reasons),
        )
        ways = finding.how_to_give(name), f"ds.teos({name}=...)"
        raise MissingInputError(
            *("\n- ".join([f"{need}: {way}.{otherwise}", *reasons]) for way in ways)
        )

    def _thickness(self) -> Step | None:
        for name in ("depth", "z"):
            given = self.assigned.get(name)
            found = given if isinstance(given, str) else finding.find(self.dataset, name)
            edges = None if found is None else finding.edges_of(self.dataset, self.dataset[found])
            if edges is not None:
                levels = self.dataset[found]
                units = self.dataset[edges].attrs.get("units") or levels.attrs.get("units")
                dz = finding.thickness(levels, self.dataset[edges])
                dz = converted("dz", QUANTITIES["dz"], dz, units)[0]
                return Step(f"dz = the differences of {edges!r}", partial(xarray.DataArray, dz))
        return None

    def _call(self, key: str, gives: str | None, wanted: tuple[str, ...]) -> Step:
        function = FUNCTIONS[key]
        definition, options, inputs = function._definition, {}, {}
        for name, parameter in definition.signature.parameters.items():
            required = parameter.default is parameter.empty
            if name in definition.arrays:
                if required or name in self.assigned or self._has_latitude(name):
                    inputs[name] = self._need(name, definition.quantity(name), wanted)
            elif name in self.assigned and name != "dim":
                # The conversions on the way to a model's variables are those of TEOS-10.
                if not (name == "eos" and gives and self.in_model_variables and key in _CORE):
                    options[name] = self.assigned[name]
            elif required:
                text = definition.describe(name)[1]
                raise MissingInputError(f"{key} needs {name}, as in ds.teos({name}=...). {text}")

        def take(**arrays: Any) -> Any:
            if not definition.along_axis:
                return function(**arrays, **options)
            dim = self.assigned.get("dim") or finding.vertical(self.dataset, arrays)
            return function(**arrays, **options, dim=dim)

        named = (step.text.partition(" ")[0] for step in inputs.values())
        shown = ", ".join([*named, *(f"{name}={x!r}" for name, x in options.items())])
        return Step(f"{gives or ', '.join(definition.outputs)} = {key}({shown})", take, inputs)

    def _has_latitude(self, name: str) -> bool:
        """It is the one optional argument that a Dataset may be expected to hold."""
        return name == "lat" and finding.find(self.dataset, name) is not None
