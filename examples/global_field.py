"""Mixed-layer depth, steric height and Rossby radius of a climate model's ocean, in one program.

The field is the 1980-1999 mean of NOAA-GFDL's CM4 (CMIP6; Held et al. 2019), read from the
installed momlevel. It stays in float32, sharded by latitude. A lone CPU is split into two devices.
"""

import time
from importlib.resources import files

import jax
import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from jax.sharding import Mesh, NamedSharding, PartitionSpec
from matplotlib.colors import CenteredNorm, LogNorm

from teos_jax import models

jax.config.update("jax_num_cpu_devices", 2)

cm4 = xr.load_dataset(files("momlevel") / "resources" / "CM4_historical.nc")
depth, dz, lat = cm4.z_l.values, np.diff(cm4.z_i), cm4.lat.values[:, None]
by_latitude = NamedSharding(Mesh(jax.devices(), "lat"), PartitionSpec(None, "lat"))
so, thetao = jax.device_put((cm4.so.values, cm4.thetao.values), by_latitude)
mean = cm4.weighted(np.cos(np.radians(cm4.lat))).mean(["lat", "lon"])
eos = models.WRIGHT_REDUCED  # CM4's own


@jax.jit
def diagnose(S, T):
    p = models.p_from_depth(depth, rule="boussinesq", rho0=1035, g=9.8)
    reference = mean.so.values[:, None, None], mean.thetao.values[:, None, None]
    height = models.steric_height(S, T, *reference, p, dz * (depth < 2100), eos=eos, rho0=1035)
    c = models.wave_speed(models.Nsquared(S, T, p, dz, eos=eos), dz)
    deep_enough = ~jnp.isnan(S[np.searchsorted(depth, 2100) - 1])
    return (
        models.mixed_layer_depth(S, T, depth, eos=eos),
        jnp.where(deep_enough, height.steric, jnp.nan),
        models.rossby_radius(c, lat) / 1000,
    )


jax.block_until_ready(diagnose(so, thetao))  # compiles
start = time.perf_counter()
mixed, steric, radius = jax.block_until_ready(diagnose(so, thetao))
print(f"{so.size:,} cells in {time.perf_counter() - start:.2f} s on {jax.device_count()} devices")
assert jnp.array_equal(jnp.isnan(mixed), jnp.isnan(so[0]))
assert mixed.sharding.is_equivalent_to(NamedSharding(by_latitude.mesh, PartitionSpec("lat")), 2)
assert 30 < radius[120, 200] < 50  # Chelton et al. (1998) have about 40 km at 30 N

maps = {
    "Mixed-layer depth (m)": (mixed, "viridis", LogNorm(10, 150)),
    "Steric height of the top 2250 m,\nrelative to the mean profile (m)": (
        steric,
        "RdBu_r",
        CenteredNorm(halfrange=1.5),
    ),
    "Rossby radius (km)": (radius, "magma", LogNorm(3, 300)),
}
figure, axes = plt.subplots(3, figsize=(8, 10), layout="constrained")
for axis, (label, (values, colours, norm)) in zip(axes, maps.items(), strict=True):
    image = axis.imshow(values, colours, norm, origin="lower", extent=(0, 360, -90, 90))
    axis.set(ylabel="Latitude (°N)", facecolor="0.8")
    figure.colorbar(image, label=label, extend="both")
axes[-1].set_xlabel("Longitude (°E)")
figure.suptitle("NOAA-GFDL CM4 (CMIP6), mean of 1980 to 1999")
figure.savefig("global_field.png", dpi=80)
