"""`teos_jax.models` for PyTorch."""

from teos_jax import models as _original
from teos_jax.torch._exports import mirror as _mirror

_mirror(_original, globals())
