"""The equations of state that users hold, and the potentials that they stand for."""

import importlib
import json
import types
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
from jax import Array

from teos_jax._numerics.arguments import promote
from teos_jax._numerics.parameters import Bound
from teos_jax._potentials.contract import Potential
from teos_jax._potentials.supplied import SuppliedEnthalpy

_registered: set[type] = set()


class Family(NamedTuple):
    """What the `eos` of a function may be."""

    potential: Callable[[Any], Any]  # of a public `eos`; raises a TypeError for any other
    default: Any  # None if the argument is required
    type_name: str
    text: str


class Range(NamedTuple):
    """The least and greatest S, T and p of the data that an equation was fitted to."""

    S: tuple[float, float]
    T: tuple[float, float]
    p: tuple[float, float]


class UsersEquation:
    """A pytree of its attributes, one of which is a function. So is every subclass."""

    range: Range | None = None

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        register(cls)  # only now, so that a subclass may have registered itself
        return super().__new__(cls)

    def __repr__(self) -> str:
        parts = (getattr(x, "__name__", None) or repr(x) for x in vars(self).values())
        return f"{type(self).__name__}({', '.join(parts)})"

    def tree_flatten_with_keys(self) -> tuple[list[tuple[Any, Any]], Any]:
        """Part of JAX's pytree protocol."""
        children, fixed = {}, {}
        for name, value in vars(self).items():
            if isinstance(value, types.MethodType) and value.__self__ is self:
                fixed[name] = _Method(value.__func__)
            elif name == "params":
                children[name] = value
            elif _is_fixed(value) and jax.tree_util.all_leaves([value]):
                fixed[name] = value
            else:  # such as a network, whose activations are no business of `jax.grad`
                children[name] = jax.tree.map(lambda x: _Fixed(x) if _is_fixed(x) else x, value)
        keyed = [(jax.tree_util.GetAttrKey(name), child) for name, child in children.items()]
        return keyed, (tuple(children), tuple(fixed.items()))

    @classmethod
    def tree_unflatten(cls, layout: Any, children: Any) -> Self:
        """Part of JAX's pytree protocol."""
        new, (names, fixed) = object.__new__(cls), layout
        for name, value in fixed:
            own = isinstance(value, _Method)
            vars(new)[name] = types.MethodType(value.function, new) if own else value
        for name, child in zip(names, children, strict=True):
            vars(new)[name] = child if name == "params" else _unwrapped(child)
        return new

    def _bound(self, name: str, arguments: int = 3) -> Bound:
        function = getattr(self, name, None)
        if not callable(function):
            raise TypeError(
                f"this {type(self).__name__} has no `{name}`: pass one to "
                "`super().__init__`, or define it as a method"
            )
        if isinstance(function, types.MethodType):  # so that the owner's arrays are traced
            function = jax.tree_util.Partial(function.__func__, function.__self__)
        return Bound.of(function, getattr(self, "params", None), arguments)


class EquationOfState(UsersEquation):
    """An equation of state of seawater, given by its specific enthalpy.

    Pass it as `eos=` and every property follows by automatic differentiation. It is a pytree
    whose leaves are those of `params`, and of `enthalpy` if that is a pytree too (an equinox
    Module, say), so gradients reach them. So are the attributes of a subclass.

    Parameters
    ----------
    enthalpy : callable
        `enthalpy(SA, CT, p, params)` in J/kg, with SA in g/kg, CT in degC and p in dbar. It is
        called on scalars. Define it once: a new function object means a new compilation.
    params : pytree, optional
        Everything that you may want to vary or differentiate. Arrays and floats are traced.
        Other leaves (ints, strings, functions, plain objects) are compiled in, and compiled
        anew when they change.
    """

    __module__ = "teos_jax"
    variables: tuple[str, str] = ("SA", "CT")

    def __init__(self, enthalpy: Callable[[Array, Array, Array, Any], Array], params: Any = None):
        if not callable(enthalpy):
            raise TypeError(f"enthalpy must be a function of (SA, CT, p, params): {enthalpy!r}")
        self.enthalpy = enthalpy
        self.params = params


