"""Streamfunctions for layered models and for neutral surfaces (McDougall and Klocker 2010)."""

from typing import Literal, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from teos_jax._columns.cast import Cast
from teos_jax._columns.streamfunctions import (
    anomaly,
    anomaly_integral,
    integral,
    layer_anomaly,
)
from teos_jax._declaration import AtLevels, AtTargets, declare
from teos_jax._numerics.cells import Level, cellwise
from teos_jax._numerics.down import pick, sum_before
from teos_jax._numerics.guard import known, nan_unless, or_else
from teos_jax._potentials.contract import Potential
from teos_jax._properties.density import specvol_anom
from teos_jax._tables.constants import PA_PER_DBAR
from teos_jax._tables.reference_cast import REFERENCE_CAST

_THERMOBARIC = 2.7e-15  # T_b / rho, in m^3 / (kg K Pa)

_Surface = Literal["gn", "s2", "s_2", "sigma2", "sigma_2"]
_OPTIONS = {"A": "'gn' (the default) for surfaces of Neutral Density, 's2' for sigma2."}


class LayerDynamicHeight(NamedTuple):
    geo_strf_dyn_height_pc: AtLevels
    p_mid: AtLevels


class LayerIsopycnalStreamfunction(NamedTuple):
    geo_strf_isopycnal_pc: AtTargets
    p_mid: AtTargets


def geo_strf_dyn_height_pc(
    SA: Array, CT: Array, delta_p: Array, *, eos: Potential
) -> LayerDynamicHeight:
    """Dynamic height anomaly from the surface to the middle of each of a stack of uniform layers.

    A NaN spoils its own layer and those below it.
    """
    top = sum_before(delta_p)
    middle = top + delta_p / 2
    full_layer, half = (layer_anomaly(SA, CT, top, end, eos=eos) for end in (top + delta_p, middle))
    return LayerDynamicHeight(-sum_before(full_layer) - half, middle)


@declare(options=_OPTIONS, unbroadcast=("SA", "CT"))
def geo_strf_isopycnal(
    SA: Array,
    CT: Array,
    p: Array,
    p_ref: Array,
    Neutral_Density: Array,
    p_Neutral_Density: Array,
    A: _Surface = "gn",
    *,
    eos: Potential,
) -> AtTargets:
    """The geostrophic streamfunction in approximately neutral surfaces (TEOS-10 eq. 3.30.1).

    NaN for a surface that is below the cast, or at 0 dbar (outcropped).
    """
    cast = Cast.of(p, SA, CT)
    _, down_to = integral(anomaly, cast, p_ref, eos)
    SA, CT = cast.at(cast.linear(), p_Neutral_Density)
    height = down_to(p_ref) - down_to(p_Neutral_Density)
    return height + _correction(SA, CT, p_Neutral_Density, Neutral_Density, A, eos)


@declare(options=_OPTIONS)
def geo_strf_isopycnal_pc(
    SA: Array,
    CT: Array,
    delta_p: Array,
    gamma_n: Array,
    layer_index: Array,
    A: _Surface = "gn",
    *,
    eos: Potential,
) -> LayerIsopycnalStreamfunction:
    """`geo_strf_isopycnal` at the middle of chosen layers of a stack of uniform ones.

    As in the Matlab toolbox, the top layer has `layer_index` 1.
    """
    exists = (layer_index <= SA.shape[0]) & (layer_index == jnp.floor(layer_index))
    row = jnp.where(exists, layer_index, 1).astype(jnp.int32) - 1
    layers = SA, CT, *geo_strf_dyn_height_pc(SA, CT, delta_p, eos=eos)
    SA, CT, height, p = (nan_unless(exists, x) for x in pick(layers, row))
    streamfunction = height + _correction(SA, CT, p, gamma_n, A, eos)
    return LayerIsopycnalStreamfunction(streamfunction, nan_unless(p != 0, p))


def _correction(SA: Array, CT: Array, p: Array, density: Array, kind: str, eos: Potential) -> Array:
    """What eq. 3.30.1 adds to dynamic height, about the reference cast's water of this density."""
    *reference, neutral, sigma2 = np.array(REFERENCE_CAST, p.dtype).T
    among = neutral if kind == "gn" else sigma2
    p_r, SA_r, CT_r = (jnp.interp(or_else(density, 0), among, x) for x in reference)
    wanted = nan_unless(known(density) & (p != 0), p)
    return _about(Level(SA=SA_r, CT=CT_r, p=p_r), SA, CT, wanted, eos=eos)


@cellwise
def _about(usual: Level, SA: Array, CT: Array, p: Array, *, eos: Potential) -> Array:
    dP = PA_PER_DBAR * (p - usual.p)
    delta = specvol_anom(SA, CT, p, usual.SA, usual.CT, eos=eos)
    thermobaric = _THERMOBARIC / 12 * (CT - usual.CT) * dP**2
    return dP * delta / 2 - thermobaric + anomaly_integral(usual.SA, usual.CT, 0.0, p, eos=eos)
