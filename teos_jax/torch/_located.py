"""What `Ocean.locate` returns in PyTorch."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import Tensor

import teos_jax.torch as functions
from teos_jax._boundary import sampling
from teos_jax._boundary.model_equations import variables_of
from teos_jax.torch._runtime.arguments import common_device, from_array, tensors
from teos_jax.torch._runtime.holdings import is_number, precision_on


class Located(torch.nn.Module):
    """Observations that have been found in an `Ocean`. Like that, it has no buffers.

    If the ocean's layers or the observations' depths have a gradient, it follows them.
    """

    def __init__(self, ocean: Any, given: dict[str, Any]):
        super().__init__()
        geometry, device = ocean._geometry(), ocean._holdings.device()
        geometry.require_a_map("locate", ocean._doubts)
        given = {n: np.array(x) if is_number(x) else x for n, x in given.items() if x is not None}
        given = {name: from_array(name, x) for name, x in given.items()}
        vertical = {name: given.pop(name) for name in sampling.VERTICAL if name in given}
        map_ = {name: getattr(ocean, name) for name in ("lon", "lat", "wet")}
        for name in (name for name, x in [*given.items(), *map_.items()] if x.requires_grad):
            raise TypeError(f"{name} has a gradient, but locate searches only once: detach it")
        map_, given = ({name: x.cpu().numpy() for name, x in own.items()} for own in (map_, given))
        found = sampling.searched(geometry, map_, given, vertical)
        self._setting = sampling.Setting(geometry.shape[not vertical :], variables_of(ocean.eos))
        self._records = sampling.records_needed(found)
        self._live = {name: x for name, x in vertical.items() if x.requires_grad}
        own = {name: torch.from_numpy(x) for name, x in found.items()}
        own |= {name: x.clone() for name, x in vertical.items() if name not in self._live}
        self._owned = {name: _moved(x, device) for name, x in own.items()}
        self.ocean = ocean
        if not (self._live or ocean._holdings.live):
            self._owned, self.ocean = self._arrays(), None

    @property
    def found(self) -> Tensor:
        """Whether each position lies in the model's water. Elsewhere every result is `land`."""
        return self._arrays()["found"].clone()

    def sample(self, x: Any) -> Tensor:
        """A field at the positions, after any batch. A bad value that has weight gives NaN."""
        arrays, (x,) = self._prepared({"x": x})
        return sampling.sampled(torch, arrays, x, len(self._setting.field))

    def observe(self, S: Any, T: Any) -> sampling.Observed:
        """SP, t, SA and CT, as an instrument would report the model's own S and T."""
        arrays, (S, T) = self._prepared({"S": S, "T": T})
        return sampling.observed(torch, functions, arrays, self._setting, S, T)

    def _apply(self, fn: Callable[[Tensor], Tensor], recurse: bool = True) -> Any:
        """What `.to()` and its kin call. The weights are cast at each call, to suit the field."""
        device = fn(torch.zeros(1, device=self._owned["lon"].device)).device
        self._owned = {name: _moved(x, device) for name, x in self._owned.items()}
        return super()._apply(fn, recurse)

    def _arrays(self) -> dict[str, Tensor]:
        if self.ocean is None:
            return self._owned
        device = self._owned["lon"].device
        found = {**self._owned, **{name: _moved(x, device) for name, x in self._live.items()}}
        vertical = {name: found.pop(name) for name in sampling.VERTICAL if name in found}
        depth, p = sampling.depth_and_pressure(functions, vertical, found["lat"])
        geometry = self.ocean._current_geometry(found["lat"].dtype)
        return {**sampling.stencil(geometry, found, depth, lambda x: x.cummax(0).values), "p": p}

    def _prepared(self, fields: dict[str, Any]) -> tuple[dict[str, Tensor], list[Any]]:
        arrays = self._arrays()
        found: Any = tensors(fields, ())
        placed = {name: x for name, x in fields.items() if isinstance(x, Tensor)}
        device = common_device({**placed, "the observations": arrays["cells"]})
        for name, x in zip(fields, found, strict=True):
            sampling.check_field(name, tuple(x.shape), self._setting.field, self._records)
        floats = {n: x.to(found[0].dtype) for n, x in arrays.items() if x.is_floating_point()}
        return {**arrays, **floats}, [x.to(device) for x in found]


def _moved(x: Tensor, device: Any) -> Tensor:
    return x.to(device, precision_on(x.dtype, device) if x.is_floating_point() else x.dtype)
