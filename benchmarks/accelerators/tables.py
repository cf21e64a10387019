"""The counts as a data file, and a few as Markdown. A program that was stopped has None."""

import csv

from benchmarks.markdown import ROOT, fill, table
from tests.accelerators.cases import OF_CELLS, limits

_SHOWN = """rho
t_from_CT
Nsquared
geo_strf_dyn_height
geo_strf_dyn_height, small batch
models.Nsquared
models.heat_content
models.steric_height
models.mixed_layer_depth
models.mixed_layer_depth:smooth
models.wave_speed
models.remap_to_density
models.convective_adjustment
models.stabilise
Ocean.conserve_heat
Ocean.geostrophic_velocity""".splitlines()


def write(results, version):
    def cells(platform, key):
        name = key.partition(", ")[0]
        for i in range(2):
            shown = []
            for gradient, found in enumerate(results[platform].get(key, ())):
                over = (
                    found
                    and name not in OF_CELLS
                    and found[i] > limits(name, platform, gradient)[i]
                )
                shown.append(f"{'**' * over}{found[i]:g}{'**' * over}" if found else "stopped")
            yield ", ".join(shown) or "not counted"

    def row(key):
        name, *notes = key.replace(":", ", ").split(", ")
        return [", ".join([f"`{name}`", *notes]), *(x for p in results for x in cells(p, key))]

    header = [f"{device} {x}" for device in ("GPU", "TPU") for x in ("launches", "scratch")]
    shown = table([f"With jax {version}", *header], map(row, _SHOWN))
    fill(ROOT / "docs" / "accelerators.md", {"counts": shown})
    with (ROOT / "docs" / "counts.csv").open("w", encoding="utf-8", newline="") as file:
        lines = csv.writer(file, lineterminator="\n")
        lines.writerow(["function", "layout", "device", "of", "launches", "scratch", "seconds"])
        for platform, counts in results.items():
            for key, both in counts.items():
                name, _, layout = key.partition(", ")
                for kind, found in zip(("value", "gradient"), both, strict=False):
                    lines.writerow([name, layout or "usual", platform, kind, *(found or [""] * 3)])
