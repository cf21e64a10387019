"""Interpolation of casts: the functions of `gsw.interpolation`."""

from teos_jax.gsw import sa_ct_interp, tracer_ct_interp
from teos_jax.gsw._helpers import indexer, match_args_return

__all__ = ["indexer", "match_args_return", "sa_ct_interp", "tracer_ct_interp"]
