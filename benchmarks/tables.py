"""Turn the results into Markdown, between the markers of the same name in the docs."""

from statistics import median

from benchmarks.by_hand import DIAGNOSTICS, OF_THE_WHOLE
from benchmarks.markdown import PAGES, fill, markers, table
from benchmarks.speed import HEADLINE
from benchmarks.starts import FIRST_CALLS
from benchmarks.timing import geometric_mean

_TITLES = {"smooth": "The same, smoothed", "surface_currents": "`surface_geostrophic_velocity`"}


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
    rows.append(
        [
            "`a + b + c`, the floor",
            "",
            duration(cores["a + b + c"]["float64"]),
            *[""] * len(columns),
        ]
    )
    bare, ours = cores["bare Horner"]["in jit"], cores["rho"]["in jit"]
    return table(["Function", "gsw", "teos_jax", "speed-up", *list(columns)[1:]], rows) + (
        f"\n\nInside `jax.jit`, `rho` takes {duration(ours)} and a bare Horner form of it "
        f"{duration(bare)}."
    )


def first_calls(r):
    rows = [[f"`{n}`", duration(r["first call"][n]), duration(r["cached"][n])] for n in FIRST_CALLS]
    return table(["Function", "First call", "With the persistent cache"], rows)


def gradients(r):
    rows = [
        [name, duration(t["forward"]), duration(t["gradient"]), ratio(t["gradient"] / t["forward"])]
        for name, t in r.items()
    ]
    return table(["Loss on", "Forward", "`value_and_grad`", "Ratio"], rows)


def jobs(r):
    gsw = r["field"]["gsw"]
    rows = [["gsw", duration(gsw), "", ""]] + [
        [name, duration(t), ratio(gsw / t), duration(r[job]["first"][name])]
        for job in ("field", "training")
        for name, t in r[job]["steady"].items()
    ]
    return table(["Job", "Time", "Speed-up on gsw's forward pass", "First call"], rows)


def one_cast(r):
    times = (duration(r["one cast"][key]) for key in ("teos_jax.gsw", "cached", "floor", "gsw"))
    return (
        "A new process that takes one 1000-level cast from conductivity to σ<sub>0</sub>, N² and "  # noqa: RUF001
        "dynamic height takes {} with the drop-in, or {} with the persistent cache. Starting JAX "
        "and compiling one addition takes {}, and the whole with gsw {}.".format(*times)
    )


def pause(r):
    cold, steady = (duration(r["pause"][key]) for key in ("cold", "steady"))
    return f"After a pause of 1 s `rho` takes {cold} (the median of 7), against {steady} in a row."


def model_output(r):
    def row(name, t):
        best = min((key for key in t["others"] if key != "parallel"), key=t.get, default=None)
        gain = f"{ratio(t[best] / t['ours'])} {best}" if best else ""
        gain += f"; {ratio(t['parallel'] / t['ours'])} Numba on all" if "parallel" in t else ""
        gradient = ratio(t["gradient"] / t["ours"])
        return [f"`{name}`", duration(r["alone"][name]), gain, gradient, duration(t["first"])]

    each, header = r["each"], ["", "Time", "Speed-up", "Gradient", "First call"]
    changes = [abs(again / r["alone"][name] - 1) for name, again in r["again"].items()]
    return "\n\n".join(
        [
            table(header, [row(*item) for item in each.items()]),
            f"In another process these times differed by a median of {median(changes):.0%}, "
            f"and by at most {max(changes):.0%}. {_tenfold(each)}",
            f"**A fresh result costs more than the arithmetic.** `rho` on 23 million cells takes "
            f"{duration(r['warm'])} in memory that has been used before, and "
            f"{duration(r['fresh'])} when the system must first supply the pages of its result.",
        ]
    )


