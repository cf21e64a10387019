"""Run jobs in other processes, so that one that crashes or exhausts a device spoils no other."""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from queue import SimpleQueue
from unittest import mock

import jax


class Failure(str):
    """Why a job gave no result."""


def completed(jobs, processes, environment):
    """Each key with the result of its job or a `Failure`, as they finish."""
    idle = SimpleQueue()
    for _ in range(processes):
        idle.put(_worker())

    def run(job):
        worker = idle.get()
        try:
            result = worker.submit(_from_a_clean_start, job).result()
        except BrokenProcessPool as error:
            result = _failure(error)
        if isinstance(result, Failure):  # a device may now refuse all work from that process
            worker.shutdown()
            worker = _worker()
        idle.put(worker)
        return result

    threads = ThreadPoolExecutor(processes)
    with mock.patch.dict(os.environ, environment | os.environ):
        try:
            keys = {threads.submit(run, job): key for key, job in jobs.items()}
            yield from ((keys[done], done.result()) for done in as_completed(keys))
        finally:
            threads.shutdown(cancel_futures=True)
            while not idle.empty():
                idle.get().shutdown()


def _worker():
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def _from_a_clean_start(job):
    """Compiled programs hold memory maps, of which a process may have only so many."""
    jax.clear_caches()
    if torch := sys.modules.get("torch"):
        torch.compiler.reset()
    try:
        return job()
    except Exception as error:  # some of which cannot be pickled
        return _failure(error)


def _failure(error):
    text = " ".join(str(error).replace("|", " ").split())
    return Failure(f"FAILED: {type(error).__name__}: {text[:200]}")
