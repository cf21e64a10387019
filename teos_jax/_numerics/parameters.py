"""A user's function and its parameters, as one pytree that can cross `jax.jit`.

Arrays and floats are traced. Everything else is compiled in, and so must be recognised again when
it is unchanged, and only then.
"""

import io
import pickle
import types
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from teos_jax._xla.internals import traced_constants

_IMMUTABLE = (bool, int, complex, str, bytes, range, np.dtype)
_BY_IDENTITY = (type, types.FunctionType, types.ModuleType, np.ufunc, jnp.ufunc)
_BY_IDENTITY += (jax.custom_jvp, jax.custom_vjp)  # type: ignore[assignment]


@jax.tree_util.register_pytree_node_class
class Bound:
    """`function(*scalars, params)`, as a function of the scalars."""

    def __init__(self, leaves: Any, layout: Any):
        self.leaves = leaves
        self.layout = layout

    @classmethod
    def of(cls, function: Any, params: Any, arguments: int) -> "Bound":
        """Sort the leaves of both into those that are traced and those that are not."""
        leaves, structure = jax.tree.flatten((function, params))
        fixed = tuple(None if _is_traced(x) else freeze(x) for x in leaves)
        return cls(list(filter(_is_traced, leaves)), (structure, fixed, arguments))

    def __call__(self, *scalars: Array) -> Array:
        """The function's value, in the precision of the arguments."""
        dtype, traced = scalars[0].dtype, iter(self.leaves)
        structure, fixed, _ = self.layout
        leaves = (_in_precision(next(traced), dtype) if x is None else x.thaw() for x in fixed)
        function, params = structure.unflatten(leaves)
        value = jnp.asarray(function(*scalars, params))
        if value.shape:
            raise ValueError(f"a potential must give a scalar for scalars, not shape {value.shape}")
        return value.astype(dtype)

    def check(self, dtype: Any) -> None:
        """Raise if the function closes over a traced value, whose derivative would be lost."""
        scalars = [jax.ShapeDtypeStruct((), dtype)] * self.layout[2]
        if any(True for _ in traced_constants(lambda f, *x: f(*x), self, *scalars)):
            raise TypeError("a potential must not close over a traced value: pass it in `params`")

    def tree_flatten(self) -> tuple[Any, Any]:
        """Part of JAX's pytree protocol."""
        return self.leaves, self.layout

    @classmethod
    def tree_unflatten(cls, layout: Any, leaves: Any) -> "Bound":
        """Part of JAX's pytree protocol."""
        return cls(list(leaves), layout)


@dataclass(frozen=True)
class Frozen:
    """A value as it was at one moment. `state` is None for one that cannot change."""

    kind: type
    state: bytes | None
    parts: tuple[Any, ...]  # the value itself, or what `state` refers to by identity

    def thaw(self) -> Any:
        """The value, or a copy of it as it was."""
        if self.state is None:
            return self.parts[0]
        return _Revival(self.state, self.parts).load()


def freeze(value: Any) -> Frozen:
    """Something that equals another result of `freeze` only if the value is still the same."""
    if isinstance(value, _IMMUTABLE) or _has_no_state(value):
        return Frozen(type(value), None, (value,))
    writer = _Snapshot(buffer := io.BytesIO())
    try:
        writer.dump(value)
    except (TypeError, AttributeError, ValueError, pickle.PicklingError) as error:
        if callable(value):  # known by its identity, as `jax.jit` would know it
            return Frozen(type(value), None, (value,))
        raise TypeError(
            "params may hold arrays, numbers, strings, functions, objects that can be pickled, "
            f"and pytrees of these, but not this {type(value).__name__}: {error}"
        ) from None
    return Frozen(type(value), buffer.getvalue(), tuple(writer.parts))


class _Snapshot(pickle.Pickler):
    def __init__(self, file: io.BytesIO):
        super().__init__(file)
        self.parts: list[Any] = []

    def persistent_id(self, value: Any) -> int | None:
        if not _has_no_state(value):
            return None
        self.parts.append(value)
        return len(self.parts) - 1


class _Revival(pickle.Unpickler):
    def __init__(self, state: bytes, parts: tuple[Any, ...]):
        super().__init__(io.BytesIO(state))
        self.parts = parts

    def persistent_load(self, index: int) -> Any:
        return self.parts[index]


def _has_no_state(value: Any) -> bool:
    compiled = type(value).__module__.startswith("jaxlib") and callable(value)
    return isinstance(value, _BY_IDENTITY) or type(value) is object or compiled


def _is_traced(leaf: Any) -> bool:
    if isinstance(leaf, np.ndarray | np.generic):
        return leaf.dtype.kind not in "OSUMm"
    return isinstance(leaf, Array | float)


def _in_precision(leaf: Any, dtype: Any) -> Any:
    leaf = jnp.asarray(leaf)
    return leaf.astype(dtype) if jnp.issubdtype(leaf.dtype, jnp.floating) else leaf
