"""Every quantity's unit, long name, CF standard name and envelope, stated once.

The input guard, the docstrings, the docs and the xarray attributes all read this table.
"""

from collections import Counter
from math import inf
from typing import Literal, NamedTuple, Self

from teos_jax._numerics.guard import Envelope
from teos_jax._positions import COLUMN, COORDINATE, LEVEL, TARGET, Position

# Where a Dataset supplies an argument. One with no source must be assigned, or be computed.
Source = Literal[
    "water",  # a kind of salinity or temperature, which may be converted from another
    "S",  # the salinity that the equation of state takes, and so on
    "T",
    "reference S",  # assigned, and converted as the water is
    "reference T",
    "pressure",
    "depth",
    "height",
    "levels",  # the depths that differences are taken between, unless they are the middles
    "thickness",
    "draft",
    "top",  # the upper limit of an integral, by default the top of the water
    "bottom",  # its lower limit, which only an assignment gives
    "load",  # the pressure on top of the water
    "longitude",
    "latitude",
    "area",
    "sea level",
    "flux",  # assigned, and turned to be positive into the ocean
    "before",  # the layers at the start of a step, which only an assignment gives
]


class Quantity(NamedTuple):
    """What an argument or a result is. Only those that can be arguments have an envelope."""

    units: str
    long_name: str
    envelope: Envelope | None = None
    standard_name: str | None = None
    position: Position = LEVEL
    increases: bool = False  # along the axis, in the functions that interpolate
    follows: str = ""  # the unit, if it depends on those of other arguments or on an order
    is_scale: bool = False  # a number like Practical Salinity, which no unit rescales
    source: Source | None = None
    may_repeat: bool = False  # although it increases

    def named(self, long_name: str) -> Self:
        """Another quantity of the same kind."""
        return self._replace(long_name=long_name, standard_name=None, source=None)

    def read_as(self, source: Source) -> Self:
        """The same quantity, which a Dataset supplies."""
        return self._replace(source=source)

    def usually(self, typical: float) -> Self:
        """The same argument with another typical value."""
        return self._replace(envelope=self.envelope and self.envelope._replace(typical=typical))

    def per(self, position: Position, increases: bool = False) -> Self:
        """The same quantity in another position."""
        return self._replace(position=position, increases=increases)


# At -24 itself the 75-term polynomial has an infinite slope.
_SALT = Envelope(-24, 500, 35.0, open_below=True)


def _salinity(long_name: str, typical: float = 35.0, cf: str | None = None) -> Quantity:
    return Quantity("g kg-1", long_name, _SALT._replace(typical=typical), cf)


def _temperature(long_name: str, typical: float = 10.0, cf: str | None = None) -> Quantity:
    return Quantity("degC", long_name, Envelope(-273.15, 150, typical, open_below=True), cf)


def _pressure(long_name: str, typical: float = 1000.0, cf: str | None = None) -> Quantity:
    return Quantity("dbar", long_name, Envelope(-20, 25000, typical), cf)


def _enthalpy(long_name: str, typical: float) -> Quantity:
    return Quantity("J kg-1", long_name, Envelope(-1e6, 1e6, typical))


def _fraction(long_name: str, typical: float = 0.01) -> Quantity:
    return Quantity("1", long_name, Envelope(0, 1, typical))


def _sigma(long_name: str, typical: float, cf: str | None = None) -> Quantity:
    return Quantity("kg m-3", long_name, Envelope(-200, 500, typical), cf)


def _flux(units: str, of: str, most: float, typical: float) -> Quantity:
    envelope = Envelope(-most, most, typical)
    return Quantity(units, f"flux of {of} into the ocean", envelope, None, COLUMN, source="flux")


