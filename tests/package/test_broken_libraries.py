"""A library that cannot be imported skips its own tests, and nothing else is ever skipped."""

import subprocess
import sys

import pytest

from tests.support.processes import plain_environment

FILES = {
    "flax.py": "raise AttributeError('made for another JAX')",
    "polars.py": "import something_absent",
    "pint.py": "def convert(): raise ImportError('a fault in use')",
    "test_flax.py": "import flax\ndef test_it(): ...",
    "test_polars.py": "import polars\ndef test_it(): ...",
    "test_others.py": """
def test_flax_too(): import flax
def test_unrelated(): ...
def test_pint(): import pint; pint.convert()
def test_our_own_mistake(): import teos_jax.absent
""",
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "summary"),
    [([], "2 failed, 1 passed, 3 skipped"), (["--may-skip=flax"], "2 skipped, 1 error")],
)
def test_what_is_skipped(tmp_path, options, summary):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    command = [sys.executable, "-m", "pytest", "-p", "tests.conftest", "-rs", *options]
    command.append("--continue-on-collection-errors")
    environment = plain_environment()
    printed = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert summary in printed.stdout
    assert "flax cannot be imported: AttributeError('made for another JAX')" in printed.stdout
