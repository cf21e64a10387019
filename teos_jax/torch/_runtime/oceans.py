"""What an `Ocean` is in PyTorch, but for its methods' programs. Dynamo traces this code."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import torch
from torch import Tensor

from teos_jax._boundary.geometry import FACTS, HELD, SURVEY, Geometry, Method
from teos_jax.torch._runtime.arguments import as_tensor, common_device, from_array, tensors
from teos_jax.torch._runtime.memories import Memories, Memory
from teos_jax.torch._runtime.modes import are_plain, is_traced


def _held(name: str) -> Any:
    return property(lambda self: self._array(name))


class OceanModule(torch.nn.Module):
    """Arrays are buffers, under private names. Numbers stay numbers."""

    _limits: ClassVar[Mapping[str, tuple[float, float]]]
    _rules: ClassVar[tuple[str, ...]]
    _is_in_height: bool
    _wet: Tensor
    _is_unbroken = False

    dz, wet, draft, lon, lat = map(_held, ("dz", "wet", "draft", "lon", "lat"))
    rho0, cp, g, land = map(_held, ("rho0", "cp", "g", "land"))

    @property
    def rule(self) -> str | None:
        """How the model turns depth into pressure."""
        return self._settings["rule"]

    @property
    def depth(self) -> Tensor:
        """That of each level in metres, as it was given or else at the middles of the layers."""
        return self._geometry(self._precision()).as_given("depth")

    @property
    def p(self) -> Tensor:
        """The sea pressure of each level in dbar, as it was given or else by the rule."""
        return self._geometry(self._precision()).as_given("p")

    @property
    def area(self) -> Tensor | None:
        """That of each column in m^2, as it was given or else from a 1-D `lon` and `lat`."""
        return self._geometry(self._precision()).as_given("area")

    def replace(self, **changes: Any) -> Any:
        """A copy with some arguments changed. A depth or a pressure that was given stays so."""
        return type(self)(**{**self.__getstate__(), **changes})

    def extra_repr(self) -> str:
        settings = (f"{name}={x!r}" for name, x in self._settings.items())
        return ", ".join([str(tuple(self.wet.shape)), *settings])

    def __getstate__(self) -> dict[str, Any]:
        """Only the arguments are stored, so that a later release may survey in another way."""
        return {**{n: x for n, x in self._arrays().items() if n in HELD}, **self._settings}

    def __setstate__(self, given: dict[str, Any]) -> None:
        type(self).__init__(self, **given)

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
        device = common_device({n: x for n, x in given.items() if isinstance(x, Tensor)})
        self._settings, self._memories = settings, Memories()
        self._numbers = {n: float(x) for n, x in given.items() if n != "wet" and _is_number(x)}
        self._names = tuple(name for name in given if name not in self._numbers)
        for name in self._names:
            own = _mask(given[name]) if name == "wet" else _geometric(name, given[name])
            self._hold(name, own.to(device))
        geometry = self._geometry(self._precision())
        geometry.check_shapes()
        if are_concrete(list(geometry.arrays.values())):
            for name in sorted(given.keys() & self._limits.keys()):
                geometry.check_values(name)
        with torch.no_grad():
            facts = self._aligned_call(geometry, SURVEY, (), {}, None)
        found = dict(zip(FACTS, facts, strict=True))
        found.update(geometry._replace(arrays=self._tensors()).measured())
        for name, x in found.items():
            self._hold(name, x)
        self._names = (*self._names, *found)

    def _hold(self, name: str, x: Tensor) -> None:
        """Masks are held as bytes, which Inductor reads six times as fast as booleans on a CPU."""
        own = x.to(torch.uint8) if x.dtype == torch.bool else x
        self.register_buffer(f"_{name}", own, persistent=False)

    def _call(self, method: Method, options: Sequence[Any], given: dict[str, Any]) -> list[Tensor]:
        given = {
            name: _thickness(name, x) if name in method.oceans and x is not None else x
            for name, x in given.items()
        }
        own = {n: x if _is_number(x) else from_array(n, x) for n, x in method.given(given).items()}
        self._check_order(method, own)
        placed = {name: x for name, x in given.items() if isinstance(x, Tensor)}
        device = common_device({**placed, "the Ocean": self._wet})
        typed = {name: given[name] for name in method.fields if not _is_number(given[name])}
        first: Any = tensors(typed or method.given(given) or {"dz": self.dz}, ())[0]
        memory = self._memory(method, options, own, first.dtype)
        geometry = self._geometry(first.dtype) if memory is None else memory.geometry
        own = {n: x for n, x in own.items() if memory is None or n not in memory.constant_inputs}
        own = {name: as_tensor(x, first.dtype, device) for name, x in own.items()}
        results = self._aligned_call(geometry, method, options, own, memory)
        return list(map(geometry.in_users_layout, results, method.results))

    def _memory(
        self, method: Method, options: Sequence[Any], own: dict[str, Any], dtype: Any
    ) -> Memory | None:
        """None under a transformation, or if the ocean's own arrays have a gradient."""
        buffers = [getattr(self, f"_{name}") for name in self._names]
        moving = {name: x for name, x in own.items() if isinstance(x, Tensor)}
        if not _are_computed([*buffers, *moving.values()]) or any(x.requires_grad for x in buffers):
            return None
        numbers = {name: x for name, x in own.items() if name not in moving}

        def new() -> Memory:
            geometry = self._geometry(dtype)
            constant_inputs = {
                name: as_tensor(x, dtype, self._wet.device) for name, x in numbers.items()
            }
            return Memory(geometry, geometry.arguments(method, constant_inputs)[0], {})

        call = repr((method.name, options, numbers, dtype, *moving))
        return self._memories.of(call, buffers, new)

    def _check_order(self, method: Method, own: dict[str, Any]) -> None:
        """Only on the CPU: to read from another device would hold up every step."""
        for name, may_repeat in method.ordered:
            x = own[name]
            if isinstance(x, Tensor) and x.is_cpu and are_concrete([self.wet, x]):
                wet = self.wet if self.wet.is_cpu else torch.ones((1, *self.wet.shape[1:])) > 0
                if x.ndim == 1 or self.wet.is_cpu:
                    geometry = self._geometry(self._precision())._replace(arrays={"wet": wet})
                    geometry.check_order(name, x, may_repeat)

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

    def _array(self, name: str) -> Any:
        if name in self._names:
            return _as_given(getattr(self, f"_{name}"))
        return self._numbers.get(name)

    def _arrays(self) -> dict[str, Any]:
        return {**self._tensors(), **self._numbers}

    def _tensors(self) -> dict[str, Tensor]:
        return {name: self._array(name) for name in self._names}

    def _precision(self) -> Any:
        return torch.get_default_dtype() if _is_number(self.dz) else self.dz.dtype

    def _geometry(self, dtype: Any) -> Geometry:
        arrays = {
            name: x if name == "wet" or name in FACTS else as_tensor(x, dtype, self._wet.device)
            for name, x in self._arrays().items()
        }
        settings = self.rule, self._is_in_height, self._limits
        return Geometry(arrays, *settings, torch, self._p_from_depth, self._is_unbroken)

    def _apply(self, fn: Callable[[Tensor], Tensor], recurse: bool = True) -> Any:
        """A model that is cast to 16 bits must not take its depths along."""

        def moved(x: Tensor) -> Tensor:
            y = fn(x)
            if x.is_floating_point() and y.dtype in (torch.float16, torch.bfloat16):
                return x.to(y.device, torch.float32)
            return y if x.is_floating_point() or y.dtype == x.dtype else x.to(y.device)

        self._memories = Memories()  # which would hold on to the old device
        return super()._apply(moved, recurse)


