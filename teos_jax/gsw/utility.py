"""Functions that are not particular to seawater: the functions of `gsw.utility`."""

from teos_jax.gsw import pchip_interp
from teos_jax.gsw._helpers import indexer, match_args_return

__all__ = ["indexer", "match_args_return", "pchip_interp"]
