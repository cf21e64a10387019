"""The Practical Salinity Scale of 1978 (UNESCO 1981; TEOS-10 manual, appendix E).

Temperatures are IPTS-68. R is conductivity over C3515, and Rt = R / (r_t R_p).
"""

# SP = sum (A_i + f B_i) Rt^(i/2), with f = (t - 15) / (1 + K (t - 15)).
A = {
    0: 0.008,
    1: -0.1692,
    2: 25.3851,
    3: 14.0941,
    4: -7.0261,
    5: 2.7081,
}

B = {
    0: 0.0005,
    1: -0.0056,
    2: -0.0066,
    3: -0.0375,
    4: 0.0636,
    5: -0.0144,
}

K = 0.0162

# r_t = sum C_i t^i
C = {
    0: 0.6766097,
    1: 0.0200564,
    2: 0.0001104259,
    3: -6.9698e-07,
    4: 1.0031e-09,
}

# R_p = 1 + sum E_i p^i / (sum D_i t^i + R sum D_R_i t^i)
E = {
    1: 2.07e-05,
    2: -6.37e-10,
    3: 3.989e-15,
}

D = {
    0: 1.0,
    1: 0.03426,
    2: 0.0004464,
}

D_R = {
    0: 0.4215,
    1: -0.003107,
}
