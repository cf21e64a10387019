"""The layouts of real files, read with no assignment but a model's equation and rule."""

import gsw
import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax.xarray  # noqa: F401
from teos_jax.gsw import POLY75, boussinesq, models
from tests.accessor import datasets as d
from tests.accessor.datasets import MODEL, RHO_CP, nan
from tests.gsw.test_xarray_dask import forbid_computing
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("accessor")
NAMES = ["rho", "mixed_layer_depth", "N2", "heat_content", "wave_speed"]
S, T = (np.where(d.WET, x, nan) for x in (d.S, d.T))


def expected(S, T, p, depth, dz, eos=MODEL["eos"]):
    N2 = models.Nsquared(S, T, p, dz, eos=eos, depth=depth)
    return [
        models.rho(S, T, p, eos=eos),
        models.mixed_layer_depth(S, T, depth, eos=eos),
        N2,
        np.where(np.isnan(T).all(0), nan, RHO_CP * np.nansum(T * dz, 0)),
        models.wave_speed(N2, dz),
    ]


def results(ds, lazy, names=NAMES, **assigned):
    ds = ds.chunk(2) if lazy else ds
    with forbid_computing():
        found = ds.teos(**assigned)[names]
    assert all((y.chunks is not None) == lazy for y in found.values())
    return tuple(found[name].values for name in names)


DEPTH, DZ = d.DEPTH[:, None, None], d.DZ[:, None, None]


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("make", d.ON_LEVELS)
def test_models_on_levels(make, lazy):
    assert_matches(results(make(), lazy, **MODEL), tuple(expected(S, T, DEPTH, DEPTH, DZ)), 1e-11)


def test_levels_with_no_bounds_are_divided_halfway():
    dz = np.diff([0, 12.5, 35, 80, 167.5, 282.5])[:, None, None]
    found = results(d.cmip().drop_vars("lev_bnds"), False, **MODEL)
    assert_matches(found, tuple(expected(S, T, DEPTH, DEPTH, dz)), 1e-11)


def test_partial_cells_are_thinner():
    fraction = np.where(d.WET & ~np.roll(d.WET, -1, 0), 0.3, d.WET)
    ds = d.mitgcm().assign_coords(hFacC=(("Z", "j", "i"), fraction))
    middles = (DZ * fraction).cumsum(0) - DZ * fraction / 2
    N2 = models.Nsquared(S, T, middles, DZ * fraction, eos=MODEL["eos"])
    heat = expected(S, T, DEPTH, DEPTH, DZ * fraction)[3]
    for assigned in ({}, {"dz": "drF"}, {"dz": ds.drF * ds.hFacC}):
        found = results(ds, False, ["N2", "heat_content"], **MODEL, **assigned)
        assert_matches(found, (N2, heat), 1e-12)
    with_bounds = d.cmip().assign(thkcello=(("lev", "j", "i"), DZ * fraction))
    assert_matches(with_bounds.teos(**MODEL)["N2"], N2, 1e-12)


FORMS = [
    f"ocean_s{x}" for x in ("igma_coordinate", "_coordinate", "_coordinate_g1", "_coordinate_g2")
]


def on_terrain(form=FORMS[-1]):
    depth, dz = d.roms_depth(d.S_RHO, form), np.diff(d.roms_depth(d.S_W, form), axis=0)
    S, T = (np.where(d.WET[0], x, nan) for x in (d.S, d.T))
    return tuple(y[::-1] if y.ndim == 3 else y for y in expected(S, T, depth, depth, dz))


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_levels_that_follow_the_terrain(form, lazy):
    assert_matches(results(d.roms(form), lazy, **MODEL), on_terrain(form), 1e-11)


def test_terms_that_are_elsewhere_or_absent():
    croco = d.roms().drop_vars(["hc", "Cs_r"])
    croco.attrs = {"hc": 10.0, "sc_r": d.S_RHO, "Cs_r": d.stretching(d.S_RHO)}
    croco.s_rho.attrs["formula_terms"] = "s: sc_r C: Cs_r eta: zeta depth: h depth_c: hc"
    old = d.roms().assign_coords(s_rho=d.S_RHO, s_w=d.S_W)
    for ds in (croco, old):
        assert_matches(results(ds, False, **MODEL), on_terrain(), 1e-11)
    sigma = d.roms(FORMS[0]).drop_dims("s_w")
    assert_matches(results(sigma, False, **MODEL), on_terrain(FORMS[0]), 1e-11)
    assert "with the surface at 0" in d.roms().drop_vars("zeta").teos.explain("depth")
    with pytest.raises(KeyError, match="they need 'h'"):
        d.roms().drop_vars("h").teos(**MODEL)["rho"]


