"""`models.Ocean`."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from math import nan
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from teos_jax._boundary import checks, methods, tuning
from teos_jax._boundary.boussinesq_equations import is_in_height
from teos_jax._boundary.definition import Definition
from teos_jax._boundary.equation_of_state import check_closures
from teos_jax._boundary.geometry import FACTS, HELD, OF_THE_MAP, SURVEY, Geometry, Method
from teos_jax._boundary.located import Located, located
from teos_jax._boundary.maps import MAP_FACTS, doubts_of
from teos_jax._boundary.meshes import Arrays
from teos_jax._boundary.model_equations import MODELS, variables_of
from teos_jax._boundary.registry import FUNCTIONS, METHODS
from teos_jax._numerics.arguments import as_numeric, is_concrete, promote, share_devices
from teos_jax._tables.constants import MODEL_DENSITY, MODEL_GRAVITY, cp0
from teos_jax._xla.compiling import jit
from teos_jax._xla.operation import usual_promotion

_ADVICE = "Pass its values as a plain array, with the levels first and from the top down."
# The rule, whether the equation is in height, and whether the ocean is known to be unbroken.
_Setting = tuple[str | None, bool, bool]


@jax.tree_util.register_pytree_with_keys_class
class Ocean:
    """A model's layers, land, equation and constants, stated and checked once.

    Each function of `models` is a method, less the arguments that the ocean holds, and with no
    `axis`. Other methods give sums, budgets and currents. A field is a number or ends in the shape
    of `wet`, and a surface field in its horizontal shape. Leading dimensions are a batch. Whatever
    a dry cell holds is ignored, and its gradient is zero. Whatever depends on a bad value in a wet
    cell is NaN. A result has the fields' dtype.

    It is immutable and a pytree. To differentiate in `dz`, or for layers that move, build it or
    call `replace` inside the function.

    Parameters
    ----------
    dz : array, m
        The thickness of each layer: a number, 1-D, or ending in the shape of `wet`.
    wet : array of bool
        True in water. Its shape is (level, *horizontal), with the levels from the top down.
    eos : Equation, EquationOfState or boussinesq.Equation
        The equation that the model was run with.
    rule : str, optional
        How the model turns depth into pressure, as in `p_from_depth`. An equation in height needs
        none.
    p : array, dbar, optional
        The sea pressure of each level, shaped as `dz` may be. It outranks `rule`.
    depth : array, m, optional
        The depth of each level, likewise. By default they are the middles of the layers.
    draft : array, m, optional
        The depth of the top of the first layer that has a thickness.
    lon, lat, area : array, optional
        Of each column, in degrees and m^2. On a map `lon` and `lat` may also be axes, such as
        `lon[None, :]` and `lat[:, None]`, or 1-D unless it is square. `area` then follows.
    rho0, cp, g : float, optional
        The model's density, heat capacity and gravitational acceleration.
    land : float, optional
        The result where there is no water. With 0, a loss needs no mask.
    """

    __module__ = "teos_jax.models"
    eos: Any
    rule: str | None
    _arrays: Arrays
    # Not in the pytree, whose structure must be the same for an ocean that is built inside `jit`.
    _is_unbroken = False
    _doubts: Mapping[str, str] = {}
    _exact: Mapping[str, Any] = {}  # `lon` and `lat` with all their digits, if they were concrete
    _sea: Any = None  # and which columns are wet, likewise

    def __init__(
        self,
        dz: Any,
        wet: Any,
        *,
        eos: Any,
        rule: str | None = None,
        p: Any = None,
        depth: Any = None,
        draft: Any = 0,
        lon: Any = None,
        lat: Any = None,
        area: Any = None,
        rho0: Any = MODEL_DENSITY,
        cp: Any = cp0,
        g: Any = MODEL_GRAVITY,
        land: Any = nan,
    ):
        given = {"dz": dz, "wet": wet, "draft": draft, "rho0": rho0, "cp": cp, "g": g, "land": land}
        optional = {"p": p, "depth": depth, "lon": lon, "lat": lat, "area": area}
        given |= {name: x for name, x in optional.items() if x is not None}
        check_settings(eos, rule)
        given = {name: as_numeric(name, x, _ADVICE) for name, x in given.items()}
        arrays = _checked(given)
        places = {name: given[name] for name in given.keys() & {"lon", "lat"}}
        exact = {name: np.array(x, float) for name, x in places.items() if is_concrete(x)}
        found, doubts = _surveyed_map(arrays, exact, given["wet"])
        arrays |= _surveyed(arrays) | found
        vars(self).update(eos=eos, rule=rule, _arrays=arrays, _doubts=doubts, _exact=exact)
        if exact and is_concrete(given["wet"]):
            vars(self).update(_sea=np.asarray(given["wet"]).any(0))
        if is_concrete(given["wet"]) and is_concrete(given["dz"]):
            layers = {name: np.asarray(given[name]) for name in ("wet", "dz")}
            vars(self).update(_is_unbroken=_geometry(layers, library=np).has_no_breaks())

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed. A depth or a pressure that was given stays so."""
        if changes.keys() & OF_THE_MAP:
            return type(self)(**self._given | changes)
        new = type(self)(**self._given | changes | {"lon": None, "lat": None})
        kept = self._arrays.keys() & {"lon", "lat", *MAP_FACTS}
        new._arrays.update({name: self._arrays[name] for name in kept})
        vars(new).update(_doubts=self._doubts, _exact=self._exact, _sea=self._sea)
        return new

    def locate(
        self, lon: Any, lat: Any, *, p: Any = None, depth: Any = None, record: Any = None
    ) -> Located:
        """Find observations once, for `found`, `sample(x)` and `observe(S, T)`.

        Parameters
        ----------
        lon, lat : array, degrees
            The positions, in any convention. They must be concrete. All arguments broadcast.
        p, depth : array, dbar or m, optional
            An instrument's sea pressure, or its depth. With neither, it samples surface fields.
        record : array, optional
            A fractional index along the axis in front of a field's own. It must be concrete.
        """
        geometry = _geometry(self._arrays)
        geometry.require_a_map("locate", self._doubts)
        map_ = {name: self._given[name] for name in ("lon", "lat")}
        if not all(map(is_concrete, map_.values())):
            raise TypeError("locate needs the Ocean's lon and lat to be concrete: close over it")
        sea = self.wet.any(0) if self._sea is None else self._sea
        sea = np.asarray(sea) if is_concrete(sea) else np.ones(sea.shape, bool)
        map_ = jax.device_get(map_) | {"wet": sea[None]}
        given = {"lon": lon, "lat": lat, "p": p, "depth": depth, "record": record}
        return located(geometry, map_, variables_of(self.eos), given)

    @property
    def depth(self) -> Array:
        """That of each level in metres, as it was given or else at the middles of the layers."""
        return _geometry(self._arrays, *self._setting).as_given("depth")

    @property
    def p(self) -> Array:
        """The sea pressure of each level in dbar, as it was given or else by the rule."""
        return _geometry(self._arrays, *self._setting).as_given("p")

    @property
    def area(self) -> Array | None:
        """That of each column in m^2, as it was given or else from a 1-D `lon` and `lat`."""
        if "area" not in self._arrays and "area" in self._doubts:
            raise ValueError(self._doubts["area"])
        return _geometry(self._arrays).as_given("area")

    def __getattr__(self, name: str) -> Any:
        if name not in HELD or "_arrays" not in vars(self):
            raise AttributeError(f"an Ocean has no attribute {name!r}")
        return self._arrays.get(name)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"an Ocean cannot be changed: use ocean.replace({name}=...)")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("an Ocean cannot be changed")

    def __repr__(self) -> str:
        return f"Ocean({getattr(self.wet, 'shape', '?')}, eos={self.eos!r}, rule={self.rule!r})"

    def __getstate__(self) -> dict[str, Any]:
        """Only the arguments are stored, so that a later release may survey in another way."""
        return {n: np.asarray(x) if n in HELD else x for n, x in self._given.items()}

    def __setstate__(self, given: dict[str, Any]) -> None:
        Ocean.__init__(self, **given)

    def tree_flatten_with_keys(self) -> tuple[list[tuple[Any, Any]], Any]:
        """Part of JAX's pytree protocol."""
        names = tuple(sorted(self._arrays))
        children = {"eos": self.eos} | {name: self._arrays[name] for name in names}
        return [(jax.tree_util.GetAttrKey(k), x) for k, x in children.items()], (self.rule, names)

    @classmethod
    def tree_unflatten(cls, layout: Any, children: Any) -> Self:
        """Part of JAX's pytree protocol."""
        new, (rule, names), (eos, *arrays) = object.__new__(cls), layout, children
        vars(new).update(eos=eos, rule=rule, _arrays=dict(zip(names, arrays, strict=True)))
        return new

    @property
    def _given(self) -> dict[str, Any]:
        arrays = {name: x for name, x in self._arrays.items() if name in HELD}
        return arrays | dict(self._exact) | {"eos": self.eos, "rule": self.rule}

    @property
    def _setting(self) -> _Setting:
        return self.rule, is_in_height(self.eos), self._is_unbroken