_Q = Quantity
_SEA_PRESSURE = "sea_water_pressure_due_to_sea_water"
_POTENTIAL_TEMPERATURE = "sea_water_potential_temperature"
_CONSERVATIVE_TEMPERATURE = "sea_water_conservative_temperature"
_BUOYANCY_FREQUENCY = "square_of_brunt_vaisala_frequency_in_sea_water"
_SEA_LEVEL = "sea_surface_height_above_geoid"
_ANY = Envelope(-1e19, 1e19, 0)
_POSITIVE = Envelope(0, 1e19, 7, open_below=True)
_SURFACE = Envelope(0, 100, 27, open_below=True)

QUANTITIES: dict[str, Quantity] = {
    # Salinity
    "SA": _salinity("Absolute Salinity", cf="sea_water_absolute_salinity"),
    "SR": _salinity("Reference Salinity", cf="sea_water_reference_salinity"),
    "Sstar": _salinity("Preformed Salinity", cf="sea_water_preformed_salinity"),
    "SP": _Q("1", "Practical Salinity", _SALT, "sea_water_practical_salinity", is_scale=True),
    "SK": _salinity("Knudsen Salinity", cf="sea_water_knudsen_salinity"),
    "SA_ref": _salinity("reference Absolute Salinity"),
    "SA_bulk": _salinity("bulk Absolute Salinity of seawater and ice"),
    "SA_seaice": _salinity("Absolute Salinity of sea ice", 5),
    "SA_final": _salinity("Absolute Salinity of the final seawater"),
    "SA_freeze": _salinity("Absolute Salinity once cooled to freezing"),
    "SA_freezing": _salinity("Absolute Salinity at which seawater freezes"),
    "deltaSA": _Q("g kg-1", "Absolute Salinity Anomaly"),
    "deltaSA_atlas": _Q("g kg-1", "atlas value of the Absolute Salinity Anomaly"),
    "SAAR": _Q("1", "Absolute Salinity Anomaly Ratio"),
    "Fdelta": _Q("1", "ratio of Absolute to Preformed Salinity, minus 1"),
    "C": _Q("mS cm-1", "conductivity", Envelope(0, 1000, 40), "sea_water_electrical_conductivity"),
    "R": _Q("1", "conductivity ratio", Envelope(0, 25, 1)),
    "Rt": _Q("1", "conductivity ratio at one temperature", Envelope(0, 25, 1)),
    "Hill_ratio": _Q("1", "Hill ratio at a Practical Salinity of 2"),
    "molality": _Q("mol kg-1", "molality of sea salt"),
    "ionic_strength": _Q("mol kg-1", "ionic strength"),
    # Temperature
    "CT": _temperature("Conservative Temperature", cf=_CONSERVATIVE_TEMPERATURE),
    "t": _temperature("in-situ temperature (ITS-90)", cf="sea_water_temperature"),
    "pt": _temperature("potential temperature", cf=_POTENTIAL_TEMPERATURE),
    "pt0": _temperature("potential temperature at 0 dbar", cf=_POTENTIAL_TEMPERATURE),
    "t48": _temperature("temperature (IPTS-48)"),
    "t68": _temperature("temperature (IPTS-68)"),
    "t90": _temperature("temperature (ITS-90)"),
    "CT_ref": _temperature("reference Conservative Temperature"),
    "CT_multiple": _temperature("second, colder Conservative Temperature of that density"),
    "t_multiple": _temperature("second, colder in-situ temperature of that density"),
    "CT_maxdensity": _temperature("Conservative Temperature of maximum density"),
    "t_maxdensity": _temperature("in-situ temperature of maximum density"),
    "CT_freezing": _temperature("Conservative Temperature of freezing"),
    "t_freezing": _temperature("in-situ freezing point", cf="freezing_temperature_of_sea_water"),
    "CT_final": _temperature("Conservative Temperature of the final seawater"),
    "CT_freeze": _temperature("Conservative Temperature once cooled to freezing"),
    "adiabatic_lapse_rate": _Q("K Pa-1", "adiabatic lapse rate"),
    # Pressure, height and position
    "p": _pressure("sea pressure", cf=_SEA_PRESSURE).per(COORDINATE, increases=True),
    "p_ref": _pressure("reference sea pressure", 200).per(COLUMN),
    "p_shallow": _pressure("upper sea pressure", 500),
    "p_deep": _pressure("lower sea pressure", 1500),
    "pw": _pressure("sea pressure of the pure water"),
    "pressure_freezing": _pressure("sea pressure at which seawater freezes"),
    "osmotic_pressure": _Q("dbar", "osmotic pressure"),
    "Absolute_Pressure": _Q("Pa", "Absolute Pressure", Envelope(-98675, 250101325, 1e7)),
    "z": _Q("m", "height, negative in the ocean", Envelope(-25000, 25000, -1000)),
    "depth": _Q("m", "depth, positive in the ocean", Envelope(-25000, 25000, 1000), "depth"),
    "lon": _Q("degrees_east", "longitude", Envelope(-720, 720, 200), "longitude"),
    "lat": _Q("degrees_north", "latitude", Envelope(-90, 90, 10), "latitude"),
    "geo_strf_dyn_height": _Q("m2 s-2", "dynamic height anomaly", Envelope(-900, 900, 0)),
    "sea_surface_geopotential": _Q("m2 s-2", "geopotential at 0 dbar", Envelope(-9e4, 9e4, 0)),
    "area": _Q("m2", "area of each column", Envelope(0, 1e15, 1e9), "cell_area", COLUMN),
    "volume": _Q("m3", "volume of each cell", None, "ocean_volume"),
    "sea_floor": _Q("m", "depth of the sea floor", None, "sea_floor_depth_below_geoid", COLUMN),
    "grav": _Q("m s-2", "gravitational acceleration"),
    "f": _Q("s-1", "Coriolis parameter", None, "coriolis_parameter"),
    # Density
    "rho": _Q("kg m-3", "in-situ density", Envelope(500, 2000, 1031), "sea_water_density"),
    "pot_rho": _Q("kg m-3", "potential density", None, "sea_water_potential_density"),
    "specvol": _Q("m3 kg-1", "specific volume"),
    "specvol_anom": _Q("m3 kg-1", "specific volume anomaly"),
    "specvol_diff": _Q("m3 kg-1", "difference of specific volume between two pressures"),
    "sigma0": _sigma("potential density anomaly at 0 dbar", 27, "sea_water_sigma_theta"),
    **{
        f"sigma{n}": _sigma(f"potential density anomaly at {n}000 dbar", 27 + 4.4 * n)
        for n in range(1, 5)
    },
    **{f"spiciness{n}": _sigma(f"spiciness at {n * 1000} dbar", 1) for n in range(3)},
    "alpha": _Q("K-1", "thermal expansion coefficient with respect to CT"),
    "alpha_wrt_t": _Q("K-1", "thermal expansion coefficient with respect to t"),
    "alpha_wrt_pt": _Q("K-1", "thermal expansion coefficient with respect to pt"),
    "beta": _Q("kg g-1", "saline contraction coefficient at constant CT"),
    "beta_const_t": _Q("kg g-1", "saline contraction coefficient at constant t"),
    "beta_const_pt": _Q("kg g-1", "saline contraction coefficient at constant pt"),
    "alpha_on_beta": _Q("g kg-1 K-1", "ratio of thermal expansion to saline contraction"),
    "cabbeling": _Q("K-2", "cabbeling coefficient"),
    "thermobaric": _Q("K-1 Pa-1", "thermobaric coefficient"),
    "kappa": _Q("Pa-1", "isentropic compressibility"),
    "kappa_const_t": _Q("Pa-1", "isothermal compressibility"),
    "sound_speed": _Q("m s-1", "speed of sound", None, "speed_of_sound_in_sea_water"),
    "rho0": _Q("kg m-3", "the model's constant density", Envelope(500, 2000, 1026)),
    "g": _Q("m s-2", "the model's gravitational acceleration", Envelope(0, 100, 9.8)),
    "rho_profile": _Q("kg m-3", "the part of density that depends on height alone"),
    "rho_anomaly": _Q("kg m-3", "density anomaly"),
    "buoyancy": _Q("m s-2", "buoyancy"),
    "in_funnel": _Q("1", "whether the water lies in the oceanographic funnel"),
    # Energy
    "h": _enthalpy("specific enthalpy", 5e4),
    "h_bulk": _enthalpy("bulk specific enthalpy of seawater and ice", -1e4),
    "h_pot_bulk": _enthalpy("bulk potential enthalpy of seawater and ice", -2e4),
    "enthalpy": _Q("J kg-1", "specific enthalpy"),
    "pot_enthalpy": _Q("J kg-1", "potential enthalpy"),
    "dynamic_enthalpy": _Q("J kg-1", "dynamic enthalpy"),
    "enthalpy_diff": _Q("J kg-1", "difference of enthalpy between two pressures"),
    "internal_energy": _Q("J kg-1", "specific internal energy"),
    "Gibbs_energy": _Q("J kg-1", "specific Gibbs energy"),
    "Helmholtz_energy": _Q("J kg-1", "specific Helmholtz energy"),
    "gibbs": _Q(
        "",
        "Gibbs energy in J/kg, or its derivative per g/kg, K and Pa",
        follows="J/kg / (g/kg)**{ns} / K**{nt} / Pa**{np}",
    ),
    "entropy": _Q("J kg-1 K-1", "specific entropy", Envelope(-900, 2500, 140)),
    "entropy_part": _Q("J kg-1 K-1", "specific entropy without its terms in SA alone"),
    "gibbs_pt0_pt0": _Q("J kg-1 K-2", "second temperature derivative of g at 0 dbar"),
    "cp": _Q("J kg-1 K-1", "isobaric heat capacity", None, "specific_heat_capacity_of_sea_water"),
    "isochoric_heat_cap": _Q("J kg-1 K-1", "isochoric heat capacity"),
    "latentheat_evap": _Q("J kg-1", "latent heat of evaporation"),
    "latentheat_melting": _Q("J kg-1", "latent heat of melting"),
    "chem_potential_relative": _Q("J g-1", "relative chemical potential"),
    "chem_potential_water": _Q("J g-1", "chemical potential of water in seawater"),
    "chem_potential_salt": _Q("J g-1", "chemical potential of salt in seawater"),
    "chem_potential_water_dt": _Q("J g-1 K-1", "temperature derivative of water's potential"),
    "dilution_coefficient": _Q("J g-1", "dilution coefficient"),
    "osmotic_coefficient": _Q("1", "osmotic coefficient"),
    # Ice
    "t_ice": _temperature("in-situ temperature of ice", -5),
    "t_Ih": _temperature("in-situ temperature of the ice", -5),
    "t_seaice": _temperature("in-situ temperature of the sea ice", -5, "sea_ice_temperature"),
    "pt_ice": _temperature("potential temperature of ice", -5),
    "pt0_ice": _temperature("potential temperature of ice at 0 dbar", -5),
    "saturation_fraction": _fraction("saturation fraction of dissolved air", 0.5),
    "w_Ih": _fraction("mass fraction of ice"),
    "w_Ih_final": _fraction("mass fraction of the ice that remains"),
    "w_seaice": _fraction("mass fraction of sea ice"),
    "rho_ice": _Q("kg m-3", "density of ice", Envelope(500, 2000, 920)),
    "specvol_ice": _Q("m3 kg-1", "specific volume of ice", Envelope(5e-4, 2e-3, 1.087e-3)),
    "pot_enthalpy_ice": _enthalpy("potential enthalpy of ice", -3.5e5),
    "pot_enthalpy_ice_freezing": _Q("J kg-1", "potential enthalpy of ice at the freezing point"),
    "enthalpy_ice": _Q("J kg-1", "specific enthalpy of ice"),
    "internal_energy_ice": _Q("J kg-1", "specific internal energy of ice"),
    "Helmholtz_energy_ice": _Q("J kg-1", "specific Helmholtz energy of ice"),
    "chem_potential_water_ice": _Q("J kg-1", "chemical potential of water in ice"),
    "entropy_ice": _Q("J kg-1 K-1", "specific entropy of ice"),
    "cp_ice": _Q("J kg-1 K-1", "isobaric heat capacity of ice"),
    "alpha_wrt_t_ice": _Q("K-1", "thermal expansion coefficient of ice"),
    "kappa_ice": _Q("Pa-1", "isentropic compressibility of ice"),
    "kappa_const_t_ice": _Q("Pa-1", "isothermal compressibility of ice"),
    "pressure_coefficient_ice": _Q("Pa K-1", "pressure coefficient of ice"),
    "sound_speed_ice": _Q("m s-1", "speed of compression waves in ice"),
    "adiabatic_lapse_rate_ice": _Q("K Pa-1", "adiabatic lapse rate of ice"),
    "gibbs_ice": _Q(
        "",
        "Gibbs energy of ice in J/kg, or its derivative per K and Pa",
        follows="J/kg / K**{nt} / Pa**{np}",
    ),
    "gibbs_ice_part_t": _Q("J kg-1 K-1", "temperature derivative of g_ice, less its constant"),
    "gibbs_ice_pt0_pt0": _Q("J kg-1 K-2", "second temperature derivative of g_ice at 0 dbar"),
    "SA_CT_ratio": _Q("g kg-1 K-1", "ratio of the changes in SA and CT on melting"),
    "dSA_dCT_frazil": _Q("g kg-1 K-1", "ratio of the changes in SA and CT as frazil forms"),
    "dSA_dP_frazil": _Q("g kg-1 Pa-1", "ratio of the changes in SA and P as frazil forms"),
    "dCT_dP_frazil": _Q("K Pa-1", "ratio of the changes in CT and P as frazil forms"),
    # Water columns
    "p_i": _pressure("sea pressure to interpolate to").per(TARGET, increases=True),
    "p_mid": _pressure("sea pressure halfway between two levels", cf=_SEA_PRESSURE),
    "delta_p": _Q("dbar", "thickness of each layer", Envelope(0, 25000, 10)).per(COORDINATE),
    "max_dp": _Q("dbar", "spacing of gsw's grid", Envelope(0, inf, 1, open_below=True)).per(COLUMN),
    "mlp": _Q("dbar", "mixed-layer pressure"),
    "N2": _Q("s-2", "buoyancy frequency squared", None, _BUOYANCY_FREQUENCY),
    "Nsquared_lowerlimit": _Q("s-2", "lower limit on the buoyancy frequency squared"),
    "N2_p": _Q("dbar", "sea pressure of the level that gives N2"),
    "N2_specvol": _Q("m3 kg-1", "specific volume at the level that gives N2"),
    "N2_alpha": _Q("K-1", "thermal expansion coefficient at the level that gives N2"),
    "N2_beta": _Q("kg g-1", "saline contraction coefficient at the level that gives N2"),
    "dSA": _Q("g kg-1", "increase of Absolute Salinity to the next level"),
    "dCT": _Q("K", "increase of Conservative Temperature to the next level"),
    "dp": _Q("dbar", "increase of sea pressure to the next level"),
    "Tu": _Q("degree", "Turner angle"),
    "Rsubrho": _Q("1", "stability ratio"),
    "IPV_vs_fNsquared_ratio": _Q("1", "ratio of the gradient of potential density to N2's"),
    "isopycnal_slope_ratio": _Q("1", "ratio of the slopes of isopycnal and neutral plane"),
    "G_CT": _Q("1", "ratio of the gradients of CT in an isopycnal and the neutral plane"),
    "ntp_pt_vs_CT_ratio": _Q("1", "ratio of the gradients of pt and CT in the neutral plane"),
    "dynamic_height": _Q("m2 s-2", "dynamic height anomaly"),
    "steric_height": _Q("m", "steric height anomaly"),
    "geo_strf": _Q("m2 s-2", "geostrophic streamfunction", Envelope(-900, 900, -5)),
    "geo_strf_dyn_height_pc": _Q("m2 s-2", "dynamic height anomaly at the middle of a layer"),
    "geo_strf_Montgomery": _Q("m2 s-2", "Montgomery geostrophic streamfunction"),
    "geo_strf_Cunningham": _Q("m2 s-2", "Cunningham geostrophic streamfunction"),
    "geo_strf_isopycnal": _Q("m2 s-2", "isopycnal geostrophic streamfunction"),
    "geo_strf_isopycnal_pc": _Q("m2 s-2", "isopycnal geostrophic streamfunction of a layer"),
    "geo_strf_PISH": _Q("kg s-2", "pressure-integrated steric height"),
    "travel_time": _Q("s", "time for sound to reach the surface and return"),
    "Neutral_Density": _Q("kg m-3", "Neutral Density - 1000 of each surface", _SURFACE).per(TARGET),
    "gamma_n": _Q("kg m-3", "Neutral Density - 1000 of each surface", _SURFACE).per(TARGET),
    "p_Neutral_Density": _pressure("sea pressure of each surface").per(TARGET),
    "layer_index": _Q("1", "layer of each surface, counted from 1", Envelope(1, 9e4, 1)).per(
        TARGET
    ),
    "distance": _Q("m", "distance to the next position"),
    "velocity": _Q("m s-1", "geostrophic velocity across the section"),
    "mid_lon": _Q("degrees_east", "longitude halfway between two stations", None, "longitude"),
    "mid_lat": _Q("degrees_north", "latitude halfway between two stations", None, "latitude"),
    "SA_i": _salinity("interpolated Absolute Salinity", cf="sea_water_absolute_salinity"),
    "CT_i": _temperature("interpolated Conservative Temperature", cf=_CONSERVATIVE_TEMPERATURE),
    "t_i": _temperature("interpolated in-situ temperature", cf="sea_water_temperature"),
    "tracer": _Q("", "tracer, in any unit", _ANY),
    "tracer_i": _Q("", "interpolated tracer", follows="{tracer}"),
    "factor": _Q(
        "", "kelvins that weigh as one unit of the tracer", _POSITIVE, follows="K / ({tracer})"
    ).per(COLUMN),
    "scale_factor": _Q(
        "1", "weight of a step in level against the tracer's largest", _POSITIVE, position=COLUMN
    ).usually(0.3),
    "x": _Q("", "increasing coordinate", _ANY).per(COORDINATE, increases=True),
    "y": _Q("", "values at x", _ANY),
    "xi": _Q("", "coordinate to interpolate to", _ANY, follows="{x}").per(TARGET),
    "yi": _Q("", "values at xi", follows="{y}"),
    # Model output
    "S": _Q("1", "salinity in the equation's variable", _SALT, is_scale=True),
    "T": _temperature("temperature in the equation's variable"),
    "S_ref": _Q("1", "S of the reference state", _SALT, is_scale=True),
    "T_ref": _temperature("T of the reference state"),
    "dz": _Q("m", "thickness of each layer", Envelope(0, 25000, 10), "cell_thickness").per(
        COORDINATE
    ),
    "c": _Q("m s-1", "speed of the first baroclinic gravity wave", Envelope(0, 900, 2)).per(COLUMN),
    "ssh": _Q("m", "sea level", Envelope(-900, 900, 0.5), _SEA_LEVEL, COLUMN),
    "heat_flux": _flux("W m-2", "heat", 9000, 100),
    "freshwater_flux": _flux("kg m-2 s-1", "fresh water", 100, 3e-5),
    "salt_flux": _flux("kg m-2 s-1", "salt", 10, 1e-6),
    # Dissolved gases
    **{
        f"{gas}sol": _Q("umol kg-1", f"solubility of {gas} from moist air at one atmosphere")
        for gas in ("O2", "N2", "Ar", "He", "Kr")
    },
    "Nesol": _Q("nmol kg-1", "solubility of Ne from moist air at one atmosphere"),
    "N2Osol": _Q("mol L-1 atm-1", "solubility coefficient of N2O"),
}

