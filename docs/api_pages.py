"""A MkDocs hook that writes the API reference from the functions and the table of quantities."""

import html
import inspect
import json
import sys
import textwrap
from collections import defaultdict
from pathlib import Path
from runpy import run_path
from statistics import geometric_mean

from mkdocs.structure.files import File

import teos_jax
import teos_jax.gsw
import teos_jax.xarray
from teos_jax._boundary import registry
from teos_jax._boundary.methods import as_method
from teos_jax._boundary.registry import label
from teos_jax.torch.__main__ import _parser
from teos_jax.torch._signatures import LEFT_OUT, ocean_text, offered

EXAMPLES = run_path(str(Path(__file__).with_name("api_examples.py")))["EXAMPLES"]

# Each page of the sidebar, and the modules whose definitions it holds. Any other module of
# definitions is shown on the page that `home` gives it.
PAGES = {
    "Salinity": ("conductivity", "salinity"),
    "Temperature and entropy": ("temperature", "entropy"),
    "Density": ("density", "density_derivatives", "inverses", "spiciness", "funnel"),
    "Energy and chemistry": ("energy", "in_situ", "chemistry", "gases"),
    "Depth and gravity": ("earth",),
    "Ice and freezing": ("freezing", "ice", "melting", "frazil"),
    "Stability": ("stability", "stabilising", "neutral", "mixed_layer"),
    "Geostrophy": ("streamfunctions", "isopycnal", "sections"),
    "Interpolation": ("interpolation",),
    "Model equations": ("model_properties",),
    "Model diagnostics": (
        *("layers.mixed_layer", "layers.mixing_energy", "layers.integrals"),
        *("layers.stratification", "layers.density_space", "layers.new_levels"),
        *("layers.surface_fluxes", "layers.convection"),
    ),
    "Boussinesq equations": ("boussinesq",),
}
HELPERS = {
    "jit": teos_jax.jit,
    "models.surface_geostrophic_velocity": teos_jax.models.surface_geostrophic_velocity,
    "gsw.diagnose": teos_jax.gsw.diagnose,
    "ds.teos": teos_jax.xarray.Accessor,
    "ds.teos(...)": teos_jax.xarray.Accessor.__call__,
    "ds.teos.ocean": teos_jax.xarray.Accessor.ocean,
    "ds.teos.explain": teos_jax.xarray.Accessor.explain,
}
YOUR_OWN = {
    "EquationOfState": teos_jax.EquationOfState,
    "models.Equation": teos_jax.models.Equation,
    "models.linear": teos_jax.models.linear,
    "boussinesq.Equation": teos_jax.boussinesq.Equation,
}
MODULES = teos_jax, teos_jax.models, teos_jax.boussinesq
CONSTANTS = [name for name in teos_jax.__all__ if isinstance(getattr(teos_jax, name), float)]
FUNCTIONS = list(registry.FUNCTIONS.values())
TWINS = {f._definition.function: f for f in FUNCTIONS if f._definition.fixed_eos}
MEASURED = json.loads((Path(__file__).parents[1] / "benchmarks" / "results.json").read_text())


def home(module):
    stem = module.split(".", 2)[2]
    usual = "Model diagnostics" if stem.startswith("layers.") else heading(module)
    return next((page for page, stems in PAGES.items() if stem in stems), usual)


def heading(module):
    return module.rpartition(".")[2].replace("_", " ").capitalize()


def topics():
    """For each page, the functions of each of its modules. Twins go with their parents."""
    found = defaultdict(lambda: defaultdict(list), {page: defaultdict(list) for page in PAGES})
    for function in (f for f in FUNCTIONS if not f._definition.fixed_eos):
        module = function._definition.function.__module__
        found[home(module)][module].append(function)
    return found


def path(page):
    return f"{page.lower().replace(' ', '-')}.md"


def prose(text):
    """Docstring text as Markdown: outside backticks, nothing in a formula is markup."""
    parts = text.split("`")
    parts[::2] = (html.escape(part, quote=False).replace("*", r"\*") for part in parts[::2])
    return "`".join(parts)


def row(definition, name):
    if name in definition.arrays:
        quantity = definition.quantity(name)
        return f"| `{name}` | {quantity.units} | {quantity.long_name} | {limits(quantity)} |"
    return f"| `{name}` | | {definition.describe(name)[1]} | |"


def limits(quantity):
    low, high, _, open_below = quantity.envelope
    return f"{'above ' * open_below}{low:g} to {high:g}"


def result_row(definition, title, name):
    quantity = definition.quantity(name)
    error, _, lost = MEASURED["float32"].get(title, {}).get(name, [None] * 3)
    shown = "" if error is None else f"{error:.1e}" + f"; {lost} NaN in one only" * bool(lost)
    return f"| `{name}` | {quantity.units} | {quantity.long_name} | {shown} |"