def check_settings(eos: Any, rule: str | None) -> None:
    """Raise for an equation or a rule that `models` does not have."""
    MODELS.potential(eos)
    if rule is not None:
        checks.static_options(FUNCTIONS["models.p_from_depth"]._definition, {"rule": rule})


def add_methods(definitions: Iterable[Definition]) -> None:
    """Give `Ocean` a method for each of these."""
    for definition in definitions:
        METHODS[definition.name] = definition
        setattr(Ocean, definition.name, _as_method(definition))


def _as_method(definition: Definition) -> Callable[..., Any]:
    public, method = methods.as_method(definition), methods.method_of(definition)

    def wrapper(self: Ocean, /, *args: Any, **kwargs: Any) -> Any:
        arguments = public.bind(args, kwargs)
        if "rule" in public.options and self.rule is None:
            raise ValueError(f"{definition.name} needs `rule`: give it to the Ocean")
        options = checks.static_options(public, arguments | {"rule": self.rule})
        given = method.given({name: arguments[name] for name in method.own})
        own = {
            name: _thickness(name, x) if name in method.oceans else as_numeric(name, x, _ADVICE)
            for name, x in given.items()
        }
        method.refuse(self._doubts)
        _check_call(method, self._arrays["wet"], own)
        eos = checks.potential(definition, {"eos": self.eos})
        return definition.packed(
            _compiled(definition, options, self._setting)(eos, self._arrays, own)
        )

    published: Any = public.publish(wrapper, Ocean.__module__)
    first = inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)
    published.__signature__ = inspect.Signature([first, *public.signature.parameters.values()])
    published.__qualname__ = f"Ocean.{definition.name}"
    return published


