"""The potentials in 50-digit arithmetic: the judge when teos_jax and gsw disagree.

Only the coefficient tables are shared with the package. Derivatives are differences.
"""

from functools import cache, reduce
from itertools import accumulate, product
from math import comb, prod
from operator import getitem, mul

import mpmath
from mpmath import mpf

from teos_jax._tables import freezing_fits, gibbs_ice, gibbs_seawater, rho_48, specvol_75

mpmath.mp.dps = 50

T0, cp0, SSO = mpf("273.15"), mpf("3991.86795711963"), mpf("35.16504")
S_u = 40 * SSO / 35


@cache
def decimal(coefficient):
    return mpf(repr(coefficient))


def series(table, *x):
    powers = [list(accumulate([xi] * 7, mul, initial=1)) for xi in x]
    return sum(reduce(mul, map(getitem, powers, key), decimal(c)) for key, c in table.items())


def diff(f, point, orders):
    """A partial derivative by central differences, good to about 22 digits."""
    small = min(1, point[0] or 1)
    steps = [mpf(10) ** -12 * small] + [mpf(10) ** -12] * (len(point) - 1)
    with mpmath.workdps(40 + 12 * sum(orders) - orders[0] * int(mpmath.log10(small))):
        total = 0
        for ks in product(*(range(n + 1) for n in orders)):
            axes = list(zip(point, steps, orders, ks, strict=True))
            weight = prod((-1) ** k * comb(n, k) / h**n for _, h, n, k in axes)
            total += weight * f(*(x + (mpf(n) / 2 - k) * h for x, h, n, k in axes))
        return total


def solve(f, seed):
    """The secant method, to the working precision."""
    x0, x1 = mpf(seed) + mpf("0.001"), mpf(seed)
    f0 = f(x0)
    for _ in range(40):
        f1 = f(x1)
        x0, x1, f0 = x1, x1 - f1 * (x1 - x0) / (f1 - f0), f1
        if abs(x1 - x0) < mpf(10) ** (-0.7 * mpmath.mp.dps):
            return x1
    raise ArithmeticError("no convergence")


def gibbs(SA, t, p):
    x = mpmath.sqrt(SA / S_u), t / mpf(40), p / mpf(10000)
    # The two printed coefficients of ideal mixing are proportional to T0 + t only to round-off.
    scale = decimal(gibbs_seawater.IDEAL_MIXING[2, 1, 0]) * (T0 + t) / 40
    mixing = scale * x[0] ** 2 * mpmath.log(x[0]) if SA else 0
    return series(gibbs_seawater.WATER, *x) + series(gibbs_seawater.SALINE, *x) + mixing


def slope(f, x):
    """The derivative of a real analytic function to full precision, by a complex step."""
    step = mpf(10) ** -mpmath.mp.dps
    return f(mpmath.mpc(x, step)).imag / step


def entropy(SA, t, p):
    return -slope(lambda t: gibbs(SA, t, p), t)


def enthalpy_t(SA, t, p):
    return gibbs(SA, t, p) + (T0 + t) * entropy(SA, t, p)


def CT_from_pt(SA, pt):
    return enthalpy_t(SA, pt, 0) / cp0


def pt_from_CT(SA, CT):
    return solve(lambda pt: CT_from_pt(SA, pt) - CT, CT)


def pt_from_t(SA, t, p, p_ref):
    eta = entropy(SA, t, p)
    return solve(lambda pt: entropy(SA, pt, p_ref) - eta, t)


def t_from_CT(SA, CT, p):
    return pt_from_t(SA, pt_from_CT(SA, CT), 0, p)


def entropy_from_CT(SA, CT):
    return entropy(SA, pt_from_CT(SA, CT), 0)


def enthalpy_exact(SA, CT, p):
    return enthalpy_t(SA, t_from_CT(SA, CT, p), p)


def specvol_poly75(SA, CT, p):
    return series(specvol_75.SPECVOL, mpmath.sqrt((SA + 24) / S_u), CT / mpf(40), p / mpf(10000))


def specvol_rational48(SA, CT, p):
    x = mpmath.sqrt(SA), CT, p
    return series(rho_48.DENOMINATOR, *x) / series(rho_48.NUMERATOR, *x)


def enthalpy_of(specvol):
    """Enthalpy by quadrature, so that neither closed form in the package is taken on trust."""
    nodes = mpmath.calculus.quadrature.GaussLegendre(mpmath.mp).calc_nodes(3, 200)

    def enthalpy(SA, CT, p):
        integral = mpmath.fsum(w * specvol(SA, CT, p * (1 + x) / 2) for x, w in nodes) * p / 2
        return cp0 * CT + 10000 * integral

    return enthalpy


enthalpy_poly75 = enthalpy_of(specvol_poly75)
enthalpy_rational48 = enthalpy_of(specvol_rational48)


def CT_from_t(SA, t, p):
    return CT_from_pt(SA, pt_from_t(SA, t, p, 0))


def gibbs_of_ice(t, p):
    tau = (T0 + t) / decimal(gibbs_ice.TRIPLE_POINT_TEMPERATURE)
    pi = p * 10000 / decimal(gibbs_ice.TRIPLE_POINT_PRESSURE)

    def bracket(t_k):
        logs = sum((t_k + x) * mpmath.log(t_k + x) for x in (-tau, tau))
        return logs - 2 * t_k * mpmath.log(t_k) - tau**2 / t_k

    g0, r2 = (sum(c * pi**k for k, c in table.items()) for table in (gibbs_ice.G0, gibbs_ice.R2))
    thermal = gibbs_ice.R1 * bracket(mpmath.mpc(gibbs_ice.T1)) + r2 * bracket(
        mpmath.mpc(gibbs_ice.T2)
    )
    return g0 + (T0 + t) * (thermal.real / tau - gibbs_ice.S0)


def enthalpy_of_ice(t, p):
    return gibbs_of_ice(t, p) - (T0 + t) * mpmath.diff(lambda t: gibbs_of_ice(t, p), t)


def t_freezing(SA, p, air):
    def gap(t):
        return gibbs(SA, t, p) - SA * slope(lambda SA: gibbs(SA, t, p), SA) - gibbs_of_ice(t, p)

    return solve(gap, -0.055 * SA - 8e-4 * p) - air * (mpf("2.4") - SA / (2 * SSO)) / 1000


def CT_freezing(SA, p, air):
    return CT_from_t(SA, t_freezing(SA, p, air), p)


def CT_freezing_poly(SA, p, air):
    by_air = (mpf("2.4") - freezing_fits.AIR_A * SA) * (1 + freezing_fits.AIR_B * (1 - SA / SSO))
    fit = series(freezing_fits.CT_FREEZING, mpmath.sqrt(SA / 100), p / mpf(10000))
    return fit - air * by_air / 1000


def t_freezing_poly(SA, p, air):
    return t_from_CT(SA, CT_freezing_poly(SA, p, air), p)