class Published:
    """A built-in equation: a pytree without leaves, known and pickled by its public name."""

    def __init__(self, name: str, potential: Any, fitted: Range | None = None):
        self._name, self._potential, self.range = name, potential, fitted
        self.__module__ = name.rpartition(".")[0]
        register(type(self))

    def __repr__(self) -> str:
        return self._name

    def __reduce__(self) -> str:
        return self._name.rpartition(".")[2]

    def tree_flatten_with_keys(self) -> tuple[list[tuple[Any, Any]], Any]:
        """Part of JAX's pytree protocol."""
        return [], self

    @classmethod
    def tree_unflatten(cls, layout: Any, children: Any) -> Any:
        """Part of JAX's pytree protocol."""
        return layout


class BuiltIn(Published, EquationOfState):
    """A published enthalpy h(SA, CT, p)."""

    def __init__(self, name: str, potential: Potential, fitted: Range):
        Published.__init__(self, name, potential, fitted)
        EquationOfState.__init__(self, self._as_potential)

    def _as_potential(self, SA: Array, CT: Array, p: Array, params: Any = None) -> Array:
        """Pickles of `eos.enthalpy` hold this method's name."""
        return self._potential.enthalpy(*alike(SA, CT, p))


def as_coefficient(x: Any) -> Any:
    """A real number, which JAX will trace. A tensor with a gradient stays itself, and so live."""
    return x if getattr(x, "requires_grad", False) else 1.0 * x


def alike(*values: Any) -> Sequence[Array]:
    """Arrays of one shape and floating dtype, as a potential expects."""
    return jnp.broadcast_arrays(*promote([jnp.asarray(x) for x in values]))


def potential_of(eos: Any) -> Potential:
    """The potential that an `EquationOfState` stands for."""
    if not isinstance(eos, EquationOfState):
        raise TypeError(
            f"eos must be an EquationOfState such as teos_jax.EXACT, got {eos!r}. An equation in "
            "a model's own variables, such as Practical Salinity and potential temperature, goes "
            "to the functions of teos_jax.models, and one in height to teos_jax.boussinesq."
        )
    return eos._potential if isinstance(eos, BuiltIn) else SuppliedEnthalpy(eos._bound("enthalpy"))


def check_closures(potential: Any, dtype: Any) -> None:
    """Raise if a user's function closes over a traced value."""
    for part in jax.tree.leaves(potential, is_leaf=lambda x: isinstance(x, Bound)):
        if isinstance(part, Bound):
            part.check(dtype)


@dataclass(frozen=True)
class _Method:
    function: Any


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Fixed:
    value: Any


def _is_fixed(leaf: Any) -> bool:
    return callable(leaf) or isinstance(leaf, str)


def _unwrapped(tree: Any) -> Any:
    def is_wrapped(x: Any) -> bool:
        return isinstance(x, _Fixed)

    return jax.tree.map(lambda x: x.value if is_wrapped(x) else x, tree, is_leaf=is_wrapped)


def register(cls: Any) -> None:
    """Make a class a pytree that `jax.export` can store, once."""
    if cls in _registered:
        return
    _registered.add(cls)
    with suppress(ValueError):  # it has registered itself
        jax.tree_util.register_pytree_with_keys_class(cls)
        jax.export.register_pytree_node_serialization(
            cls,
            serialized_name=f"{cls.__module__}.{cls.__qualname__}",
            serialize_auxdata=_serialise,
            deserialize_auxdata=_deserialise,
        )


def _serialise(layout: Any) -> bytes:
    """For `jax.export`, which holds a function by its name as pickle does."""
    if isinstance(layout, Published):
        return json.dumps({"published": repr(layout).rsplit(".", 1)}).encode()
    names, fixed = layout
    paths: dict[str, Any] = {}
    for name, value in fixed:
        if isinstance(value, str):
            paths[name] = value
            continue
        paths[name] = [getattr(value, key, "<none>") for key in ("__module__", "__qualname__")]
        if "<" in "".join(paths[name]):
            raise TypeError(
                f"jax.export can store an equation of state only if its `{name}` is a function at "
                "the top level of a module. Build it inside the exported function, from `params`."
            )
    return json.dumps({"children": names, "functions": paths}).encode()


def _deserialise(stored: bytes) -> Any:
    def find(module: str, name: str) -> Any:
        return reduce(getattr, name.split("."), importlib.import_module(module))

    layout = json.loads(bytes(stored))
    if "published" in layout:
        return find(*layout["published"])
    fixed = ((k, v if isinstance(v, str) else find(*v)) for k, v in layout["functions"].items())
    return tuple(layout["children"]), tuple(fixed)


register(EquationOfState)