def _thickness(name: str, ocean: Any) -> Array:
    if not isinstance(ocean, Ocean):
        raise TypeError(f"{name} must be an Ocean, such as ocean.replace(dz=...)")
    return _geometry(ocean._arrays).thickness()


def _check_call(method: Method, wet: Any, own: dict[str, Any]) -> None:
    if method.needs_other_columns and jax.typeof(wet).manual_axis_type.varying:
        raise ValueError(
            f"{method.name} needs all the columns, but shard_map has split the ocean among "
            "devices. Call it outside shard_map, on the sharded arrays."
        )
    for name, may_repeat in method.ordered:
        if is_concrete(own[name]) and (is_concrete(wet) or np.ndim(own[name]) == 1):
            sea = np.asarray(wet) if is_concrete(wet) else np.ones((1, *wet.shape[1:]), bool)
            _geometry({"wet": sea}).check_order(name, np.asarray(own[name]), may_repeat)


@cache
def _compiled(definition: Definition, options: checks.Options, setting: _Setting) -> Any:
    method, kernel = methods.method_of(definition), methods.kernel(definition, options)
    if tuning.vmaps_over_batch(definition) and jax.device_count() == 1:
        kernel = partial(methods.vmapped_over_batch, kernel)

    @usual_promotion()
    def run(eos: Any, held: Arrays, own: Arrays) -> list[Array]:
        typed = [own[name] for name in method.fields if not own[name].weak_type]
        dtype = promote(typed or [*own.values()] or [held["dz"]])[0].dtype
        check_closures(eos, dtype)
        held, own = (_in_precision(x, dtype) for x in (held, own))
        results = _aligned_call(method, partial(kernel, eos), held, own, setting, eos)
        return list(map(_geometry(held).in_users_layout, results, method.results))

    run.__name__ = definition.name
    return jit(run)


