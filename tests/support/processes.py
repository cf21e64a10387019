import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def plain_environment():
    """The environment of a user: without the XLA flags of conftest.py, or the settings of CI."""
    ours = "XLA_FLAGS", "LD_PRELOAD", "PYTEST_ADDOPTS"
    environment = {name: x for name, x in os.environ.items() if name not in ours}
    return environment | {"PYTHONPATH": str(ROOT)}


def run_python(*args, cwd=ROOT, env=None, timeout=900):
    """What a fresh interpreter prints. It must succeed."""
    environment = plain_environment() | (env or {})
    done = subprocess.run(
        [sys.executable, *args],
        cwd=cwd,
        env=environment,
        text=True,
        capture_output=True,
        timeout=timeout,
    )
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout
