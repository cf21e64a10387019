"""Fill a public module with the counterparts of one of teos_jax's."""

from importlib.util import find_spec
from types import ModuleType
from typing import Any

from teos_jax._boundary.registry import of_maps
from teos_jax.torch._signatures import LEFT_OUT, left_out, offered


def mirror(module: ModuleType, namespace: dict[str, Any]) -> None:
    """Functions are translated. Equations of state and constants are the same objects.

    Without torch the package can still be imported, so that it can write a module.
    """
    name = namespace["__name__"]
    translated = {*offered(module), *of_maps(module), *{"Ocean"} & {*module.__all__}}

    def missing(wanted: str) -> Any:
        if wanted in translated:
            raise ModuleNotFoundError(
                f"{name}.{wanted} needs PyTorch: pip install torch", name="torch"
            )
        if wanted in LEFT_OUT and wanted in module.__all__:
            raise AttributeError(left_out(wanted))
        raise AttributeError(f"module {name!r} has no attribute {wanted!r}")

    names = [x for x in module.__all__ if x not in LEFT_OUT]
    namespace |= {x: getattr(module, x) for x in names if x not in translated}
    namespace |= {"__all__": names, "__getattr__": missing}
    if find_spec("torch"):
        from teos_jax.torch._functions import functions

        namespace |= functions(module, name)
        if "Ocean" in translated:
            from teos_jax.torch._ocean import ocean_and_its_functions

            namespace |= ocean_and_its_functions()