_SUPPLIED: dict[str, Source] = {"S": "S", "T": "T", "S_ref": "reference S", "T_ref": "reference T"}
_SUPPLIED |= dict.fromkeys(["SA", "SP", "SR", "Sstar", "C", "CT", "pt", "t"], "water")
_SUPPLIED |= {"p": "pressure", "depth": "depth", "z": "height", "dz": "thickness"}
_SUPPLIED |= {"lon": "longitude", "lat": "latitude", "area": "area", "ssh": "sea level"}
QUANTITIES |= {name: QUANTITIES[name].read_as(source) for name, source in _SUPPLIED.items()}

# The stems and suffixes of derivative names such as h_SA_CT and v_SA_wrt_h.
_SYMBOLS = {
    **{
        name: name for name in ("SA", "CT", "S", "pt", "t", "rho", "h", "pot_enthalpy_ice_freezing")
    },
    "v": "specvol",
    "u": "internal_energy",
    "eta": "entropy",
    "T": "t",
    "P": "Absolute_Pressure",
    "CTfreezing": "CT_freezing",
    "tfreezing": "t_freezing",
}


def quantity(name: str) -> Quantity:
    """The table's entry, or one worked out from the name of a derivative."""
    if name in QUANTITIES:
        return QUANTITIES[name]
    derivative, _, held = name.partition("_wrt_")
    stem = next((stem for stem in _SYMBOLS if derivative.startswith(stem + "_")), None)
    if stem is None:
        raise KeyError(name)
    variables = derivative.removeprefix(stem + "_").split("_")
    top, *bottom = (QUANTITIES[_SYMBOLS[symbol]] for symbol in (stem, *variables))
    powers = _powers(top.units)
    for below in bottom:
        powers.subtract(_powers(below.units))
    ordered = sorted((item for item in powers.items() if item[1]), key=lambda item: item[1] < 0)
    return Quantity(
        " ".join(unit if n == 1 else f"{unit}{n}" for unit, n in ordered) or "1",
        f"{'second ' * (len(variables) - 1)}derivative of {top.long_name} in "
        + " and ".join(dict.fromkeys(variables))
        + (f", as a function of SA, {held} and P" if held else ""),
    )


