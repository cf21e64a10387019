"""Constants of TEOS-10 (IOC, SCOR and IAPSO 2010, appendix D)."""

T0 = 273.15  # Celsius zero point, K
P0 = 101325.0  # one standard atmosphere, Pa
cp0 = 3991.86795711963  # potential enthalpy per unit of Conservative Temperature, J/(kg K)
SSO = 35.16504  # Standard Ocean Reference Salinity, g/kg
uPS = SSO / 35  # Reference Salinity per unit of Practical Salinity, g/kg
C3515 = 42.914  # conductivity at SP = 35, t68 = 15 and p = 0, mS/cm
SonCl = 1.80655  # Practical Salinity per unit of Chlorinity, kg/g
atomic_weight = 31.4038218  # mole-weighted mean of Reference-Composition sea salt, g/mol
valence_factor = 1.2452898  # mole-weighted mean square valence of the same

PA_PER_DBAR = 1e4
SALINITY_UNIT = 40 * uPS  # S_u, g/kg
T68_PER_T90 = 1.00024
EARTH_RADIUS = 6371e3  # m
ROTATION_RATE = 7.292115e-5  # 1/s (Groten 2004)
DEEPEST_SEA_LEVEL = 10.0  # m, which no tide reaches. Water that starts deeper is under ice.

# For an ocean model that does not give its own: those of NEMO.
MODEL_DENSITY = 1026.0  # kg/m^3
MODEL_GRAVITY = 9.80665  # m/s^2

# Specific volumes are tabulated as an excess over this one, in m^3/kg, so that float32 keeps
# its digits for the part that varies.
ROUND_SPECVOL = 1e-3
GRAVITY = 9.7963  # m/s^2, where no latitude is given (Griffies 2004)