@pytest.mark.parametrize("lazy", [False, True])
def test_argo_is_read_by_its_modes_and_flags(lazy):
    found = results(d.argo(), lazy, ["rho", "mixed_layer_depth", "heat_content", "wave_speed"])
    for i, kept in enumerate([[0, 1, 2, 3, 4], [0, 1, 2, 3], [0, 1, 3, 4]]):
        p = d.PRES[i, kept]
        SA = gsw.SA_from_SP(d.PSAL[i, kept], p, d.LON[0, i], 40)
        CT, depth = gsw.CT_from_t(SA, d.TEMP[i, kept], p), -gsw.z_from_p(p, 40)
        edges = [0, *(depth[1:] + depth[:-1]) / 2, 1.5 * depth[-1] - 0.5 * depth[-2]]
        _, base, _, heat, c = expected(SA, CT, p, depth, np.diff(edges), POLY75)
        assert_allclose(found[0][i, kept], gsw.rho(SA, CT, p), rtol=1e-13)
        assert np.isfinite(found[0][i]).sum() == len(kept)
        assert_allclose([y[i] for y in found[1:]], [base, heat, c], 1e-9, equal_nan=False)


def test_what_is_assigned_of_argo_is_taken_as_it_is():
    with pytest.warns(UserWarning, match="flagged as bad"):
        assert_matches(d.argo().teos(SP="PSAL")["SP"], d.argo().PSAL, 0)


def test_a_glider_has_density_but_no_columns():
    SA = gsw.SA_from_SP(d.PSAL[0], d.PRES[0], -31, 40)
    assert_matches(d.glider().teos["rho"], gsw.rho_t_exact(SA, d.TEMP[0], d.PRES[0]), 1e-3)
    with pytest.raises(ValueError, match="not a profile"):
        d.glider().teos["heat_content"]
    profile = d.argo().isel(N_PROF=0).teos["heat_content"]
    assert_matches(d.glider().teos(dim="N_MEASUREMENTS")["heat_content"], profile, 1e-13)


@pytest.mark.parametrize("name", ["POLY_TEOS10", "POLY_EOS80", "SEOS"])
@pytest.mark.slow
def test_an_equation_in_height(name):
    eos, salt, heat = getattr(boussinesq, name), S, T
    if name == "POLY_TEOS10":
        salt = gsw.SA_from_SP(S, DEPTH, d.LON, d.LAT)
        heat = gsw.CT_from_pt(salt, T)
    labels = {"SP": "soce", "pt": "toce"} if name == "POLY_TEOS10" else {}
    names = [*NAMES[:3], "buoyancy"]
    rho, base, N2, buoyancy = results(d.nemo36(), True, names, eos=eos, **labels)
    assert_matches(rho, boussinesq.rho(salt, heat, -DEPTH, eos=eos), 1e-12)
    assert_matches(buoyancy, boussinesq.buoyancy(salt, heat, -DEPTH, eos=eos), 1e-12)
    sigma = boussinesq.rho(salt, heat, 0, eos=eos) - 1026
    assert_matches(base, models.isothermal_layer_depth(sigma, DEPTH, threshold=0.03), 1e-10)
    mid = [(x[1:] + x[:-1]) / 2 for x in (salt, heat, -DEPTH)]
    alpha, beta = (
        f(*mid, boussinesq.rho(*mid, eos=eos), eos=eos) for f in (boussinesq.alpha, boussinesq.beta)
    )
    steps = [np.diff(x, axis=0) for x in (salt, heat, DEPTH)]
    assert_matches(N2, 9.80665 * (beta * steps[0] - alpha * steps[1]) / steps[2], 1e-11)


@pytest.mark.parametrize(("make", "assigned"), [(d.argo, {}), (d.roms, MODEL)])
@pytest.mark.slow
def test_stabilising_and_the_diagnostics_of_energy(make, assigned):
    ds = make()
    teos = ds.teos(**assigned)
    least = 2 * teos["models.Nsquared"].median() + 0 * teos["lat"]
    stable = teos(N2_min=least)["stabilise"]
    after = teos(S=stable.S, T=stable["T"], eos=assigned.get("eos", POLY75))
    assert_allclose((after["models.Nsquared"] / least).min(), 1, rtol=1e-9)
    alone = ds.drop_vars(
        ["PSAL", "PSAL_ADJUSTED", "TEMP", "TEMP_ADJUSTED", "salt", "temp"], errors="ignore"
    )
    assert_matches(alone.assign(stable).teos(**assigned)["rho"], after["rho"], 1e-13)
    assert_matches(ds.assign(stable).teos(**assigned)["rho"], teos["rho"], 0)
    assert_matches(after["heat_content"], teos["heat_content"], 1e-12)

    base = teos(energy=5)["energy_mixed_layer_depth"]
    assert_allclose(teos(bottom=base)["potential_energy_anomaly"].median(), 5, rtol=1e-9)
    mean = teos(tracer=0 * stable.S + 3, bottom=base)["layer_mean"]
    assert_matches(mean, 3 + 0 * base, 1e-14)
