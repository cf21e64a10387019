"""Check the package on this machine's device against its CPU, and time it there.

It needs only JAX, NumPy and SciPy, and uses PyTorch if that is installed. The exit status is 1 if
any row failed. Each entry with two figures is for the value, and then for the gradient.
"""

import argparse
import os
import platform
import sys
import time
from contextlib import nullcontext
from functools import partial
from importlib.util import find_spec

import jax

import teos_jax
from benchmarks.device import cases, checks, times
from benchmarks.device.libraries import InJax, InTorch
from benchmarks.device.workers import Failure, completed
from benchmarks.markdown import row, table
from benchmarks.timing import WARM_MEMORY

# Two fields of this shape have 1e8 cells on a device. On a CPU one is larger than most caches.
SHAPES = {"device": (50, 720, 1440), "cpu": (25, 240, 720)}
# Inductor takes too long over one function after another to time them all.
TIMED_COMPILED = "rho Ocean.Nsquared Ocean.heat_content Ocean.steric_height Ocean.mixed_layer_depth"
SHARING = {"XLA_PYTHON_CLIENT_PREALLOCATE": "false"}
ONE_CORE_EACH = SHARING | {"OMP_NUM_THREADS": "1", "TORCHINDUCTOR_COMPILE_THREADS": "1"}


def device_of_jax():
    device = jax.devices()[0]
    return device.platform, f"jax {jax.__version__} on {device.device_kind}"


def device_of_torch():
    import torch

    if torch.cuda.is_available():
        return "cuda", f"torch {torch.__version__} on {torch.cuda.get_device_name()}"
    return "cpu", f"torch {torch.__version__} on cpu"


def check(options, device):
    """Values and gradients in JAX."""
    libraries = [InJax(dtype) for dtype in _dtypes(options, device)]
    return _checked(libraries, options, _processes(options, device))


def check_torch(options, device):
    """Values and gradients in PyTorch. The compiled modes take only the first dtype."""
    dtypes = _dtypes(options, device)
    libraries = [InTorch(dtype, "eager", device) for dtype in dtypes]
    libraries += [InTorch(dtypes[0], mode, device) for mode in ("compile", "reduce-overhead")]
    return _checked(libraries, options, options.processes)


def time_jax(options, device):
    """Times in JAX."""
    shape, names = _shape(options, device), options.only or cases.NAMES
    yield _about(shape) + table(times.HEADER, [])
    jobs = {name: partial(times.compile_for_jax, name, shape) for name in _slowest_first(names)}
    made = {times.COPY: None} | dict(completed(jobs, _processes(options, device), SHARING))
    yield from ([(name, "jax.jit"), x] for name, x in made.items() if isinstance(x, Failure))
    names = [name for name in [times.COPY, *names] if not isinstance(made[name], Failure)]
    jobs = {(x, "jax.jit"): partial(times.time_in_jax, x, shape, made[x]) for x in names}
    yield from completed(jobs, 1, WARM_MEMORY if device == "cpu" else {})


def time_torch(options, device):
    """Times in PyTorch."""
    shape = _shape(options, device)
    yield _about(shape) + table(times.HEADER, [])
    keys = [(name, "eager") for name in [times.COPY, *(options.only or cases.NAMES)]]
    keys += [(name, "compile") for name in options.only or TIMED_COMPILED.split()]
    jobs = {
        (name, mode): partial(times.time_in_torch, name, shape, InTorch("float32", mode, device))
        for name, mode in sorted(keys, key=lambda key: key[0] in cases.SLOWEST)
    }
    yield from completed(jobs, 1, WARM_MEMORY if device == "cpu" else {})


# The most important comes first. Each gives the head of its table, and then its rows.
PARTS = {
    "check": (check, device_of_jax),
    "time": (time_jax, device_of_jax),
    "check-torch": (check_torch, device_of_torch),
    "time-torch": (time_torch, device_of_torch),
}


def _checked(libraries, options, processes):
    yield table(checks.HEADER, [])
    keys = [(x, name) for x in libraries for name in options.only or cases.NAMES]
    jobs = {
        (name, x.mode, x.dtype): partial(checks.check, name, x)
        for x, name in sorted(keys, key=lambda key: key[1] not in cases.SLOWEST)
    }
    yield from completed(jobs, processes, ONE_CORE_EACH)


def _slowest_first(names):
    return sorted(names, key=lambda name: name not in cases.SLOWEST)


def _dtypes(options, device):
    return options.dtype or ["float32", "float64"][: 1 + (device in ("gpu", "cuda"))]


def _processes(options, device):
    return 1 if device == "tpu" else options.processes  # a TPU serves one process at a time


def _shape(options, device):
    return tuple(options.shape or SHAPES["cpu" if device == "cpu" else "device"])


def _about(shape):
    return f"Fields are float32, of shape {(2, *shape)}.\n\n"


def report(options):
    """Each line of Markdown, as soon as it is known."""
    system = f"Python {platform.python_version()}, {platform.platform()}"
    yield f"teos_jax {teos_jax.__version__}, {system}"
    for name in options.parts or [x for x in PARTS if "torch" not in x or find_spec("torch")]:
        (part, find_device), start = PARTS[name], time.monotonic()
        ((_, found),) = completed({name: find_device}, 1, SHARING)  # this process holds no device
        if isinstance(found, Failure):
            yield f"\n## {name}\n\n{found}"
            continue
        device, description = found
        yield f"\n## {name}: {description}\n"
        if device == "cpu" and name.startswith("check"):
            yield "There is no accelerator, so this compares the CPU with itself.\n"
        lines = part(options, device)
        yield next(lines)
        for (function, *how), cells in lines:
            yield row([f"`{function}`", *how, *([cells] if isinstance(cells, Failure) else cells)])
        yield f"\nThis part took {time.monotonic() - start:.0f} s."


def parsed(arguments):
    parser = argparse.ArgumentParser("python -m benchmarks.device", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    add("--only", nargs="+", choices=cases.NAMES, metavar="NAME", help="such as rho or Ocean.mean")
    add("--output", help="a file that also gets each row as it is done")
    add("--processes", type=int, default=min(os.cpu_count(), 16), help="that check and compile")
    add("--dtype", nargs="+", choices=["float32", "float64"], help="of the checks")
    add("--shape", nargs=3, type=int, metavar=("LEVELS", "Y", "X"), help="of the timed ocean")
    options = parser.parse_args(arguments)
    if not {*options.parts} <= PARTS.keys():
        parser.error(f"the parts are {', '.join(PARTS)}")
    return options


def main(arguments):
    options, has_failed = parsed(arguments), False
    with open(options.output, "w", encoding="utf-8") if options.output else nullcontext() as file:
        for line in report(options):
            has_failed |= "FAILED" in line
            for stream in filter(None, (sys.stdout, file)):
                print(line, file=stream, flush=True)
    return int(has_failed)
