"""Dynamic height and geostrophic flow: the functions of `gsw.geostrophy`."""

from teos_jax.gsw import (
    distance,
    f,
    geo_strf_dyn_height,
    geo_strf_steric_height,
    geostrophic_velocity,
    z_from_p,
)
from teos_jax.gsw._helpers import indexer, match_args_return, unwrap

__all__ = [
    "distance",
    "f",
    "geo_strf_dyn_height",
    "geo_strf_steric_height",
    "geostrophic_velocity",
    "indexer",
    "match_args_return",
    "unwrap",
    "z_from_p",
]
