"""What an `Ocean` is in PyTorch, but for its methods' programs. Dynamo traces this code."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import torch
from torch import Tensor

from teos_jax._boundary.geometry import FACTS, OF_THE_MAP, SURVEY, Geometry, Method
from teos_jax._boundary.maps import doubts_of
from teos_jax.torch._runtime.arguments import as_tensor, common_device, from_array, tensors
from teos_jax.torch._runtime.holdings import Holdings, is_number
from teos_jax.torch._runtime.memories import Memory, recalled
from teos_jax.torch._runtime.modes import are_computed, are_concrete


def _attribute(name: str) -> Any:
    return property(lambda self: self._holdings.handed_out(name))


class OceanModule(torch.nn.Module):
    """It has no buffers, since PyTorch's users and tools write into those. See `Holdings`."""

    _limits: ClassVar[Mapping[str, tuple[float, float]]]
    _rules: ClassVar[tuple[str, ...]]
    _is_in_height: bool
    _holdings: Holdings
    _memories: dict[str, Memory]
    _doubts: Mapping[str, str]
    _is_unbroken = False

    dz, wet, draft, lon, lat = map(_attribute, ("dz", "wet", "draft", "lon", "lat"))
    rho0, cp, g, land = map(_attribute, ("rho0", "cp", "g", "land"))

    @property
    def rule(self) -> str | None:
        """How the model turns depth into pressure."""
        return self._settings["rule"]

    @property
    def depth(self) -> Tensor:
        """That of each level in metres, as it was given or else at the middles of the layers."""
        return self._geometry().as_given("depth").clone()

    @property
    def p(self) -> Tensor:
        """The sea pressure of each level in dbar, as it was given or else by the rule."""
        return self._geometry().as_given("p").clone()

    @property
    def area(self) -> Tensor | None:
        """That of each column in m^2, as it was given or else from a 1-D `lon` and `lat`."""
        if "area" in self._doubts and self._holdings.handed_out("area") is None:
            raise ValueError(self._doubts["area"])
        found = self._geometry(derived=self._live_map()).as_given("area")
        return None if found is None else found.clone()

    def replace(self, **changes: Any) -> Any:
        """A copy with some arguments changed. A depth or a pressure that was given stays so."""
        given = {**self._holdings.arguments(replaced=tuple(changes)), **self._settings, **changes}
        if self._holdings.has_a_live_map() or [name for name in OF_THE_MAP if name in changes]:
            return type(self)(**given)
        new = type(self)(**{**given, "lon": None, "lat": None})
        new._holdings, new._doubts = new._holdings.with_the_map_of(self._holdings), self._doubts
        return new

    def extra_repr(self) -> str:
        settings = (f"{name}={x!r}" for name, x in self._settings.items())
        return ", ".join([str(tuple(self._holdings.owned["wet"].shape)), *settings])

    def __getstate__(self) -> dict[str, Any]:
        """Only the arguments are stored, so that a later release may survey in another way."""
        return {**self._holdings.arguments(), **self._settings}

    def __setstate__(self, given: dict[str, Any]) -> None:
        type(self).__init__(self, **given)

    def _apply(self, fn: Callable[[Tensor], Tensor], recurse: bool = True) -> Any:
        """What `.to()` and its kin call."""
        self._holdings, self._memories = self._holdings.converted(fn), {}
        if torch.__future__.get_overwrite_module_params_on_conversion():
            self._lose_parameters("a conversion")
        return self

    def _load_from_state_dict(self, state: Any, prefix: str, metadata: Any, *others: Any) -> None:
        super()._load_from_state_dict(state, prefix, metadata, *others)
        is_swapped = torch.__future__.get_swap_module_params_on_conversion()
        if metadata.get("assign_to_params_buffers") and not is_swapped:
            self._lose_parameters("load_state_dict(assign=True)")

    def _lose_parameters(self, cause: str) -> None:
        """The model has put new objects in the place of its Parameters, which we cannot see."""
        given = [*self._holdings.live.items(), *(("eos", x) for x in self._coefficients())]
        names = [name for name, x in given if isinstance(x, torch.nn.Parameter)]
        self._holdings = self._holdings.without(names, f"{cause} replaced the model's Parameters")

    def _coefficients(self) -> Sequence[Any]:
        """Those of its equation. In a written module they are constants."""
        return ()

    def _run(
        self, name: str, options: Sequence[Any], inputs: Sequence[Any], memory: Memory | None
    ) -> Sequence[Tensor]:
        """A method's program, on its inputs as (batch, rows, *columns), or None if not given."""
        raise NotImplementedError

    def _p_from_depth(self, depth: Tensor, *, rule: str, rho0: Tensor, g: Tensor) -> Tensor:
        raise NotImplementedError

    def _build(self, given: dict[str, Any], settings: dict[str, Any]) -> None:
        super().__init__()
        if settings["rule"] is not None and settings["rule"] not in self._rules:
            raise ValueError(f"rule must be one of {self._rules}, got {settings['rule']!r}")
        self._settings, self._holdings, self._memories = settings, Holdings.of(given), {}
        geometry = self._geometry()
        geometry.check_shapes()
        if are_concrete(list(geometry.arrays.values())):
            for name in sorted(given.keys() & self._limits.keys()):
                geometry.check_values(name)
        found, self._doubts = self._surveyed_map()
        if not self._holdings.has_a_live_map():
            self._holdings = self._holdings.having(found)
        if not self._holdings.live:
            self._holdings = self._holdings.having(self._facts())

    def _facts(self) -> dict[str, Tensor]:
        with torch.no_grad():
            found = self._aligned_call(self._geometry(), SURVEY, (), {}, None)
        return dict(zip(FACTS, found, strict=True))

    def _surveyed_map(self) -> tuple[dict[str, Tensor], dict[str, str]]:
        """The facts, in float64 if the device has it, and the doubts if values can be read."""
        geometry = self._geometry()._replace(arrays=self._holdings.for_the_map())
        found = geometry.surveyed_map(torch)
        can_refuse = bool(found) and are_concrete(list(found.values()))
        return found, doubts_of(found, geometry.is_sea) if can_refuse else {}

    def _live_map(self) -> dict[str, Tensor]:
        return self._surveyed_map()[0] if self._holdings.has_a_live_map() else {}

    def _geometry(self, dtype: Any = None, derived: Mapping[str, Tensor] = {}) -> Geometry:
        """By default in the precision of the layers."""
        holdings = self._holdings
        given = {**holdings.numbers, **holdings.tensors(), **derived}
        dtype = holdings.precision() if dtype is None else dtype
        arrays = {
            name: x if _is_discrete(name, x) else as_tensor(x, dtype, holdings.device())
            for name, x in given.items()
        }
        settings = self.rule, self._is_in_height, self._limits
        return Geometry(arrays, *settings, torch, self._p_from_depth, self._is_unbroken)

    def _current_geometry(self, dtype: Any) -> Geometry:
        """With its facts, which may have changed since the last call if any array is live."""
        derived = {**self._facts(), **self._live_map()} if self._holdings.live else {}
        return self._geometry(dtype, derived)

    def _call(self, method: Method, options: Sequence[Any], given: dict[str, Any]) -> list[Tensor]:
        self._holdings.require_values()
        method.refuse(self._doubts)
        given = {
            name: _thickness(name, x) if name in method.oceans and x is not None else x
            for name, x in given.items()
        }
        own = {n: x if is_number(x) else from_array(n, x) for n, x in method.given(given).items()}
        self._check_order(method, own)
        placed = {name: x for name, x in given.items() if isinstance(x, Tensor)}
        device = common_device({**placed, "the Ocean": self._holdings.owned["wet"]})
        typed = {name: given[name] for name in method.fields if not is_number(given[name])}
        first: Any = tensors(typed or method.given(given) or {"dz": self.dz}, ())[0]
        memory = self._memory(method, options, own, first.dtype)
        geometry = self._current_geometry(first.dtype) if memory is None else memory.geometry
        own = {n: x for n, x in own.items() if memory is None or n not in memory.constant_inputs}
        own = {name: as_tensor(x, first.dtype, device) for name, x in own.items()}
        results = self._aligned_call(geometry, method, options, own, memory)
        return list(map(geometry.in_users_layout, results, method.results))

    def _memory(
        self, method: Method, options: Sequence[Any], own: dict[str, Any], dtype: Any
    ) -> Memory | None:
        """None under a transformation, or if any of the ocean's arrays is live."""
        holdings, moving = self._holdings, {n: x for n, x in own.items() if isinstance(x, Tensor)}
        if holdings.live or not are_computed([*holdings.owned.values(), *moving.values()]):
            return None
        numbers = {name: x for name, x in own.items() if name not in moving}

        def new() -> Memory:
            geometry = self._geometry(dtype)
            arrays = {name: as_tensor(x, dtype, holdings.device()) for name, x in numbers.items()}
            return Memory(geometry, geometry.arguments(method, arrays)[0], {})

        return recalled(self._memories, (method.name, options, numbers, dtype, *moving), new)

    def _check_order(self, method: Method, own: dict[str, Any]) -> None:
        """Only on the CPU: to read from another device would hold up every step."""
        for name, may_repeat in method.ordered:
            x, wet = own[name], self._holdings.owned["wet"]
            is_at_hand = isinstance(x, Tensor) and x.is_cpu and are_concrete([wet, x])
            if is_at_hand and (x.ndim == 1 or wet.is_cpu):
                sea = wet > 0 if wet.is_cpu else torch.ones((1, *wet.shape[1:])) > 0
                self._geometry()._replace(arrays={"wet": sea}).check_order(name, x, may_repeat)

    def _needed_rule(self, asker: str) -> str:
        if self.rule is None:
            raise ValueError(f"{asker} needs `rule`: give it to the Ocean")
        return self.rule

    def _aligned_call(
        self,
        geometry: Geometry,
        method: Method,
        options: Sequence[Any],
        own: dict[str, Any],
        memory: Memory | None,
    ) -> list[Tensor]:
        """What the batch or the columns share is not repeated, but for the first input."""
        arrays, batch = geometry.arguments(
            method, own, {} if memory is None else memory.constant_inputs
        )
        levels, *horizontal = geometry.shape
        first, position = next(iter(method.inputs.items()))
        rows = position.length(levels, 0)
        arrays[first] = arrays[first].expand(*batch, rows, *horizontal)

        def flat(x: Tensor) -> Tensor:
            axis = x.ndim - 1 - len(horizontal)
            x = x.expand(*batch, *x.shape[axis:]) if math.prod(x.shape[:axis]) != 1 else x
            axis = x.ndim - 1 - len(horizontal)
            across = x.shape[axis + 1 :]
            across = across if method.needs_neighbours else [math.prod(across)]
            return x.reshape(math.prod(x.shape[:axis]), x.shape[axis], *across)

        inputs = [flat(arrays[name]) if name in arrays else None for name in method.inputs]
        results = self._run(method.name, options, inputs, memory)
        return [
            y.reshape(*batch, *at.shape(y.shape[1], horizontal, keepdims=True))
            for y, at in zip(results, method.results, strict=True)
        ]


def _is_discrete(name: str, x: Any) -> bool:
    return name in FACTS or (isinstance(x, Tensor) and x.dtype == torch.bool)


def _thickness(name: str, ocean: Any) -> Tensor:
    if not isinstance(ocean, OceanModule):
        raise TypeError(f"{name} must be an Ocean, such as ocean.replace(dz=...)")
    return ocean._geometry().thickness()
