"""Series and DataFrames: align them, and label the results alike."""

from typing import Any

import numpy as np

from teos_jax._boundary.definition import Definition
from teos_jax.gsw._containers.unlabelled import Unlabelled, instances


def from_pandas(definition: Definition, arguments: dict[str, Any]) -> Unlabelled:
    """Align Series and DataFrames on the union of their labels, as NumPy's ufuncs do.

    A column function goes by position, as in gsw: the order of its rows is part of its meaning.
    """
    objects = instances(arguments, "pandas", "Series", "DataFrame")
    joined = {} if definition.along_axis else dict(objects)
    if len({x.ndim for x in joined.values()}) > 1:
        raise TypeError(f"cannot align Series with DataFrames among {', '.join(joined)}")
    for _ in range(2):  # the first pass gathers the union, and the second spreads it
        for name in list(joined)[1:]:
            first = next(iter(joined))
            joined[first], joined[name] = joined[first].align(joined[name])
    model = next(iter(joined.values()), None)

    def label(output: str, values: Any) -> Any:
        if model is None or values.shape != model.shape:
            return values
        extra = {"name": output} if model.ndim == 1 else {"columns": model.columns}
        return type(model)(values, index=model.index, copy=False, **extra)

    plain = {name: _pandas_values(x) for name, x in (objects | joined).items()}
    return Unlabelled(arguments | plain, None, label)


def _pandas_values(x: Any) -> Any:
    dtypes = [x.dtype] if x.ndim == 1 else x.dtypes
    nullable = any(dtype.kind in "fiub" and not isinstance(dtype, np.dtype) for dtype in dtypes)
    return x.to_numpy(float, na_value=np.nan) if nullable else x.to_numpy()
