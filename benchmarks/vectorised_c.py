"""The 75-term density as vectorised C on every core: about the most that this machine can do."""

import ctypes
import subprocess
import tempfile
from itertools import groupby
from pathlib import Path

import numpy as np

from teos_jax._tables.constants import SALINITY_UNIT
from teos_jax._tables.specvol_75 import SPECVOL

_SOURCE = """
#include <math.h>
void rho(long n, const double *SA, const double *CT, const double *p, double *restrict out) {{
    #pragma omp parallel for simd
    for (long i = 0; i < n; i++) {{
        double s = sqrt((SA[i] + 24) * {scale!r}), t = CT[i] * 0.025, z = p[i] * 1e-4;
        out[i] = 1 / {polynomial};
    }}
}}
"""
_FLAGS = "-O3 -march=native -fno-math-errno -fopenmp -shared -fPIC".split()


def _horner(terms, names):
    if not names:
        return repr(terms[0][1])
    powers = groupby(sorted(terms), lambda term: term[0][0])
    inner = {n: _horner([(key[1:], c) for key, c in group], names[1:]) for n, group in powers}
    text = inner[max(inner)]
    for n in reversed(range(max(inner))):
        text = f"({text} * {names[0]} + {inner.get(n, 0)})"
    return text


def compiled_rho():
    """A function of three arrays that reuses its result's memory."""
    source = _SOURCE.format(
        scale=1 / SALINITY_UNIT, polynomial=_horner(list(SPECVOL.items()), "stz")
    )
    with tempfile.TemporaryDirectory() as folder:
        library = str(Path(folder, "rho.so"))
        subprocess.run(
            ["gcc", *_FLAGS, "-xc", "-", "-o", library], input=source, text=True, check=True
        )
        function = ctypes.CDLL(library).rho
    results = {}

    def rho(*arrays):
        out = results.setdefault(arrays[0].size, np.empty_like(arrays[0]))
        function(ctypes.c_long(out.size), *(ctypes.c_void_p(x.ctypes.data) for x in (*arrays, out)))
        return out

    return rho
