"""Run the PyTorch of the README and the manual, and the command that writes a module."""

import re

import pytest

from tests.support.processes import ROOT, run_python


@pytest.mark.parametrize("page", ["README.md", "docs/pytorch.md", "docs/ocean.md"])
def test_snippets(page, tmp_path):
    text = (ROOT / page).read_text(encoding="utf-8")
    for command in re.findall(r"^python (-m teos_jax\.torch .*)", text, re.MULTILINE):
        run_python(*command.split(), cwd=tmp_path)
    blocks = re.findall(r"^```py\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert blocks
    run_python("-c", "\n".join(blocks), cwd=tmp_path)
