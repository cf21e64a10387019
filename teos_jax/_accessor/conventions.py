"""What is known of the CF Conventions, and of each model and archive. These are tables alone."""

from operator import ge, le
from typing import NamedTuple

from teos_jax._quantities import QUANTITIES

# S and T are the variables of an equation, whatever their kind.
FAMILIES = {"S": ("SA", "SP", "SR", "Sstar", "C"), "T": ("CT", "pt", "t")}
# The standard names that can be decoded, and the form of each (CF Conventions, appendix D).
TERRAIN_FOLLOWING = {
    f"ocean_{x}": f"ocean_{x}"
    for x in ("sigma_coordinate", "s_coordinate", "s_coordinate_g1", "s_coordinate_g2")
}
TERRAIN_FOLLOWING["ocean_sigma/general_coordinate"] = "ocean_sigma_coordinate"  # FVCOM's

# Those of the main models and archives, in any case. Each quantity is also known by GSW's own.
USUAL_NAMES = {
    "SP": "PSAL so salt salinity soce vosaline s_an practical_salinity",
    "SA": "so_abs abssalt absolute_salinity",
    "SR": "",
    "Sstar": "",
    "C": "CNDC conductivity",
    "t": "t_an",
    "pt": "thetao THETA pt0 thetao_pot pot_temp potential_temperature",
    "CT": "bigthetao thetao_con contemp conservative_temperature",
    "T": "temp temperature toce votemper water_temp",
    "p": "PRES pressure",
    "depth": "DEPTH DEPH lev olevel z_l zl deptht nav_lev st_ocean z_t",
    "z": "z_rho",
    "dz": "thkcello e3t dzt dht Hz layerThickness e3t_0 drF e3t_1d",
    "lon": "LONGITUDE nav_lon lon_rho geolon geolon_t TLONG XC lonCell",
    "lat": "LATITUDE nav_lat lat_rho geolat geolat_t TLAT YC latCell",
    "area": "areacello area_t areaCell rA TAREA cell_area",
    "volume": "volcello",
    "sea_floor": "deptho HT",
    "ssh": "zos SSH adt zeta sossheig ETAN surf_el",
    "rho": "",
    "mask": "mask_rho wetdry_mask_rho tmask tmaskutil wet maskC hFacC wet_nodes",
}
STANDARD_NAMES = {
    **{
        QUANTITIES[name].standard_name: name
        for name in USUAL_NAMES
        if name not in ("T", "z", "mask")
    },
    "sea_water_salinity": "SP",
    "sea_water_pressure": "p",  # CF includes the atmosphere, but Argo and most others do not
    "depth_below_geoid": "depth",
    "height": "z",
    "altitude": "z",
    "cell_z_size": "dz",  # xmitgcm's
    "grid_longitude_at_cell_center": "lon",  # ROMS's, which are true positions
    "grid_latitude_at_cell_center": "lat",
    "sea_surface_elevation_anomaly": "ssh",
    "sea_binary_mask": "mask",
    **dict.fromkeys(TERRAIN_FOLLOWING, "s"),
}
LOOSE_STANDARD_NAMES = ("sea_water_pressure",)  # which give way to the strict one
USUAL_UNITS = {"loncell": "radians", "latcell": "radians"}  # which MPAS does not always state
OLDER_SCALES = {"IPTS68": "t90_from_t68", "IPTS48": "t90_from_t48"}  # by the `reference_scale`
EXACT_NAMES = {"TEMP": "t", "Z": "z"}  # Argo's and MITgcm's, which count only in this case
SURE_NAMES = {"s_rho": "s"}  # ROMS's, whatever its attributes
IF_LONG_NAME_HAS = {"h": ("thickness", "dz")}  # MOM6's, and not the bathymetry of ROMS

AREA_FACTORS = {("pm", "pn"): -1, ("e1t", "e2t"): 1}  # ROMS's and NEMO's, and their power
WET_LEVELS = {"minLevelCell": ge, "maxLevelCell": le}  # MPAS's, which count from 1
STATED_CONSTANTS = {"rho0": ("rho0", "rho_sw"), "cp": ("cp_sw",)}  # ROMS's and POP's
ZERO_MEAN_SEA_LEVEL, CARRIED_CT = "zos", "bigthetao"  # as CMIP defines them
# Words in the standard name of a flux.
OUTWARD, INWARD = r"upward|out_of|evapo", r"downward|into"

# MITgcm scales the thickness of its levels by the part of each cell that is water.
OPEN_FRACTION = "hFacC"
UNSCALED_THICKNESS = "drF"


class Stretched(NamedTuple):
    """Terrain-following levels in a file from before ROMS wrote its formula_terms."""

    terms: str
    attribute: str  # in which CROCO lists them
    is_of_interfaces: bool


STRETCHED = {
    "s_rho": Stretched("c: Cs_r eta: zeta depth: h depth_c: hc", "sc_r", False),
    "s_w": Stretched("c: Cs_w eta: zeta depth: h depth_c: hc", "sc_w", True),
}
TRANSFORM_NUMBER = "Vtransform"
ICE_DRAFT = "zice"  # ROMS stretches its levels between that and the floor

# Argo user's manual, reference table 19. A synthetic profile has a mode for each parameter.
ADJUSTED_MODES = "AD"
MODE_OF_EACH, PARAMETERS = "PARAMETER_DATA_MODE", "STATION_PARAMETERS"

# What rejects a sample, among the flag_meanings of OceanSITES, IMOS, WOCE, QARTOD and their kin.
BAD_MEANINGS = r"bad|questionable|suspect|doubt|fail|reject|erroneous|invalid|wrong|out_?of_?range"
ONLY_GOOD_MEANING = "accepted"  # in the World Ocean Database, whose other flags name the fault
BAD_FLAGS = 3, 4  # in all of those but the last, and in Argo: for flags that state no meanings
SHARED_FLAGS = {"LONGITUDE": "POSITION_QC", "LATITUDE": "POSITION_QC"}

# The usual names of the dimensions along each axis.
AXES = {
    "Z": r"n_levels|nvertlevels|k|z|z_?[clt]|s_rho|lev(el)?|nav_lev|depth.?",
    "T": r"t|.*time.*",
    "X": r"(x|i|n?lon|xi)(_.*|h)?|longitude",
    "Y": r"(y|j|n?lat|eta)(_.*|h)?|latitude",
}
