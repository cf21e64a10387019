"""Importing this module gives every `xarray.Dataset` the accessor `ds.teos`."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, overload

import xarray

from teos_jax._accessor.chain import Chain as _Chain
from teos_jax._accessor.functions import DEFINITIONS as _DEFINITIONS
from teos_jax._accessor.functions import FIRST_OF as _FIRST_OF
from teos_jax._accessor.functions import OF_THE_OCEAN as _OF_THE_OCEAN
from teos_jax._accessor.oceans import read_ocean as _read_ocean
from teos_jax._boundary.ocean import Ocean as _Ocean
from teos_jax._positions import INTERFACE as _INTERFACE
from teos_jax._quantities import QUANTITIES as _QUANTITIES
from teos_jax.gsw._containers.xarray import attributes as _attributes

__all__ = ["Accessor"]

_KEYWORDS = {name for x in _DEFINITIONS.values() for name in x.signature.parameters}
_KEYWORDS = _KEYWORDS - {"axis", "out", "where"} | {"mask", "flags"}
# The water and the sea level at the end of a step are the Dataset's own.
_ALIASES = {
    name: own
    for own, source in {"S": "S", "T": "T", "ssh": "sea level"}.items()
    for definition in _OF_THE_OCEAN.values()
    for name in definition.read_as(source)
}


@xarray.register_dataset_accessor("teos")
class Accessor:
    """Compute any function of `teos_jax` or `models`, or method of `Ocean`, from a Dataset.

    `ds.teos["sigma0"]` reads the water, its levels and its land from the attributes and the usual
    names of the variables, converts their `units`, and takes whatever steps lead to the result. It
    stays lazy on dask. A missing or ambiguous input, or unknown units, raise an error.
    """

    def __init__(self, dataset: xarray.Dataset):
        self._dataset = dataset
        self._assigned: dict[str, Any] = {}

    def __call__(self, **assigned: Any) -> "Accessor":
        """An accessor with some arguments assigned. This one is left as it is.

        An array argument may be given as the name of a variable, a DataArray or a value, alone or
        in a pair with its units: `ds.teos(t=("temp", "K"), lat=45)`. Options such as `eos`, `rule`
        and `dim` go to every function that takes them. `mask` is true in water. With
        `flags=False`, no quality flags are read.
        """
        if unknown := sorted(assigned.keys() - _KEYWORDS):
            raise TypeError(f"no function has an argument named {', '.join(unknown)}")
        new = Accessor(self._dataset)
        new._assigned = self._assigned | {_ALIASES.get(k, k): x for k, x in assigned.items()}
        return new

    @overload
    def __getitem__(self, names: str) -> Any: ...
    @overload
    def __getitem__(self, names: list[str]) -> xarray.Dataset: ...
    def __getitem__(self, names: str | list[str]) -> Any:
        """A DataArray for one name. A Dataset for a list, or for a function of several results."""
        chain = _Chain(self._dataset, self._assigned)
        results: dict[str, xarray.DataArray] = {}
        givers: dict[str, str] = {}
        for name in dict.fromkeys(_listed(names)):
            value: Any = chain.result(name).value
            outputs = value._asdict() if hasattr(value, "_fields") else {name: value}
            outputs = {key: _labelled(y, key, chain.grid.sizes) for key, y in outputs.items()}
            if isinstance(names, str):
                return xarray.Dataset(outputs) if hasattr(value, "_fields") else outputs[name]
            for key, y in outputs.items():
                if key not in results or _is_shared(y, results[key], {name, givers[key]}):
                    results[key], givers[key] = y, name
                elif givers[key] == key:
                    results[f"{name}_{key}"] = y
                else:
                    results[f"{givers[key]}_{key}"], results[key], givers[key] = (
                        results[key],
                        y,
                        name,
                    )
        return xarray.Dataset(results)

    def ocean(self, **overrides: Any) -> _Ocean:
        """The `models.Ocean` of this Dataset. Any of its arguments may be overridden.

        It takes the Dataset's fields as they are stored, so levels that run upward are refused, and
        it needs an `eos` unless they are SA and CT. The wet cells are those of the first record. A
        thickness that varies in time is refused.
        """
        settings = {name: x for name, x in overrides.items() if name in ("eos", "rule")}
        return _read_ocean(_Chain(self._dataset, self._assigned | settings), overrides)

    def explain(self, names: str | list[str]) -> str:
        """The steps that `ds.teos[names]` takes, one on each line. The last is not taken."""
        chain = _Chain(self._dataset, self._assigned)
        lines = (line for name in _listed(names) for line in chain.result(name).lines())
        return "\n".join(dict.fromkeys(lines))


def _listed(names: str | Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def _is_shared(one: xarray.DataArray, other: xarray.DataArray, asked: set[str]) -> bool:
    """Whether two results of one name are the same thing."""
    is_pressure = one.attrs.get("standard_name") == _QUANTITIES["p"].standard_name
    return (is_pressure and one.dims == other.dims) or any(asked == {*x} for x in _FIRST_OF.items())


def _labelled(value: Any, name: str, order: Iterable[Hashable]) -> xarray.DataArray:
    """Under this name, in the water's order. An input that needed no step gets its attributes."""
    result = xarray.DataArray(value).rename(name)
    known = [x for d in order for x in (d, _INTERFACE.dim(d)) if x in result.dims]
    if len(known) == result.ndim:
        result = result.transpose(*known)
    if not result.attrs and name in _QUANTITIES:
        return result.copy().assign_attrs(_attributes(_QUANTITIES[name]))
    return result
