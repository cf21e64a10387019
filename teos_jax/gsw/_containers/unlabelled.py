"""What the xarray and pandas adapters have in common."""

from collections.abc import Callable
from typing import Any, NamedTuple

from teos_jax.gsw._calls.imports import imported


class Unlabelled(NamedTuple):
    """Arguments that line up by position, and the way back."""

    arguments: dict[str, Any]
    axis: int | None
    label: Callable[[str, Any], Any]  # of the name of an output, and its values


def instances(arguments: dict[str, Any], module: str, *types: str) -> dict[str, Any]:
    """The arguments of these types. If the module was never imported, there can be none."""
    if (found := imported(module)) is None:
        return {}
    classes = tuple(getattr(found, name) for name in types)
    return {name: x for name, x in arguments.items() if isinstance(x, classes)}
