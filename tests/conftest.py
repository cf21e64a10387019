import gc
import itertools
import os

# The suite compiles thousands of programs and runs each on a few points, so compile them
# cheaply. The examples, the demo and the subprocess tests run with XLA's defaults.
os.environ["XLA_FLAGS"] = " ".join(
    [
        "--xla_backend_optimization_level=0",
        "--xla_llvm_disable_expensive_passes=true",
        "--xla_cpu_parallel_codegen_split_count=1",
        "--xla_force_host_platform_device_count=4",
    ]
)

import hypothesis
import jax
import pytest

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_traceback_in_locations_limit", 0)
gc.set_threshold(200_000, 20, 100)  # tracing makes many objects, and little garbage
hypothesis.settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60
)
hypothesis.settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest single test starts first, so that no worker is left with it at the end."""
    items.sort(key=lambda item: item.path.name != "test_gsw_suite.py")


@pytest.fixture(autouse=True)
def _bounded_memory(request, finished=itertools.count(1)):  # noqa: B008
    """Each compiled kernel holds memory maps, of which Linux allows a process only 65530."""
    yield
    # check_grads on every function would otherwise pile up over 10 GB in each worker.
    if next(finished) % (8 if request.node.get_closest_marker("thorough") else 400) == 0:
        jax.clear_caches()