def speed(function):
    times = MEASURED["every_function"].get(label(function))
    if not times:
        return ""
    gain = f", {times['gsw'] / times['float64']:.1f} times as fast as gsw" if "gsw" in times else ""
    return (
        f"1e6 cells take {1e3 * times['float64']:.3g} ms{gain}; "
        f"the first call takes {times['first call']:.2g} s."
    )


def example(name):
    return f"```pycon\n{EXAMPLES[name]}\n```" if name in EXAMPLES else ""


def described(definition, title):
    rule = "| --- | --- | --- | --- |"
    signature = str(definition.signature).replace("teos_jax.", "")
    arguments = (row(definition, name) for name in definition.signature.parameters)
    results = (result_row(definition, title, name) for name in definition.outputs)
    return [
        f"### {definition.name}\n\n```python\n{title}{signature}\n```",
        prose(definition.docstring().partition("Parameters")[0]),
        "\n".join(["| Argument | Units | Meaning | Envelope |", rule, *arguments]),
        "\n".join(["| Result | Units | Meaning | Error in float32 |", rule, *results]),
    ]


def entry(function):
    name, is_a_method = label(function), function.__module__ == teos_jax.models.__name__
    shown = example(f"Ocean.{function.__name__}" if is_a_method else f"teos_jax.{name}")
    heading = "As a method of [`Ocean`](ocean.md):\n\n" * bool(is_a_method and shown)
    parts = [*described(function._definition, name), heading + shown, speed(function)]
    if twin := TWINS.get(function._definition.function):
        parts.append(f"`{twin.__name__}` is this with `eos=EXACT`. {speed(twin)}")
    return "\n\n".join(parts)


def page(title, modules):
    parts = [f"# {title}"]
    for module, functions in modules.items():
        summary, _, rest = (inspect.getdoc(sys.modules[module]) or "").partition("\n")
        parts += [
            f"## {heading(module)} {{ #about-{heading(module).split()[-1].lower()} }}",
            prose(summary + "\n" + rest),
        ]
        parts += map(entry, functions)
    return "\n\n".join(parts)


def overview():
    rows = [
        f"| [`{label(f)}`]({path(title)}#{f.__name__.lower()}) "
        f"| {prose(f.__doc__.splitlines()[0]).replace('|', '&#124;')} "
        f"| {'<br>'.join(f._definition.quantity(name).units for name in f._definition.outputs)} |"
        for title, modules in topics().items()
        for functions in modules.values()
        for f in functions
    ]
    constants = ", ".join(f"`{name}` = {getattr(teos_jax, name):.15g}" for name in CONSTANTS)
    return (
        "# All functions\n\nSubscripts follow an underscore: v_CT is the derivative of v in CT. "
        "P is in Pa and p in dbar. A name in `_CT_exact` is listed under its parent. Each "
        "function's figures are measured as [Accuracy](../accuracy.md#float32) and "
        f"[Performance](../performance.md) say.\n\nConstants: {constants}.\n\n"
        "| Function | What it is | Units |\n| --- | --- | --- |\n" + "\n".join(rows) + speeds()
    )


def speeds():
    times = MEASURED["every_function"]
    gains = {name: t["gsw"] / t["float64"] for name, t in times.items() if "gsw" in t}
    least = ", ".join(f"`{name}` {gains[name]:.2g}" for name in sorted(gains, key=gains.get)[:8])
    longest = max(times, key=lambda name: times[name]["first call"])
    return (
        f"\n\n## Speed\n\nEach function's time was measured on "
        f"{MEASURED['machines']['every_function']}, with JAX's caches cleared before its first "
        "call. Where gsw needs over 0.1 s it was timed on a tenth of the cells.\n\n"
        f"The {len(gains)} pointwise functions that gsw also has are "
        f"{geometric_mean(gains.values()):.0f} times as fast, in the geometric mean. The least "
        f"gains are {least}. There gsw skips a rare branch that vectorised code must always "
        "compute (the Hill extension of PSS-78), or uses another, cheaper fit "
        "(`t_freezing_first_derivatives_poly`), or both wait for memory. The longest first call "
        f"is that of `{longest}`, at {times[longest]['first call']:.1f} s."
    )


def envelopes():
    rows = {row(f._definition, name) for f in FUNCTIONS for name in f._definition.arrays}
    return (
        "# Arguments and their envelopes\n\nA value outside its envelope gives NaN in its cell. "
        "Where a name has two rows, the function's own page says which applies.\n\n"
        "| Argument | Units | Meaning | Envelope |\n| --- | --- | --- | --- |\n"
        + "\n".join(sorted(rows, key=str.lower))
    )


