"""Every public function on a float32 field of 52 million cells, and its limits."""

from math import prod
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from teos_jax import models
from teos_jax._boundary.geometry import HELD
from teos_jax._boundary.located import Located, Setting
from teos_jax._boundary.registry import FUNCTIONS, METHODS
from teos_jax._positions import CLASS, TARGET
from tests.accelerators.compiler import compile_for, launches
from tests.samples.kinds import kind, orders, required_options

# A name may be followed by one of these.
VARIANTS = {"smooth": {"smoothing": 0.01}, "mrst": {"interp_method": "mrst"}}

ONE_PASS = """Nsquared Nsquared_min Turner_Rsubrho IPV_vs_fNsquared_ratio isopycnal_vs_ntp_CT_ratio
mlp distance geostrophic_velocity models.Nsquared models.neutral_slope models.heat_content
models.steric_height models.mixed_layer_depth models.isothermal_layer_depth models.isopycnal_depth
models.isopycnal_tracer models.layer_mean models.potential_energy_anomaly
models.energy_mixed_layer_depth models.salt_content models.buoyancy_flux models.at_depths
models.isotherm_depth""".split()
OF_THE_WHOLE = [f"Ocean.{n}" for n, x in METHODS.items() if not x.is_independent and n[0] != "_"]
ONE_PASS += [name for name in OF_THE_WHOLE if name != "Ocean.geostrophic_velocity"]
OF_COLUMNS = [name for name, f in FUNCTIONS.items() if f._definition.along_axis]
OF_COLUMNS += [f"models.{x}_layer_depth:smooth" for x in ("mixed", "isothermal")]
OF_COLUMNS += ["geo_strf_dyn_height:mrst"]
OF_OBSERVATIONS = ["Ocean.locate:sample", "Ocean.locate:by hand"]
OF_CELLS = [name for name in FUNCTIONS if name not in OF_COLUMNS]


class Layout(NamedTuple):
    shape: tuple[int, ...] = (50, 720, 1440)
    axis: int = 0
    depth: str = "1-D"  # or a "field", or a "constant" of NumPy


LAYOUTS = {
    "usual": Layout(),
    "full depth": Layout(depth="field"),
    "levels last": Layout((720, 1440, 50), 2),
    "batch": Layout((4, 50, 360, 720), 1),
    "small batch": Layout((4, 50, 180, 225), 1),  # too small for tiles
    "constants": Layout(depth="constant"),
    "500 levels": Layout((500, 72, 1440)),
    "one cast": Layout((70_000,)),
}


IN_OTHER_LAYOUTS = [
    f"{name}, {layout}"
    for name in """models.Nsquared models.heat_content models.mixed_layer_depth models.wave_speed
    models.remap_to_density geo_strf_dyn_height""".split()
    for layout in list(LAYOUTS)[1:]
]
IN_OTHER_LAYOUTS += ["models.mixed_layer_depth:smooth, small batch"]


def limits(name, platform, gradient):
    """The launches and the fields of scratch that a column function should keep within."""
    most, scratch = (20, 4) if name in ONE_PASS else (100, 12 if "stabilise" in name else 8)
    return most * (3 if platform == "tpu" else 1) * (1 + gradient), scratch * (1 + gradient)


def count(platform, name, gradient=False, layout="usual"):
    """Launches, scratch in fields, and seconds to trace and compile."""
    plan = LAYOUTS[layout]
    make = method_program if name.startswith("Ocean.") else program
    make = sampling_program if name in OF_OBSERVATIONS else make
    compiled, seconds = compile_for(platform, *make(name, gradient, plan))
    scratch = compiled.memory_analysis().temp_size_in_bytes / (4 * prod(plan.shape))
    return launches(compiled.as_text()), round(scratch, 1), round(seconds, 1)


