"""Run the Python in the README and the docs. `pycon` blocks must print what they show."""

import doctest
import re

import pytest

from tests.support.differences import WRONG_IN_GSW
from tests.support.gsw_suite_plugin import EXPECTED_FAILURES
from tests.support.processes import ROOT

BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if BLOCK.search(page.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_snippets(page):
    names, runner = (
        {},
        doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS),
    )
    for kind, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if kind == "python":
            exec(code, names)
        else:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs


def test_every_difference_from_gsw_is_documented():
    text = (ROOT / "docs" / "differences.md").read_text(encoding="utf-8")
    names = {name for name, _ in WRONG_IN_GSW} | set(EXPECTED_FAILURES)
    assert [name for name in names if f"`{name}" not in text] == []
