"""Arguments for any column function, with the levels along axis 0."""

import numpy as np

from teos_jax import models
from teos_jax._positions import CLASS
from tests.samples.casts import layered, ragged
from tests.samples.kinds import kinds, required_options

nan = np.nan


def column_arguments(function, columns=40):
    """Arrays and options: on a model's layers for `models`, and otherwise on ragged casts."""
    rng = np.random.default_rng(3)
    if function.__module__ == models.__name__:
        S, T, position, thickness = layered(columns=columns)
        tracer = T**2
    else:
        S, T, position = ragged(columns=columns)
        thickness, tracer = rng.uniform(5, 200, S.shape), S if _has(function, "temperature") else T
    targets = 7, columns
    known = _of_water(S, T, tracer, position, thickness) | {
        "stratification": 1e-4 * (T[:-1] - T[1:]),
        "target position": np.round(np.sort(rng.random(targets) ** 2 * 4000, axis=0) + 0.5, 3),
        "target density": np.sort(rng.uniform(1024, 1029, targets), axis=0),
        "target sigma": rng.uniform(24, 28, targets),
        "target index": np.arange(1.0, 8)[:, None] + np.zeros(columns),
    }
    if not function._definition.is_independent or not _has(function, "longitude"):
        known |= {"latitude": rng.uniform(10, 70, columns)}
        known |= {"longitude": np.linspace(170, 200, columns)}
    near = {
        "level": lambda x: x * rng.normal(size=S.shape) + 0 * T,
        "interface": lambda x: x * rng.uniform(1, 2, S[1:].shape),
        "target": lambda x: x * np.sort(rng.uniform(0.5, 1.5, targets), axis=0),
        "column": lambda x: x * rng.uniform(0.95, 1.05, columns),
        "station": lambda x: x * rng.uniform(0.95, 1.05, columns),
        "limit": lambda x: np.round(x * rng.uniform(0.25, 2, columns), 3),
        "upper limit": lambda _: rng.uniform(1, 30, columns),
    }
    envelope = function._definition.envelope
    arrays = {
        name: known[x].copy() if x in known else near[x](envelope(name).typical)
        for name, x in kinds(function).items()
    }
    switches = {name: True for name, x in function._definition.options.items() if x is bool}
    return arrays, required_options(function) | switches | {"axis": 0}


P = np.array([0.0, 10, 20, 50, 100, 200, 400])
TIED_CASTS = {
    "uniform salt": ([35] * 7, [20, 19.5, 18, 15, 12, 9, 6]),
    "uniform heat": ([34, 34.2, 34.3, 34.6, 34.7, 35, 35.1], [10] * 7),
    "uniform": ([35] * 7, [10] * 7),
    "mixed layer": ([35, 35, 35, 35, 35.2, 34.9, 34.7], [20, 20, 20, 20, 12, 9, 6]),
    "flat ends": ([35, 35, 35, 35.3, 34.7, 34.7, 34.7], [20, 20, 20, 15, 6, 6, 6]),
    "equal neighbours": ([35, 35.1, 35.1, 35.3, 35.4, 35.4, 35.5], [20, 19, 17, 17, 12, 9, 9]),
    "extrema": ([35, 35.2, 35, 35.4, 34.9, 35.1, 35], [18, 19, 17, 12, 13, 9, 6]),
    "straight": (35 + P / 512, 20 - P / 32),
    "gap and floor": ([35, 35, nan, 35, 35.1, 35.1, nan], [20, 20, nan, 20, 12, 9, nan]),
}
REFERENCES = [0.0, 50, 200, 400]  # on the ends and on a sample
# The others look past a layer only when it has no thickness at all.
SMOOTH_AS_LAYERS_VANISH = """heat_content hydrostatic_pressure steric_height wave_speed layer_mean
salt_content to_layers potential_energy_anomaly energy_mixed_layer_depth geo_strf_dyn_height_pc
geo_strf_isopycnal_pc""".split()


def tied(function):
    """Each cast with each reference level. Targets lie on samples and on the ends."""
    S, T = (np.repeat(np.array(x, float).T, 4, 1) for x in zip(*TIED_CASTS.values(), strict=True))
    level = np.tile(REFERENCES, len(TIED_CASTS))
    level[0] = 10  # this cast's first slope is just zero, which would hide the jump at p_ref = p[0]

    def every(*values):
        return np.array(values, float)[:, None] + 0 * level

    thinnest = 0 if function.__name__ in SMOOTH_AS_LAYERS_VANISH else 5
    thickness, tracer = every(10, 10, 30, thinnest, 50, 100, 200), S
    density = np.asarray(models.potential_density(S, T, eos=models.JMD95))[[0, 3, 4, 6]]
    known = _of_water(S, T, tracer, every(*P), thickness) | {
        "stratification": 1e-5 * (T[:-1] - T[1:]),
        "target position": every(0, 10, 15, 50, 200, 400),
        "target sigma": every(24, 25, 26, 26.5, 27, 27.5),
        "target index": every(1, 2, 3, 4, 5, 6),
        "target density": density,
        "limit": level * (not _has(function, "target density")),  # which is that at 0 dbar
        "upper limit": 0 * level,
    }
    if CLASS in function._definition.results:
        known["target density"] = every(1020, 1025, 1026.5, 1030)
    if not _has(function, "longitude"):
        known["latitude"] = 30 + 0 * level
    factors = {"level": 1 + 0 * S, "interface": 10 + 0 * S[1:], "target": every(0.5, 1, 1.5)}
    envelope = function._definition.envelope
    arrays = {
        name: known[x] if x in known else envelope(name).typical * factors.get(x, 1 + 0 * level)
        for name, x in kinds(function).items()
    }
    return arrays, column_arguments(function)[1]


def _of_water(S, T, tracer, position, thickness):
    return {
        "salinity": S,
        "temperature": T,
        "reference salinity": (S + 34.7) / 2,
        "reference temperature": 0.9 * T,
        "tracer": tracer,
        "position": position,
        "thickness": thickness,
        "longitude": 5 * S,  # of a track
        "latitude": 2 * T,
    }


def _has(function, wanted):
    return wanted in kinds(function).values()
