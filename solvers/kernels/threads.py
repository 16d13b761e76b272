"""Sharing out work that releases the GIL."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

from numpy.typing import NDArray

T = TypeVar("T")

MOST_DEFAULT_THREADS = 8


def default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_DEFAULT_THREADS)


def side_by_side(tasks: Sequence[Callable[[], object]]) -> None:
    """Run short tasks at once, the first of them on this thread."""
    others = [_helpers().submit(task) for task in tasks[1:]]
    try:
        tasks[0]()
    finally:
        for future in others:
            future.result()


def per_thread(make: Callable[[], T]) -> Callable[[], T]:
    """A function that gives each thread an object of its own, such as a workspace, made on first use."""
    local = threading.local()
    return lambda: local.mine if hasattr(local, "mine") else vars(local).setdefault("mine", make())


def batches(rows: NDArray[Any], count: int) -> list[NDArray[Any]]:
    """Views of the rows in at most so many parts."""
    size = -(-len(rows) // count) or 1
    return [rows[start : start + size] for start in range(0, len(rows), size)]


@cache
def _helpers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(MOST_DEFAULT_THREADS)
