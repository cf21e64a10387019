"""The helpers that gsw exports for code built on it, written from their documented behaviour."""

from collections.abc import Callable, Iterator
from functools import reduce, wraps
from itertools import product
from typing import Any

import numpy as np


def indexer(shape: tuple[int, ...], axis: int, order: str = "C") -> Iterator[tuple[Any, ...]]:
    """Yield an index for each 1-D slice along `axis`, in "C" or in "F" order."""
    choices: list[Any] = [range(length) for length in shape]
    choices[axis] = [slice(None)]
    step = 1 if order == "C" else -1
    return (index[::step] for index in product(*choices[::step]))


def match_args_return(f: Callable[..., Any]) -> Callable[..., Any]:
    """Decorate a function of float arrays, so that it also takes scalars, lists and masks.

    Positional arguments and the keyword `p` arrive as arrays, with NaN where they were masked;
    labelled arrays and strings arrive as they are. If any was masked, so is every NaN of the
    results. If all were scalars, so are the results.
    """

    def prepared(x: Any) -> Any:
        if isinstance(x, np.ma.MaskedArray):
            return np.ma.filled(x.astype(float), np.nan)
        labelled = hasattr(x, "__array_ufunc__") and not isinstance(x, np.ndarray)
        return x if labelled or x is None or isinstance(x, str) else np.asarray(x, float)

    @wraps(f)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        given: list[Any] = [*args, kwargs.get("p")]

        def finished(y: Any) -> Any:
            if any(map(np.ma.isMaskedArray, given)) and isinstance(y, np.ndarray | np.generic):
                y = np.ma.masked_invalid(y)
            scalars = all(np.ndim(x) == 0 for x in given)
            return y.reshape(())[()] if scalars and isinstance(y, np.ndarray) and y.size == 1 else y

        pressure = {"p": prepared(kwargs["p"])} if "p" in kwargs else {}
        results = f(*map(prepared, args), **kwargs | pressure)
        return tuple(map(finished, results)) if isinstance(results, tuple) else finished(results)

    return wrapper


def masked_array_support(f: Callable[..., Any]) -> Callable[..., Any]:
    """Decorate a ufunc, so that it skips the cells that are masked in any argument.

    A `where` of the caller's own is used instead of the masks.
    """

    @wraps(f)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        masked = [x for x in (*args, *kwargs.values()) if np.ma.isMaskedArray(x)]
        if not masked:
            return f(*args, **kwargs)
        hidden = reduce(np.logical_or, map(np.ma.getmaskarray, masked))
        nothing = (None,) * f.nout if isinstance(f, np.ufunc) else None
        keywords = {"where": ~hidden} | ({"out": nothing} if nothing else {})
        return f(*args, **keywords | kwargs)

    return wrapper


def unwrap(lon: Any, centered: bool = True, copy: bool = True) -> Any:
    """Take the jumps of a whole turn out of a 1-D sequence of longitudes or headings, in degrees.

    If `centered`, whole turns are then added to bring the mean nearest to zero. With `copy=False`
    an array of floats is changed in place. The result is masked only if `lon` is.
    """
    result = np.array(lon, float, copy=copy or None, subok=np.ma.isMaskedArray(lon))
    if result.ndim != 1:
        raise ValueError(f"lon must be 1-D, not of shape {result.shape}")
    values = np.ma.getdata(result)
    known = np.isfinite(values) & ~np.ma.getmaskarray(result)
    if known.sum() > 1:
        unwrapped = np.unwrap(values[known], period=360)
        values[known] = unwrapped - centered * 360 * np.round(unwrapped.mean() / 360)
    return np.ma.masked_where(~known, result, copy=False) if np.ma.isMaskedArray(lon) else result
