"""Slopes of the piecewise functions, on the very points at which their pieces meet."""

from itertools import product

import jax
import numpy as np
import pytest

import teos_jax as teos
from teos_jax import models
from tests.support.exports import POINTWISE, each
from tests.support.slopes import assert_between_sides


def grid(**values):
    return dict(zip(values, np.array(list(product(*values.values())), float).T, strict=True))


# Nodes and edges of the atlas, its seam and poles, the Baltic, Panama, and the floors of boxes.
ATLAS = grid(
    p=[0, 10, 40, 1010, 4583, 6131, 7000],
    lon=[-180, 0, 2, 10, 20, 188, 276, 280, 360],
    lat=[-86, -72, -2, 4, 10, 52, 58, 90],
)


@each(
    [f for f in POINTWISE.values() if "lon" in f._definition.arrays], "SA_from_SP", "SP_from_Sstar"
)
def test_atlas_nodes(function):
    water = {"CT": 10.0}
    arrays = {
        n: ATLAS.get(n, water.get(n, 35.0) + 0 * ATLAS["p"]) for n in function._definition.arrays
    }
    assert_between_sides(function, arrays)


@pytest.mark.parametrize("place", [(4583.0, 2.0, -72.0), (40.0, 10.0, 52.0)])
def test_the_deepest_level_of_an_atlas_box(place):
    p, *position = place
    below, at, above = teos.SA_from_SP(35, p + np.array([-1e-3, 0, 1e-3]), *position)
    sides = np.array([at - below, above - at]) / 1e-3
    assert np.abs(jax.grad(teos.SA_from_SP, 1)(35.0, *place) - sides).min() < 1e-10


def conductivities():
    at = grid(SP=[0.01, 2, 35], t=[0, 15], p=[0, 1000])
    return {"C": np.asarray(teos.C_from_SP(**at)), "t": at["t"], "p": at["p"]}


def at_freezing(function, h_of):
    """Seawater with no ice yet, on the verge of having some."""
    SA, p = grid(SA=[5, 35], p=[0, 1000]).values()
    return dict(zip(function._definition.arrays, (SA, np.asarray(h_of(SA, p)), p), strict=True))


def freezing_CT(SA, p):
    return teos.CT_freezing(SA, p, 0)


def clamped():
    SA, p = grid(SA=[30, 35], p=[0, 1000]).values()
    return {"rho": np.asarray(teos.rho(SA, teos.CT_freezing_poly(SA, p, 0), p)), "SA": SA, "p": p}


def ratios(name, *others):
    at = grid(SP=[0.01, 2, 35], t=[0, 15])
    return {
        name: np.asarray(
            teos.R_from_SP(at["SP"], at["t"], 0)
            / (teos.R_from_SP(35, at["t"], 0) if name == "Rt" else 1)
        ),
        "t": at["t"],
    } | dict.fromkeys(others, 0 * at["t"])


JOINS = {
    teos.C_from_SP: lambda: grid(SP=[0.01, 2, 35], t=[0, 15], p=[0, 1000]),
    teos.R_from_SP: lambda: grid(SP=[0.01, 2, 35], t=[0, 15], p=[0, 1000]),
    teos.SP_from_C: conductivities,
    teos.SP_from_R: lambda: ratios("R", "p"),
    teos.SP_salinometer: lambda: ratios("Rt"),
    teos.SP_from_SK: lambda: grid(SK=[0, 0.03, 35]),
    teos.CT_from_rho: clamped,
    teos.SA_from_rho: lambda: {
        "rho": np.asarray(teos.rho([0, 35, 50], 10, 0)),
        "CT": np.full(3, 10.0),
        "p": np.zeros(3),
    },
    teos.CT_freezing_poly: lambda: grid(SA=[1, 35], p=[0, 1000], saturation_fraction=[0, 1]),
    teos.frazil_properties: lambda: at_freezing(
        teos.frazil_properties, lambda SA, p: teos.enthalpy_CT_exact(SA, freezing_CT(SA, p), p)
    ),
    teos.frazil_properties_potential: lambda: at_freezing(
        teos.frazil_properties_potential, lambda SA, p: teos.cp0 * freezing_CT(SA, p)
    ),
    teos.frazil_properties_potential_poly: lambda: at_freezing(
        teos.frazil_properties_potential_poly,
        lambda SA, p: teos.cp0 * teos.CT_freezing_poly(SA, p, 0),
    ),
    teos.melting_ice_into_seawater: lambda: grid(
        SA=[35], CT=[0, 10], p=[0], w_Ih=[0, 0.1], t_Ih=[-5]
    ),
    teos.p_from_z: lambda: grid(z=[5, 0, -1000], lat=[-90, 0, 45, 90]),
    teos.Nsquared_lowerlimit: lambda: grid(
        **dict.fromkeys(teos.Nsquared_lowerlimit._definition.arrays, (0, 10))
    ),
    models.rossby_radius: lambda: grid(c=[0.5, 2], lat=[-90, -5, 0, 5, 30]),
}


@each(
    JOINS,
    "C_from_SP SP_from_C models.rossby_radius",
    "CT_from_rho frazil_properties_potential_poly",
)
def test_joins_and_edges(function):
    assert_between_sides(function, JOINS[function]())
