"""The one adapter from a function of `teos_jax` to a function of whatever gsw accepts."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from teos_jax._boundary import checks, pointwise
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.registry import functions_of, of_maps
from teos_jax._numerics.arguments import has_units
from teos_jax.gsw._calls.arrays import Call, as_array, is_lazy, on_cells, on_columns, result_dtype
from teos_jax.gsw._calls.errors import check_values, checks_values
from teos_jax.gsw._calls.few_cells import are_few, map_few_cells
from teos_jax.gsw._containers.pandas import from_pandas
from teos_jax.gsw._containers.ufuncs import as_ufunc, foreign
from teos_jax.gsw._containers.units import from_pint
from teos_jax.gsw._containers.unlabelled import Unlabelled, instances
from teos_jax.gsw._containers.xarray import from_xarray
from teos_jax.gsw._maps import adapt_for_maps

_FOR_JAX = "jit", "Ocean"


def adapt_all(module: Any) -> dict[str, Any]:
    """What a module exports, with its functions in their drop-in form."""
    exports = {name: getattr(module, name) for name in module.__all__ if name not in _FOR_JAX}
    exports |= {name: adapt_for_maps(f) for name, f in of_maps(module).items()}
    return exports | {name: adapt(f) for name, f in functions_of(module).items()}


def adapt(function: Any) -> Callable[..., Any]:
    """The drop-in form of a public function."""
    definition: Definition = function._definition
    module = function.__module__.replace("teos_jax", "teos_jax.gsw")
    extras = {"dim": None} if definition.along_axis else {"out": None, "where": True}

    direct, count = _is_direct(definition), len(definition.arrays)
    default = definition.family and (definition.fixed_eos or definition.family.default)
    eos = default and checks.potential(definition, {"eos": default})

    def wrapper(*args: Any, **kwargs: Any) -> Any:
        shape = _plain_shape(args) if direct and not kwargs and len(args) == count else None
        if shape is not None and are_few(shape):
            results = map_few_cells(pointwise.compiled(definition, ()), eos, args, shape)
            results = results if shape else [y[()] for y in results]
            return definition.packed(results)
        keywords = {name: kwargs.pop(name, default) for name, default in extras.items()}
        if keywords.get("dim") is not None and "axis" in kwargs:
            raise TypeError("give either dim or axis, not both")
        arguments = definition.bind(args, kwargs)
        results = _in_containers(wrapper, function, arguments, keywords)
        return definition.packed(results)

    added = (
        inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY, default=d) for n, d in extras.items()
    )
    signature = inspect.Signature([*definition.signature.parameters.values(), *added])
    return replace(definition, signature=signature).publish(wrapper, module)


def _in_containers(
    wrapper: Any, function: Any, arguments: dict[str, Any], keywords: dict[str, Any]
) -> list[Any]:
    """Let other containers unwrap themselves, and see to units."""
    definition = function._definition
    usual = not definition.along_axis and keywords["out"] is None and keywords["where"] is True
    arrays = {name: arguments[name] for name in definition.arrays if not has_units(arguments[name])}
    if usual and (names := foreign(arrays)):
        return as_ufunc(wrapper, definition, arguments, names)
    arguments, with_units = from_pint(definition, arguments)
    by_order = any(np.ndim(arguments[name]) for name in definition.orders)
    if with_units and (by_order or keywords.get("out") is not None):
        raise TypeError("Quantities can be given neither with `out` nor with an array of orders")
    results = (_for_each_order if by_order else _evaluate)(function, arguments, **keywords)
    return list(map(with_units, definition.outputs, results)) if with_units else results


def _is_direct(definition: Definition) -> bool:
    """Whether a call with plain arrays alone leaves nothing to check or convert."""
    if definition.family and not definition.family.default:
        return False
    return not (
        definition.options or checks_values(definition) or result_dtype(definition) != np.float64
    )


def _plain_shape(args: tuple[Any, ...]) -> tuple[int, ...] | None:
    """The one shape of the plain arrays among plain numbers, or None if they are anything else."""
    shape: tuple[int, ...] = ()
    for x in args:
        if not _is_plain(x):
            return None
        own = getattr(x, "shape", ())
        if shape and own and own != shape:
            return None
        shape = shape or own
    return shape


def _evaluate(
    function: Any,
    arguments: dict[str, Any],
    dim: Any = None,
    out: Any = None,
    where: Any = True,
) -> list[Any]:
    definition = function._definition
    options = checks.static_options(definition, arguments)
    call = Call(function, options, checks.potential(definition, arguments))
    given = {name: arguments[name] for name in definition.arrays}
    if where is not True:
        given["where"] = where
    given, axis, label = _unlabel(definition, given, dim, arguments.get("axis"))
    parameters = definition.signature.parameters
    arrays = {
        name: None
        if x is None and name in parameters and parameters[name].default is None
        else as_array(name, x)
        for name, x in given.items()
    }
    call = call if axis is None else call.along(axis)
    check_values(call, arrays)
    if definition.along_axis:
        results = on_columns(call, arrays)
    elif out is None and where is True:
        results = on_cells(call, list(arrays.values()))
    else:
        results = _as_ufunc(call, arrays, out)
        if out is not None:
            return results
    labelled = (label(name, y) for name, y in zip(definition.outputs, results, strict=True))
    return [y[()] if isinstance(y, np.ndarray) and y.ndim == 0 else y for y in labelled]


def _is_plain(x: Any) -> bool:
    if type(x) is np.ndarray:
        return x.dtype.kind in "fiu"
    return isinstance(x, float) or (type(x) is int and abs(x) < 2**53)


def _unlabel(definition: Definition, given: dict[str, Any], dim: Any, axis: Any) -> Unlabelled:
    if dim is not None or not all(map(_is_plain, given.values())):
        if datasets := instances(given, "xarray", "Dataset"):
            raise TypeError(f"{next(iter(datasets))} is a Dataset: here, pass one of its variables")
        if instances(given, "xarray", "DataArray", "Variable"):
            return from_xarray(definition, given, dim, axis)
        if dim is not None:
            raise TypeError("dim needs DataArrays; for other arrays give axis")
        if instances(given, "pandas", "Series", "DataFrame"):
            return from_pandas(definition, given)
    return Unlabelled(given, axis, lambda _, y: y)


def _as_ufunc(call: Call, arrays: dict[str, Any], out: Any) -> list[Any]:
    """Honour `out` and `where`. Cells that are skipped are NaN, unless `out` holds a value."""
    where = arrays.pop("where", None)
    if where is not None:
        where = where.astype(bool)
        first = next(iter(arrays))
        hide: Any = np.ma.where if np.ma.isMaskedArray(arrays[first]) else np.where
        arrays[first] = hide(where, arrays[first], np.nan)
    if out is None:
        return on_cells(call, list(arrays.values()))
    targets = list(out) if isinstance(out, tuple) else [out]
    if any(map(is_lazy, arrays.values())):
        raise TypeError("out cannot be filled from dask arrays; use their store method")
    if len(targets) != len(call.definition.outputs) or not all(
        isinstance(y, np.ndarray | None) for y in targets
    ):
        raise TypeError(f"out must be a NumPy array for each of {call.definition.outputs}")
    results = on_cells(call, list(arrays.values()), targets if where is None else None)
    chosen = True if where is None else where
    for target, result in zip(targets, results, strict=True):
        if target is not None and target is not result:
            np.copyto(target, result, where=chosen)
            if np.ma.isMaskedArray(target):
                target.mask = np.where(chosen, np.isnan(target.data), np.ma.getmask(target))
    return [
        result if target is None else target
        for target, result in zip(targets, results, strict=True)
    ]


def _for_each_order(function: Any, arguments: dict[str, Any], out: Any, where: Any) -> list[Any]:
    """gsw lets the orders of a derivative be arrays too. Each order is its own compilation."""
    names = function._definition.orders
    orders = np.broadcast_arrays(*(arguments[name] for name in names))
    result = out
    for order in sorted(set(zip(*(x.ravel().tolist() for x in orders), strict=True))):
        chosen = np.all([x == n for x, n in zip(orders, order, strict=True)], axis=0) & where
        fixed = arguments | dict(zip(names, order, strict=True))
        (result,) = _evaluate(function, fixed, out=result, where=chosen)
    return [result]
