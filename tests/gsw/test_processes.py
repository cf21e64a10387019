"""No state is shared between calls, and other processes never hang or compile in vain."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import teos_jax as teos
import teos_jax.gsw as gsw
from tests.support.processes import run_python


@pytest.mark.parametrize("cells", [3, 5000])
def test_a_potential_may_itself_call_the_drop_in(cells):
    def enthalpy(SA, CT, p, _):
        return teos.enthalpy(SA, CT, p) + 0 * gsw.rho(np.zeros(cells), 0, 0).sum()

    SA, p = np.linspace(34, 36, cells), np.linspace(0, 2, cells)
    assert_allclose(
        gsw.rho(SA, 10, p, eos=teos.EquationOfState(enthalpy)), gsw.rho(SA, 10, p), 1e-13
    )


@pytest.mark.slow
def test_a_forked_child_works_or_says_why_not():
    program = """
import multiprocessing, teos_jax.gsw as gsw
def in_child():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(gsw.rho, (35, 10, 0)).get(60)
assert in_child() == gsw.rho(35, 10, 0)
try:
    in_child()
except RuntimeError as error:
    print(error)
"""
    assert '"spawn"' in run_python("-c", program)


@pytest.mark.slow
def test_a_call_while_another_thread_imports_dask(tmp_path):
    """As in a worker of dask.distributed. This stand-in takes a second to define its array."""
    (tmp_path / "dask").mkdir()
    (tmp_path / "dask" / "__init__.py").touch()
    (tmp_path / "dask" / "array.py").write_text("import time\ntime.sleep(1)\nclass Array: ...")
    program = """
import sys, threading, teos_jax.gsw as gsw
threading.Thread(target=__import__, args=["dask.array"]).start()
while "dask.array" not in sys.modules:
    pass
print(gsw.SR_from_SP([35])[0])
"""
    assert float(run_python("-c", program, cwd=tmp_path)) == pytest.approx(35.16504)


@pytest.mark.slow
def test_a_potential_from_main_compiles_once_in_a_worker(tmp_path):
    import distributed  # noqa: F401  (so that this is skipped if it cannot be)

    program = """
import dask.array, jax, teos_jax.gsw as gsw
from distributed import Client

def enthalpy(SA, CT, p, k):
    return p * (k + 1e-3 * CT)

def compilations():
    return sum(key.endswith("backend_compile_duration") for key in jax.events)

def listen():
    jax.events = []
    note = lambda key, *_, **__: jax.events.append(key)
    jax.monitoring.register_event_duration_secs_listener(note)

if __name__ == "__main__":
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=1, threads_per_worker=1, **local) as client:
        client.run(listen)
        for chunks in (1, 8):
            CT = dask.array.arange(2.0 * chunks, chunks=2)
            gsw.rho(35, CT, 0, eos=gsw.EquationOfState(enthalpy, 9.7)).compute()
            print(*client.run(compilations).values())
"""
    (tmp_path / "main.py").write_text(program)
    one_chunk, many = map(int, run_python(tmp_path / "main.py").split())
    assert one_chunk == many > 0
