"""Turn the results into Markdown, between the markers of the same name in the docs.

Timings belong in performance.md alone, each once, and each is followed by its command and machine.
"""

from benchmarks.by_hand import DIAGNOSTICS, OF_THE_WHOLE
from benchmarks.markdown import PAGES, fill, table
from benchmarks.speed import ALLOCATORS, HEADLINE
from benchmarks.timing import geometric_mean

_TITLES = {"smooth": "The same, smoothed", "surface_currents": "`surface_geostrophic_velocity`"}
_TITLES["smooth, exactly"] = "The smoothed one, beside its own formula"


def duration(seconds):
    seconds = float(f"{seconds:.3g}")
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * scale:g} {unit}"


def ratio(x):
    return f"{x:.2g}x" if x < 10 else f"{x:.0f}x"


def headline(r):
    cores = r["all cores"]
    columns = {
        key: [cores[n]["gsw"] / cores[n][key] for n in HEADLINE]
        for key in ("float64", "in jit", "in teos.jit", "float32")
    }
    if times := r.get("one core"):
        columns["one core"] = [times[n]["gsw"] / times[n]["float64"] for n in HEADLINE]
    rows = [
        [
            f"`{n}`",
            duration(cores[n]["gsw"]),
            duration(cores[n]["float64"]),
            *(ratio(c[i]) for c in columns.values()),
        ]
        for i, n in enumerate(HEADLINE)
    ]
    rows.append(
        [
            "**geometric mean**",
            "",
            "",
            *(f"**{ratio(geometric_mean(c))}**" for c in columns.values()),
        ]
    )
    return table(["Function", "gsw", "teos_jax", "speed-up", *list(columns)[1:]], rows)


def large(r):
    rows = (
        [f"{cells / 1e6:g} million{', on one core' * one_core}", *map(ratio, speed_ups)]
        for cells, one_core, *speed_ups in r
    )
    return table(["Cells", *ALLOCATORS], rows)


def beside_c(r):
    return (
        f"The polynomial of `rho` in vectorised C, with no check of its inputs, takes "
        f"{duration(r['C'])} on every core. That is {r['teos_jax'] / r['C']:.2g} times as fast as "
        "teos_jax in the same run."
    )


def one_cast(r):
    times = (duration(r[key]) for key in ("teos_jax.gsw", "cached", "gsw"))
    return (
        "A new process that takes one 1000-level cast from conductivity to σ<sub>0</sub>, N² and "  # noqa: RUF001
        "dynamic height needs {} with the drop-in, {} with the drop-in and that cache, and {} "
        "with gsw.".format(*times)
    )


def pytorch(r):
    times, first = [r["headline"][name] for name in HEADLINE], r["first calls"]

    def gain(ours, other):
        return f"{geometric_mean(t[other] / t[ours] for t in times if other in t):.2g} times"

    return (
        f"In eager mode the nine functions above are {gain('eager', 'gsw')} as fast in float32 as "
        "gsw is in float64, in the geometric mean, and those that gsw-torch has are "
        f"{gain('eager', 'gsw-torch')} as fast as there. With `torch.compile` they are "
        f"{gain('compiled', 'gsw')} as fast as gsw, or {gain('compiled float64', 'gsw')} in "
        f"float64. The first call of `rho` takes {duration(first['eager'])}, or "
        f"{duration(first['compiled'])} compiled. That is with {r['versions']}."
    )


def jobs(r):
    gsw = r["field"]["gsw"]
    rows = [["gsw", duration(gsw), "", ""]] + [
        [name, duration(t), ratio(gsw / t), duration(r[job]["first"][name])]
        for job in ("field", "training")
        for name, t in r[job]["steady"].items()
    ]
    return table(["Job", "Time", "Speed-up on gsw's forward pass", "First call"], rows)


def _over_by_hand(times):
    return times["ours"] / times["by hand"]