DEPTH_ROUND_OFF = 0.01  # m, by which the depths of vanished layers may be out of order
# Of a layer. A negative one is almost always a height.
DEPTH = QUANTITIES["depth"]._replace(envelope=Envelope(-20, 25000, 1000), position=COORDINATE)
LIMIT = DEPTH.per(COLUMN).usually(0)
DRAFT = LIMIT.named("depth of the top of the first layer that has a thickness").read_as("draft")
# A model's own, as the functions of its columns take them.
CONSTANTS = {
    "rho0": QUANTITIES["rho0"].per(COLUMN),
    "cp": _Q("J kg-1 K-1", "the model's heat capacity", Envelope(1e3, 9e3, 3992)).per(COLUMN),
    "g": QUANTITIES["g"].per(COLUMN),
}


def envelope(name: str) -> Envelope:
    """The envelope of a quantity that can be an argument."""
    found = QUANTITIES[name].envelope
    if found is None:
        raise KeyError(f"{name} has no envelope")
    return found


def _powers(units: str) -> Counter[str]:
    powers: Counter[str] = Counter()
    for factor in units.replace("degC", "K").split() if units != "1" else ():
        unit = factor.rstrip("-0123456789")
        powers[unit] += int(factor.removeprefix(unit) or 1)
    return powers
