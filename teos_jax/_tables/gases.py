"""Solubilities of gases in seawater, in equilibrium with moist air at one atmosphere."""

# Key (i, j) of the logarithm multiplies SP^i y^j, with y = ln((298.15 - pt) / (273.15 + pt)).

# Hamme and Emerson (2004), in umol/kg, except neon in nmol/kg.
AR = {
    (0, 0): 2.7915,
    (0, 1): 3.17609,
    (0, 2): 4.13116,
    (0, 3): 4.90379,
    (1, 0): -0.00696233,
    (1, 1): -0.0076667,
    (1, 2): -0.0116888,
}

N2 = {
    (0, 0): 6.42931,
    (0, 1): 2.92704,
    (0, 2): 4.32531,
    (0, 3): 4.69149,
    (1, 0): -0.00744129,
    (1, 1): -0.00802566,
    (1, 2): -0.0146775,
}

NE = {
    (0, 0): 2.18156,
    (0, 1): 1.29108,
    (0, 2): 2.12504,
    (1, 0): -0.00594737,
    (1, 1): -0.00513896,
}

# Garcia and Gordon (1992), in umol/kg, with pt on IPTS-68.
O2 = {
    (0, 0): 5.80871,
    (0, 1): 3.20291,
    (0, 2): 4.17887,
    (0, 3): 5.10006,
    (0, 4): -0.0986643,
    (0, 5): 3.80369,
    (1, 0): -0.00701577,
    (1, 1): -0.00770028,
    (1, 2): -0.0113864,
    (1, 3): -0.00951519,
    (2, 0): -2.75915e-07,
}

# For the rest the logarithm is A0 + A1 / x + A2 ln x + A3 x^n + SP (B0 + B1 x + B2 x^2), with
# x = (273.15 + pt) / 100 and pt on IPTS-68.

# Weiss (1971), in mL/kg; n = 1.
HE_A = (-167.2178, 216.3442, 139.2032, -22.6202)
HE_B = (-0.044781, 0.023541, -0.0034266)
# Weiss and Kyser (1978), in mL/kg; n = 1.
KR_A = (-112.684, 153.5817, 74.469, -10.0189)
KR_B = (-0.011213, -0.001844, 0.0011201)
# Molar volumes in mL/umol (Dymond and Smith 1980).
HE_VOLUME = 22.44257e-3
KR_VOLUME = 22.3511e-3
# Weiss and Price (1980), in mol/(L atm); n = 2. The same paper gives the vapour pressure, in atm.
N2O_A = (-165.8806, 222.8743, 92.0792, -1.48425)
N2O_B = (-0.056235, 0.031619, -0.0048472)
VAPOUR_A = (24.4543, -67.4509, -4.8489, 0.0)
VAPOUR_B = (-0.000544, 0.0, 0.0)
