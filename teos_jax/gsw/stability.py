"""Stability of the water column: the functions of `gsw.stability`."""

from teos_jax.gsw import IPV_vs_fNsquared_ratio, Nsquared, Turner_Rsubrho, grav, specvol_alpha_beta
from teos_jax.gsw._helpers import match_args_return

__all__ = [
    "IPV_vs_fNsquared_ratio",
    "Nsquared",
    "Turner_Rsubrho",
    "grav",
    "match_args_return",
    "specvol_alpha_beta",
]