def _tenfold(each):
    def spread(key):
        found = [t[key] for t in each.values()]
        return f"{min(found):.2g} to {max(found):.2g} times"

    usual = median(t["tenfold"] for t in each.values())
    return (
        f"Ten times the cells take {spread('tenfold')} as long, with a median of {usual:.2g}, and "
        f"{spread('tenfold memory')} the memory."
    )


def scaling(r):
    return _tenfold(r["scaling"])


def _over_by_hand(times):
    return times["ours"] / times["by hand"]


def training(r):
    jax, torch = r["training"], r["training_in_torch"]
    steps = {"JAX": jax["steps"], "PyTorch, eager": torch["eager"], "Compiled": torch["compiled"]}
    columns = [{n: x["steady"] for n, x in found.items()} for found in steps.values()]
    columns.append({n: x["first"] for n, x in torch["compiled"].items()})

    def row(name):
        times = (f"{duration(x[name]['ours'])}, {ratio(_over_by_hand(x[name]))}" for x in columns)
        counts = "{ours}, {by hand}".format_map(torch["operations"][name])
        return [_TITLES.get(name, f"`{name}`"), *times, counts]

    means = (geometric_mean(_over_by_hand(x[name]) for name in DIAGNOSTICS) for x in columns)
    summary = ["**geometric mean of those**", *(f"**{ratio(x)}**" for x in means), ""]
    layers = (
        f"`{name}` takes {duration(t)} in JAX and "
        f"{duration(torch['last layers'][name])} in eager PyTorch"
        for name, t in jax["last layers"].items()
    )
    return table(
        ["", *steps, "Time to compile", "Operations"],
        [*map(row, DIAGNOSTICS), summary, *map(row, OF_THE_WHOLE)],
    ) + "\n\nOn 14,400 columns of 19 levels with 0.3 K of noise, {}, and {}.".format(*layers)


def closure(r):
    header = ["What is changed", "Heat, W/m²", "Salt, kg/m²/s", "Mean salinity"]
    return table(header, ([k, *(f"{x:.1g}" for x in left)] for k, left in r["closure"].items()))


def seamount(r):
    rows = ([f"{step:g}°", n, f"{100 * x:.2g} cm/s"] for step, n, x in r["seamount"])
    return table(["Grid", "Layers", "Fastest false current"], rows)


def accessor(r):
    header = ["Result", "The drop-in by hand", "`ds.teos`", "Over by hand", "Planning 1,000 chunks"]
    rows = (
        [
            f"`{name}`",
            *map(duration, (t["by hand"], t["accessor"])),
            f"{t['accessor'] / t['by hand']:.2f}",
            duration(t["lazy"]),
        ]
        for name, t in r.items()
    )
    return table(header, rows)


def stabilising(r):
    rows = {
        "`models.stabilise`": ("ours", "ours"),
        "In float32": ("float32", "ours"),
        "`value_and_grad` in S and T": ("gradient", "ours"),
        "A loop over OSQP": ("OSQP", "ours"),
        "The part of that inside OSQP's own C": ("within OSQP", "ours"),
        "`neutralocean.stability.stabilize_ST`": ("neutralocean", "ours"),
        "`models.stabilise` with `linear()` and uniform S": ("linear", "linear"),
        "A loop over SciPy's `isotonic_regression`, on that": ("SciPy", "linear"),
    }
    lines = [
        [name, duration(r[key]), ratio(r[key] / r[ours])] for name, (key, ours) in rows.items()
    ]
    return table([f"{r['columns']:,} columns", "Time", "Over ours"], lines)


def columns(r):
    rows = [
        [
            f"`{name}`",
            f"{int(n):,}",
            duration(t["teos_jax"]),
            ratio(t["gsw"] / t["teos_jax"]) if "gsw" in t else "",
            f"{t['MB']:.0f} MB",
            duration(t["first call"]),
        ]
        for name, widths in r.items()
        for n, t in widths.items()
    ]
    return table(["Function", "Columns", "Time", "Speed-up on gsw", "Memory", "First call"], rows)


