"""DataArrays: broadcast them by name, and give the results their own labels."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from teos_jax._boundary.definition import Definition
from teos_jax._positions import COORDINATE, INTERFACE, LEVEL, STATION, TARGET, Position
from teos_jax._quantities import Quantity
from teos_jax.gsw._containers.unlabelled import Unlabelled, instances

_Dims = list[Hashable]
_Coords = dict[Hashable, Any]
_OF_THE_LEVELS = ("bounds", "edges", "formula_terms", "actual_range")  # not of their midpoints


def from_xarray(
    definition: Definition, arguments: dict[str, Any], dim: Hashable | None, axis: int | None
) -> Unlabelled:
    """Line DataArrays up by name. A column function labels its results only if given `dim`."""
    import xarray

    found = instances(arguments, "xarray", "DataArray", "Variable")
    objects = {n: x if hasattr(x, "coords") else xarray.DataArray(x) for n, x in found.items()}
    objects |= _on_layers(definition, objects, dim)
    fields = sorted(
        (x for n, x in objects.items() if n not in definition.having(TARGET)),
        key=lambda x: -x.ndim,
    )
    dims = _dims_of(fields if definition.along_axis else objects.values())
    if axis is None or dim is not None:
        if dim is not None and dim not in dims:
            raise ValueError(f"dim={dim!r} is not among the dimensions of the DataArrays, {dims}")
        return _by_name(definition, arguments, objects, dims, dim)
    widest = max(
        np.ndim(x) for name, x in arguments.items() if name not in definition.having(TARGET)
    )
    if widest > len(dims) or not -len(dims) <= axis < len(dims):
        return Unlabelled(arguments | {n: x.data for n, x in objects.items()}, axis, lambda _, y: y)
    _check_axis(definition, objects, axis, dims[axis])
    if all(len({x.sizes[d] for x in fields if d in x.dims}) == 1 for d in dims):
        # The results will have no labels, so no row may move: go by position, as gsw does.
        objects = {n: xarray.DataArray(x.variable) for n, x in objects.items()}
    plain, axis, label = _by_name(definition, arguments, objects, dims, dims[axis])
    return Unlabelled(plain, axis, lambda name, y: label(name, y).data)


def _dims_of(arrays: Iterable[Any]) -> _Dims:
    """In the order in which they first appear, as from a ufunc."""
    return list(dict.fromkeys(d for x in arrays for d in x.dims))


def _check_axis(definition: Definition, objects: dict[str, Any], axis: int, dim: Hashable) -> None:
    """Levels that are 1-D tell which dimension the columns run along."""
    parameters = definition.signature.parameters
    places = definition.read_as("longitude", "latitude")
    for name in sorted(definition.having(COORDINATE) & objects.keys() - places):
        own = objects[name].dims
        if len(own) == 1 and own != (dim,) and parameters[name].default is parameters[name].empty:
            raise ValueError(
                f"axis={axis} is {dim!r}, but {name} lies along {own[0]!r}: give dim={own[0]!r}"
            )


def _on_layers(definition: Definition, objects: dict[str, Any], dim: Any) -> dict[str, Any]:
    """Arguments on interfaces take the name of the layers' dimension, though they are shorter."""
    between = definition.having(INTERFACE) & objects.keys()
    others = {d for name, x in objects.items() if name not in between for d in x.dims}
    renamed = {}
    for name in between:
        x = objects[name]
        old = next((d for d in (INTERFACE.dim(dim), dim) if d in x.dims), None)
        if dim is not None and old is None and set(x.dims) <= others and dim in others:
            continue  # it is the same at every interface
        if dim is None or old is None or (dim not in others and others - set(x.dims)):
            raise ValueError(
                f"give dim, the dimension of the layers; {name} must have that, or that + '_mid'"
            )
        renamed[name] = x.drop_vars([c for c in x.coords if old in x[c].dims]).rename({old: dim})
    return renamed


def attributes(quantity: Quantity) -> dict[str, str]:
    """The CF attributes of a quantity."""
    units, long_name, _, standard_name, *_ = quantity
    found = {"units": units, "long_name": long_name, "standard_name": standard_name}
    return {key: value for key, value in found.items() if value}


def result_attributes(
    definition: Definition, output: str, arguments: dict[str, Any]
) -> dict[str, str]:
    """Those of its quantity, unless they hold only if some argument is 0, and it is not."""
    quantity = definition.quantity(output)
    for name in definition.declared.standard_at_zero:
        if not (np.isscalar(arguments[name]) and arguments[name] == 0):
            quantity = quantity.named(f"{quantity.long_name} at {name}")
    return attributes(quantity)


