"""Units and kinds are never guessed wrong, and the advice of an error leads to the right answer."""

import re

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import teos_jax.xarray  # noqa: F401
from teos_jax.gsw import boussinesq, models
from tests.accessor import datasets as d
from tests.accessor.datasets import MODEL, column
from tests.accessor.test_accessor import ARGO, CTD, SIGMA0, with_attrs
from tests.support.compare import assert_matches

pytestmark = pytest.mark.xdist_group("accessor")
FRACTIONS = "g/g", "g g-1", "gram/gram", "grams per gram", "msu", "msu (g/g)", "kg kg**-1"
PER_MILLE = "g/kg", "gram/kilogram", "grams salt per kilogram seawater", "mg/g", "g of salt per kg"


@pytest.mark.parametrize("units", [*FRACTIONS, *PER_MILLE])
@pytest.mark.parametrize("name", ["PSAL", "SA"])
def test_a_salinity_as_a_mass_fraction(name, units):
    ds = xr.Dataset({name: ((), 0.035 if units in FRACTIONS else 35, {"units": units})})
    assert_allclose(ds.teos["SP" if name == "PSAL" else name], 35)


def test_an_older_scale_of_temperature():
    ds = ARGO.assign(TEMP=(1.00024 * ARGO.TEMP).assign_attrs(reference_scale="IPTS-68"))
    assert_allclose(ds.teos["sigma0"], SIGMA0, atol=1e-10)
    assert "IPTS-68" in ds.teos.explain("t")
    assert_allclose(ds.teos(t68="TEMP")["t90_from_t68"], ARGO.TEMP)


@pytest.mark.parametrize("attrs", [{}, {"units": "radians"}])
def test_the_names_of_mom6_and_mpas(attrs):
    ds = xr.Dataset({"abssalt": 35.0, "contemp": 10.0, "lonCell": ((), np.pi, attrs)})
    ds["latCell"] = (), -np.pi / 4, attrs
    assert_allclose([ds.teos[x] for x in ("SA", "CT", "lon", "lat")], [35, 10, 180, -45])


def test_nemo_may_have_written_the_variables_of_teos10():
    ds, eos = d.nemo36(), boussinesq.POLY_TEOS10
    for partly in ({}, {"SA": "soce"}):
        with pytest.raises(ValueError, match="'soce' and 'toce'") as caught:
            ds.teos(eos=eos, **partly)["rho"]
    as_written, as_labelled = (followed(x, ds, eos=eos)["rho"] for x in advice(caught.value))
    S, T = (np.where(d.WET, x, np.nan) for x in (d.S, d.T))
    assert_matches(as_written, boussinesq.rho(S, T, -d.DEPTH[:, None, None], eos=eos), 1e-13)
    assert_allclose((as_labelled - as_written).mean(), 0.12, atol=0.01)


def test_cf_says_which_pressure_is_that_of_the_sea():
    ds = d.mooring()
    ds["PRES"] = "TIME", ds.PRES_REL.values + 10.1325, {"standard_name": "sea_water_pressure"}
    assert_matches(ds.teos["p"], ds.PRES_REL, 0)


@pytest.mark.parametrize("eos", [MODEL["eos"], boussinesq.POLY_EOS80], ids=repr)
def test_sigma_by_the_equation_of_a_model(eos):
    ds = column()
    for n in range(5):
        found = ds.teos(eos=eos, p_ref=77)[f"sigma{n}"]
        assert_matches(
            found, models.potential_density(35, ds.thetao, 1000 * n, eos=eos) - 1000, 1e-12
        )
    assert found.long_name == "potential density anomaly at 4000 dbar"
    with pytest.raises(TypeError, match="eos must be"):
        ds.teos(eos=eos).explain("enthalpy")


def advice(error):
    """Each call on `ds` that a message spells out."""
    inner = r"\([^()]*\)"
    return re.findall(rf"ds\.\w+\((?:[^()]|\((?:[^()]|{inner})*\))*\)", str(error))


def followed(call, ds, value=None, **assigned):
    """The accessor that comes of a call, with a value for its dots."""
    found = eval(call.replace("...", "value"), {"ds": ds, "value": value, "xr": xr})
    return (found.teos if isinstance(found, xr.Dataset) else found)(**assigned)


def with_a_rival(ds, name):
    return ds.assign(other=(ds[name] + 1).assign_attrs(standard_name="sea_water_salinity"))


COLUMN, MOORING, SAMPLES = column(), d.mooring(), d.argo().isel(N_PROF=[1, 2])
SALT = {"standard_name": "sea_water_salinity"}
FAST = xr.DataArray(np.repeat(ARGO.PSAL.values, 2), {"TIME_HR": np.arange(8.0) / 2})
TIMED = ARGO.rename(N_LEVELS="TIME").assign_coords(TIME=np.arange(4.0))
PROFILE = xr.Dataset({"SA": ("n", d.S[:, 0, 0]), "CT": ("n", d.T[:, 0, 0]), "lat": 40.0})
SQUARE = PROFILE.assign(p=(("n", "m"), d.PRES[[0] * 5].T), SA=PROFILE.SA.expand_dims(m=5))
CUT = COLUMN.isel(lev=[1, 2])


