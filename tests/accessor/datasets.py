"""A few cells each, with the names, dimensions and attributes of the main models and archives."""

import gsw
import numpy as np
import xarray as xr

from teos_jax.gsw import models

nan = np.nan
MODEL = {"eos": models.WRIGHT_FULL, "rule": "metres"}
RHO_CP = 1026 * 3991.86795711963
POTENTIAL = {"standard_name": "sea_water_potential_temperature", "units": "degC"}
SALINITY = {"standard_name": "sea_water_salinity", "units": "0.001"}
SEA_PRESSURE = "sea_water_pressure_due_to_sea_water"
DOWN = {"units": "m", "positive": "down", "axis": "Z"}

# Five levels in two rows of three columns. One column is land, and one is three levels deep.
EDGES = np.array([0.0, 10, 30, 70, 150, 300])
DZ, DEPTH = np.diff(EDGES), (EDGES[1:] + EDGES[:-1]) / 2
BOUNDS = np.stack([EDGES[:-1], EDGES[1:]], -1)
LON, LAT = np.meshgrid([-31.0, -30, -29], [40.0, 41])
WET = np.arange(5)[:, None, None] < [[5, 5, 3], [0, 5, 4]]
_rng = np.random.default_rng(0)
T = np.array([20, 19.9, 17, 12, 8])[:, None, None] + _rng.uniform(0, 0.05, WET.shape)
S = np.array([35, 35, 35.1, 35.2, 35.2])[:, None, None] + _rng.uniform(0, 0.01, WET.shape)


def column(lev=(50.0, 550, 3000), edges=(0.0, 100, 1000, 5000)):
    return xr.Dataset(
        {
            "so": ("lev", [35.0] * 3),
            "thetao": ("lev", [20.0, 10, 2]),
            "lev_bnds": (("lev", "bnds"), np.stack([edges[:-1], edges[1:]], -1)),
        },
        {"lev": ("lev", list(lev), DOWN | {"bounds": "lev_bnds"}), "lon": -30.0, "lat": 40.0},
    )


def _water(names, dims, land, salt=SALINITY, heat=POTENTIAL):
    fields = zip(names.split(), (S, T), (salt, heat), strict=True)
    return {name: (dims.split(), np.where(WET, x, land), attrs) for name, x, attrs in fields}


def _position(names, dims, **attrs):
    fields = zip(names.split(), (LON, LAT), ("degrees_east", "degrees_north"), strict=True)
    return {name: (dims.split(), x, {"units": units} | attrs) for name, x, units in fields}


def cmip():
    levels = {"lev": ("lev", DEPTH, DOWN | {"standard_name": "depth", "bounds": "lev_bnds"})}
    variables = _water("so thetao", "lev j i", nan) | {"lev_bnds": (("lev", "bnds"), BOUNDS)}
    return xr.Dataset(variables, levels | _position("longitude latitude", "j i"))


def regular():
    ds = cmip().drop_vars(["longitude", "latitude"]).rename(j="lat", i="lon")
    return ds.assign_coords(lon=LON[0], lat=LAT[:, 0])


AREA = 6371e3**2 * np.radians(1) * (np.sin(np.radians(LAT + 0.5)) - np.sin(np.radians(LAT - 0.5)))


def nemo36():
    levels = {"deptht": ("deptht", DEPTH, DOWN | {"bounds": "deptht_bounds"})}
    variables = _water("soce toce", "deptht y x", 0)
    variables["deptht_bounds"] = ("deptht", "axis_nbounds"), BOUNDS
    return xr.Dataset(variables, levels | _position("nav_lon nav_lat", "y x"))


def nemo_with_its_mesh():
    heat = {"long_name": "Potential temperature"}
    mesh = {"tmask": (("t", "z", "y", "x"), WET[None].astype("i1")), "nav_lev": ("z", DEPTH)}
    ds = nemo36().drop_vars(["soce", "toce"])
    return ds.assign(_water("vosaline votemper", "deptht y x", 9, {}, heat) | mesh)


