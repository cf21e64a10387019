"""Look at an optional package only if the user has imported it."""

import sys
from importlib import import_module
from typing import Any


def imported(name: str) -> Any:
    """The module, or None. If another thread is still importing it, this waits for that."""
    return import_module(name) if sys.modules.get(name) else None
