"""Publish a function of whole columns."""

import dataclasses
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._boundary import checks
from teos_jax._boundary.built_in import TEOS10
from teos_jax._boundary.definition import Definition, Rows, define
from teos_jax._boundary.equation_of_state import Family, check_closures
from teos_jax._boundary.layout import Layout, layout
from teos_jax._numerics.arguments import promote, share_devices
from teos_jax._numerics.guard import nan_unless
from teos_jax._xla.compiling import jit
from teos_jax._xla.operation import usual_promotion
from teos_jax._xla.tiling import tiled


def columnwise(
    function: Callable[..., Any],
    rows: Rows,
    returns: str | None = None,
    module: str = "teos_jax",
    family: Family = TEOS10,
    keyword_axis: bool = False,
) -> Callable[..., Any]:
    """The public form of a definition that works along axis 0, with `axis` added."""
    definition = define(function, returns, family)
    declared, parameters = definition.declared, list(definition.signature.parameters.values())
    new = inspect.Parameter("axis", inspect.Parameter.KEYWORD_ONLY, default=declared.axis)
    if keyword_axis:
        parameters.append(new)
    else:  # where gsw has it
        later = [p for p in parameters if p.kind == p.KEYWORD_ONLY or p.name in declared.after_axis]
        parameters.insert(len(parameters) - len(later), new.replace(kind=new.POSITIONAL_OR_KEYWORD))
    signature, options = inspect.Signature(parameters), {**definition.options, "axis": int}
    definition = dataclasses.replace(definition, signature=signature, options=options, rows=rows)
    return checks.checked(definition, compiled, module)


@cache
def compiled(definition: Definition, options: checks.Options) -> Callable[..., Any]:
    """The jit-compiled function of (potential, *arrays)."""
    settings = dict(options)
    axis = settings.pop("axis")

    @usual_promotion()
    def kernel(eos: Any, *arrays: Array | None) -> Any:
        given = {n: x for n, x in zip(definition.arrays, arrays, strict=True) if x is not None}
        alike = share_devices(promote(list(given.values())), eos)
        check_closures(eos, alike[0].dtype)
        given = dict(zip(given, alike, strict=True))
        plan = layout(definition, {name: x.shape for name, x in given.items()}, axis)

        def on_columns(lined_up: dict[str, Array]) -> Any:
            clean = {
                n: nan_unless(definition.envelope(n).contains(x), x) for n, x in lined_up.items()
            }
            return definition.function(**clean, **settings, **({"eos": eos} if eos else {}))

        lined_up = {name: _line_up(definition, name, x, plan) for name, x in given.items()}
        one_pass = definition.rows in ("between", "section") and not definition.declared.scans
        results = on_columns(lined_up) if one_pass else tiled(on_columns, lined_up)
        return jax.tree.map(lambda y: _hand_back(y, plan, definition.rows), results)

    kernel.__name__ = definition.name
    return jit(kernel)


def _line_up(definition: Definition, name: str, x: Array, plan: Layout) -> Array:
    if name not in plan.shapes:
        return x
    x = jnp.moveaxis(x.reshape(plan.shapes[name]), plan.axis, 0)
    rows = x.shape[0] if name in definition.declared.unbroadcast else plan.rows[name]
    return jnp.broadcast_to(x, (rows, *plan.columns))


def _hand_back(y: Array, plan: Layout, rows: Rows | None) -> Array:
    y = nan_unless(jnp.isfinite(y), y)  # also stops a NaN cotangent from coming in
    if rows == "none":
        return y[0]
    return jnp.moveaxis(y, 0, plan.axis) if y.ndim > len(plan.columns) else y
