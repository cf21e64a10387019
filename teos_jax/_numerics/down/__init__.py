"""The operations down a column, which runs along axis 0. No other code loops over rows,
or chooses between devices.

A CPU is quickest on a loop over whole rows. An accelerator pays for every trip of a loop, and a TPU
for every gather too, so they get other forms. All are traced, and the choice is made on lowering.

Arrays have one rank, and broadcast. A result for a whole column is one row.
"""

from teos_jax._numerics.down.recurrences import fold, recurrence
from teos_jax._numerics.down.rows import (
    anywhere,
    by_device,
    count_up_to,
    ends,
    first_row,
    following,
    in_any_row,
    is_common,
    last_row,
    lesser,
    materialised,
    materialised_cotangents,
    pick,
    previous,
    rolled,
    row_numbers,
    row_type,
)
from teos_jax._numerics.down.running import (
    chosen_before,
    merged_before,
    nearest,
    sum_before,
    total,
    total_at,
    total_with_sums,
)
from teos_jax._numerics.down.sums import sum_over
from teos_jax._numerics.down.tiling import Work, saved_for_backward, tiled
from teos_jax._numerics.down.tridiagonal import Tridiagonal

__all__ = [
    "Tridiagonal",
    "Work",
    "anywhere",
    "by_device",
    "chosen_before",
    "count_up_to",
    "ends",
    "first_row",
    "fold",
    "following",
    "in_any_row",
    "is_common",
    "last_row",
    "lesser",
    "materialised",
    "materialised_cotangents",
    "merged_before",
    "nearest",
    "pick",
    "previous",
    "recurrence",
    "rolled",
    "row_numbers",
    "row_type",
    "saved_for_backward",
    "sum_before",
    "sum_over",
    "tiled",
    "total",
    "total_at",
    "total_with_sums",
]
