"""Run the Python in the README and the docs. `pycon` blocks must print what they show."""

import doctest
import json
import re

import jax
import pytest

from benchmarks import markdown, tables
from docs.api_examples import EXAMPLES
from teos_jax._boundary.registry import METHODS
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


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.slow
def test_an_example_in_the_reference(name):
    """In float32, as a new user would run it."""
    test = doctest.DocTestParser().get_doctest(EXAMPLES[name], {}, name, None, 0)
    assert any(f".{name.partition('.')[2]}(" in x.source for x in test.examples)
    assert test.examples[-1].want.strip()
    assert "nan" not in test.examples[-1].want
    with jax.enable_x64(False):
        assert doctest.DocTestRunner().run(test).failed == 0


def test_every_method_and_forty_functions_have_an_example():
    assert {f"Ocean.{name}" for name in METHODS if name[0] != "_"} <= EXAMPLES.keys()
    assert sum(name.startswith("teos_jax.") for name in EXAMPLES) >= 40


def test_every_difference_from_gsw_is_documented():
    text = (ROOT / "docs" / "differences.md").read_text(encoding="utf-8")
    names = {name for name, _ in WRONG_IN_GSW} | set(EXPECTED_FAILURES)
    assert [name for name in names if f"`{name}" not in text] == []


def test_timings_stand_on_one_page_and_each_names_its_machine():
    results = json.loads((ROOT / "benchmarks" / "results.json").read_text(encoding="utf-8"))
    pages = {page.name: page.read_text(encoding="utf-8") for page in markdown.PAGES}
    row_with_a_time = re.compile(r"^\|.*\| [\d.]+ [mµ]?s[ ,]", re.MULTILINE)
    timed = [name for name, text in pages.items() if row_with_a_time.search(text)]
    assert timed == ["performance.md"]
    for writer, parts in tables.TIMINGS.items():
        marker = f"<!-- {writer.__name__} -->"
        assert [name for name, text in pages.items() for _ in range(text.count(marker))] == timed
        shown = pages["performance.md"].partition(marker)[2].partition("<!-- end -->")[0]
        assert all(results["machines"][part] in shown for part in parts), marker
