import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def plain_environment():
    """The environment of a user: without the XLA flags of conftest.py, or the allocator of CI."""
    environment = {k: x for k, x in os.environ.items() if k not in ("XLA_FLAGS", "LD_PRELOAD")}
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
