"""From a model's so and thetao in a chunked Zarr store to TEOS-10 and to diagnostics, lazily.

The field is the 1980-1999 mean of NOAA-GFDL's CM4 (CMIP6; Held et al. 2019), read from the
installed momlevel. Open your own with `xr.open_zarr` or `xr.open_dataset(..., chunks={})`.
"""

import tempfile
from importlib.resources import files

import matplotlib.pyplot as plt
import xarray as xr
from dask.diagnostics import ProgressBar
from matplotlib.colors import LogNorm

import teos_jax.xarray  # noqa: F401  (adds ds.teos)
from teos_jax import models

with tempfile.TemporaryDirectory() as store:
    cm4 = xr.load_dataset(files("momlevel") / "resources" / "CM4_historical.nc")
    cm4.chunk(lat=45).to_zarr(store, consolidated=False)
    ocean = xr.open_zarr(store, consolidated=False)

    model = ocean.teos(eos=models.WRIGHT_REDUCED, rule="boussinesq", rho0=1035, g=9.8)
    print(ocean.teos.explain("sigma0"), model.explain("rossby_radius"), sep="\n\n")
    result = ocean.teos[["sigma0"]].assign(model[["N2", "mixed_layer_depth", "rossby_radius"]])
    assert all(x.chunks for x in result.values())  # nothing has been computed yet

    with ProgressBar(dt=1):
        result = result.compute()

print(result)
assert result.mixed_layer_depth.count() == cm4.so[0].count()
assert (result.N2 > 0).sum() > 0.98 * result.N2.count()

figure, axes = plt.subplots(1, 2, figsize=(12, 4), layout="constrained", subplot_kw={"fc": "0.8"})
atlantic = result.sel(lon=330.5, method="nearest")
atlantic.sigma0.plot(ax=axes[0], yincrease=False, ylim=(2000, 0), vmin=24, vmax=28)
atlantic.N2.plot(
    ax=axes[1], yincrease=False, ylim=(2000, 0), cmap="magma", norm=LogNorm(1e-7, 1e-3)
)
figure.suptitle("NOAA-GFDL CM4 (CMIP6) along 29.5° W: the labels come with the results")
figure.savefig("xarray_pipeline.png", dpi=90)

figure, axis = plt.subplots(figsize=(9, 4), layout="constrained", subplot_kw={"fc": "0.8"})
result.mixed_layer_depth.plot(ax=axis, norm=LogNorm(10, 150))
axis.set_title("NOAA-GFDL CM4 (CMIP6), mean of 1980 to 1999")
figure.savefig("mixed_layer_depth.png", dpi=90)
