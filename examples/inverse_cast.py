"""Recover a cast from its sound speed, density and steric height, with error bars."""

from importlib.resources import files

import jax
import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np

import teos_jax as teos

jax.config.update("jax_enable_x64", True)

# The western Pacific at 11 N and 142 E, from the check data of TEOS-10
data = np.load(files("gsw") / "tests" / "gsw_cv_v3_0.npz")
p = data["p_chck_cast"][:29, 0]
truth = np.stack([data["SA_chck_cast"][:29, 0], data["CT_chck_cast"][:29, 0]])
prior, prior_error = np.array([[35.0], [10.0]]), np.array([[1.0], [15.0]])
noise = np.array([[1.0], [0.04], [0.002]])  # m/s, kg/m^3 and m


def observe(SA, CT):
    height = teos.geo_strf_steric_height(SA, CT, p, p_ref=p[-1], interp_method="linear")
    return jnp.stack([teos.sound_speed(SA, CT, p), teos.rho(SA, CT, p), height])


observed = observe(*truth) + noise * np.random.default_rng(0).normal(size=(3, len(p)))


def cost(flat):
    state = flat.reshape(truth.shape)
    misfit = (observe(*state) - observed) / noise
    return (jnp.sum(misfit**2) + jnp.sum(((state - prior) / prior_error) ** 2)) / 2


@jax.jit
def newton_step(flat):
    gradient, times_hessian = jax.linearize(jax.grad(cost), flat)
    hessian = jax.vmap(times_hessian)(jnp.eye(flat.size))
    return flat - jnp.linalg.solve(hessian, gradient), hessian


flat = np.concatenate([np.full(len(p), 35.0), 3 + 25 * np.exp(-p / 300)])
for _ in range(12):
    flat, hessian = newton_step(flat)
estimate = flat.reshape(truth.shape)
error = jnp.sqrt(jnp.diag(jnp.linalg.inv(hessian))).reshape(truth.shape)

rms = np.sqrt(np.mean((estimate - truth) ** 2, axis=1))
in_error_bars = ((estimate - truth) / error).std()
print(f"The rms errors are {rms[0]:.3f} g/kg and {rms[1]:.2f} K: {in_error_bars:.2f} error bars.")
assert (rms < [0.1, 0.4]).all()
assert 0.7 < in_error_bars < 1.3

figure, axes = plt.subplots(1, 2, sharey=True, figsize=(8, 5), layout="constrained")
for i, label in enumerate(["Absolute Salinity (g/kg)", "Conservative Temperature (°C)"]):
    axes[i].plot(truth[i], p, "k", label="true cast")
    axes[i].errorbar(estimate[i], p, xerr=2 * error[i], fmt=".", label="estimate ± 2 sd")
    axes[i].set_xlabel(label)
axes[0].set(ylabel="Sea pressure (dbar)", ylim=(2100, -50))
axes[1].legend(loc="lower right")
figure.savefig("inverse_cast.png", dpi=100)