def _by_name(
    definition: Definition,
    arguments: dict[str, Any],
    objects: dict[str, Any],
    dims: _Dims,
    dim: Hashable | None,
) -> Unlabelled:
    import xarray

    fields, targets = _aligned(objects, dim, definition)
    order, changed = _working_order(definition, fields, dims, dim)
    if dim is None and not any(np.ndim(x) for n, x in arguments.items() if n not in objects):
        order = _dims_of(sorted(fields.values(), key=lambda x: -x.ndim))  # as it lies in memory
    own = list({d for x in targets.values() for d in x.dims if d == dim or d not in dims})
    if len(own) > 1:
        raise ValueError(f"{', '.join(targets)} may have one dimension of its own, not {own}")
    plain = {
        n: x.data if n in definition.having(STATION) else _spread(x, order)
        for n, x in fields.items()
    }
    plain |= {n: _spread(x, _renamed(order, dim, own or [dim])) for n, x in targets.items()}

    tables = [x.coords.to_dataset() for x in fields.values()]
    coords = dict(xarray.merge(tables, compat="minimal", join="exact").coords)

    def label(output: str, values: Any) -> Any:
        if values.ndim > len(dims):
            raise ValueError(f"a plain array has more dimensions than the DataArrays, {dims}")
        position = dict(zip(definition.outputs, definition.results, strict=False)).get(
            output, LEVEL
        )
        new, labels = _new_axis(definition, position, arguments | targets, coords, changed, own)
        on, final = (
            new if position.spans == "line" else _renamed(d, changed, new) for d in (order, dims)
        )
        kept = {name: c for name, c in labels.items() if set(c.dims) <= set(on)}
        attrs = result_attributes(definition, output, arguments)
        # Lazy coordinates that had been transposed would be computed to be compared.
        result = xarray.DataArray(values, kept, on, output, attrs)
        return result.transpose(*final, transpose_coords=False)

    return Unlabelled(arguments | plain, None if dim is None else order.index(dim), label)


def _aligned(
    objects: dict[str, Any], dim: Hashable, definition: Definition
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The fields and the targets, joined as in arithmetic. Targets keep their own `dim`."""
    import xarray

    join = xarray.get_options()["arithmetic_join"]
    targets = definition.having(TARGET)
    fields = [name for name in objects if name not in targets]
    layers = [name for name in fields if name not in definition.having(INTERFACE)]
    objects = dict(objects)
    unknown = [d for x in objects.values() for d, size in x.sizes.items() if size != size]
    for names, exclude in ((layers, unknown), (list(objects), [dim, *unknown])):
        aligned = xarray.align(
            *map(objects.__getitem__, names), join=join, copy=False, exclude=exclude
        )
        objects.update(zip(names, aligned, strict=True))
    return {n: objects[n] for n in fields}, {n: x for n, x in objects.items() if n in targets}


def _working_order(
    definition: Definition, fields: dict[str, Any], dims: _Dims, dim: Hashable
) -> tuple[_Dims, Hashable]:
    """The order of the dimensions during the call, and the one that the call changes."""
    if definition.is_independent:
        return dims, dim
    named = [d for name, x in fields.items() if name in definition.having(STATION) for d in x.dims]
    along = next(iter(named + [d for d in dims[::-1] if d != dim]), dim)
    if along == dim and len(dims) > 1:
        raise ValueError(f"dim names the vertical, but the stations run along {dim!r}")
    return [*(d for d in dims if d != along), along], along


def _new_axis(
    definition: Definition,
    position: Position,
    arguments: dict[str, Any],
    coords: _Coords,
    old: Hashable,
    own: _Dims,
) -> tuple[_Dims, _Coords]:
    """The dimension, if any, that takes the place of `old` in a result, and all the coordinates."""
    if position == LEVEL:
        return [old], coords
    others = {name: c for name, c in coords.items() if old not in c.dims}
    if position.counts is None:
        return [], others
    if position.counts == "targets":
        name, added = _of_targets(definition, position, arguments, own)
        return [name], others | added
    name = position.dim(old)
    if old not in coords or coords[old].ndim > 1 or coords[old].dtype.kind not in "fiuM":
        return [name], others
    edges = (
        coords[old].values if coords[old].dtype.kind == "M" else coords[old].values.astype(float)
    )
    attrs = {key: x for key, x in coords[old].attrs.items() if key not in _OF_THE_LEVELS}
    return [name], others | {name: _midpoints(name, edges, attrs)}


def _of_targets(
    definition: Definition, position: Position, arguments: dict[str, Any], own: _Dims
) -> tuple[Hashable, _Coords]:
    """The dimension of the targets, or of the classes between them, and its coordinates."""
    import xarray

    names = [name for name in definition.arrays if name in definition.having(TARGET)]
    name, values = names[0], arguments[names[0]]
    if position.between:
        name = definition.declared.classes
        return name, {name: _midpoints(name, np.atleast_1d(values))} if np.ndim(values) < 2 else {}
    if own:
        found = (getattr(arguments[name], "coords", {}) for name in names)
        return own[0], {k: c for coords in found for k, c in coords.items() if own[0] in c.dims}
    if np.ndim(values) > 1 or hasattr(values, "dims"):
        return name, {}
    attrs = attributes(definition.quantity(name))
    return name, {name: xarray.Variable(name, np.atleast_1d(values), attrs)}


def _midpoints(dim: Hashable, edges: Any, attrs: Any = None) -> Any:
    import xarray

    return xarray.Variable((dim,), edges[:-1] + np.diff(edges) / 2, attrs)


def _renamed(dims: _Dims, old: Hashable, new: _Dims) -> _Dims:
    return [name for d in dims for name in (new if d == old else [d])]


def _spread(x: Any, dims: _Dims) -> Any:
    """The data of x with exactly these dimensions, those that it lacks of length 1."""
    ordered = x.variable.transpose(*(d for d in dims if d in x.dims)).data
    return ordered[tuple(slice(None) if d in x.dims else None for d in dims)] if x.ndim else ordered
