"""Importing this module gives every `xarray.Dataset` the accessor `ds.teos`."""

from collections.abc import Sequence
from typing import Any, overload

import xarray

from teos_jax._accessor.chain import FUNCTIONS as _FUNCTIONS
from teos_jax._accessor.chain import Chain as _Chain
from teos_jax._quantities import QUANTITIES as _QUANTITIES
from teos_jax.gsw._containers.xarray import attributes as _attributes

__all__ = ["Accessor"]

_KEYWORDS = {name for f in _FUNCTIONS.values() for name in f._definition.signature.parameters}
_KEYWORDS -= {"axis", "out", "where"}


@xarray.register_dataset_accessor("teos")
class Accessor:
    """Compute any function of `teos_jax` or `teos_jax.models` from the variables of a Dataset.

    `ds.teos["sigma0"]` finds the inputs by `standard_name` and then by their usual names,
    converts them by their `units`, and takes whatever steps lead to the result. It stays lazy on
    dask. A missing or ambiguous input, or unknown units, raise an error.
    """

    def __init__(self, dataset: xarray.Dataset):
        self._dataset = dataset
        self._assigned: dict[str, Any] = {}

    def __call__(self, **assigned: Any) -> "Accessor":
        """An accessor with some arguments assigned. This one is left as it is.

        An array argument may be given as the name of a variable, a DataArray or a value, alone or
        in a pair with its units: `ds.teos(t=("temp", "K"), lat=45)`. Options such as `eos`, `rule`
        and `dim` go to every function that takes them.
        """
        if unknown := sorted(assigned.keys() - _KEYWORDS):
            raise TypeError(f"no function has an argument named {', '.join(unknown)}")
        new = Accessor(self._dataset)
        new._assigned = self._assigned | assigned
        return new

    @overload
    def __getitem__(self, names: str) -> Any: ...
    @overload
    def __getitem__(self, names: list[str]) -> xarray.Dataset: ...
    def __getitem__(self, names: str | list[str]) -> Any:
        """A DataArray for one name. A Dataset for a list, or for a function of several results."""
        chain = _Chain(self._dataset, self._assigned)
        results: dict[Any, xarray.DataArray] = {}
        for name in _listed(names):
            value: Any = chain.result(name).value
            if hasattr(value, "_fields"):
                results |= {y.name: y for y in map(_labelled, value, value._fields)}
                continue
            results[name] = _labelled(value, name)
            if isinstance(names, str):
                return results[name]
        return xarray.Dataset(results)

    def explain(self, names: str | list[str]) -> str:
        """The steps that `ds.teos[names]` takes, one on each line. None of them is computed."""
        chain = _Chain(self._dataset, self._assigned)
        lines = (line for name in _listed(names) for line in chain.result(name).lines())
        return "\n".join(dict.fromkeys(lines))


def _listed(names: str | Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def _labelled(value: Any, name: str) -> xarray.DataArray:
    """Under this name. An input that needed no step is copied, and gets its attributes."""
    result = xarray.DataArray(value).rename(name)
    if not result.attrs and name in _QUANTITIES:
        return result.copy().assign_attrs(_attributes(_QUANTITIES[name]))
    return result