def docstrings(values):
    return "\n\n".join(
        f"## {name}\n\n```text\n{inspect.getdoc(value)}\n```" for name, value in values.items()
    )


def equations():
    def row(module, name, eos):
        fitted = getattr(eos, "range", None)
        ranges = (f"{low:g} to {high:g}" for low, high in fitted) if fitted else [""] * 3
        params = eos.params if isinstance(eos.params, dict) else {}
        own = ", ".join(f"`{x}`" for x in params) if len(params) < 12 else f"{len(params)} of them"
        variables = ", ".join(getattr(eos, "variables", ()))
        return f"| `{module.__name__}.{name}` | {variables} | {' | '.join(ranges)} | {own} |"

    kinds = tuple(filter(inspect.isclass, YOUR_OWN.values()))
    found = ((module, name, getattr(module, name)) for module in MODULES for name in module.__all__)
    return (
        "# Equations of state\n\nGive one of these as `eos`. The ranges are those that each was "
        "fitted over. [How to choose](../choosing.md#which-equation-of-state) says which to take, "
        "and [References](../references.md) has their sources.\n\n"
        "| Equation | Variables | Salinity | Temperature (°C) | p (dbar) | `params` |\n"
        "| --- | --- | --- | --- | --- | --- |\n"
        + "\n".join(row(*x) for x in found if isinstance(x[2], kinds))
        + f"\n\n{docstrings(YOUR_OWN)}"
    )


def pytorch(links):
    def listed(module):
        names = (f"[`{x}`]({links[d.function]})" for x, d in offered(module).items())
        return f"## {module.__name__.replace('teos_jax', 'teos_jax.torch')}\n\n{', '.join(names)}"

    left_out = "; ".join(f"`{name}`: {advice}" for name, advice in LEFT_OUT.items())
    about = textwrap.dedent(ocean_text("", []).split('"""')[1].replace("\n    ", "\n"))
    return "\n\n".join(
        [
            "# PyTorch",
            "Each function has the arguments and results of its namesake in JAX, and links to it. "
            "It takes tensors, arrays or numbers, and gives tensors. The equations of state are "
            f"the same objects. Left out is {left_out}. [The guide](../pytorch.md) has the rest.",
            *map(listed, MODULES),
            "## teos_jax.torch.models.Ocean",
            "It has all [the methods](ocean.md) of the class in JAX.",
            f"```text\n{about}\n```",
            f"## python -m teos_jax.torch\n\n```text\n{_parser().format_help()}```",
        ]
    )


def ocean():
    """A method's arguments and results are those of its function, so its row links to that."""
    links = {
        f: path(title) for title, modules in topics().items() for x in modules.values() for f in x
    }
    rows = [
        f"| [`{name}{method_signature(name)}`]({links[f]}#{name.lower()}) "
        f"| {prose(f.__doc__.splitlines()[0]).replace('|', '&#124;')} |"
        for name, f in registry.functions_of(teos_jax.models).items()
    ]
    whole = [x for name, x in registry.METHODS.items() if not x.is_independent and name[0] != "_"]
    entries = [
        part
        for x in whole
        for part in (*described(as_method(x), f"ocean.{x.name}"), example(f"Ocean.{x.name}"))
    ]
    located = [
        f"## Observations\n\n```text\nocean.locate{method_signature('locate')}\n\n"
        f"{inspect.getdoc(teos_jax.models.Ocean.locate)}\n```",
        "[The guide](../observations.md) gives the rules.",
    ]
    return (
        f"# Ocean\n\n```text\n{inspect.getdoc(teos_jax.models.Ocean)}\n```\n\n"
        "[The guide](../ocean.md) explains it.\n\n| Method | What it is |\n| --- | --- |\n"
    ) + "\n\n".join(["\n".join(rows), "## Sums, budgets and currents", *entries, *located])


def method_signature(name):
    signature = inspect.signature(getattr(teos_jax.models.Ocean, name))
    return signature.replace(parameters=list(signature.parameters.values())[1:])


def pages():
    found = {"index.md": overview()} | {path(t): page(t, m) for t, m in topics().items()}
    links = {
        f._definition.function: f"{path(title)}#{f.__name__.lower()}"
        for title, modules in topics().items()
        for functions in modules.values()
        for f in functions
    }
    found |= {"ocean.md": ocean(), "equations.md": equations(), "pytorch.md": pytorch(links)}
    found["helpers.md"] = f"# Classes and helpers\n\n{docstrings(HELPERS)}"
    found["envelopes.md"] = envelopes()
    return {f"api/{name}": content for name, content in found.items()}


def on_config(config):
    config.nav.insert(-1, {"API": list(pages())})


def on_files(files, config):
    for name, content in pages().items():
        files.append(File.generated(config, name, content=content))
