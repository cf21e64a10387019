"""Which samples an archive rejects, and whether it means their raw or their adjusted values."""

import re
import warnings
from collections.abc import Callable, Hashable, Iterable
from functools import partial, reduce
from operator import or_
from typing import Any

import numpy as np
import xarray

from teos_jax._accessor import conventions as known
from teos_jax._accessor.names import notes
from teos_jax._accessor.steps import Step


def adjusted_twins(dataset: xarray.Dataset) -> list[str]:
    """The variables that are read along with their raw ones, and so are no rivals to them."""
    return [f"{name}_ADJUSTED" for name in dataset.variables if _mode_of(dataset, name)]


def is_adjusted(name: Hashable) -> bool:
    """Whether it is named as the better of two."""
    return str(name).endswith("_ADJUSTED")


def by_mode(dataset: xarray.Dataset, name: Hashable, read: Callable[[Hashable], Step]) -> Step:
    """Adjusted or raw, as each profile's mode says."""
    raw, mode, adjusted = read(name), _mode_of(dataset, name), f"{name}_ADJUSTED"
    if mode is None or adjusted not in dataset.variables:
        return raw
    better = read(adjusted)

    def choose(x: xarray.DataArray) -> xarray.DataArray:
        is_better = _is_among(dataset[mode], known.ADJUSTED_MODES)
        if mode == known.MODE_OF_EACH:
            listed = _is_among(dataset[known.PARAMETERS], [name])
            is_better = (is_better & listed).any([d for d in listed.dims if d not in x.dims])
        return x.where(~is_better, better.value)

    return raw.then(f"or where {mode} is A or D, {better.how}", choose)


def flags_of(dataset: xarray.Dataset, name: Hashable) -> list[str]:
    """The variables that can reject its samples."""
    if name not in dataset.variables:
        return []
    own = dataset.variables[name]
    listed = str(notes(own).get("ancillary_variables", "")).split()
    listed = [x for x in listed if x in dataset.variables and "flag_meanings" in dataset[x].attrs]
    names = dict.fromkeys([*listed, known.SHARED_FLAGS.get(str(name), f"{name}_QC")])
    found = {x: dataset.variables[x] for x in names if x in dataset.variables}
    fit = (
        x for x, flags in found.items() if {*flags.dims} <= {*own.dims} or flags.shape == own.shape
    )
    return [x for x in fit if _bad_codes(found[x].attrs)]


def without_bad(dataset: xarray.Dataset, name: Hashable, step: Step) -> Step:
    """NaN wherever a flag rejects it."""
    if not (flags := flags_of(dataset, name)):
        return step
    note = f"less what {' or '.join(map(repr, flags))} rejects"
    return step.then(note, lambda x: x.where(~_is_bad(dataset, name)))


def with_a_warning(dataset: xarray.Dataset, step: Step) -> Step:
    """As it is. If any of it is rejected, a warning says so when that part is computed."""
    name = getattr(step.value, "name", None)
    if not flags_of(dataset, name) or dataset[name].sizes != step.value.sizes:
        return step
    message = (
        f"{name!r} has samples that are flagged as bad. They are used, since it was assigned. To "
        "leave them out, let it be found: drop any rival with ds.drop_vars. To use them without "
        "this warning, say ds.teos(flags=False)."
    )

    def warn(values: Any, is_bad: Any) -> Any:
        if np.any(is_bad & ~np.isnan(values)):
            warnings.warn(message, stacklevel=1)
        return values

    watched = partial(
        xarray.apply_ufunc, warn, dask="parallelized", output_dtypes=[step.value.dtype]
    )
    return step.then("flags and all", lambda x: watched(x, _is_bad(dataset, name)))


def _mode_of(dataset: xarray.Dataset, name: Hashable) -> str | None:
    each = [known.MODE_OF_EACH] * (known.PARAMETERS in dataset.variables)
    modes = f"{str(name).removesuffix('_ADJUSTED')}_DATA_MODE", *each, "DATA_MODE"
    return next((mode for mode in modes if mode in dataset.variables), None)


def _is_bad(dataset: xarray.Dataset, name: Hashable) -> xarray.DataArray:
    def rejects(flags: xarray.DataArray) -> xarray.DataArray:
        if not {*flags.dims} <= {*dataset[name].dims}:  # it counts the same samples by other names
            flags = xarray.DataArray(flags.data, dims=dataset[name].dims, attrs=flags.attrs)
        codes = _bad_codes(flags.attrs)
        if "flag_masks" not in flags.attrs:
            return _is_among(flags, [value for _, value in codes])
        bits = flags.fillna(0).astype(int)
        return reduce(or_, ((bits & mask) == value for mask, value in codes))

    return reduce(or_, (rejects(dataset[x]) for x in flags_of(dataset, name)))


def _bad_codes(attrs: Any) -> list[tuple[Any, Any]]:
    """The mask and the value of each flag that rejects a sample (CF Conventions, section 3.5)."""
    meanings = str(attrs.get("flag_meanings", "")).lower().split()
    masks, values = (_listed(attrs.get(key, [])) for key in ("flag_masks", "flag_values"))
    masks, values = masks or values, values or masks
    if not meanings or len(values) != len(meanings):
        return [(None, code) for code in known.BAD_FLAGS]
    is_strict = known.ONLY_GOOD_MEANING in meanings
    return [
        (mask, value)
        for mask, value, meaning in zip(masks, values, meanings, strict=True)
        if (
            meaning != known.ONLY_GOOD_MEANING
            if is_strict
            else re.search(known.BAD_MEANINGS, meaning)
        )
    ]


def _listed(codes: Any) -> list[Any]:
    """Some files spell them out, as in "0b, 1b"."""
    if isinstance(codes, str):
        return [
            int(x) if x.isdigit() else x for x in re.findall(r"\d+(?=b?\b)|\b[A-Za-z]\b", codes)
        ]
    return np.ravel(codes).tolist()


def _is_among(codes: xarray.DataArray, wanted: Iterable[Any]) -> xarray.DataArray:
    """Codes come as bytes, strings or numbers, with NaN among them."""
    spellings = [f"{x}{end}" for x in wanted for end in ("", ".0")]
    numbers = [x for x in wanted if not isinstance(x, str)]

    def test(values: np.ndarray) -> np.ndarray:
        if np.asarray(values).dtype.kind in "fiu":
            return np.isin(values, numbers)
        return np.isin(np.char.strip(np.asarray(values).astype(str)), spellings)

    return xarray.apply_ufunc(test, codes, dask="parallelized", output_dtypes=[bool])
