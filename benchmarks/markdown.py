"""Tables, and their places in the docs."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))
_MARKED = re.compile(r"(?s)<!-- (\w+) -->\n.*?<!-- end -->")


def row(cells):
    return "| " + " | ".join(map(str, cells)) + " |"


def table(header, rows):
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *rows]
    return "\n".join(map(row, lines))


def fill(page, texts):
    """Put each text between the markers of its name."""

    def filled(old):
        return (
            f"<!-- {old[1]} -->\n\n{texts[old[1]]}\n\n<!-- end -->" if old[1] in texts else old[0]
        )

    page.write_text(_MARKED.sub(filled, page.read_text("utf-8")), "utf-8")
