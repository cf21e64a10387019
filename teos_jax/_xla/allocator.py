"""Keep glibc from handing the memory of results back to the system between calls."""

from functools import cache

import numpy as np


@cache
def keep_freed_results() -> None:
    """Allocate and free one block, which is never touched.

    glibc returns freed memory beyond twice the largest block yet freed, up to 64 MB, and faulting
    it in again costs more than the arithmetic. This sets no option: it takes that limit to where
    any program has it once it has freed an array of this size.
    """
    np.empty(32_500_000, np.uint8)
