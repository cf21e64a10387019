"""The arrays of an `Ocean` in PyTorch. Dynamo traces this code."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor

from teos_jax._boundary.geometry import HELD, OF_THE_MAP
from teos_jax._boundary.maps import MAP_FACTS
from teos_jax.torch._runtime.arguments import common_device, from_array
from teos_jax.torch._runtime.modes import are_computed

_WITHOUT_FLOAT64 = "mps"
_POSITIONS = "lon", "lat"


class Holdings(NamedTuple):
    """An argument with a gradient is live. The others are copied in, and handed out as copies."""

    numbers: dict[str, float]
    # The copies, and what was worked out from them alone. Masks are bytes, which
    # Inductor reads six times as fast as booleans on a CPU.
    owned: dict[str, Tensor]
    live: dict[str, Tensor]  # the caller's own objects, which an optimiser or a cast may change
    lost: dict[str, str]  # the arguments whose values are no longer to be had, and why

    @staticmethod
    def of(given: Mapping[str, Any]) -> "Holdings":
        """Those of a new ocean."""
        placed = {name: x for name, x in given.items() if isinstance(x, Tensor)}
        device = common_device({n: x for n, x in placed.items() if not x.requires_grad} or placed)
        numbers = {n: float(x) for n, x in given.items() if n != "wet" and is_number(x)}
        arrays = {n: from_array(n, x) for n, x in given.items() if n != "wet" and n not in numbers}
        live = {name: x for name, x in arrays.items() if x.requires_grad}
        owned = {
            name: x.to(device, precision_on(x.dtype, device), copy=True)
            for name, x in arrays.items()
            if name not in live
        }
        owned["wet"] = _mask(given["wet"]).to(device, torch.uint8, copy=True)
        return Holdings(numbers, owned, live, {})

    def device(self) -> Any:
        """Where the methods run."""
        return self.owned["wet"].device

    def precision(self) -> Any:
        """That of the layers."""
        dz = {**self.owned, **self.live}.get("dz")
        return torch.get_default_dtype() if dz is None else precision_on(dz.dtype, self.device())

    def tensors(self) -> dict[str, Tensor]:
        """As they now are, on one device. They are not for the caller to see."""
        self.require_values()
        device = self.device()
        live = {name: x.to(device, precision_on(x.dtype, device)) for name, x in self.live.items()}
        return {**{name: _unpacked(x) for name, x in self.owned.items()}, **live}

    def has_a_live_map(self) -> bool:
        """Whether its positions may change."""
        return "lon" in self.live or "lat" in self.live

    def for_the_map(self) -> dict[str, Any]:
        """What a map follows from, with its positions in the best precision of the device."""
        best = precision_on(torch.float64, self.device())
        found = {name: x for name, x in self.tensors().items() if name in OF_THE_MAP}
        found = {name: x.to(best) if name in _POSITIONS else x for name, x in found.items()}
        return {**found, "area": None} if "area" in self.numbers else found

    def with_the_map_of(self, other: "Holdings") -> "Holdings":
        """With its positions, and all that follows from them."""
        kept = {n: x for n, x in other.owned.items() if n in _POSITIONS or n in MAP_FACTS}
        numbers = {name: x for name, x in other.numbers.items() if name in _POSITIONS}
        return Holdings({**self.numbers, **numbers}, {**self.owned, **kept}, self.live, self.lost)

    def handed_out(self, name: str) -> Any:
        """An argument, or None if it was not given."""
        self.require_values([other for other in self.lost if other != name])
        if name in self.owned:
            return _unpacked(self.owned[name]).clone()
        return self.live[name] if name in self.live else self.numbers.get(name)

    def arguments(self, replaced: Sequence[str] = ()) -> dict[str, Any]:
        """Those from which to build another ocean, with others in the place of some."""
        self.require_values(replaced)
        owned = {name: _unpacked(x) for name, x in self.owned.items() if name in HELD}
        return {**self.numbers, **owned, **self.live}

    def having(self, derived: Mapping[str, Tensor]) -> "Holdings":
        """With what has been worked out."""
        packed = {n: x.to(torch.uint8) if x.dtype == torch.bool else x for n, x in derived.items()}
        return Holdings(self.numbers, {**self.owned, **packed}, self.live, self.lost)

    def without(self, names: Sequence[str], cause: str) -> "Holdings":
        """Every method then refuses, until `replace` is given those arguments."""
        return self._replace(lost=dict.fromkeys(names, cause) | self.lost)

    def converted(self, convert: Callable[[Tensor], Tensor]) -> "Holdings":
        """On the device and in the dtype that `convert` gives. It is shown none of our tensors."""

        def tried(dtype: Any) -> Tensor:
            with torch.inference_mode(False), torch.enable_grad():
                return convert(
                    torch.zeros(1, dtype=dtype, device=self.device(), requires_grad=True)
                )

        sample = tried(torch.float32)

        def moved(name: str, x: Tensor) -> Tensor:
            if not x.is_floating_point():
                return x.to(sample.device)
            if name in _POSITIONS:  # whose differences need every digit
                return x.to(sample.device, precision_on(x.dtype, sample.device))
            dtype = tried(precision_on(x.dtype, sample.device)).dtype
            return x.to(sample.device, precision_on(dtype, sample.device))

        if sample.requires_grad or not sample.is_floating_point():
            return self._replace(owned={name: moved(name, x) for name, x in self.owned.items()})
        # What it gives does not follow from what it was given.
        names = [name for name in [*self.owned, *self.live] if name in HELD]
        return self.without(names, "to_empty() kept no values")

    def require_values(self, but: Sequence[str] = ()) -> None:
        """Raise if any argument but these has been lost."""
        if [name for name in self.lost if name not in but]:
            names, causes = list(self.lost), list(self.lost.values())
            raise RuntimeError(
                f"the Ocean has lost its {', '.join(names)}, since {causes[0]}. Build it again, "
                f"or call ocean.replace({', '.join([f'{name}=...' for name in names])})"
            )


def is_number(x: Any) -> bool:
    """Whether it is one of Python's own."""
    return isinstance(x, (int, float))


def precision_on(dtype: Any, device: Any) -> Any:
    """Never 16 bits, which would not tell depths or longitudes apart."""
    is_double = dtype == torch.float64 and device.type != _WITHOUT_FLOAT64
    return torch.float64 if is_double else torch.float32


def _mask(wet: Any) -> Tensor:
    wet = torch.tensor(wet) if isinstance(wet, (list, tuple)) else wet
    if str(getattr(wet, "dtype", None)) not in ("bool", "torch.bool"):
        raise TypeError("wet must be an array of booleans, such as `mask > 0` or `S.isfinite()`")
    return from_array("wet", wet)


def _unpacked(x: Tensor) -> Tensor:
    if x.dtype != torch.uint8:
        return x
    return x.view(torch.bool) if are_computed([x]) else x.float() > 0
