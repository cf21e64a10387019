"""Argo's rules for its files."""

from collections.abc import Callable, Hashable

import numpy as np
import xarray

from teos_jax._accessor.conventions import ADJUSTED_MODES, BAD_FLAGS, SHARED_FLAGS
from teos_jax._accessor.steps import Step


def adjusted_twins(dataset: xarray.Dataset) -> list[str]:
    """The variables that are read along with their raw ones, and so are no rivals to them."""
    return [f"{name}_ADJUSTED" for name in dataset.variables if _mode_of(dataset, name)]


def as_advised(dataset: xarray.Dataset, name: Hashable, read: Callable[[Hashable], Step]) -> Step:
    """Adjusted or raw as each profile's mode says, and without what is flagged as bad."""
    mode, adjusted = _mode_of(dataset, name), f"{name}_ADJUSTED"
    if mode is None:
        return read(name)
    raw = _without_bad(dataset, name, read(name))
    if adjusted not in dataset.variables:
        return raw.then("less any flagged 3 or 4", lambda x: x)
    better = _without_bad(dataset, adjusted, read(adjusted))
    return raw.then(
        f"or {adjusted!r} where {mode} is A or D, less any flagged 3 or 4",
        lambda x: x.where(~_is_among(dataset[mode], ADJUSTED_MODES), better.value),
    )


def _mode_of(dataset: xarray.Dataset, name: Hashable) -> str | None:
    modes = f"{str(name).removesuffix('_ADJUSTED')}_DATA_MODE", "DATA_MODE"
    return next((mode for mode in modes if mode in dataset.variables), None)


def _without_bad(dataset: xarray.Dataset, name: Hashable, step: Step) -> Step:
    flags = SHARED_FLAGS.get(str(name), f"{name}_QC")
    if flags not in dataset.variables:
        return step
    return step.then("", lambda x: x.where(~_is_among(dataset[flags], BAD_FLAGS)))


def _is_among(codes: xarray.DataArray, wanted: str) -> xarray.DataArray:
    """Codes come as bytes, strings or numbers, with NaN among them."""

    def test(values: np.ndarray) -> np.ndarray:
        return np.isin(np.asarray(values).astype(str).astype("U1"), list(wanted))

    return xarray.apply_ufunc(test, codes, dask="parallelized", output_dtypes=[bool])
