"""One call on unlabelled arrays: NumPy, masked or dask."""

import dataclasses
import pickle
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from operator import getitem
from typing import Any

import jax
import numpy as np

from teos_jax._boundary import columnwise, pointwise
from teos_jax._boundary.checks import Options
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.layout import Layout, layout
from teos_jax._numerics.arguments import has_units, require_real
from teos_jax._numerics.shapes import common_shape
from teos_jax.gsw._calls.blocks import map_cells
from teos_jax.gsw._calls.column_blocks import map_columns
from teos_jax.gsw._calls.few_cells import are_few, map_few_cells
from teos_jax.gsw._calls.imports import imported


@dataclasses.dataclass(frozen=True)
class Call:
    """A function with everything but its arrays. It can be pickled, so dask can send it."""

    function: Any
    options: Options
    eos: Any

    @property
    def definition(self) -> Definition:
        """The function's description."""
        return self.function._definition

    @property
    def name(self) -> str:
        """The function's name."""
        return self.definition.name

    def along(self, axis: int | None) -> "Call":
        """The same call along another axis."""
        return dataclasses.replace(
            self, options=tuple((dict(self.options) | {"axis": axis}).items())
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """A potential from `__main__` travels by value, and must be the same object every time."""
        import cloudpickle  # type: ignore[import-untyped]  # dask needs it too

        leaves, structure = jax.tree.flatten(self.eos)
        return _revived, (self.function, self.options, cloudpickle.dumps(structure), leaves)

    def kernel(self) -> Callable[..., Any]:
        """The compiled column function of the arrays."""
        return partial(columnwise.compiled(self.definition, self.options), self.eos)


def _revived(function: Any, options: Options, structure: bytes, leaves: list[Any]) -> Call:
    return Call(function, options, _loaded_once(structure).unflatten(leaves))


_loaded_once = lru_cache(maxsize=256)(pickle.loads)


def result_dtype(definition: Definition) -> Any:
    """The dtype of a function's results, which is gsw's."""
    return np.dtype(definition.declared.drop_in_dtype)


def is_lazy(x: Any) -> bool:
    """Whether x is a dask array, without importing dask to find out."""
    return (dask := imported("dask.array")) is not None and isinstance(x, dask.Array)


def has_unknown_size(x: Any) -> bool:
    """As a dask array has after a selection by its values."""
    return any(n != n for n in x.shape)


def as_array(name: str, value: Any) -> Any:
    """A NumPy, masked or dask array of real numbers, not copied if it is one already."""
    if type(value) is not np.ndarray and has_units(value._meta if is_lazy(value) else value):
        raise TypeError(
            f"{name} is a {type(value).__name__} with units, but only those of pint are converted"
        )
    if not isinstance(value, np.ma.MaskedArray) and not is_lazy(value):
        try:
            if isinstance(value, list | tuple) and not _is_plain_list(value):
                items = [as_array(name, x) for x in value]
                has_a_mask = any(map(np.ma.isMaskedArray, items))
                value = np.ma.stack(items) if has_a_mask else np.asarray(items)
            value = np.asanyarray(float(value) if isinstance(value, int) else value)
        except ValueError as error:
            raise ValueError(f"{name} is not a rectangular array of numbers: {error}") from None
        value = value if np.ma.isMaskedArray(value) else np.asarray(value)  # a file gives a mask
    require_real(name, value)
    return value


def _is_plain_list(items: Sequence[Any]) -> bool:
    return set(map(type, items)) <= {float, int, np.float64}


def on_cells(call: Call, values: list[Any], into: Sequence[Any] | None = None) -> list[Any]:
    """A pointwise function. Results are written straight into `into`, where that is safe."""
    definition, dtype = call.definition, result_dtype(call.definition)
    shapes = {x.shape for x in values} - {()}
    shape = shapes.pop() if shapes else ()
    if any(map(has_unknown_size, values)):
        return _block_by_block(call, values)
    if shapes:
        shape = common_shape({n: x.shape for n, x in zip(definition.arrays, values, strict=True)})
    if any(map(is_lazy, values)):
        signature = ",".join(["()"] * len(values))
        return _lazily(call, partial(_cells, call), values, signature, "()", {})
    kernel = pointwise.compiled(definition, call.options)
    if are_few(shape):
        results = map_few_cells(kernel, call.eos, list(map(_unmasked, values)), shape)
        return _masked_like(values, [y.astype(dtype, copy=False) for y in results])
    if into is None or not all(_is_free(y, shape, dtype, values) for y in into):
        into = [np.empty(shape, dtype) for _ in definition.outputs]
    map_cells(kernel, call.eos, values, into)
    return _masked_like(values, into)


def on_columns(call: Call, arrays: dict[str, Any]) -> list[Any]:
    """A column function."""
    definition = call.definition
    given = {name: x for name, x in arrays.items() if x is not None}
    shapes = {name: x.shape for name, x in given.items()}
    plan = layout(definition.positions, shapes, dict(call.options)["axis"])
    values = [_move(x.reshape(plan.shapes[name]), plan.axis, -1) for name, x in given.items()]
    compute = partial(_columns, call, tuple(given), plan.levels, plan.targets)
    if any(map(is_lazy, values)):
        # Each argument has its own core dimension, as any of them may be 1 and broadcast.
        signature = ",".join(f"({name})" for name in given)
        values = [x.rechunk({-1: -1}) if is_lazy(x) else x for x in values]
        sizes = {"out": plan.rows(definition.results[0])}
        results = _lazily(call, compute, values, signature, "(out)", sizes)
    else:
        results = _masked_like(values, compute(*values, as_list=True))
    pairs = zip(results, definition.results, strict=True)
    return [plan.in_users_layout(_move(y, -1, 0), position, _move) for y, position in pairs]


def _cells(call: Call, *values: Any) -> Any:
    results = on_cells(call, list(map(np.asanyarray, values)))
    return tuple(results) if len(results) > 1 else results[0]


def _columns(
    call: Call,
    names: tuple[str, ...],
    levels: int,
    targets: int,
    *values: Any,
    as_list: bool = False,
) -> Any:
    definition = call.definition
    columns = np.broadcast_shapes(*(x.shape[:-1] for x in values))
    plan = Layout(0, {}, columns, levels, targets)
    arrays = dict.fromkeys(definition.arrays) | dict(zip(names, values, strict=True))
    results = map_columns(call.along(None).kernel(), definition, arrays, plan)
    return results if as_list else tuple(results) if len(results) > 1 else results[0]


def _lazily(
    call: Call, function: Any, values: list[Any], inputs: str, output: str, sizes: dict[str, int]
) -> list[Any]:
    import dask.array

    count = len(call.definition.outputs)
    meta = np.empty((0,) * max(1, *(x.ndim for x in values)), result_dtype(call.definition))
    results = dask.array.apply_gufunc(
        function,
        f"{inputs}->{','.join([output] * count)}",
        *values,
        meta=(meta,) * count if count > 1 else meta,
        output_sizes=sizes,
        allow_rechunk=True,
    )
    return list(results) if count > 1 else [results]


def _block_by_block(call: Call, values: list[Any]) -> list[Any]:
    """`apply_gufunc` compares lengths, so it cannot take those that are unknown."""
    import dask.array

    axes = tuple(range(max(x.ndim for x in values)))
    pairs = [y for x in values for y in (dask.array.asanyarray(x), axes[len(axes) - x.ndim :])]
    meta = np.empty((0,) * len(axes), result_dtype(call.definition))
    results = dask.array.blockwise(partial(_cells, call), axes, *pairs, meta=meta)
    count = len(call.definition.outputs)
    return (
        [results.map_blocks(getitem, i, meta=meta) for i in range(count)]
        if count > 1
        else [results]
    )


def _move(x: Any, source: int, destination: int) -> Any:
    order = [i for i in range(x.ndim) if i != source % x.ndim]
    order.insert(destination % x.ndim, source % x.ndim)
    return x.transpose(order)


def _is_free(y: Any, shape: tuple[int, ...], dtype: Any, inputs: list[Any]) -> bool:
    plain = type(y) is np.ndarray and (y.shape, y.dtype) == (shape, dtype) and y.flags.c_contiguous
    return plain and not any(np.may_share_memory(y, x) for x in inputs)


def _unmasked(x: Any) -> Any:
    return np.ma.filled(x.astype(float), np.nan) if isinstance(x, np.ma.MaskedArray) else x


def _masked_like(inputs: list[Any], results: Sequence[Any]) -> list[Any]:
    masked = [x for x in inputs if isinstance(x, np.ma.MaskedArray)]
    if not masked:
        return list(results)
    if results[0].dtype.kind == "f":
        fill = next((x.fill_value for x in masked if x is not np.ma.masked), None)
        return [np.ma.array(y, mask=np.isnan(y), fill_value=fill) for y in results]
    mask = np.zeros(results[0].shape, bool)
    for x in inputs:
        mask |= np.ma.getmask(x)
    return [np.ma.array(y, mask=mask) for y in results]
