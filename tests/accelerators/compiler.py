"""Compile for a described device, and count what comes out. Nothing is run."""

import os
import re
import resource
import time
from functools import cache

import jax
from jax.experimental import topologies

# An A100 with 80 GB, in the terms of XLA's GpuTargetConfigProto.
_A100 = {
    "core_count": 108,
    "fpus_per_core": 64,
    "clock_rate_ghz": 1.41,
    "memory_bandwidth": 2039 * 10**9,
    "device_memory_size": 85 * 10**9,
    "l2_cache_size": 40 * 2**20,
    "shared_memory_per_block": 48 * 2**10,
    "shared_memory_per_block_optin": 163 * 2**10,
    "shared_memory_per_core": 164 * 2**10,
    "registers_per_block_limit": 2**16,
    "registers_per_core_limit": 2**16,
    "threads_per_warp": 32,
    "threads_per_block_limit": 1024,
    "threads_per_core_limit": 2048,
    "max_blocks_per_multiprocessor": 32,
    **{f"block_dim_limit_{x}": n for x, n in zip("xyz", (2**31 - 1, 65535, 65535), strict=True)},
    **{f"thread_dim_limit_{x}": n for x, n in zip("xyz", (1024, 1024, 64), strict=True)},
    "cuda_compute_capability": "{ major: 8 }",
}
# Told nothing, libtpu would ask a cloud's metadata server what machine this is.
_TPU_HOST = {
    "TPU_SKIP_MDS_QUERY": "1",
    "TPU_ACCELERATOR_TYPE": "v5litepod-4",
    "TPU_WORKER_HOSTNAMES": "localhost",
    "TPU_WORKER_ID": "0",
}
_MOST_BYTES = 16 * 10**9
_NO_WORK = "after-all bitcast constant get-tuple-element opt-barrier parameter tuple".split()


@cache
def device(platform):
    """A "gpu" or a "tpu" to compile for. Call this before JAX has started."""
    os.environ.update(_TPU_HOST)
    jax.config.update("jax_platforms", "cpu")
    jax.devices()  # which finds the plug-ins
    if platform == "tpu":
        return topologies.get_topology_desc("v5e:2x2", "tpu").devices[0]
    fields = " ".join(f"{key}: {value}" for key, value in _A100.items())
    target = f'gpu_device_info {{ {fields} }} platform_name: "CUDA" device_description_str: "A100"'
    return topologies.get_topology_desc("", "cuda", target_config=target, topology="1x1x1").devices[
        0
    ]


def compile_for(platform, function, shapes):
    """The compiled function of a dict of arrays, float32 by default, and the seconds it took."""
    newer = getattr(jax.sharding, "make_single_device_sharding", None)
    there = (newer or jax.sharding.SingleDeviceSharding)(device(platform))
    types = {
        name: jax.ShapeDtypeStruct(x, "float32") if isinstance(x, tuple) else x
        for name, x in shapes.items()
    }
    arguments = jax.tree.map(lambda x: x.update(sharding=there), types)
    start = time.perf_counter()
    return jax.jit(function).lower(arguments).compile(), time.perf_counter() - start


def load(platform):
    """Cap this process's memory and start the compiler, so that no program is timed with that."""
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    compile_for(platform, lambda arrays: arrays["x"] + 1, {"x": (8,)})


def launches(text):
    """The operations at the top level of a compiled program, with a loop's once for each trip.

    A loop that goes on until the data is right counts as one trip.
    """
    blocks = dict(re.findall(r"(?ms)^(ENTRY|%\S+) [^\n]*\{\n(.*?)^\}", text))

    def called(line, key):
        return re.search(rf"{key}=(%[\w.-]+)", line)[1]

    def trips(line):
        if stated := re.search(r"known_trip_count\W+n\W+(\d+)", line):
            return int(stated[1])
        condition = blocks[called(line, "condition")]
        fused = (blocks[name] for name in re.findall(r"calls=(%[\w.-]+)", condition))
        whole = "".join([condition, *fused])
        if " and(" in whole or " compare(" not in whole:
            return 1
        (bound,) = re.findall(r"s32\[\]\S* constant\((\d+)\)", condition)
        return int(bound)

    def of_line(line):
        operation = re.search(r" = .*? ([a-z][\w-]*)\(", line)
        if not operation or operation[1] in _NO_WORK:
            return 0
        if operation[1] == "while":
            return trips(line) * of_block(called(line, "body"))
        if operation[1] in ("call", "conditional"):
            names = re.findall(r"%[\w.-]+", line[operation.end() :])
            return max(of_block(name) for name in names if name in blocks)
        return 1

    def of_block(name):
        return sum(map(of_line, blocks[name].splitlines()))

    return of_block("ENTRY")
