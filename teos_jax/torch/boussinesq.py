"""`teos_jax.boussinesq` for PyTorch."""

from teos_jax import boussinesq as _original
from teos_jax.torch._exports import mirror as _mirror

_mirror(_original, globals())
