"""`ds.teos`."""

import gsw as reference
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import teos_jax.xarray  # noqa: F401
from teos_jax.gsw import models
from tests.gsw.test_xarray_dask import forbid_computing
from tests.samples import cm4
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("drop-in")
SP, t, p = np.array([[34, 34.5, 35, 35.2], [20, 15, 10, 5], [0, 100, 200, 400]])
SA = reference.SA_from_SP(SP, p, -30, 40)
CT = reference.CT_from_t(SA, t, p)
SIGMA0 = reference.sigma0(SA, CT)


def dataset(**variables):
    """Each variable is (values, units, standard_name), or the start of that."""
    return xr.Dataset(
        {
            name: (
                ["N_LEVELS"] * np.ndim(x),
                x,
                dict(zip(("units", "standard_name"), notes, strict=False)),
            )
            for name, (x, *notes) in variables.items()
        }
    )


POSITION = {"LONGITUDE": (-30.0, "degree_east"), "LATITUDE": (40.0, "degree_north")}
ARGO = dataset(PSAL=(SP, "psu"), TEMP=(t, "degree_Celsius"), PRES=(p, "decibar"), **POSITION)
CTD = dataset(
    a=(reference.C_from_SP(SP, t, p) / 10, "S m-1", "sea_water_electrical_conductivity"),
    b=(t + 273.15, "K", "sea_water_temperature"),
    c=(p * 1e4, "Pa", "sea_water_pressure_due_to_sea_water"),
    **POSITION,
)
CMIP = dataset(
    so=(SP, "0.001", "sea_water_salinity"),
    thetao=(reference.pt_from_CT(SA, CT), "degC"),
    z_t=(-100 * reference.z_from_p(p, 40), "centimeters"),
    **POSITION,
)


@pytest.mark.parametrize("ds", [ARGO, CTD, CMIP, dataset(SA=(SA,), CT=(CT,))])
def test_it_finds_converts_and_chains_lazily(ds):
    before = ds.copy(deep=True)
    with forbid_computing():
        sigma0 = ds.chunk(2).teos["sigma0"]
    assert (sigma0.name, sigma0.units, sigma0.chunks) == ("sigma0", "kg m-3", ((2, 2),))
    assert_allclose(sigma0, SIGMA0, atol=1e-10)
    assert_allclose(ds.teos["sigma0"], SIGMA0, atol=1e-10)
    xr.testing.assert_identical(ds, before)


def test_a_list_gives_a_dataset():
    results = ARGO.teos[["SA", "p", "Nsquared"]]
    assert list(results) == ["SA", "p", "N2", "p_mid"]
    assert (results.p.units, results.N2.dims) == ("dbar", ("N_LEVELS_mid",))
    assert_allclose(results.N2, reference.Nsquared(SA, CT, p, 40)[0], rtol=1e-10)


def test_the_chain_can_be_seen():
    assert CTD.teos.explain("SA").splitlines() == [
        "C = 'a', in S m-1",
        "t = 'b', in K",
        "p = 'c', in Pa",
        "SP = SP_from_C(C, t, p)",
        "lon = 'LONGITUDE', in degree_east",
        "lat = 'LATITUDE', in degree_north",
        "SA = SA_from_SP(SP, p, lon, lat)",
    ]


def test_assignments():
    ds = dataset(salt=(SP,), heat=(t + 273.15, "stale"), PRES=(p,))
    assigned = ds.teos(SP="salt", t=("heat", "K"))(lon=-30, lat=40)
    assert_allclose(assigned["sigma0"], SIGMA0, atol=1e-10)
    with pytest.raises(KeyError):
        ds.teos["sigma0"]
    with pytest.raises(TypeError, match="salinity"):
        ds.teos(salinity="salt")


def test_the_positive_attribute_gives_the_sign():
    ds = dataset(z=(p, "m"), **POSITION)
    ds.z.attrs["positive"] = "down"
    assert_allclose(ds.teos["p"], reference.p_from_z(-p, 40), atol=1e-9)


def with_attrs(ds, name, **attrs):
    return ds.assign({name: ds[name].assign_attrs(attrs)})


@pytest.mark.parametrize(
    ("ds", "error", "message"),
    [
        (ARGO.drop_vars("LONGITUDE"), KeyError, r"lon \(longitude\) is needed.*ds\.teos\(lon="),
        (CTD.assign(other=CTD.b), ValueError, r"t .* could be any of \['b', 'other'\]"),
        (with_attrs(ARGO, "PRES", units="furlongs"), ValueError, "p .* is in 'furlongs'"),
        (with_attrs(ARGO, "TEMP", units="deg!"), ValueError, "t .* is in 'deg!'"),
        (with_attrs(CTD, "a", units=""), ValueError, "C .* has no units"),
        (ARGO.drop_vars("TEMP"), KeyError, "CT .* is needed"),
        (ARGO.rename(TEMP="temp"), KeyError, "which kind of temperature 'temp' is.*pt='temp'"),
        (with_attrs(CTD, "b", long_name="Potential Temperature"), KeyError, "which kind"),
        (with_attrs(ARGO, "TEMP", standard_name="air_temperature"), KeyError, "CT .* is needed"),
        (with_attrs(ARGO, "TEMP", long_name="Air temperature"), KeyError, "CT .* is needed"),
    ],
)
def test_it_never_guesses(ds, error, message):
    with pytest.raises(error, match=message):
        ds.teos["sigma0"]


@pytest.mark.slow
def test_it_reaches_the_models_from_cmip_output():
    ds = cm4.dataset().isel(lat=slice(None, None, 12), lon=slice(None, None, 12))
    S, T, depth, dz = cm4.arrays(12)
    eos = models.WRIGHT_REDUCED
    with pytest.raises(KeyError, match="needs rule"):
        ds.teos(eos=eos)["rho"]
    model = ds.chunk(lat=8).teos(eos=eos, rule="metres", rho0=1035, S_ref="so", T_ref=ds.thetao - 1)
    with forbid_computing():
        names = ["rho", "mixed_layer_depth", "heat_content", "steric_height", "rossby_radius"]
        results = model[names]
        classes = model(tracer="thetao", edges=[1020, 1026, 1030])["remap_to_density"]
    assert results.mixed_layer_depth.dims == ("lat", "lon")
    assert_matches(results.rho, models.rho(S, T, depth[:, None, None], eos=eos), 1e-13)
    assert_matches(results.mixed_layer_depth, models.mixed_layer_depth(S, T, depth, eos=eos), 1e-13)
    assert_matches(results.heat_content, models.heat_content(T, dz, rho0=1035), 1e-13)
    assert_matches(
        results.steric,
        models.steric_height(S, T, S, T - 1, depth, dz, eos=eos, rho0=1035)[0],
        1e-12,
    )
    c = models.wave_speed(models.Nsquared(S, T, depth, dz, eos=eos), dz)
    assert_matches(results.rossby_radius, models.rossby_radius(c, ds.lat.values[:, None]), 1e-12)
    assert_matches(
        1026 * 3992 * classes.content.sum("density", min_count=1),
        models.heat_content(T, dz, cp=3992),
        1e-12,
    )
