"""The chart of the errors of the fitted equations of state."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

FIGURES = Path(__file__).parents[1] / "docs" / "figures"


def draw(results):
    figure = Figure(figsize=(11, 4), layout="constrained")
    labels = {
        "rho": "Density (kg/m³)",
        "alpha": "Expansion (1/K)",
        "beta": "Contraction (kg/g)",
        "sound_speed": "Sound speed (m/s)",
    }
    axes = figure.subplots(1, 4, sharey=True)
    for axis, (key, label) in zip(axes, labels.items(), strict=True):
        for name, errors in results["fits"].items():
            axis.semilogx(errors["by pressure"][key], np.arange(250, 8000, 500), "o-", label=name)
        axis.set_xlabel(label)
        axis.tick_params(which="minor", labelbottom=False)
    axes[0].set(ylabel="Sea pressure (dbar)", ylim=(8000, 0))
    axes[0].legend()
    figure.suptitle("rms error against the Gibbs function, over the funnel")
    figure.savefig(FIGURES / "fits.png", dpi=100)
