"""The test suite inside the installed gsw, run against the drop-in."""

import os
import re
import shutil
from importlib.resources import files

import pytest

from tests.support.gsw_suite_plugin import EXPECTED_FAILURES
from tests.support.processes import run_python


@pytest.mark.slow
@pytest.mark.xdist_group("gsw suite")
def test_the_suite_of_gsw_passes_but_for_the_documented_differences(tmp_path):
    shutil.copytree(files("gsw") / "tests", tmp_path, dirs_exist_ok=True)
    printed = run_python(
        "-m",
        "pytest",
        "-q",
        "-rxf",
        "-p",
        "tests.support.gsw_suite_plugin",
        cwd=tmp_path,
        env={"XLA_FLAGS": os.environ["XLA_FLAGS"]},
    )
    passed = int(re.search(r"(\d+) passed", printed).group(1))
    assert passed > 550, printed
    assert all(reason in printed for reason in EXPECTED_FAILURES.values())