def training(jax, torch):
    steps = {"JAX": jax["steps"], "PyTorch, eager": torch["eager"], "Compiled": torch["compiled"]}
    columns = [{n: x["steady"] for n, x in found.items()} for found in steps.values()]
    columns.append({n: x["first"] for n, x in torch["compiled"].items()})
    # Our side is the same program in both, which Inductor finds in its cache the second time.
    columns[-1]["smooth, exactly"]["ours"] = columns[-1]["smooth"]["ours"]

    def row(name):
        times = (f"{duration(x[name]['ours'])}, {ratio(_over_by_hand(x[name]))}" for x in columns)

        return [_TITLES.get(name, f"`{name}`"), *times]

    means = (geometric_mean(_over_by_hand(x[name]) for name in DIAGNOSTICS) for x in columns)
    summary = ["**geometric mean of those**", *(f"**{ratio(x)}**" for x in means)]
    layers = (
        f"`{name}` takes {duration(t)} in JAX and "
        f"{duration(torch['last layers'][name])} in eager PyTorch"
        for name, t in jax["last layers"].items()
    )
    return table(
        ["", *steps, "Time to compile"],
        [*map(row, DIAGNOSTICS), summary, *map(row, ("smooth, exactly", *OF_THE_WHOLE))],
    ) + "\n\nOn 14,400 columns of 19 levels with 0.3 K of noise, {}, and {}.".format(*layers)


def seamount(r):
    rows = ([f"{x[0]:g}°", x[1], *(f"{100 * u:.2g} cm/s" for u in x[2:])] for x in r["seamount"])
    return table(["Grid", "Layers", "Fastest false current", "With the thermocline"], rows)


def drop_in(r):
    rows = [
        [
            f"1e{len(n) - 1}",
            *(
                f"{duration(t['teos_jax.gsw'])}, {ratio(t['gsw'] / t['teos_jax.gsw'])}"
                for t in by.values()
            ),
        ]
        for n, by in r["times"].items()
    ]
    return (
        table(["Cells", *(f"`{name}`" for name in r["times"]["100"])], rows)
        + f"\n\nAt 1e8 cells, peak memory beyond inputs and outputs is {r['extra MB']:.0f} MB."
    )


def fits(r):
    header = ["rms error", "ρ (kg/m³)", "v (m³/kg)", "α (1/K)", "β (kg/g)", "Sound speed (m/s)"]  # noqa: RUF001
    return table(
        header, [[f"`{name}`", *(f"{x:.2g}" for x in e["rms"].values())] for name, e in r.items()]
    )


def float32(r):
    shown = "rho", "sigma0", "alpha", "t_from_CT", "SA_from_SP", "geo_strf_dyn_height"
    shown += "models.rho", "models.mixed_layer_depth", "models.wave_speed"
    errors = {name: next(iter(r[name].values())) for name in shown}
    rows = [[f"`{name}`", f"{e:.1e}", f"{e / span:.0e}"] for name, (e, span, _) in errors.items()]
    return table(["Function", "Largest error", "As a fraction of the range"], rows)


def observations(r):
    value, gradient = (r[name]["ours"] / r[name]["by hand"] for name in ("sample", "gradient"))
    return (
        f"A million observations on CM4 are located in {duration(r['regular'])} on a regular map, "
        f"and {duration(r['curved'])} on a curved one. In float32 `sample` takes "
        f"{duration(r['sample']['ours'])}, which is {value:.2f} times as long as a gather of eight "
        f"cells by hand. Its gradient takes {duration(r['gradient']['ours'])}, or {gradient:.2f} "
        "times as long."
    )


# Each writer, and the parts of the results that it takes.
TIMINGS = {f: [f.__name__] for f in (headline, large, beside_c, jobs, drop_in, one_cast, pytorch)}
TIMINGS[observations] = ["observations"]
TIMINGS[training] = ["training", "training_in_torch"]
ERRORS = {fits: ["fits"], float32: ["float32"], seamount: ["budgets"]}


def source(part, machines):
    command = "make bench-torch" if "torch" in part else f"make bench PARTS={part}"
    return f"`{command}` on {machines[part]}"


def write(results, measured):
    """Update the docs, and return the tables of the parts just measured."""
    writers = TIMINGS | ERRORS
    texts = {f.__name__: f(*map(results.get, parts)) for f, parts in writers.items()}
    for f, parts in TIMINGS.items():
        sources = "; and by ".join(source(part, results["machines"]) for part in parts)
        texts[f.__name__] += f"\n\n*Measured by {sources}.*"
    for page in PAGES:
        fill(page, texts)
    return "\n\n".join(texts[f.__name__] for f, parts in writers.items() if {*parts} & {*measured})
