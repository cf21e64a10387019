"""Time a function and its gradient beside a plain copy, in float32.

The gradient is that of the sum of squares of the results, and comes with that sum.
"""

import time
from dataclasses import replace
from functools import cache, partial

import jax
import jax.numpy as jnp
import numpy as np
from jax.experimental.serialize_executable import deserialize_and_load, serialize

import teos_jax
from benchmarks import by_hand
from benchmarks.device import cases
from benchmarks.device.libraries import ocean_of
from benchmarks.device.water import globe
from benchmarks.timing import once, steady
from tests.support.compare import outputs

HEADER = "Function", "Mode", "Time (ms)", "Over the copy", "By hand (ms)", "Peak (MB)", "First (s)"
COPY = "copy"

_single = partial(np.asarray, dtype="float32")


def _case(name, water):
    return (cases.as_its_rival if name in cases.RIVALS else cases.case)(name, water)


def _loss(name, found, xp):
    """An `Ocean` gives zero on land, and a function NaN."""
    total = xp.sum if name.startswith("Ocean.") else xp.nansum
    return sum(total(y * y) for y in outputs(found))


def _seconds(call):
    return x if (x := once(call)) > 0.3 else steady(call, 5)


def _row(ours, rival, sizes, rate, peaks, first):
    """Each argument but the rate is for the value, and then for the gradient."""

    def pair(figures, factor=1):
        return ", ".join(f"{float(f'{factor * x:.3g}'):g}" for x in figures)

    multiples = [x * rate / size for x, size in zip(ours, sizes, strict=False)]
    return [pair(ours, 1e3), pair(multiples), pair(rival, 1e3), pair(peaks, 1e-6), pair(first)]


def _sizes(case, arrays, found):
    """The bytes that the value and the gradient must read and write."""
    read = sum(x.nbytes for x in arrays.values())
    return [read + sum(x.nbytes for x in out) for out in (found, map(arrays.get, case.moving))]


def _copy_row(rate, seconds):
    return [f"{1e3 * seconds:.3g}", f"1, at {rate / 1e9:.1f} GB/s", "", "", ""]


# JAX. Compiling needs only shapes, so many processes do that before one does the timing.


def _programs(name, function, moving):
    """Of the ocean and the arrays: the value, and the gradient if there is one."""

    def loss(moved, ocean, arrays):
        return _loss(name, function(ocean, **arrays | moved), jnp)

    def gradient(ocean, arrays):
        return jax.value_and_grad(loss)({n: arrays[n] for n in moving}, ocean, arrays)

    return [lambda ocean, arrays: function(ocean, **arrays), gradient][: 1 + bool(moving)]


def _jax_globe(shape):
    water = globe(shape, jnp)
    return water, ocean_of(teos_jax, water.grid, _single)


def compile_for_jax(name, shape):
    """Each program as bytes, with the memory that it takes and the seconds to make it."""
    known = []

    def inputs():
        water, ocean = _jax_globe(shape)
        known.append(_case(name, water))
        return ocean, jax.tree.map(jnp.asarray, known[0].arrays)

    types, layout = jax.tree.flatten(jax.eval_shape(inputs))

    def compiled(program):
        start = time.perf_counter()
        made = jax.jit(lambda x: jax.tree.leaves(program(*layout.unflatten(x))))
        made = made.lower(types).compile()
        seconds, used = time.perf_counter() - start, made.memory_analysis()
        peak = used.argument_size_in_bytes + used.output_size_in_bytes + used.temp_size_in_bytes
        return serialize(made), peak, seconds

    return [*map(compiled, _programs(name, partial(known[0].call, teos_jax), known[0].moving))]


@cache
def _jax_bench(shape):
    water, ocean = _jax_globe(shape)
    seconds = steady(partial(jax.jit(jnp.negative), water.S))
    return water, ocean, 2 * water.S.nbytes / seconds, seconds


@cache
def _jax_rivals(shape):
    water = _jax_bench(shape)[0]
    grid = water.grid | {"wet": np.asarray(water.grid["wet"])}
    references = cases.references(water).values()
    return by_hand.by_hand(jnp, jax.nn.sigmoid, jnp.take_along_axis, *references, **grid)


