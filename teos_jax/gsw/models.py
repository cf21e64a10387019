"""`teos_jax.models` for NumPy, pandas, xarray and dask."""

from teos_jax import models as _core
from teos_jax.gsw._adapter import adapt_all as _adapt_all

_exports = _adapt_all(_core)
__all__ = list(_exports)
globals().update(_exports)
