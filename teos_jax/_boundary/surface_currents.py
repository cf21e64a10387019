"""`models.surface_geostrophic_velocity`, which builds an `Ocean` of one level from the NaNs."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any

import jax.numpy as jnp

from teos_jax._boundary.built_in import POLY75
from teos_jax._boundary.definition import define
from teos_jax._boundary.maps import sea_of
from teos_jax._boundary.ocean import Ocean
from teos_jax._columns.whole import currents
from teos_jax._numerics.arguments import as_numeric
from teos_jax._tables.constants import MODEL_GRAVITY

_METHOD = define(currents.surface_geostrophic_velocity)
_ADVICE = "Use teos_jax.gsw.models, which keeps masks and labels, or pass a plain array."
_LAYOUT = """

ssh is (..., y, x), with NaN on land. lon and lat are those of each cell, or are 1-D. On a square
map that is ambiguous, so give lon[None, :] and lat[:, None]. It is also a method of `Ocean`.
"""


def surface_currents(ocean: Any, convert: Callable[[str, Any], Any], module: str) -> Any:
    """The public function, given the class `Ocean` of a library and how that makes an array."""

    def function(ssh: Any, lon: Any, lat: Any, *, equator: Any = 5, g: Any = MODEL_GRAVITY) -> Any:
        ssh = convert("ssh", ssh)
        wet = sea_of(ssh, _METHOD.envelope("ssh").high)
        sea = ocean(1, wet, eos=POLY75, lon=lon, lat=lat, g=g)
        return sea._currents_where_known(ssh, equator=equator)

    parameters = inspect.signature(function).parameters.values()
    signature = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    published: Any = dataclasses.replace(_METHOD, signature=signature).publish(function, module)
    published.__doc__ = published.__doc__.replace("\n\nParameters", f"{_LAYOUT}\nParameters")
    return published


surface_geostrophic_velocity = surface_currents(
    Ocean, lambda name, x: jnp.asarray(as_numeric(name, x, _ADVICE)), Ocean.__module__
)
