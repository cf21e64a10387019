"""Run a function of columns on a mesh whose axes are explicit."""

from collections.abc import Callable, Sequence
from typing import Any

import jax
from jax import Array
from jax.sharding import NamedSharding, PartitionSpec

from teos_jax._numerics.arguments import share_devices

Arrays = dict[str, Array]


def on_each_device(function: Callable[[Any, Arrays], Any], shared: Any, arrays: Arrays) -> Any:
    """`function(shared, arrays)`, for arrays and results that all have the same rank.

    On an explicit mesh, JAX would ask every gather and loop for the sharding of its result. Inside
    `shard_map` none is needed. Columns that are split along axis 0 are gathered first.
    """
    mesh, axes = _split_of(arrays)
    if mesh is None:
        return function(shared, arrays)
    specs = {name: _spec(axes, x.shape) for name, x in arrays.items()}
    arrays = {name: jax.reshard(x, NamedSharding(mesh, specs[name])) for name, x in arrays.items()}

    def local(shared: Any, arrays: Arrays) -> Any:
        return function(shared, dict(zip(arrays, share_devices([*arrays.values()]), strict=True)))

    return jax.shard_map(
        local,
        mesh=mesh,
        in_specs=(PartitionSpec(), specs),
        out_specs=PartitionSpec(*axes),
        axis_names=set(mesh.explicit_axes),
    )(shared, arrays)


def across_devices(
    function: Callable[[Any, Arrays], Any], shared: Any, arrays: Arrays, shapes: Sequence[Any]
) -> Any:
    """As `on_each_device`, for columns that need each other. XLA chooses what the devices exchange.

    A result is not split along the axes where its entry in `shapes` has length 1.
    """
    mesh, axes = _split_of(arrays)
    if mesh is None:
        return function(shared, arrays)
    results = [NamedSharding(mesh, _spec(axes, shape)) for shape in shapes]
    automatic = jax.sharding.auto_axes(function, axes=mesh.explicit_axes, out_sharding=results)
    with jax.sharding.use_abstract_mesh(mesh):
        return automatic(shared, arrays)


def _split_of(arrays: Arrays) -> tuple[Any, list[Any]]:
    """The explicit mesh, if any, and the axes of it that each axis of the arrays is split over."""
    shardings = [jax.typeof(x).sharding for x in arrays.values()]
    split = [s for s in shardings if any(s.spec)]
    axes: list[Any] = [None] * next(iter(arrays.values())).ndim
    for i in range(1, len(axes)):
        taken = set(jax.tree.leaves(axes))
        named = (s.spec[i] for s in split if s.spec[i])
        axes[i] = next((x for x in named if not taken & set(jax.tree.leaves(x))), None)
    return split[0].mesh if split else None, axes


def _spec(axes: Sequence[Any], shape: Sequence[Any]) -> PartitionSpec:
    return PartitionSpec(*(axis if n != 1 else None for axis, n in zip(axes, shape, strict=True)))