def _as_given(x: Tensor) -> Tensor:
    if x.dtype != torch.uint8:
        return x
    return x.view(torch.bool) if _are_computed([x]) else x.float() > 0


def _thickness(name: str, ocean: Any) -> Tensor:
    if not isinstance(ocean, OceanModule):
        raise TypeError(f"{name} must be an Ocean, such as ocean.replace(dz=...)")
    return ocean._geometry(ocean._precision()).thickness()


def _is_number(x: Any) -> bool:
    return isinstance(x, (int, float))


def _mask(wet: Any) -> Tensor:
    wet = torch.tensor(wet) if isinstance(wet, (list, tuple)) else wet
    if str(getattr(wet, "dtype", None)) not in ("bool", "torch.bool"):
        raise TypeError("wet must be an array of booleans, such as `mask > 0` or `S.isfinite()`")
    return from_array("wet", wet).to(torch.bool, copy=True)


def _geometric(name: str, value: Any) -> Tensor:
    """A copy, unless it has a gradient: an optimiser may then change it in place."""
    x = from_array(name, value)
    return x.to(
        torch.float64 if x.dtype == torch.float64 else torch.float32, copy=not x.requires_grad
    )


def are_concrete(arrays: Sequence[Tensor]) -> bool:
    """Whether their values are at hand."""
    return _are_computed(arrays) and not arrays[0].is_meta


def _are_computed(arrays: Sequence[Tensor]) -> bool:
    return not torch.compiler.is_compiling() and not is_traced() and are_plain(arrays)
