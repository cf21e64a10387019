"""Every public function. The adapters, the tests, the benchmarks and the docs find them here."""

from types import ModuleType
from typing import Any

# By label, in the order of the export lists. Importing teos_jax fills it.
FUNCTIONS: dict[str, Any] = {}
# The definition of each method of `Ocean`, by its name. Some have no function.
METHODS: dict[str, Any] = {}


def label(function: Any) -> str:
    """The name below `teos_jax`, such as "rho" or "models.rho"."""
    return f"{function.__module__}.{function.__name__}".removeprefix("teos_jax.")


def register(function: Any) -> Any:
    """Enter a function that has been published, and return it."""
    FUNCTIONS[label(function)] = function
    return function


def of_maps(module: ModuleType) -> dict[str, Any]:
    """Its functions of whole maps, each of which calls a method of `Ocean`."""
    found = {name: getattr(module, name) for name in module.__all__}
    return {
        n: f for n, f in found.items() if hasattr(f, "_definition") and label(f) not in FUNCTIONS
    }


def functions_of(module: ModuleType) -> dict[str, Any]:
    """Those of `teos_jax`, `models` or `boussinesq`, by their names there."""
    return {f.__name__: f for f in FUNCTIONS.values() if f.__module__ == module.__name__}