def sizes(r):
    rows = [
        [
            f"1e{len(n) - 1}",
            *(f"{duration(t['seconds'])}, {t['peak MB']:.0f} MB" for t in by.values()),
        ]
        for n, by in r.items()
    ]
    return table(["Cells", *(f"`{name}`" for name in r["100"])], rows)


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
    casts = {
        kind: [duration(t[key]) for key in ("teos_jax.gsw", "gsw")]
        for kind, t in r["casts"].items()
    }
    return (
        table(["Cells", *(f"`{name}`" for name in r["times"]["100"])], rows)
        + f"\n\n- At 1e8 cells, peak memory beyond inputs and outputs is {r['extra MB']:.0f} MB."
        + "\n- 500 casts of 20 to 2016 levels, from a cold start: "
        + "{} for that chain (gsw: {});".format(*casts["pointwise"])
        + " {} with `Nsquared` and `geo_strf_dyn_height` as well (gsw: {}).".format(
            *casts["columns"]
        )
    )


def importing(r):
    return (
        "Beyond importing jax, "
        + " and ".join(f"`import {n}` takes {duration(t)}" for n, t in r.items())
        + "."
    )


def rivals(r):
    return table(
        ["Library", "`rho`", "Speed-up on gsw"],
        [[n, duration(t), ratio(r["gsw"] / t)] for n, t in r.items()],
    )


def pytorch(r):
    times, first = {name: r["headline"][name] for name in HEADLINE}, r["first calls"]
    gains = [
        {n: t[other] / t[ours] for n, t in times.items() if other in t}
        for other, ours in [
            ("gsw-torch", "eager"),
            ("gsw", "compiled"),
            ("gsw", "compiled float64"),
        ]
    ]
    rows = [
        [
            f"`{n}`",
            *(duration(t[k]) if k in t else "" for k in ("gsw", "gsw-torch", "eager", "compiled")),
            *(ratio(gain[n]) if n in gain else "" for gain in gains),
        ]
        for n, t in times.items()
    ]
    means = (f"**{ratio(geometric_mean(gain.values()))}**" for gain in gains)
    header = ["Function", "gsw", "gsw-torch", "Eager", "Compiled", "Eager on gsw-torch"]
    header += ["Compiled on gsw", "The same in float64"]
    return "\n\n".join(
        [
            table(header, [*rows, ["**geometric mean**", *[""] * 4, *means]]),
            f"The first call of `rho` takes {duration(first['eager'])}, or "
            f"{duration(first['compiled'])} compiled. That is with {r['versions']}.",
        ]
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


# Each writer, and the part of the results that it shows.
WRITERS = {
    **{f: f.__name__ for f in (headline, gradients, columns, sizes, drop_in)},
    **{f: f.__name__ for f in (importing, rivals, fits, float32, jobs, model_output, stabilising)},
    pytorch: "pytorch",
    accessor: "accessor",
    closure: "budgets",
    seamount: "budgets",
    scaling: "budgets",
    **dict.fromkeys([first_calls, one_cast, pause], "starts"),
}


def machines(page, results):
    """Those that its figures were measured on, each with the versions of its first table."""
    parts = {f.__name__: [part] for f, part in WRITERS.items()}
    parts["training"] = ["training", "training_in_torch"]
    found = {}
    for part in (x for name in markers(page) for x in parts.get(name, ())):
        machine = results["machines"][part]
        found.setdefault(machine.partition(", jax ")[0], machine)
    return list(found.values())


def write(results, measured):
    """Update the docs, and return the short tables of the parts just measured."""
    texts = {f.__name__: f(results[part]) for f, part in WRITERS.items() if part in results}
    texts["training"] = training(results)
    for page in PAGES:
        fill(page, texts | {"machine": f"Measured on {'; and on '.join(machines(page, results))}."})
    shown = (f.__name__ for f, part in WRITERS.items() if part in measured)
    return "\n\n".join(texts[name] for name in shown)
