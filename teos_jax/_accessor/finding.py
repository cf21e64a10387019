"""Which variable of a Dataset holds a quantity, and its values in our unit."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache, partial
from operator import neg
from typing import Any

import xarray

from teos_jax._accessor import flags
from teos_jax._accessor.conventions import (
    FAMILIES,
    INWARD,
    OUTWARD,
    STANDARD_NAMES,
    STATED_CONSTANTS,
    USUAL_NAMES,
)
from teos_jax._accessor.converting import converted
from teos_jax._accessor.functions import FUNCTIONS
from teos_jax._accessor.names import meaning, named, notes
from teos_jax._accessor.steps import MissingInputError, Step, is_lazy
from teos_jax._quantities import QUANTITIES, Quantity

Names = list[Hashable]

_TELLING = "standard_name", "long_name", "axis", "units"


class Variables:
    """A Dataset, what each of its variables means, and what the user has assigned."""

    def __init__(self, dataset: xarray.Dataset, assigned: Mapping[str, Any]):
        self.dataset, self.assigned = dataset, assigned
        self.read_found = cache(self._read_found)
        self._heeds_flags = assigned.get("flags", True)
        self.edges = {n: e for n in dataset.variables if (e := _edges_of(dataset, n)) is not None}
        hidden = {*self.edges.values(), *flags.adjusted_twins(dataset)}
        found = {n: meaning(n, x) for n, x in dataset.variables.items() if n not in hidden}
        self.meanings = {name: x for name, x in found.items() if x}

    def holding(self, *quantities: str) -> Names:
        """The names of the variables that may be any of these."""
        return [name for name, x in self.meanings.items() if x.quantity in quantities]

    def dims(self, name: Hashable) -> set[Hashable]:
        return set(self.dataset.variables[name].dims)

    def is_result(self, name: Hashable) -> bool:
        """Whether it is named and labelled as one of our own results is."""
        attrs, quantity = self.dataset.variables[name].attrs, self.meanings[name].quantity
        labels = [QUANTITIES[x] for x in (quantity, name, "pt0") if x in QUANTITIES]
        own = attrs.get("long_name"), attrs.get("units"), attrs.get("standard_name")
        named = name in QUANTITIES or name in FUNCTIONS or f"models.{name}" in FUNCTIONS
        named |= str(name).startswith("models.")
        return named and any(own == (x.long_name, x.units, x.standard_name) for x in labels)

    def surest(self, names: Names) -> Names:
        """The file's own before our results, and then those with the best evidence."""
        return best(names, lambda name: (self.is_result(name), self.meanings[name].evidence))

    def only(self, quantity: str, names: Names) -> Hashable | None:
        """The one of these that is meant, if there are any. Several raise a ValueError."""
        names = self.surest(names)
        if len(names) < 2:
            return names[0] if names else None
        first, *others = names = sorted(names, key=lambda name: not flags.is_adjusted(name))
        way = f"ds.teos({quantity}={first!r})"
        if flags.flags_of(self.dataset, first):
            way = f"ds.drop_vars({others}); or in {way}, which does not heed its flags"
        what = f"{quantity} ({QUANTITIES[quantity].long_name})"
        raise ValueError(f"{what} could be any of {names}. Choose one, as in {way}.")

    def missing(
        self, name: str, quantity: Quantity, reasons: Iterable[str] = ()
    ) -> MissingInputError:
        """The error that says how to supply it, and why it was not computed."""
        need, short = f"{name} ({quantity.long_name}) is needed", f"ds.teos({name}=...)"
        if passed_over := self._passed_over(name):
            return MissingInputError(f"{need}. {passed_over}", quantity=name)
        way = f"assign it, as in {short}, with a variable's name or a value"
        if standard := next((key for key, x in STANDARD_NAMES.items() if x == name), None):
            names = ", ".join([name, *USUAL_NAMES[name].split()[:3]])
            way = (
                f"give a variable the standard_name {standard} or a name such as {names}; or {way}"
            )
        reasons = list(reasons)
        otherwise = " Or compute it:" * bool(reasons)
        texts = ("\n- ".join([f"{need}: {x}.{otherwise}", *reasons]) for x in (way, short))
        return MissingInputError(*texts, quantity=name)

    def _passed_over(self, wanted: str) -> str:
        """Why a variable that has a usual name was not taken, if one was not."""
        kin = next((x for family, x in FAMILIES.items() if wanted in (family, *x)), [wanted])
        for name, x in self.dataset.variables.items():
            kind = named(name) or ""
            if kind in kin and name not in self.meanings and name not in x.dims:
                said = [f"its {k} is {x.attrs[k]!r}" for k in _TELLING if k in x.attrs]
                way = f"ds.teos({kind}=({name!r}, {QUANTITIES[kind].units!r}))"
                why = " and ".join(said) or f"it holds {x.dtype}"
                return f"{name!r} was passed over, as {why}. If that is wrong, say {way}."
        return ""

    def source(self, name: str, given: Any) -> tuple[Any, str | None, str]:
        """What an assignment stands for, any units that it states, and how to speak of it."""
        with_units = isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], str)
        value, units = given if with_units else (given, None)
        if isinstance(value, str) and value not in self.dataset.variables:
            raise MissingInputError(f"{name} is assigned to {value!r}, which is not in the Dataset")
        shown = repr(value) if isinstance(value, str | int | float) else "the value assigned"
        return self.dataset[value] if isinstance(value, str) else value, units, shown

    def read(self, name: str, given: Any, quantity: Quantity | None = None) -> Step:
        """A variable or a value, as it is but for its units."""
        value, units, shown = self.source(name, given)
        result, note = converted(name, quantity or QUANTITIES[name], value, units, shown)
        return Step(name, f"{shown}, {note}" if note else shown, lambda: result)

    def _read_found(self, name: str, found: Hashable) -> Step:
        """A variable that nobody assigned, so that its archive's rules apply."""

        def read(own: Hashable) -> Step:
            step = self.read(name, own)
            return flags.without_bad(self.dataset, own, step) if self._heeds_flags else step

        return flags.by_mode(self.dataset, found, read)

    def read_flux(self, name: str, given: Any, quantity: Quantity) -> Step:
        """Positive into the ocean, whichever way it says that it is."""
        step, (x, _, shown) = self.read_assigned(name, given, quantity), self.source(name, given)
        said = {key: str(value).lower() for key, value in getattr(x, "attrs", {}).items()}
        is_out, is_in = (
            said.get("positive") == way or re.search(words, said.get("standard_name", ""))
            for way, words in (("up", OUTWARD), ("down", INWARD))
        )
        if not is_out:
            return step.then("positive into the ocean", lambda flux: flux)
        if is_in or (x.name in self.dataset and not _is_same(x, self.dataset[x.name])):
            raise ValueError(  # arithmetic keeps attributes, so it may have been negated already
                f"{name} is {shown}, whose attributes leave its sign in doubt. Give one that is "
                f"positive into the ocean and has none, as in ds.teos({name}=(...).drop_attrs())."
            )
        return step.then("positive out of the ocean, so its sign is changed", neg)

    def constant(self, name: str, quantity: Quantity) -> Step | None:
        """One of the model's, if the file states it. CROCO's are among its attributes."""
        for own in STATED_CONSTANTS.get(name, ()):
            if own in self.dataset:
                step = self.read(name, own, quantity)
                return step.then("", lambda x: x.isel(dict.fromkeys(x.dims, 0), drop=True))
            if own in self.dataset.attrs:
                return Step(name, f"the attribute {own!r}", partial(float, self.dataset.attrs[own]))
        return None

    def read_assigned(self, name: str, given: Any, quantity: Quantity | None = None) -> Step:
        """As `read`, with a warning if its archive would have rejected some of it."""
        step = self.read(name, given, quantity)
        return flags.with_a_warning(self.dataset, step) if self._heeds_flags else step


def best(names: Iterable[Hashable], rank: Callable[[Any], Any]) -> Names:
    """Those of the lowest rank."""
    ranks = {name: rank(name) for name in names}
    return [name for name, x in ranks.items() if x == min(ranks.values())]


def _is_same(x: xarray.DataArray, other: xarray.DataArray) -> bool:
    return x.data.name == getattr(other.data, "name", None) if is_lazy(x) else x.equals(other)


def _edges_of(dataset: xarray.Dataset, name: Hashable) -> Hashable | None:
    """The variable that holds the bounds or the interfaces of these levels."""
    stated = notes(dataset.variables[name])
    named = stated.get("bounds"), stated.get("edges"), f"{name}_bnds", f"{name}_bounds"
    return next((x for x in named if isinstance(x, str) and x in dataset.variables), None)
