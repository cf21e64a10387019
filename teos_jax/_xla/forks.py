"""JAX's threads do not survive a fork, so a child that used them would wait for ever."""

import os

from teos_jax._xla.internals import has_started


class _Process:
    has_computed = False
    is_forked_from_jax = False


def require_live_threads() -> None:
    """Call this before computing anything."""
    if _Process.is_forked_from_jax:
        raise RuntimeError(
            "This process was forked from one in which JAX was already running, and JAX cannot "
            'compute in it. Start workers with "spawn" or "forkserver", as in '
            'multiprocessing.get_context("spawn").Pool(), or make the pool before the first call.'
        )
    _Process.has_computed = True


def _after_fork() -> None:
    _Process.is_forked_from_jax = _Process.has_computed or has_started()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
