"""The counts as Markdown. A program that did not compile in time has None."""

from statistics import median

from benchmarks.markdown import fill, table
from tests.accelerators.cases import IN_OTHER_LAYOUTS, OF_CELLS, OF_COLUMNS, OF_THE_WHOLE, limits

_HEADER = [
    f"{device} {x}" for device in ("GPU", "TPU") for x in ("launches", "scratch", "compiling")
]
_SLOWEST = 30  # times as long as the gradient of rho takes to compile


def write(results, version):
    seconds = {platform: found["rho"][1][2] for platform, found in results.items()}

    def rows(keys, limited):
        for key in keys:
            name, _, layout = key.partition(", ")
            label = (
                f"`{name.replace(':', '`, ')}"
                + "`" * (":" not in name)
                + f", {layout}" * bool(layout)
            )
            yield [
                label,
                *(x for p in results for x in cells(p, name, results[p].get(key), limited)),
            ]

    def cells(platform, name, counts, limited):
        for i in range(3):
            shown = []
            for gradient, found in enumerate(counts or ()):
                x = found and (round(found[2] / seconds[platform], 1) if i == 2 else found[i])
                over = limited and found and x > (*limits(name, platform, gradient), _SLOWEST)[i]
                shown.append("stopped" if found is None else f"**{x:g}**" if over else f"{x:g}")
            yield ", ".join(shown) or "not tried"

    def spread(platform):
        for gradient, kind in enumerate(("value", "gradient")):
            found = [
                x[gradient] for n in OF_CELLS if (x := results[platform].get(n, []))[gradient:]
            ]
            done = [x for x in found if x]
            figures = (f"{median(x):g}, {max(x):g}" for x in zip(*done, strict=True))
            yield [f"{platform.upper()}, {kind}", len(done), *figures]

    header = ["", "Functions", "Launches", "Scratch", "Seconds to compile"]
    fill(
        {
            "compilers": f"With jax {version}. The gradient of `rho` took {seconds['gpu']:g} s to "
            f"compile for the GPU, and {seconds['tpu']:g} s for the TPU.",
            "column_counts": table(["Function", *_HEADER], rows(OF_COLUMNS + OF_THE_WHOLE, True)),
            "layout_counts": table(["Function", *_HEADER], rows(IN_OTHER_LAYOUTS, True)),
            "cell_summary": table(
                header, [row for platform in results for row in spread(platform)]
            ),
            "cell_counts": table(["Function", *_HEADER], rows(OF_CELLS, False)),
        }
    )
