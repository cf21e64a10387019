"""A function of `models` as a method of `Ocean`, in JAX or in PyTorch."""

import dataclasses
import inspect
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._boundary import columnwise, pointwise, surveyed
from teos_jax._boundary.checks import Options
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.geometry import FACTS, HELD, Method
from teos_jax._boundary.meshes import Arrays, across_devices, on_each_device
from teos_jax._numerics.down import Work, tiled
from teos_jax._numerics.guard import nan_unless
from teos_jax._positions import COLUMN, LEVEL
from teos_jax._quantities import CONSTANTS, DEPTH, DRAFT, QUANTITIES
from teos_jax._xla.operation import usual_promotion

_QUANTITIES = {name: QUANTITIES[name] for name in ("dz", "p", "lon", "lat", "area")}
_QUANTITIES |= CONSTANTS | {"depth": DEPTH, "draft": DRAFT}
LIMITS: dict[str, Any] = {name: x.envelope[:2] for name, x in _QUANTITIES.items() if x.envelope}

Kernel = Callable[[Any, Arrays, int], list[Array]]  # of a potential, aligned arrays and their axis


@cache
def as_method(definition: Definition) -> Definition:
    """With the signature of the method. By default an integral starts at the top of the water."""
    own = [
        p.replace(default=None) if name in definition.read_as("top") else p
        for name, p in definition.signature.parameters.items()
        if name not in (*HELD, "eos", "rule", "axis")
    ]
    options = {name: kind for name, kind in definition.options.items() if name != "axis"}
    return dataclasses.replace(definition, signature=inspect.Signature(own), options=options)


@cache
def method_of(definition: Definition) -> Method:
    """What its arrays are, and which of them the ocean holds."""
    parameters = definition.signature.parameters
    own = {name: x for name, x in definition.positions.items() if name not in HELD}
    may_be_none = [name for name in definition.arrays if parameters[name].default is None]
    required = [name for name in own if parameters[name].default is inspect.Parameter.empty]
    fields = [name for name in required if own[name].is_vertical] or required
    absent: dict[str, float | None] = {name: None for name in may_be_none if name in own}
    held = [name for name in definition.arrays if name in HELD and name not in may_be_none]
    is_a_map = not any(x.is_vertical for x in own.values()) and not {"p", "depth"} & {*held}
    return Method(
        definition.name,
        own,
        tuple(fields),
        absent | {name: definition.envelope(name).low for name in definition.read_as("top")},
        (*held, "wet", "land", *surveyed.facts_for(definition)),
        tuple(name for name in may_be_none if name in HELD),
        definition.results or (COLUMN if is_a_map else LEVEL,) * len(definition.outputs),
        not definition.along_axis and not is_a_map,
        definition.needs_other_columns,
        definition.needs_neighbours,
        tuple(sorted(definition.read_as("before"))),
        tuple(
            (n, definition.quantity(n).may_repeat) for n in own if definition.quantity(n).increases
        ),
    )


def kernel(definition: Definition, options: Options) -> Kernel:
    """The method on arrays that are aligned, and all of one rank. So are its results."""
    method = method_of(definition)
    if not definition.along_axis:
        return lambda eos, arrays, _: _on_cells(definition, options, eos, arrays)
    on_columns = columnwise.on_aligned_arrays(definition, dict(options))

    @usual_promotion()
    def on_an_ocean(eos: Any, arrays: Arrays, axis: int) -> list[Array]:
        columns = _rows_first(method.inputs, arrays, axis, definition.declared.unbroadcast)
        if definition.is_independent:
            results = on_columns(eos, columns)
        else:
            results = _on_all_columns(definition, options, eos, columns, axis)
        return [jnp.moveaxis(y, 0, axis) for y in results]

    return on_an_ocean


def vmapped_over_batch(kernel: Kernel, eos: Any, arrays: Arrays, axis: int) -> list[Array]:
    """The same results by `vmap`, which copies no field to bring its levels to the front."""
    if not axis:
        return kernel(eos, arrays, 0)
    own = {name: x for name, x in arrays.items() if x.shape[0] != 1}
    common = {name: x[0] for name, x in arrays.items() if name not in own}
    return jax.vmap(
        lambda own: vmapped_over_batch(kernel, eos, own | common, axis - 1),
        axis_size=None if own else 1,
    )(own)


def _on_all_columns(
    definition: Definition, options: Options, eos: Any, columns: Arrays, batch: int
) -> list[Array]:
    _, *shape = jnp.broadcast_shapes(*((1, *x.shape[1:]) for x in columns.values()))
    members, horizontal = shape[:batch], shape[batch:]
    on_columns = columnwise.on_aligned_arrays(definition, dict(options), len(horizontal))
    shapes = [(*members, *x.shape(1, horizontal, keepdims=True)[1:]) for x in definition.results]

    def spread(eos: Any, columns: Arrays) -> list[Array]:
        pairs = zip(on_columns(eos, columns), shapes, strict=True)
        return [jnp.broadcast_to(y, (y.shape[0], *own)) for y, own in pairs]

    return across_devices(spread, eos, columns, [(1, *own) for own in shapes])


@usual_promotion()
def survey(_: None, arrays: Arrays, axis: int) -> list[Array]:
    """The `Kernel` that gives the facts."""

    def facts(_: None, columns: Arrays) -> list[Array]:
        dz, depth = (
            nan_unless((columns[n] >= LIMITS[n][0]) & (columns[n] <= LIMITS[n][1]), columns[n])
            for n in ("dz", "depth")
        )
        found = surveyed.facts(columns["wet"], dz, depth)
        return [found[name] for name in FACTS]

    columns = jax.lax.stop_gradient(_rows_first(HELD, arrays, axis, ()))
    found = on_each_device(partial(tiled, facts, work=Work(0)), None, columns)
    return [jnp.moveaxis(y, 0, axis) for y in found]


@usual_promotion()
def _on_cells(definition: Definition, options: Options, eos: Any, arrays: Arrays) -> list[Array]:
    is_a_map = method_of(definition).results[0] == COLUMN
    wet = arrays["last"] >= 0 if is_a_map else arrays["wet"]
    cells = (surveyed.nan_on_land(arrays[name], wet) for name in definition.arrays)
    results = jax.tree.leaves(pointwise.compiled(definition, options)(eos, *cells))
    return [
        jnp.where(wet, nan_unless(arrays["geometry_valid"], y), arrays["land"]) for y in results
    ]


def _rows_first(positions: Any, arrays: Arrays, axis: int, unbroadcast: Any) -> Arrays:
    """A number stands for every level, unless the definition can use it as it is."""
    columns = {name: jnp.moveaxis(x, axis, 0) for name, x in arrays.items()}
    levels = columns["wet"].shape[0]
    for name, x in columns.items():
        if positions[name].is_vertical and name not in unbroadcast:
            columns[name] = jnp.broadcast_to(x, (positions[name].length(levels, 0), *x.shape[1:]))
    return columns
