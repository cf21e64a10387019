"""Whether two variables describe the same samples."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor.steps import is_lazy

_Named = tuple[Any, xarray.DataArray]


def sampled_dims(x: Any) -> set[Hashable]:
    """A dimension of length 1 multiplies nothing."""
    return {dim for dim, size in getattr(x, "sizes", {}).items() if size != 1}


def is_axis(x: Any) -> bool:
    """Whether it is 1-D and what its dimension stands for, as in a T-S diagram."""
    if not isinstance(x, xarray.DataArray) or x.ndim != 1:
        return False
    (dim,) = x.dims
    if dim not in x.indexes or x.name == dim:
        return x.name in (None, dim)
    return not is_lazy(x) and np.array_equal(x, x.indexes[dim])


def are_nested(x: Any, y: Any) -> bool:
    """Whether one lies on the dimensions of the other."""
    return sampled_dims(x) <= sampled_dims(y) or sampled_dims(y) <= sampled_dims(x)


def refuse_a_plain_list(name: str, x: Any) -> None:
    """Of what has one value for each column."""
    if np.ndim(x) == 1 < np.size(x) and not isinstance(x, xarray.DataArray):
        raise ValueError(
            f"{name} could be a value for each column, or several for all. For several, say "
            f"ds.teos({name}=xr.DataArray(..., dims={name!r})). For each, name the columns' dims."
        )


def mismatch(dataset: xarray.Dataset, one: _Named, other: _Named) -> ValueError:
    """The error for two that would be multiplied out."""
    (name, x), (other_name, y) = one, other
    counted = {v.attrs.get("sample_dimension") for v in dataset.variables.values()}
    own, theirs = ([d for d in a.dims if d not in b.dims] for a, b in ((x, y), (y, x)))
    advice = "Put them on the same levels and samples"
    if counted & {*own, *theirs}:
        advice = 'This is a ragged array: unpack it first, as the manual shows in "From a Dataset"'
    elif len(own) == len(theirs) == 1 and {*own, *theirs} <= {*dataset.indexes} and x.name:
        moved = f"ds[{x.name!r}].interp({{{own[0]!r}: ds[{theirs[0]!r}]}})"
        advice += f", as in ds.assign({{{x.name!r}: {moved}}})"
    return ValueError(f"{name} lies on {x.dims}, but {other_name} on {y.dims}. {advice}.")