def nemo5():
    inner = "grid_T_3D_inner y_grid_T_3D_inner x_grid_T_3D_inner"
    e3t = inner.split(), DZ[:, None, None] + 0 * T, {"standard_name": "cell_thickness"}
    coords = _position("nav_lon_inner nav_lat_inner", inner.partition(" ")[2])
    coords |= {"grid_T_3D_inner": ("grid_T_3D_inner", DEPTH, DOWN)}
    ds = nemo36().drop_vars("deptht_bounds").rename(y="y_grid_T", x="x_grid_T")
    return ds.assign(e3t=e3t).assign_coords(coords)


def mitgcm():
    salt = {"standard_name": "SALT", "units": "psu"}
    heat = {"standard_name": "THETA", "long_name": "Potential Temperature", "units": "degC"}
    coords = {
        "Z": ("Z", -DEPTH, DOWN | {"standard_name": "depth"}),
        "Zp1": ("Zp1", -EDGES, DOWN | {"standard_name": "depth_at_w_location"}),
        "drF": ("Z", DZ, {"standard_name": "cell_z_size", "units": "m"}),
        "hFacC": (("Z", "j", "i"), 1.0 * WET, {"standard_name": "cell_vertical_fraction"}),
        "Depth": (("j", "i"), DZ @ WET.swapaxes(0, 1), {"standard_name": "ocean_depth"}),
    }
    water = _water("SALT THETA", "Z j i", 9, salt, heat)
    return xr.Dataset(water, coords | _position("XC YC", "j i"))


def mom6():
    water = _water("salt temp", "zl yh xh", nan, {}, {"long_name": "Potential Temperature"})
    water["h"] = ("zl", "yh", "xh"), DZ[:, None, None] * WET, {"long_name": "Layer Thickness"}
    water["wet"] = ("yh", "xh"), 1.0 * WET[0]
    coords = {"zl": ("zl", DEPTH, DOWN | {"edges": "zi"}), "zi": ("zi", EDGES, DOWN)}
    coords |= {"yh": ("yh", [0.0, 1], {"units": "degrees_north"})}
    return xr.Dataset(water | _position("geolon geolat", "yh xh"), coords)


def pop():
    heat = {"long_name": "Potential Temperature", "units": "degC"}
    water = _water("SALT TEMP", "z_t nlat nlon", nan, {"units": "gram/kilogram"}, heat)
    cm = {"units": "centimeters"}
    coords = {"z_t": ("z_t", 100 * DEPTH, cm | {"positive": "down"}), "dz": ("z_t", 100 * DZ, cm)}
    coords |= _position("TLONG TLAT", "nlat nlon") | _position("ULONG ULAT", "nlat nlon")
    return xr.Dataset(water, coords)


def layers_alone():
    """As in MPAS-Ocean."""
    heat = {"long_name": "potential temperature", "units": "degrees Celsius"}
    water = _water("salinity temperature", "nVertLevels y x", nan, {}, heat)
    water["layerThickness"] = ("nVertLevels", "y", "x"), np.where(WET, DZ[:, None, None], nan)
    return xr.Dataset(water, _position("lon lat", "y x"))


ON_LEVELS = [cmip, nemo36, nemo_with_its_mesh, nemo5, mitgcm, mom6, pop, layers_alone]

S_W = np.linspace(-1, 0, 6)
S_RHO = (S_W[1:] + S_W[:-1]) / 2
FLOOR, ZETA = np.array([[300.0, 200, 50], [20, 400, 100]]), np.array([[0.5, -0.5, 0], [0, 1, 0.2]])


def stretching(s):
    """Song and Haidvogel's, with a = 3 and b = 0.4."""
    return 0.6 * np.sinh(3 * s) / np.sinh(3) + 0.2 * (np.tanh(3 * s + 1.5) / np.tanh(1.5) - 1)


