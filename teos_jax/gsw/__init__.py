"""A drop-in for gsw: `import teos_jax.gsw as gsw`.

Every function of `teos_jax`, for scalars, NumPy and masked arrays, pandas, xarray and dask. It
always computes in float64, and needs no knowledge of JAX. `diagnose` explains a NaN.

The signatures that editors see are in `__init__.pyi`, which `make stubs` generates.
"""

import teos_jax as _core
from teos_jax.gsw._adapter import adapt_all as _adapt_all
from teos_jax.gsw._diagnose import diagnose as diagnose
from teos_jax.gsw._helpers import indexer, masked_array_support, match_args_return

globals().update(_adapt_all(_core))

# These take their functions from this module, so they come last.
from teos_jax.gsw import (  # noqa: E402
    boussinesq,
    conversions,
    density,
    energy,
    freezing,
    geostrophy,
    ice,
    interpolation,
    models,
    stability,
    utility,
)

__version__ = _core.__version__
__all__ = [name for name in dir() if not name.startswith("_")]
