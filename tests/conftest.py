import gc
import itertools
import os
import time
from pathlib import Path

# The suite compiles thousands of programs and runs each on a few points, so compile them
# cheaply. The examples, the demo and the subprocess tests run with XLA's defaults.
os.environ["XLA_FLAGS"] = " ".join(
    [
        "--xla_backend_optimization_level=0",
        "--xla_llvm_disable_expensive_passes=true",
        "--xla_cpu_parallel_codegen_split_count=1",
    ]
)

import hypothesis
import jax
import pytest

from tests.support.changes import changed
from tests.support.libraries import LIBRARIES, skip_if_not_imported
from tests.support.selection import SLICES, is_taken

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_traceback_in_locations_limit", 0)
gc.set_threshold(200_000, 20, 100)  # tracing makes many objects, and little garbage
hypothesis.settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60
)
hypothesis.settings.load_profile("seeded")

MAPS = Path("/proc/self/maps")


def pytest_configure(config):
    """Workers, and later runs, find what any has compiled. `--cache-clear` starts from cold."""
    if cache := getattr(config, "cache", None):
        jax.config.update("jax_compilation_cache_dir", str(cache.mkdir("programs")))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.3)  # else no gain


def pytest_addoption(parser):
    parser.addoption("--slice", type=int, help=f"any number; chooses 1/{SLICES} of the sweeps")
    parser.addoption(
        "--may-skip",
        type=lambda names: names.split(","),
        default=LIBRARIES,
        help="the libraries whose tests are skipped if they cannot be imported; by default any",
    )


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if report.failed:  # pytest wraps an ImportError in an error of its own
        error = report.call.excinfo.value
        error = (isinstance(error, collector.CollectError) and error.__cause__) or error
        skip_if_not_imported(report, error, collector.config.getoption("may_skip"))
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if call.excinfo:
        skip_if_not_imported(report, call.excinfo.value, item.config.getoption("may_skip"))
    return report


def pytest_terminal_summary(terminalreporter, config):
    if (chosen := config.getoption("slice")) is not None:
        terminalreporter.write_line(f"Changed since the release: {' '.join(sorted(changed()))}")
        terminalreporter.write_line(f"To repeat this part, give make SLICE={chosen % SLICES}")


def pytest_collection_modifyitems(config, items):
    """The longest single jobs start first, so that no worker is left with one at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_gsw_suite.py", "test_written.py"))
    items[:] = [item for item in items if is_taken(item, config.getoption("slice"))]


@pytest.fixture(autouse=True)
def _bounded_memory(finished=itertools.count(1), looked=[0.0]):  # noqa: B006, B008
    """Each compiled kernel holds memory maps, of which Linux allows a process only 65530."""
    yield
    if not MAPS.exists():
        full = next(finished) % 200 == 0
    elif full := time.monotonic() > looked[0] + 8:  # reading them takes a while
        looked[0], full = time.monotonic(), MAPS.read_bytes().count(b"\n") > 35_000
    if full:
        jax.clear_caches()
        gc.collect()