def roms(form="ocean_s_coordinate_g2"):
    """Bottom-up, and with plausible values on land."""
    dims = "s_rho", "eta_rho", "xi_rho"
    terms = {
        "ocean_sigma_coordinate": "sigma: {s} eta: zeta depth: h",
        "ocean_s_coordinate": "s: {s} eta: zeta depth: h a: theta_s b: theta_b depth_c: hc",
    }.get(form, "s: {s} C: Cs_{C} eta: zeta depth: h depth_c: hc")
    coords = {
        name: (name, s, {"standard_name": form, "formula_terms": terms.format(s=name, C=name[2])})
        for name, s in (("s_rho", S_RHO), ("s_w", S_W))
    }
    variables = {
        "salt": (dims, S[::-1], {"long_name": "salinity"}),
        "temp": (dims, T[::-1], {"long_name": "potential temperature", "units": "Celsius"}),
        "mask_rho": (dims[1:], 1.0 * WET[0], {"standard_name": "land_binary_mask"}),
        "h": (dims[1:], FLOOR, {"long_name": "bathymetry at RHO-points", "units": "meter"}),
        "zeta": (dims[1:], ZETA),
        "Cs_r": ("s_rho", stretching(S_RHO)),
        "Cs_w": ("s_w", stretching(S_W)),
        **{"hc": 10.0, "theta_s": 3.0, "theta_b": 0.4, "Vtransform": 2},
    }
    coords |= _position("lon_rho lat_rho", "eta_rho xi_rho") | _position(
        "lon_u lat_u", "eta_u xi_u"
    )
    return xr.Dataset(variables, coords)


def roms_depth(s, form="ocean_s_coordinate_g2"):
    """Top-down."""
    s = s[::-1, None, None]
    if form == "ocean_sigma_coordinate":
        return -ZETA - s * (FLOOR + ZETA)
    if form == "ocean_s_coordinate_g2":
        return -ZETA - (ZETA + FLOOR) * (10 * s + FLOOR * stretching(s)) / (10 + FLOOR)
    at_rest = 10 * s + (FLOOR - 10) * stretching(s)
    return -at_rest - ZETA * (1 + (at_rest / FLOOR if form.endswith("g1") else s))


PRES = np.array([[4.0, 12, 30, 70, 200], [3, 11, 32, 68, nan], [5, 14, 28, 75, 190]])
PSAL, TEMP = (np.where(np.isnan(PRES), nan, x[:, 0].T) for x in (S, T))


def argo():
    """The first profile is in real time. The last has a bad salinity at its third level."""
    dims, variables = ("N_PROF", "N_LEVELS"), {}
    is_raw = np.array([True, False, False])[:, None]
    for name, x, standard_name, units in [
        ("PRES", PRES, "sea_water_pressure", "decibar"),
        ("PSAL", PSAL, "sea_water_salinity", "psu"),
        ("TEMP", TEMP, "sea_water_temperature", "degree_Celsius"),
    ]:
        flags = np.where(np.isnan(x), nan, np.array(b"1", object))
        flags[2, 2] = b"4" if name == "PSAL" else b"2"
        attrs = {"standard_name": standard_name, "units": units}
        variables |= {
            name: (dims, np.where(is_raw, x, x + 0.5), attrs),
            f"{name}_ADJUSTED": (dims, np.where(is_raw, nan, x), attrs),
            **dict.fromkeys([f"{name}_QC", f"{name}_ADJUSTED_QC"], (dims, flags)),
        }
    variables["DATA_MODE"] = "N_PROF", np.array([b"R", b"D", b"A"], object)
    variables |= {"LONGITUDE": ("N_PROF", LON[0]), "LATITUDE": ("N_PROF", LAT[0])}
    return xr.Dataset(variables, attrs={"featureType": "trajectoryProfile"})


def glider():
    n, north = "N_MEASUREMENTS", {"standard_name": "latitude"}
    variables = {
        "PSAL": (n, PSAL[0]),
        "CNDC": (n, gsw.C_from_SP(PSAL[0] + 1, TEMP[0], PRES[0]), {"units": "mS cm-1"}),
        "PSAL_QC": (n, [1] * 5),
        "TEMP": (n, TEMP[0]),
        "PRES": (n, PRES[0]),
        "LATITUDE_GPS": (n, [40, *[nan] * 4], north),
    }
    coords = {"LATITUDE": (n, [40.0] * 5, north), "LONGITUDE": (n, [-31.0] * 5)}
    return xr.Dataset(variables, coords, {"featureType": "trajectory"})


