"""Which of the thorough tests a run takes: those of changed functions, and a slice of the rest."""

import zlib

from teos_jax._boundary.registry import label
from tests.support.changes import changed

SLICES = 24


def is_swept(name, chosen):
    """`name` is the label of a function, or any other name. With no slice chosen, all are."""
    return chosen is None or name in changed() or (zlib.crc32(name.encode()) - chosen) % SLICES == 0


def is_taken(item, chosen):
    """The tests of one function go together, since they share what they compile."""
    given = (getattr(item, "callspec", None) and item.callspec.params) or {}
    if not item.get_closest_marker("thorough") or "labels" in given:  # which were chosen already
        return True
    function = given.get("function")
    return is_swept(label(function) if function else item.nodeid.split("@")[0], chosen)
