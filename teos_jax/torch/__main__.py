"""Write functions of teos_jax, with their derivatives, as a module that needs only PyTorch."""

import argparse
import inspect
import re
import shlex
import sys
from ast import literal_eval
from collections.abc import Mapping, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import teos_jax
from teos_jax import boussinesq, models
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.methods import as_method
from teos_jax._boundary.ocean import check_settings
from teos_jax._boundary.registry import METHODS
from teos_jax.torch._signatures import LEFT_OUT, left_out, offered
from teos_jax.torch._writer import Wanted, module_text

_PROGRAM = "python -m teos_jax.torch"
_MODULES = {"": teos_jax, "models": models, "boussinesq": boussinesq}
_OF_AN_OCEAN = re.compile(r"(models\.)?Ocean(\.\w+)?")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(_PROGRAM, description=__doc__)
    add = parser.add_argument
    add(
        "functions",
        nargs="+",
        metavar="FUNCTION",
        help="such as rho or models.rho. A bare name is the first in teos_jax, models and "
        "boussinesq that takes the equation. Ocean is that class with every method, and Ocean.rho "
        "with just the methods that are named",
    )
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="such as seawater.py")
    add("--eos", metavar="NAME", help="such as WRIGHT_REDUCED, or module:name for your own")
    add(
        "--option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="fixes an option such as method=wkb, or sets a default such as axis=1, in every "
        "function that has it. It may be repeated",
    )
    add("--dtype", choices=["float32", "float64"], help="only this one (default: both)")
    add("--order", type=int, choices=range(4), default=2, help="of derivatives (default: 2)")
    return parser


def _main(words: Sequence[str]) -> None:
    parser = _parser()
    arguments = parser.parse_args(words)
    dtypes = [arguments.dtype] if arguments.dtype else ["float32", "float64"]
    try:
        if not arguments.output.parent.is_dir():
            raise ValueError(f"there is no folder {arguments.output.parent}")
        wanted = _wanted(arguments.functions, arguments.eos, dict(map(_option, arguments.option)))
        if _is_imported(arguments.output):
            raise ValueError(f"{arguments.output} is a source of what would be written to it")
        text = module_text(wanted, dtypes, arguments.order, f"{_PROGRAM} {shlex.join(words)}")
        arguments.output.write_text(text, encoding="utf-8")
    except (NotImplementedError, OSError, TypeError, ValueError) as error:
        parser.exit(2, f"{_PROGRAM}: error: {error}\n")
    print(f"Wrote {', '.join(function.name for function in wanted)} to {arguments.output}")


def _is_imported(path: Path) -> bool:
    """As the module of an equation of state is, or any that it imports, under whatever name."""
    sources = (
        getattr(module, "__dict__", {}).get("__file__") for module in [*sys.modules.values()]
    )
    return path.exists() and any(x and Path(x).exists() and path.samefile(x) for x in sources)


def _wanted(names: Sequence[str], eos_name: str | None, options: Mapping[str, Any]) -> list[Wanted]:
    eos = None if eos_name is None else _equation(eos_name)
    methods = _methods([name for name in names if _OF_AN_OCEAN.fullmatch(name)], eos_name, options)
    found = dict(_function(name, eos) for name in names if not _OF_AN_OCEAN.fullmatch(name))
    short = [definition.name for definition in found.values()]
    if repeated := {name for name in short if short.count(name) > 1}:
        raise ValueError(f"a module can hold only one {min(repeated)}")
    if (
        eos is not None
        and not methods
        and not any("eos" in d.signature.parameters for d in found.values())
    ):
        raise ValueError("none of these functions takes an equation of state")
    wanted = methods
    for name, definition in found.items():
        own = definition.fixed_eos
        if parameter := definition.signature.parameters.get("eos"):
            own = parameter.default if eos is None else eos
            name += f" with {eos_name or own}"
        wanted.append(Wanted(name, definition, own, _own_options(definition, options)))
    if unused := options.keys() - {key for function in wanted for key in function.options}:
        raise ValueError(f"none of these functions has the option {min(unused)}")
    return wanted


def _methods(
    names: Sequence[str], eos_name: str | None, options: Mapping[str, Any]
) -> list[Wanted]:
    if not names:
        return []
    if eos_name is None:
        raise ValueError("Ocean needs --eos")
    eos, named = _equation(eos_name), [name.partition("Ocean")[2][1:] for name in names]
    if unknown := {*named} - {"", *METHODS}:
        raise ValueError(f"Ocean has no method {min(unknown)}")
    check_settings(eos, options.get("rule"))
    keywords = inspect.signature(models.Ocean).parameters
    defaults = {k: x for k, x in options.items() if k in keywords.keys() - {"dz", "wet", "eos"}}
    if wrong := [k for k, x in defaults.items() if k != "rule" and not isinstance(x, int | float)]:
        raise ValueError(f"{wrong[0]} must be a number, got {defaults[wrong[0]]!r}")
    return [
        Wanted(
            f"teos_jax.models.Ocean.{name} with {eos_name}",
            definition,
            eos,
            defaults | _own_options(as_method(definition), options),
            is_method=True,
        )
        for name, definition in METHODS.items()
        if name in named or ("" in named and not name.startswith("_"))
    ]


def _equation(name: str) -> Any:
    modules = (module for module in _MODULES.values() if name in module.__all__)
    try:
        return resolve_name(name) if ":" in name else getattr(next(modules), name)
    except (AttributeError, ImportError) as error:
        raise ValueError(f"cannot find the equation of state {name}: {error}") from None
    except StopIteration:
        raise ValueError(f"there is no equation of state {name}") from None


def _function(name: str, eos: Any) -> tuple[str, Definition]:
    """Its full name, and its definition."""
    place, _, bare = name.rpartition(".")
    refusal = left_out(bare) if bare in LEFT_OUT else f"there is no function {name}"
    if bare in METHODS:
        refusal += f". Write the method, Ocean.{bare}"
    for key, module in _MODULES.items():
        if place not in ("", key) or not (definition := offered(module).get(bare)):
            continue
        if not (refusal := _refusal(definition, eos)):
            return f"{module.__name__}.{bare}", definition
    raise ValueError(refusal)


def _refusal(definition: Definition, eos: Any) -> str:
    """Why a function cannot have this equation, if it cannot."""
    if definition.family is None or definition.fixed_eos is not None:
        return ""
    if eos is None:
        return f"{definition.name} needs --eos" * (definition.family.default is None)
    try:
        definition.family.potential(eos)
    except TypeError as error:
        return f"{definition.name}: {error}"
    return ""


def _option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"an option is NAME=VALUE, got {text}")
    try:
        return name, literal_eval(value)
    except (SyntaxError, ValueError):
        return name, value


def _own_options(definition: Definition, options: Mapping[str, Any]) -> dict[str, Any]:
    own = {}
    for name, parameter in definition.signature.parameters.items():
        required = parameter.default is parameter.empty
        if name in options and name != "eos" and not (required and name in definition.arrays):
            own[name] = options[name]
            if name in definition.arrays and not isinstance(own[name], int | float):
                raise ValueError(f"{name} must be a number, got {own[name]!r}")
        elif required and name in definition.options:
            raise ValueError(f"{definition.name} needs --option {name}=...")
    return own


if __name__ == "__main__":
    _main(sys.argv[1:])