def case(ds, name, start, right, value=None, **assigned):
    return pytest.param(ds, name, start, right, value, assigned, id=start)


@pytest.mark.parametrize(
    ("ds", "name", "start", "right", "value", "assigned"),
    [
        case(ARGO.drop_vars("LATITUDE"), "sigma0", "lat (latitude) is needed", ARGO, 40),
        case(ARGO.drop_vars("LONGITUDE"), "sigma0", "lon (longitude) is needed", ARGO, -30),
        case(COLUMN.drop_vars("lat"), "rho", "lat (latitude) is needed:", COLUMN, 40),
        case(ARGO.drop_vars("PRES"), "sigma0", "p (sea pressure) is needed", ARGO, ARGO.PRES),
        case(ARGO.rename(PSAL="x"), "SP", "SP (Practical Salinity) is needed", ARGO, "x"),
        case(
            COLUMN.assign(thetao=COLUMN.thetao.assign_attrs(COLUMN.lev.attrs)),
            "rho",
            "CT (Conservative Temperature) is needed. 'thetao' was passed over",
            COLUMN,
        ),
        case(
            COLUMN.assign(
                thetao=COLUMN.thetao.assign_attrs(COLUMN.lev.attrs, standard_name="depth")
            ),
            "rho",
            "CT (Conservative Temperature) is needed. 'thetao' was passed over, as its standard",
            COLUMN,
        ),
        case(
            with_attrs(ARGO, "PRES", units="furlongs"),
            "sigma0",
            "p (sea pressure) is in 'furlongs'",
            ARGO,
            "dbar",
        ),
        case(with_attrs(CTD, "a", units=""), "sigma0", "C (conductivity) has no units", CTD, "S/m"),
        case(
            CTD.assign(other=CTD.b + 1), "sigma0", "t (in-situ temperature (ITS-90)) could be", CTD
        ),
        case(
            with_a_rival(with_attrs(MOORING, "PSAL", **SALT), "PSAL"),
            "sigma0",
            "SP (Practical Salinity) could be",
            MOORING,
        ),
        case(
            SAMPLES.drop_vars("DATA_MODE")[["PSAL", "PSAL_ADJUSTED", "PSAL_ADJUSTED_QC"]],
            "SP",
            "SP (Practical Salinity) could be any of ['PSAL_ADJ",
            SAMPLES,
        ),
        case(TIMED.assign(PSAL=FAST), "sigma0", "'PSAL' lies on", TIMED),
        case(d.glider(), "heat_content", "This is a trajectory", d.argo().isel(N_PROF=0)),
        case(SQUARE, "N2", "Which of", SQUARE.rename(n="lev"), "n"),
        case(COLUMN.isel(lev=[1, 0, 2]), "heat_content", "The levels along 'lev'", COLUMN),
        case(
            COLUMN,
            "rho",
            "models.p_from_depth needs rule",
            COLUMN.teos(**MODEL),
            "metres",
            eos=MODEL["eos"],
        ),
        case(
            COLUMN.assign(bigthetao=COLUMN.thetao), "heat_content", "T could be", COLUMN, "thetao"
        ),
        case(
            d.roms().drop_vars("h"),
            "depth",
            "The levels 's_rho' follow",
            d.roms(),
            d.roms().teos["depth"],
        ),
        case(
            COLUMN.isel(bnds=[0]),
            "heat_content",
            "lev_bnds",
            COLUMN,
            [100, 900, 4000],
        ),
    ],
)
def test_following_the_advice_gives_the_right_answer(ds, name, start, right, value, assigned):
    with pytest.raises((KeyError, ValueError)) as caught:
        ds.teos(**assigned)[name]
    assert str(caught.value).startswith(start)
    found = followed(advice(caught.value)[0], ds, value, **assigned)[name]
    expected = (right.teos if isinstance(right, xr.Dataset) else right)[name]
    assert_matches(found, expected, 1e-10)


def test_the_load_on_a_column_that_is_cut():
    with pytest.raises(ValueError, match="starts below the surface") as caught:
        CUT.teos(**MODEL)["hydrostatic_pressure"]
    whole = COLUMN.teos(**MODEL)["hydrostatic_pressure"]
    found = followed(advice(caught.value)[0], CUT, 2 * float(whole[0]), **MODEL)
    assert_matches(found["hydrostatic_pressure"], whole[1:], 1e-12)


def test_each_kind_that_is_offered_for_a_temperature():
    ds = ARGO.rename(TEMP="temp")
    with pytest.raises(KeyError, match="which kind of temperature") as caught:
        ds.teos["sigma0"]
    for call, kind in zip(advice(caught.value), ("CT", "pt", "t"), strict=True):
        assert_matches(followed(call, ds)[kind], ds.temp, 0)
