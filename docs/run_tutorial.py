"""Run all the Python of a tutorial, in order. Its figures are saved in the current folder."""

import re
import sys
from pathlib import Path

page = Path(__file__).with_name("tutorials") / f"{sys.argv[1]}.md"
blocks = re.findall(r"(?ms)^```(?:python|py)\n(.*?)^```", page.read_text(encoding="utf-8"))
if not blocks:
    sys.exit(f"{page} has no Python")
exec(compile("\n".join(blocks), page.name, "exec"), {"__name__": "__main__"})