def _with_constants_as_arguments(program, arrays):
    """Or XLA would write a rival's masks into its program, which takes minutes."""
    traced = jax.make_jaxpr(partial(program, None))(arrays)
    run = jax.jit(lambda held, given: jax.core.eval_jaxpr(traced.jaxpr, held, *given))
    return partial(run, jax.device_put(traced.consts), jax.tree.leaves(arrays))


def time_in_jax(name, shape, programs):
    """A row of the table, given what `compile_for_jax` made."""
    water, ocean, rate, seconds = _jax_bench(shape)
    if name == COPY:
        return _copy_row(rate, seconds)
    case = _case(name, water)
    arrays = jax.tree.map(jnp.asarray, case.arrays)
    leaves, device = jax.tree.leaves((ocean, arrays)), jax.devices()[:1]
    made, peaks, compiling = zip(*programs, strict=True)
    calls = [partial(deserialize_and_load(*x, execution_devices=device), leaves) for x in made]
    first = [x + once(call) for x, call in zip(compiling, calls, strict=True)]
    sizes, rival = _sizes(case, arrays, calls[0]()), []
    if name in cases.RIVALS:
        formula = _jax_rivals(shape)[cases.RIVALS[name][0]]
        for program in _programs(name, lambda _, **x: formula(x.get("S"), x.get("T")), case.moving):
            once(call := _with_constants_as_arguments(program, arrays))
            rival.append(_seconds(call))
    return _row([*map(_seconds, calls)], rival, sizes, rate, peaks, first)


# PyTorch


def _waited_for(call, device):
    import torch

    def waiting():
        call()
        torch.get_device_module(device).synchronize()

    return waiting


@cache
def _torch_bench(shape, eager):
    water = globe(shape)
    water = water._replace(S=_single(water.S), T=_single(water.T))
    field = eager.put(water.S)
    seconds = steady(_waited_for(field.neg, eager.device))
    return water, 2 * field.nbytes / seconds, seconds


@cache
def _torch_rivals(shape, eager):
    import torch

    water = _torch_bench(shape, eager)[0]
    references = map(eager.put, cases.references(water).values())
    with torch.device(eager.device):
        return by_hand.by_hand(torch, torch.sigmoid, by_hand.gather, *references, **water.grid)


def time_in_torch(name, shape, library):
    """A row of the table. PyTorch counts its peak of memory only on a GPU."""
    import torch

    import teos_jax.torch as teos

    eager = replace(library, mode="eager")
    water, rate, seconds = _torch_bench(shape, eager)
    if name == COPY:
        return _copy_row(rate, seconds)
    case, is_on_a_gpu = _case(name, water), library.device == "cuda"
    formula = _torch_rivals(shape, eager)[cases.RIVALS[name][0]] if name in cases.RIVALS else None
    others = torch.cuda.memory_allocated() if is_on_a_gpu else 0
    ocean = library.ocean(water.grid) if name.startswith("Ocean.") else None
    arrays = {n: library.put(x).requires_grad_(n in case.moving) for n, x in case.arrays.items()}
    moving, sizes, first, peaks = [arrays[n] for n in case.moving], [], [], []

    def calls(function):
        forward, loss = map(library.prepared, (function, lambda: _loss(name, function(), torch)))

        @torch.no_grad()
        def value():
            sizes[:] = _sizes(case, arrays, outputs(forward()))

        both = value, lambda: torch.autograd.grad(loss(), moving)
        return [_waited_for(x, library.device) for x in both[: 1 + bool(moving)]]

    ours = calls(lambda: case.call(teos, ocean, **arrays))
    for call in ours:
        if is_on_a_gpu:
            torch.cuda.reset_peak_memory_stats()
        first.append(once(call))
        peaks += [torch.cuda.max_memory_allocated() - others] if is_on_a_gpu else []
    seconds, rival = [*map(_seconds, ours)], []
    for call in calls(lambda: formula(arrays.get("S"), arrays.get("T"))) if formula else []:
        call()
        rival.append(_seconds(call))
    return _row(seconds, rival, sizes, rate, peaks, first)
