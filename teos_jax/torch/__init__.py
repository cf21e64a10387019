"""The functions of teos_jax for PyTorch: tensors in and out, with gradients.

JAX traces a function or its derivative once, and the program is translated into PyTorch's
operations. JAX computes nothing. The signatures that editors see are in `__init__.pyi`, which
`make stubs` generates.
"""

import teos_jax as _original
from teos_jax.torch import boussinesq, models
from teos_jax.torch._exports import mirror as _mirror

_mirror(_original, globals())
