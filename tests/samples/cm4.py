"""A real global field: the 1980-1999 mean of the NOAA-GFDL CM4 historical run for CMIP6.

Held et al. (2019). It is read from the installed momlevel package, and is not redistributed.
"""

import warnings
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np


@cache
def dataset():
    """so and thetao in float64, on 35 layers of a one-degree grid."""
    import xarray as xr

    path = Path(find_spec("momlevel").origin).with_name("resources") / "CM4_historical.nc"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")  # from netCDF4's import
        return xr.load_dataset(path).astype(float)


def arrays(every=1):
    """S, T, and the 1-D depth and dz, at every so many degrees."""
    field = dataset().isel(lat=slice(None, None, every), lon=slice(None, None, every))
    return field.so.values, field.thetao.values, field.z_l.values, np.diff(field.z_i)
