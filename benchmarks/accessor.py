"""What `ds.teos` adds to the drop-in, on CM4, and how long it takes to plan a lazy result."""

from functools import partial

import dask
import dask.array
import numpy as np

import teos_jax.xarray  # noqa: F401
from benchmarks.timing import side_by_side, steady
from teos_jax import gsw
from tests.samples import cm4

EOS, CHUNKS = gsw.models.WRIGHT_REDUCED, 1000
MODEL = {"eos": EOS, "rule": "boussinesq", "rho0": 1035, "g": 9.8}


def pressure(ds):
    return gsw.models.p_from_depth(ds.z_l, rule="boussinesq", rho0=1035, g=9.8)


def thickness(ds):
    return ds.z_l.copy(data=np.diff(ds.z_i))


def sigma0(ds):
    SA = gsw.SA_from_SP(ds.so, gsw.p_from_z(-ds.z_l, ds.lat), ds.lon, ds.lat)
    return gsw.sigma0(SA, gsw.CT_from_pt(SA, ds.thetao))


# What is assigned, and the same by hand.
WORK = {
    "sigma0": ({}, sigma0),
    "rho": (MODEL, lambda ds: gsw.models.rho(ds.so, ds.thetao, pressure(ds), eos=EOS)),
    "Nsquared": (
        MODEL,
        lambda ds: gsw.models.Nsquared(
            ds.so, ds.thetao, pressure(ds), thickness(ds), eos=EOS, g=9.8, dim="z_l"
        ),
    ),
    "mixed_layer_depth": (
        MODEL,
        lambda ds: gsw.models.mixed_layer_depth(ds.so, ds.thetao, ds.z_l, eos=EOS, dim="z_l"),
    ),
    "heat_content": (
        MODEL,
        lambda ds: gsw.models.heat_content(ds.thetao, thickness(ds), rho0=1035, dim="z_l"),
    ),
}


def never(*_, **__):
    raise AssertionError("the water was read")


def accessor():
    """Seconds by hand, by the accessor, and to plan it for a chunk at each of many times."""
    ds, results = cm4.dataset(), {}
    shape, dims = (CHUNKS, *ds.so.shape), ("time", *ds.so.dims)
    fields = {
        name: (dims, dask.array.full(shape, i, float, chunks=(1, *shape[1:])), ds[name].attrs)
        for i, name in enumerate(("so", "thetao"))
    }
    lazy = ds.drop_vars("time", errors="ignore").assign(fields)
    for name, (assigned, by_hand) in WORK.items():
        ours, planned = (partial(x.teos(**assigned).__getitem__, name) for x in (ds, lazy))
        np.testing.assert_allclose(ours(), by_hand(ds), rtol=1e-9, atol=1e-15)
        results[name] = side_by_side({"by hand": partial(by_hand, ds), "accessor": ours})
        with dask.config.set(scheduler=never):
            results[name]["lazy"] = steady(planned, 3)
    return results
