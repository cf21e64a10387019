"""A drop-in for gsw: `import teos_jax.gsw as gsw`.

Every function of `teos_jax`, for scalars, NumPy and masked arrays, pandas, xarray and dask. It
always computes in float64, and needs no knowledge of JAX. `diagnose` explains a NaN.

The signatures that editors see are in `__init__.pyi`, which `make stubs` generates.
"""

import teos_jax as _core
from teos_jax.gsw._adapter import adapt as _adapt
from teos_jax.gsw._diagnose import diagnose as diagnose

for _name in set(_core.__all__) - {"jit"}:
    _value = getattr(_core, _name)
    globals()[_name] = _adapt(_value) if hasattr(_value, "_definition") else _value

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
    stability,
    utility,
)

__version__ = _core.__version__
__all__ = [name for name in dir() if not name.startswith("_")]
