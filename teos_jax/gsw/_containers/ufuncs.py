"""Any other container that knows how to apply a NumPy ufunc to itself.

A pandas Index, an xarray Dataset, polars Series and expressions and dask DataFrames all do. Each is
handed something that looks like a ufunc, takes its own wrapping off, and calls it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from teos_jax._boundary.definition import Definition
from teos_jax.gsw._calls.arrays import is_lazy
from teos_jax.gsw._containers.unlabelled import instances
from teos_jax.gsw._containers.xarray import result_attributes


def foreign(arguments: dict[str, Any]) -> list[str]:
    """The arguments that should apply the function themselves."""
    labelled = instances(arguments, "xarray", "DataArray", "Variable")
    labelled |= instances(arguments, "pandas", "Series", "DataFrame")

    def applies_it(x: Any) -> bool:
        own = getattr(type(x), "__array_ufunc__", None) not in (None, np.ndarray.__array_ufunc__)
        if not own or is_lazy(x) or isinstance(x, np.ndarray):
            return False
        is_just_values = hasattr(x, "__array__") and not hasattr(x, "dask")
        return not (labelled and is_just_values) or isinstance(x, Mapping)

    names = [name for name, x in arguments.items() if name not in labelled and applies_it(x)]
    return sorted(names, key=lambda name: not isinstance(arguments[name], Mapping))


def as_ufunc(
    drop_in: Callable[..., Any], definition: Definition, arguments: dict[str, Any], names: list[str]
) -> list[Any]:
    """Each result, from the first of the named arguments that accepts the others."""
    arrays: dict[str, Any] = {
        n: np.asarray(x) if isinstance(x, list | tuple) else x for n, x in arguments.items()
    }
    varying = tuple(name for name in definition.arrays if not np.isscalar(arrays[name]))
    fixed = {name: x for name, x in arguments.items() if name not in varying}

    def result(index: int, output: str) -> Any:
        ufunc = _Ufunc(drop_in, varying, fixed, index if definition.result_type else None)
        for name in names:
            found = arrays[name].__array_ufunc__(ufunc, "__call__", *map(arrays.get, varying))
            if found is not NotImplemented:
                return _relabelled(found, result_attributes(definition, output, arguments))
        kind = type(arguments[names[0]]).__name__
        raise TypeError(
            f"{names[0]} is a {kind}, which cannot be combined with the other arguments"
        )

    return [result(*pair) for pair in enumerate(definition.outputs)]


@dataclass(frozen=True, eq=False)
class _Ufunc:
    """One result of a function, as a function of some of its arrays. dask can pickle it."""

    function: Callable[..., Any]
    names: tuple[str, ...]
    fixed: dict[str, Any]
    index: int | None

    nout = 1
    signature = None

    @property
    def __name__(self) -> str:
        return self.function.__name__

    @property
    def nin(self) -> int:
        return len(self.names)

    @property
    def types(self) -> list[str]:
        return [f"{'d' * self.nin}->d"]

    def __call__(self, *arrays: Any, out: Any = None, dtype: Any = None) -> Any:
        results = self.function(**self.fixed, **dict(zip(self.names, arrays, strict=True)))
        result = results if self.index is None else results[self.index]
        if out is None:
            return result
        np.copyto(out, result)
        return out


def _relabelled(result: Any, attrs: dict[str, str]) -> Any:
    """A Dataset would keep the units and names of the variables that went in."""
    for variable in (
        getattr(result, "data_vars", {}).values() if isinstance(result, Mapping) else ()
    ):
        variable.attrs = dict(attrs)
        if hasattr(variable.data, "units"):
            variable.attrs.pop("units", None)
    return result
