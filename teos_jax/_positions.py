"""Where an argument or a result lies in a column.

Its length, its dimension in xarray and whether it is flipped with the levels all follow from that.
This needs no JAX, so that a module written for PyTorch can hold a copy.
"""

from collections.abc import Hashable, Sequence
from typing import Any, Literal, NamedTuple


class Position(NamedTuple):
    """A value for each of the things that it counts, or between each two of them."""

    name: str
    counts: Literal["levels", "targets", "stations"] | None
    between: bool = False
    # How many of the dimensions an array has: those of a field, by NumPy's rules for broadcasting;
    # those, or else just the one that it counts along; only that one; or only a batch.
    spans: Literal["field", "field or line", "line", "none"] = "field or line"

    def __repr__(self) -> str:
        return self.name.upper()

    def length(self, levels: int, targets: int) -> int:
        """Along the axis that the function works on. Along a section, `levels` is its stations."""
        if self.counts is None:
            return 1
        count = targets if self.counts == "targets" else levels
        return (
            max(count - 1, 0) if self.between and isinstance(count, int) else count - self.between
        )

    def shape(
        self, rows: Any, horizontal: Sequence[Any], keepdims: bool = False
    ) -> tuple[Any, ...]:
        """Of an array on an ocean, without its batch. `keepdims` gives 1 for an absent axis."""
        vertical = [rows] if self.counts else [1] * keepdims
        across = [1] * len(horizontal) * keepdims if self.spans == "none" else horizontal
        return *vertical, *across

    def dim(self, counted: Hashable) -> Hashable:
        """Its dimension, given that of the levels or the stations."""
        return f"{counted}_mid" if self.between else counted

    @property
    def is_vertical(self) -> bool:
        """Whether it runs down the column, and so is flipped if the levels run upward."""
        return self.counts == "levels"


LEVEL = Position("level", "levels", spans="field")
COORDINATE = Position("coordinate", "levels")  # such as pressure, which all columns may share
INTERFACE = Position("interface", "levels", between=True)
COLUMN = Position("column", None, spans="field")
TOTAL = Position("total", None, spans="none")  # one for a whole ocean
EARLIER = Position("earlier", "levels", spans="field")  # at the levels, when others may be wet
TARGET = Position("target", "targets")
CLASS = Position("class", "targets", between=True)
# A function with any of these needs each column's neighbours, and works across the columns.
STATION = Position("station", "stations", spans="line")
MIDWAY = Position("midway", "stations", between=True, spans="line")
FACE = Position("face", "stations", between=True, spans="field")  # at each level, between stations