def program(name, gradient, plan):
    """A function of a dict of arrays, and their shapes. A gradient is in salt and heat."""
    name, _, variant = name.partition(":")
    function = FUNCTIONS[name]
    definition = function._definition
    required = [n for n, p in definition.signature.parameters.items() if p.default is p.empty]
    fixed = required_options(function, models.WRIGHT_REDUCED) | orders(function)
    fixed |= VARIANTS.get(variant, {})
    shapes = {n: plan.shape for n in required if n in definition.arrays}
    if definition.along_axis:
        fixed["axis"] = plan.axis
        shapes = {n: _shape(definition, n, plan) for n in shapes}
    fields = [n for n, shape in shapes.items() if len(shape) == len(plan.shape)]
    moving = [n for n in fields if n in ("S", "T", "SA", "CT", "y")] or fields[:2]
    moving = moving[:1] if definition.along_axis and {"p", "dz"} & {*moving} else moving
    if plan.depth == "constant":
        lines = [n for n, shape in shapes.items() if len(shape) == 1]
        fixed |= {n: np.linspace(1020, 1030, *shapes.pop(n), dtype="float32") for n in lines}

    def value(arrays):
        return function(**arrays, **fixed)

    def loss(moved, arrays):
        return sum(jnp.nansum(1.0 * y * y) for y in jax.tree.leaves(value(arrays | moved)))

    def both(arrays):
        return jax.value_and_grad(loss)({n: arrays[n] for n in moving}, arrays)

    return both if gradient else value, shapes


def method_program(name, gradient, plan):
    """As `program`, for an ocean that is an argument. A gradient is in what the network gives."""
    definition = METHODS[name.removeprefix("Ocean.")]
    (levels, y, x), parameters = plan.shape, definition.signature.parameters
    own = [n for n in definition.arrays if n not in HELD]
    own = [n for n in own if parameters[n].default is parameters[n].empty or n == "ssh"]
    sizes = {"column": (y, x), "total": ()}
    shapes = {n: sizes.get(definition.positions[n].name, plan.shape) for n in own}
    moving = [n for n in own if n in ("x", *definition.read_as("S", "T", "sea level"))]

    def ocean(dz, wet, lon, lat):
        settings = {"eos": models.WRIGHT_REDUCED, "rule": "metres", "land": 0}
        return models.Ocean(dz, wet > 0, lon=lon, lat=lat, area=wet[0], **settings)

    def value(arrays):
        return getattr(arrays["ocean"], definition.name)(**{n: arrays[n] for n in own})

    def loss(moved, arrays):
        return sum(jnp.sum(y * y) for y in jax.tree.leaves(value(arrays | moved)))

    def both(arrays):
        return jax.value_and_grad(loss)({n: arrays[n] for n in moving}, arrays)

    grid = (jax.ShapeDtypeStruct(s, "float32") for s in ((levels,), plan.shape, (x,), (y,)))
    return both if gradient else value, shapes | {"ocean": jax.eval_shape(ocean, *grid)}


def sampling_program(name, gradient, plan, count=1_000_000):
    """`sample` of observations that are an argument, or a bare gather of their eight cells."""

    def value(x, own):
        if name.endswith("by hand"):
            return (x.ravel()[own["cells"]] * own["weights"]).sum(0)
        return Located(own, Setting(plan.shape, ()), 0).sample(x)

    def both(arrays):
        return jax.value_and_grad(lambda x: jnp.sum(value(x, arrays) ** 2))(arrays["x"])

    shapes = {"x": plan.shape, "weights": (8, count), "fill": (count,)}
    shapes["cells"] = jax.ShapeDtypeStruct((8, count), "int32")
    shapes["found"] = jax.ShapeDtypeStruct((count,), bool)
    return both if gradient else lambda arrays: value(arrays["x"], arrays), shapes


def _shape(definition, name, plan):
    role, levels = definition.quantity(name).position.name, plan.shape[plan.axis]
    own = kind(definition.quantity(name))
    if role == "column" or (own, role) == ("latitude", "level"):
        return ()
    if role == "station":
        return ((np.delete(plan.shape, plan.axis).tolist() or [levels])[-1],)
    if role == "target":
        targets = {kind(definition.quantity(x)) for x in definition.having(TARGET)}
        return (
            levels if targets == {"target position"} and CLASS not in definition.results else 13,
        )
    if own in ("position", "thickness") and plan.depth != "field":
        return (levels,)
    return tuple(n - (role == "interface" and i == plan.axis) for i, n in enumerate(plan.shape))
