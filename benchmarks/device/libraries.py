"""JAX and PyTorch, each in one mode and dtype, as the checks need them."""

from dataclasses import dataclass, replace
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

import teos_jax
from benchmarks.by_hand import SETTINGS
from tests.support.compare import outputs


def ocean_of(teos, grid, put):
    arrays = {name: x if name == "wet" else put(x) for name, x in grid.items()}
    return teos.models.Ocean(**arrays, **SETTINGS)


def _balanced_loss(found, xp, constant):
    """The sum of squares, in which every result has a like share."""
    known = (xp.where(y == y, y, 0) for y in found)
    return sum(((y / constant(abs(y).max())) ** 2).sum() for y in known)


@dataclass(frozen=True)
class InJax:
    dtype: str
    mode: str = "jax.jit"
    platform: str | None = None  # the default one

    def on_the_cpu(self):
        return replace(self, platform="cpu")

    def evaluate(self, case, grid, inputs):
        """The values and the gradients for each set of arrays, in NumPy."""
        with jax.enable_x64(self.dtype == "float64"), jax.default_device(self._device()):
            ocean = ocean_of(teos_jax, grid, partial(np.asarray, dtype=self.dtype))

            def loss(moving, arrays):
                found = outputs(case.call(teos_jax, ocean, **arrays | moving))
                return _balanced_loss(found, jnp, jax.lax.stop_gradient), found

            both = jax.jit(jax.grad(loss, has_aux=True))
            found = (both({name: x[name] for name in case.moving}, x) for x in inputs)
            return [jax.device_get((values, [*slopes.values()])) for slopes, values in found]

    def _device(self):
        return jax.devices(self.platform)[0]


@dataclass(frozen=True)
class InTorch:
    dtype: str
    mode: str  # "eager", "compile" or "reduce-overhead"
    device: str

    def on_the_cpu(self):
        return replace(self, mode="eager", device="cpu")

    def put(self, x):
        import torch

        return torch.from_numpy(np.array(x, self.dtype)).to(self.device)

    def ocean(self, grid):
        """Built on the CPU and moved, as in a model."""
        import teos_jax.torch as teos

        return ocean_of(teos, grid, self.on_the_cpu().put).to(self.device)

    def prepared(self, function):
        import torch

        if self.mode == "eager":
            return function
        mode = None if self.mode == "compile" else self.mode
        return torch.compile(function, fullgraph=True, mode=mode, dynamic=False)

    def evaluate(self, case, grid, inputs):
        """As in JAX."""
        import torch

        import teos_jax.torch as teos

        ocean = self.ocean(grid)
        function = self.prepared(lambda arrays: case.call(teos, ocean, **arrays))

        def both(arrays):
            arrays = {name: self.put(x) for name, x in arrays.items()}
            moving = [arrays[name].requires_grad_() for name in case.moving]
            torch.compiler.cudagraph_mark_step_begin()
            found = outputs(function(arrays))
            values = [y.detach().cpu().numpy().copy() for y in found]
            loss = _balanced_loss(found, torch, torch.Tensor.detach)
            slopes = torch.autograd.grad(loss, moving) if moving else []
            return values, [x.cpu().numpy().copy() for x in slopes]

        return list(map(both, inputs))