@jit
@usual_promotion()
def _surveyed(held: Arrays) -> Arrays:
    held = _in_precision(held, promote([held["dz"]])[0].dtype)
    facts = _aligned_call(SURVEY, partial(methods.survey, None), held, {}, (None, False, False))
    return dict(zip(FACTS, facts, strict=True))


def _surveyed_map(arrays: Arrays, exact: Any, wet: Any) -> tuple[Arrays, dict[str, str]]:
    """The facts and the doubts. NumPy works out in float64 all that it can."""
    if len(exact) == 2 and is_concrete(wet):
        geometry = _geometry(arrays | exact | {"wet": np.asarray(wet)}, library=np)
        found = geometry.surveyed_map(np)
        return jax.tree.map(jnp.asarray, found), found and doubts_of(found, geometry.is_sea)
    if len(exact) == 2:
        return jax.tree.map(jnp.asarray, _geometry(arrays | exact).surveyed_map(np)), {}
    return _geometry(arrays).surveyed_map(jnp), {}


def _aligned_call(
    method: Method, kernel: Any, held: Arrays, own: Arrays, setting: _Setting, eos: Any = None
) -> list[Array]:
    arrays, batch = _geometry(held, *setting).arguments(method, own)
    rank = len(batch) + held["wet"].ndim
    alike = share_devices([jnp.expand_dims(x, range(rank - x.ndim)) for x in arrays.values()], eos)
    return kernel(dict(zip(arrays, alike, strict=True)), len(batch))


def _geometry(
    arrays: Any,
    rule: str | None = None,
    in_height: bool = False,
    unbroken: bool = False,
    library: Any = jnp,
) -> Geometry:
    p_from_depth = FUNCTIONS["models.p_from_depth"]
    return Geometry(arrays, rule, in_height, methods.LIMITS, library, p_from_depth, unbroken)


def _in_precision(arrays: Arrays, dtype: Any) -> Arrays:
    return {n: x if x.dtype == bool or n in FACTS else x.astype(dtype) for n, x in arrays.items()}


def _checked(given: dict[str, Any]) -> Arrays:
    """Copies on the device, of arrays that fit each other. Values are checked if they are known."""
    if getattr(given["wet"], "dtype", None) != np.dtype(bool):
        raise TypeError("wet must be an array of booleans, such as `mask > 0` or `np.isfinite(S)`")
    arrays = {
        n: jnp.array(x, None if n == "wet" else jnp.result_type(x, float)) for n, x in given.items()
    }
    _geometry(arrays).check_shapes()
    known = {n: np.asarray(x) for n, x in given.items() if is_concrete(x)}
    if "wet" not in known:  # a number is wrong wherever the water may be
        known = {name: x for name, x in known.items() if not x.ndim} | {"wet": np.ones(1, bool)}
    for name in sorted(known.keys() & methods.LIMITS.keys()):
        _geometry(known, library=np).check_values(name)
    return arrays