def ragged():
    """Three casts as the World Ocean Database has them. The second has no salinity."""
    variables = {"lon": ("casts", LON[0]), "lat": ("casts", LAT[0])}
    for name, x, standard_name, sizes in [
        ("z", PRES, "depth", [4, 3, 2]),
        ("Temperature", TEMP, "sea_water_temperature", [4, 3, 2]),
        ("Salinity", PSAL, "sea_water_salinity", [4, nan, 2]),
    ]:
        values = x[np.arange(5) < np.array(sizes)[:, None]]
        variables[name] = f"{name}_obs", values, {"standard_name": standard_name}
        variables[f"{name}_row_size"] = "casts", sizes, {"sample_dimension": f"{name}_obs"}
    return xr.Dataset(variables, attrs={"featureType": "Profile"})


OCEANSITES = {
    "flag_values": np.arange(6),
    "flag_meanings": "No_QC_performed Good_data Probably_good_data "
    "Bad_data_that_are_potentially_correctable Bad_data Value_changed",
}


def mooring():
    """As IMOS writes one. Its second and third salinities are flagged."""
    variables = {
        "PSAL": ("TIME", [35.0, 2, 3, 35.2], {"ancillary_variables": "PSAL_quality_control"}),
        "PSAL_quality_control": ("TIME", [1.0, 4, 3, 5], OCEANSITES),
        "TEMP": ("TIME", [20.0, 19, 18, 17]),
        "PRES_REL": ("TIME", [20.0, 21, 22, 23], {"standard_name": SEA_PRESSURE}),
        "DEPTH": ("TIME", [19.8, 20.8, 21.8, 22.8], {"standard_name": "depth"}),
    }
    coords = {"LONGITUDE": -30.0, "LATITUDE": 40.0, "TIME": np.arange(4.0)}
    coords["NOMINAL_DEPTH"] = (), 20.0, DOWN | {"standard_name": "depth"}
    return xr.Dataset(variables, coords, {"featureType": "timeSeries"})


def copernicus(levels="PRES"):
    """The second position is flagged, and so is the last profile's third salinity."""
    dims, flags = ("TIME", "DEPTH"), np.ones(PRES.shape)
    flags[2, 2] = 4
    variables = {levels: (dims, PRES), "PSAL": (dims, PSAL), "TEMP": (dims, TEMP)}
    variables |= {"PSAL_QC": (dims, flags, OCEANSITES), "POSITION_QC": ("POSITION", [1, 4, 1])}
    coords = {"TIME": np.arange(3.0), "LONGITUDE": LON[0], "LATITUDE": [40.0, 41, 42]}
    return xr.Dataset(variables, coords)


def fvcom():
    """Each of its two coordinates has two dimensions, and the name of the first."""
    attrs = {"standard_name": "ocean_sigma/general_coordinate", "positive": "up"}
    attrs["formula_terms"] = "sigma: siglay eta: zeta depth: h"
    levels = {"siglay": S_RHO, "siglev": S_W}
    coords = {n: ((n, "node"), s[::-1, None] + np.zeros(3), attrs) for n, s in levels.items()}
    variables = {"salinity": (("siglay", "node"), S[:, 0]), "thetao": (("siglay", "node"), T[:, 0])}
    return xr.Dataset(variables | {"h": ("node", FLOOR[0]), "zeta": ("node", ZETA[0])}, coords)


def gotm():
    """Bottom-up, with heights that vary in time."""
    dims, up = ("time", "z"), {"standard_name": "??", "positive": "up", "axis": "Z", "units": "m"}
    variables = {"SA": (dims, S[::-1, 0].T), "CT": (dims, T[::-1, 0].T)}
    variables["h"] = dims, [DZ[::-1]] * 3, {"standard_name": "cell_thickness"}
    return xr.Dataset(variables, {"z": (dims, [-DEPTH[::-1]] * 3, up), "lat": 40.0})


def points():
    """Two profiles, end to end."""
    fields = {"PSAL": PSAL, "TEMP": TEMP, "PRES": PRES}
    variables = {name: ("N_POINTS", x[::2].ravel()) for name, x in fields.items()}
    return xr.Dataset(variables, {"lon": -30.0, "lat": 40.0})
