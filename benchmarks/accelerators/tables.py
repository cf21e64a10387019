"""All the counts as a data file, and a few of the GPU's as Markdown. A stopped program has None."""

import csv

from benchmarks.markdown import ROOT, fill, table

_SHOWN = """rho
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
Ocean.geostrophic_velocity
Ocean.locate:sample
Ocean.locate:by hand""".splitlines()


def write(results, version):
    def row(key):
        name, *notes = key.replace(":", ", ").split(", ")
        cells = (
            ", ".join(f"{found[i]:g}" if found else "stopped" for found in results["gpu"][key])
            for i in range(2)
        )
        return [", ".join([f"`{name}`", *notes]), *cells]

    shown = table([f"A100, with jax {version}", "Launches", "Scratch"], map(row, _SHOWN))
    fill(ROOT / "docs" / "accelerators.md", {"counts": shown})
    with (ROOT / "docs" / "counts.csv").open("w", encoding="utf-8", newline="") as file:
        lines = csv.writer(file, lineterminator="\n")
        lines.writerow(["function", "layout", "device", "of", "launches", "scratch", "seconds"])
        for platform, counts in results.items():
            for key, both in counts.items():
                name, _, layout = key.partition(", ")
                for kind, found in zip(("value", "gradient"), both, strict=False):
                    lines.writerow([name, layout or "usual", platform, kind, *(found or [""] * 3)])
