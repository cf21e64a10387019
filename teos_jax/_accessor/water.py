"""The salinity and the temperature of a Dataset, and which kind each is."""

from collections.abc import Hashable
from typing import Any

import xarray

from teos_jax._accessor.conventions import FAMILIES
from teos_jax._accessor.finding import Names, Variables, best
from teos_jax._accessor.grid import Grid
from teos_jax._accessor.names import meaning
from teos_jax._accessor.samples import are_nested, is_axis, mismatch
from teos_jax._accessor.steps import MissingInputError, Step
from teos_jax._quantities import QUANTITIES

KINDS = {kind: family for family, kinds in FAMILIES.items() for kind in kinds}
_WORDS = {"S": "salinity", "T": "temperature"}


class WaterVariables:
    """Once any salinity is assigned, those of the file are not looked at. So too temperature."""

    def __init__(self, variables: Variables, of_equation: dict[str, str]):
        self.variables, assigned = variables, variables.assigned
        self.assigned = {kind: assigned[kind] for kind in KINDS if kind in assigned}
        if "pt0" in assigned:
            self.assigned.setdefault("pt", assigned["pt0"])
        for family in FAMILIES.keys() & assigned.keys():
            kind = of_equation.get(family) or self._said(assigned[family], family) or family
            self.assigned.setdefault(kind, assigned[family])
        self.found = {family: self._candidates(family) for family in FAMILIES}
        self._pair_up("S", "T")
        self._pair_up("T", "S")
        self.sources = {family: self._source(family) for family in FAMILIES}
        fields = [x for x in self.sources.values() if isinstance(x, xarray.DataArray)]
        self.grid = Grid(variables, fields)
        self._read: dict[str, Step | None] = {}

    def kinds(self, family: str, results: bool = True) -> list[str]:
        """Those that there are, TEOS-10's own first. The last is the family, if no kind is told."""
        names = self._in_use(family)
        names = names if results else best(names, self.variables.is_result)
        held = {*self.assigned, *map(self._kind, names)}
        return [kind for kind in (*FAMILIES[family], family) if kind in held]

    def read(self, kind: str) -> Step | None:
        """It, if it is given or in the file, with its land."""
        if kind not in self._read:
            self._check_samples()
            given, names = self.assigned.get(kind), self._in_use(KINDS.get(kind, kind))
            step = None if given is None else self.variables.read_assigned(kind, given)
            self._read[kind] = step = step or self._of_kind(kind, names)
            if step:
                self.grid.require(kind, step.value, may_add=given is not None)
        return self._read[kind]

    def measured_with_conductivity(self) -> Step | None:
        """The file's in-situ temperature, whatever other kind is assigned."""
        return self.read("t") or self._of_kind("t", self.found["T"])

    def main(self, family: str) -> Step | None:
        """One salinity or temperature to tell where there is water. It is read from `sources`."""
        self._check_samples()
        kinds, source = self.kinds(family), self.sources[family]
        if kinds and kinds[0] in self.assigned:
            return self.variables.read(kinds[0], self.assigned[kinds[0]])
        return (
            None
            if source is None
            else self.variables.read_found(self._kind(source.name), source.name)
        )

    def require(self, kind: str) -> None:
        """Raise if there is nothing that this kind could be computed from."""
        family = KINDS[kind]
        kinds = self.kinds(family)
        if not kinds:
            others = ", ".join(x for x in FAMILIES[family] if x != kind)
            raise self.variables.missing(
                kind, QUANTITIES[kind], [f"from any of {others}, given likewise"]
            )
        if kinds == [family]:
            name = self.assigned.get(family) if family in self.assigned else self.found[family][0]
            shown = repr(name) if isinstance(name, str) else "..."
            ways = ", ".join(f"ds.teos({x}={shown})" for x in FAMILIES[family][:3])
            raise MissingInputError(
                f"{kind} ({QUANTITIES[kind].long_name}) is needed, but nothing tells for sure "
                f"which kind of {_WORDS[family]} {shown} is. Say one of {ways}."
            )

    def kind_of(self, given: Any, family: str) -> str | None:
        """That of a reference state: as its variable was assigned, or else as it says itself."""
        name = self._name(given)
        same = (k for k, x in self.assigned.items() if name is not None and self._name(x) == name)
        return next((k for k in same if KINDS.get(k) == family), None) or self._said(given, family)

    def _name(self, given: Any) -> Hashable | None:
        value = self.variables.source("a reference", given)[0]
        return value.name if isinstance(value, xarray.DataArray) else None

    def _said(self, given: Any, family: str) -> str | None:
        value = self.variables.source(family, given)[0]
        said = meaning(value.name, value) if isinstance(value, xarray.DataArray) else None
        return said.quantity if said and said.quantity in FAMILIES[family] else None

    def _kind(self, name: Hashable) -> str:
        return self.variables.meanings[name].quantity

    def _of_kind(self, kind: str, names: Names) -> Step | None:
        found = self.variables.only(kind, [name for name in names if self._kind(name) == kind])
        return None if found is None else self.variables.read_found(kind, found)

    def _in_use(self, family: str) -> Names:
        return [] if self.assigned.keys() & {family, *FAMILIES[family]} else self.found[family]

    def _candidates(self, family: str) -> Names:
        """Not a part of another, as the surface is. Nor a result, unless it has its kind's name."""
        variables = self.variables
        names = variables.holding(*FAMILIES[family], family)
        own = best(names, variables.is_result)

        def spans_the_grid(name: Hashable) -> bool:
            dims = variables.dims(name)
            others = [x for x in own if variables.meanings[x] != variables.meanings[name]]
            if name not in own:
                return name == self._kind(name) and any(dims == variables.dims(x) for x in own)
            return not any(dims < variables.dims(x) for x in others)

        return best(filter(spans_the_grid, names), lambda name: self._kind(name) == family)

    def _pair_up(self, known: str, other: str) -> None:
        """Those on the known one's axis come first, and if it is sure they alone count."""
        source, dataset = self._source(known), self.variables.dataset
        names = [name for name in self.found[other] if are_nested(dataset[name], source)]
        is_sure = len(self.variables.surest(self._in_use(known))) < 2
        rest = [name for name in self.found[other] if name not in names]
        self.found[other] = names if names and is_sure else names + rest

    def _source(self, family: str) -> Any:
        kinds = self.kinds(family)
        if kinds and kinds[0] in self.assigned:
            return self.variables.source(family, self.assigned[kinds[0]])[0]
        names = self.variables.surest(self._in_use(family))
        names = sorted(names, key=lambda name: kinds.index(self._kind(name)))
        return self.variables.dataset[names[0]] if names else None

    def _check_samples(self) -> None:
        """Otherwise each salinity would be paired with every temperature."""
        S, T = self.sources.values()
        if not are_nested(S, T) and not (is_axis(S) and is_axis(T)):
            names = [repr(x.name or family) for family, x in self.sources.items()]
            raise mismatch(self.variables.dataset, (names[0], S), (names[1], T))
