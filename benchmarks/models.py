"""`teos_jax.models` on the CM4 field in float64, beside the packages that it is checked against."""

import warnings
from functools import partial

import gsw
import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.timing import WARM_MEMORY, in_fresh_process, once, side_by_side, steady, tenfold
from teos_jax import models
from tests.samples import cm4

EQUATIONS = "JMD95 JMD95_DEPTH MDJWF03 JACKETT06 WRIGHT_REDUCED WRIGHT_FULL TEOS10_PT".split()
EOS = models.WRIGHT_REDUCED
SURFACES = np.linspace(1022, 1028, 13)


def equation_oracles(name):
    """Functions of (S, T, p) on one core, and a Numba one on every core if there is one."""
    import fastjmd95
    import MITgcmutils.density
    import momlevel
    import numba
    import xeos
    from neutralocean.eos import jmd95, jmdfwg06

    def by_xeos(key):
        return lambda S, T, p: xeos.rho(T, S, p, key)

    def teos10(S, T, p):
        SR = gsw.SR_from_SP(S)
        return gsw.rho(SR, gsw.CT_from_pt(SR, T), p)

    found = {
        "JMD95": {"MITgcmutils": MITgcmutils.density.jmd95, "fastjmd95": fastjmd95.jmd95numba.rho},
        "MDJWF03": {"MITgcmutils": MITgcmutils.density.mdjwf, "xeos": by_xeos("mdjwf")},
        "WRIGHT_REDUCED": {
            "momlevel": lambda S, T, p: momlevel.eos.wright.density(T, S, 1e4 * p),
            "xeos": by_xeos("wright97-reduced"),
        },
        "WRIGHT_FULL": {"xeos": by_xeos("wright97-full")},
        "TEOS10_PT": {"gsw": teos10},
    }.get(name, {})
    if module := {"JMD95": jmd95, "JACKETT06": jmdfwg06}.get(name):
        scalar = module.rho
        for key, target in (("neutralocean", "cpu"), ("parallel", "parallel")):
            found[key] = numba.vectorize("f8(f8, f8, f8)", target=target)(
                lambda S, T, p: scalar(S, T, p)
            )
    return found


def diagnostic(name, S, T, depth, dz):
    """Its function of two fields, those fields, and what it is compared with."""
    from tests.samples import references as r

    S_ref, T_ref, gradients = S + 0.01, T - 0.1, (1e-8 * S, 1e-7 * T)
    N2 = r.Nsquared(S, T, depth, dz)
    ours, fields, other, theirs = {
        "mixed_layer_depth": (
            lambda S, T: models.mixed_layer_depth(S, T, depth, eos=EOS),
            (S, T),
            "NumPy",
            partial(r.mixed_layer_depth, S, T, depth),
        ),
        "heat_content": (
            lambda T: models.heat_content(T, dz, 0, 700),
            (T,),
            "NumPy",
            partial(r.heat_content, T, dz, 700),
        ),
        "hydrostatic_pressure": (
            lambda S, T: models.hydrostatic_pressure(S, T, dz, eos=EOS),
            (S, T),
            "NumPy",
            partial(r.hydrostatic_pressure, S, T, dz),
        ),
        "steric_height": (
            lambda *x: models.steric_height(*x, depth, dz, eos=EOS, rho0=1035),
            (S, T, S_ref, T_ref),
            "momlevel",
            r.steric_heights(S, T, S_ref, T_ref, depth, dz),
        ),
        "Nsquared": (
            lambda S, T: models.Nsquared(S, T, depth, dz, eos=EOS),
            (S, T),
            "momlevel",
            r.momlevel_n2(S, T, depth),
        ),
        "neutral_slope": (
            lambda S, T, *x: models.neutral_slope(S, T, depth, dz, *x, eos=EOS),
            (S, T, *gradients),
            "NumPy",
            partial(r.neutral_slope, S, T, depth, dz, *gradients),
        ),
        "wave_speed": (
            lambda N2: models.wave_speed(N2, dz),
            (N2,),
            "NumPy",
            partial(r.wave_speed, N2, dz),
        ),
        "isopycnal_tracer": (
            lambda S, T: models.isopycnal_tracer(T, S, T, SURFACES, eos=EOS),
            (S, T),
            "xgcm",
            partial(r.isopycnal_tracer, T, S, T, SURFACES),
        ),
        "remap_to_density": (
            lambda S, T: models.remap_to_density(T, S, T, dz, SURFACES, eos=EOS),
            (S, T),
            "xgcm",
            partial(r.remap_to_density, T, S, T, dz, SURFACES),
        ),
    }[name]
    return ours, fields, {other: theirs}


DIAGNOSTICS = """mixed_layer_depth heat_content hydrostatic_pressure steric_height Nsquared
neutral_slope wave_speed isopycnal_tracer remap_to_density""".split()


def case(name):
    """Our function, its fields on the device, and the other packages' calls."""
    warnings.simplefilter("ignore")
    S, T, depth, dz = cm4.arrays()
    if name in EQUATIONS:
        p, fields = depth[:, None, None], (S, T)
        ours = partial(models.rho, p=p, eos=getattr(models, name))
        others = {key: partial(f, S, T, p + 0 * S) for key, f in equation_oracles(name).items()}
    else:
        ours, fields, others = diagnostic(name, S, T, depth, dz)
    return ours, jax.device_put(fields), others


def measure(name):
    ours, fields, others = case(name)

    def loss(*fields):
        return sum(jnp.nansum(y) for y in jax.tree.leaves(ours(*fields)))

    calls = {
        "ours": partial(ours, *fields),
        "gradient": partial(jax.jit(jax.grad(loss, (0, 1)[: len(fields)])), *fields),
    }
    return (
        {"first": once(calls["ours"]), "others": list(others)}
        | side_by_side(calls | others, 1)
        | tenfold(ours, fields, ours, [jnp.tile(x, 10) for x in fields])
    )


def alone():
    """Only our own times, in the round least disturbed, which a second process should repeat."""
    cases = {name: case(name) for name in [*EQUATIONS, *DIAGNOSTICS]}
    calls = {name: partial(ours, *fields) for name, (ours, fields, _) in cases.items()}
    return side_by_side(calls, rounds=5, summary=min)


def a_fresh_result():
    """`rho` on ten fields, whose result is too large for glibc to keep unless it is told to."""
    S, T, depth, _ = cm4.arrays()
    water = jax.device_put((np.tile(S, 10), np.tile(T, 10)))
    return steady(partial(models.rho, *water, depth[:, None, None], eos=EOS), 5)


def model_output():
    """Each equation and diagnostic in a process of its own."""
    warm = partial(in_fresh_process, env=WARM_MEMORY)
    return {
        "each": {name: warm(measure, name) for name in [*EQUATIONS, *DIAGNOSTICS]},
        "alone": warm(alone),
        "again": warm(alone),
        "fresh": in_fresh_process(a_fresh_result),
        "warm": warm(a_fresh_result),
    }
