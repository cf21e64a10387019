"""The diagnostics on layers by other means: momlevel, xgcm and vectorised NumPy.

The NumPy versions take whole columns from the surface to the floor, with 1-D depth and dz.
Density is momlevel's reduced Wright equation, with 1 dbar for each metre.
"""

import momlevel
import numpy as np
import xarray as xr
from momlevel.eos import wright

G = 9.80665


def mixed_layer_depth(S, T, depth):
    rho = wright.density(T, S, 0.0)
    k = np.searchsorted(depth, 10, "right")
    share = (10 - depth[k - 1]) / (depth[k] - depth[k - 1])
    excess = rho - (rho[k - 1] + share * (rho[k] - rho[k - 1])) - 0.03
    crossed = excess[k:] > 0
    row = k + crossed.argmax(0)
    upper, lower = (np.take_along_axis(excess, r[None], 0)[0] for r in (row - 1, row))
    with np.errstate(all="ignore"):
        found = depth[row - 1] + upper / (upper - lower) * (depth[row] - depth[row - 1])
    wet = np.isfinite(rho).sum(0)
    return np.where(crossed.any(0), found, np.where(wet > 0, depth[wet - 1], np.nan))


def heat_content(T, dz, bottom):
    inside = np.clip(bottom - (np.cumsum(dz) - dz), 0, dz)[:, None, None]
    return np.where(np.isnan(T[0]), np.nan, 1026 * 3991.86795711963 * np.nansum(T * inside, 0))


def hydrostatic_pressure(S, T, dz, sweeps=10):
    P, dz = 1e4 * (np.cumsum(dz) - dz / 2)[:, None, None], dz[:, None, None]
    for _ in range(sweeps):
        weight = G * dz * wright.density(T, S, P)
        P = np.cumsum(weight, 0) - weight / 2
    return P / 1e4


def _expansion(S, T, depth):
    """alpha and beta at the interfaces."""
    state = _between(T), _between(S), 1e4 * _between(depth)[:, None, None]
    rho = wright.density(*state)
    return -wright.drho_dtemp(*state) / rho, wright.drho_dsal(*state) / rho


def _between(x):
    return (x[:-1] + x[1:]) / 2


def Nsquared(S, T, depth, dz):
    alpha, beta = _expansion(S, T, depth)
    return (
        G * (beta * np.diff(S, axis=0) - alpha * np.diff(T, axis=0)) / _between(dz)[:, None, None]
    )


def neutral_slope(S, T, depth, dz, S_x, T_x):
    alpha, beta = _expansion(S, T, depth)
    S_z, T_z = (-np.diff(x, axis=0) / _between(dz)[:, None, None] for x in (S, T))
    with np.errstate(all="ignore"):
        slope = -(alpha * _between(T_x) - beta * _between(S_x)) / (alpha * T_z - beta * S_z)
    return np.where(np.isinf(slope), np.nan, slope)


def wave_speed(N2, dz):
    """The largest eigenvalue of the Green's function, weighted by N2, in each column."""
    wet = np.isfinite(N2[0])
    counts = np.isfinite(N2).sum(0)[wet]
    edges = np.cumsum(dz)
    z, floor = edges[:-1], edges[counts][:, None, None]
    green = np.minimum(z, z[:, None]) * (1 - np.maximum(z, z[:, None]) / floor)
    weight = np.sqrt(np.fmax(N2[:, wet].T, 0) * _between(dz))
    c = np.full(wet.shape, np.nan)
    c[wet] = np.sqrt(np.linalg.eigvalsh(weight[:, None] * green * weight[..., None])[:, -1])
    return c


def steric_heights(S, T, S_ref, T_ref, depth, dz):
    """A function that gives momlevel's three, so that making its Dataset is not timed."""
    dims = ("time", "z_l", "yh", "xh")
    volume = np.where(np.isnan(S), np.nan, dz[:, None, None])
    ds = xr.Dataset(
        {
            "so": (dims, np.stack([S_ref, S])),
            "thetao": (dims, np.stack([T_ref, T])),
            "volcello": (dims, np.stack([volume] * 2)),
            "areacello": (
                dims[2:],
                np.where(np.isnan(S[0]), np.nan, 3.6111092e14 / np.isfinite(S[0]).sum()),
            ),
            "deptho": (dims[2:], np.where(np.isnan(S[0]), np.nan, np.nansum(volume, 0))),
        },
        {"time": [0, 1], "z_l": depth, "z_i": np.append(0, np.cumsum(dz))},
    )
    names = "steric", "thermosteric", "halosteric"
    return lambda: tuple(
        momlevel.steric(ds, variant=n, patm=0.0, dtype="float64")[0][n].values[1] for n in names
    )


def _transform(values, density, targets, method):
    import xgcm

    levels = len(values)
    ds = xr.Dataset(coords={"z": np.arange(levels) + 0.5, "zi": np.arange(levels + 1.0)})
    grid = xgcm.Grid(ds, {"Z": {"center": "z", "outer": "zi"}}, autoparse_metadata=False)
    on = "z" if len(density) == levels else "zi"
    target_data = xr.DataArray(density, dims=(on, "y", "x"), name="density")
    values = xr.DataArray(values, dims=("z", "y", "x"))
    result = grid.transform(values, "Z", targets, target_data=target_data, method=method)
    return result.transpose("density", ...).values


def isopycnal_tracer(tracer, S, T, density):
    """xgcm's is right only where density increases all the way down."""
    return _transform(tracer, wright.density(T, S, 0.0), density, "linear")


def remap_to_density(tracer, S, T, dz, edges):
    rho = wright.density(T, S, 0.0)
    padded = np.concatenate([rho[:1], rho, rho[-1:]])
    faces = np.where(np.isnan(padded[1:]), padded[:-1], _between(padded))
    thickness = np.where(np.isnan(rho), np.nan, dz[:, None, None])
    return tuple(
        _transform(x, faces, edges, "conservative") for x in (thickness, thickness * tracer)
    )
