"""Broadcast shapes. It needs no JAX, so that a module written for PyTorch can hold a copy."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest


def common_shape(shapes: Mapping[str, Sequence[int]]) -> tuple[int, ...]:
    """The broadcast shape, or a ValueError that names the arguments. Sizes may be symbolic."""
    common: list[int] = []
    for sizes in zip_longest(*map(reversed, shapes.values()), fillvalue=1):
        size, *others = [n for n in sizes if n != 1] or [1]
        if any(n != size for n in others):
            listed = ", ".join(f"{name} {tuple(shape)}" for name, shape in shapes.items() if shape)
            raise ValueError(f"shapes do not broadcast: {listed}")
        common.insert(0, size)
    return tuple(common)
