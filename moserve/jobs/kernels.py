"""Loading the compiled kernels, and compiling them. As a program, it compiles the entries that it is given."""

import os
import subprocess
import sys
import time
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import ExitStack

from moserve.jobs.cache import CACHE_VARIABLE, is_compiled, kernel_folder, mark_compiled
from moserve.jobs.lifeline import Lifeline
from solvers.kernels.compiling import on_compiling
from solvers.kernels.interpreting import is_interpreting
from solvers.kernels.threads import default_threads
from solvers.registry import CORE_ENTRY, FAMILIES, all_entries, entries_of, load

POLL_INTERVAL_S = 0.05


def choose_cache() -> None:
    """Call before importing Numba, which by default caches in the install folder."""
    os.environ[CACHE_VARIABLE] = str(kernel_folder())


def compile_entry(entry: str) -> None:
    load(entry)
    if not is_interpreting():
        mark_compiled(entry)


def compile_family(kind: str) -> None:
    for method in FAMILIES[kind].methods:
        for entry in entries_of(kind, method.name):
            compile_entry(entry)


def compile_side_by_side() -> None:
    """Numba compiles on one core, so each package of solvers gets a process. What fails is left to be loaded later."""
    packages = defaultdict(list)
    for entry in all_entries():
        if not is_compiled(entry):
            packages[tuple(entry.split(".")[:2])].append(entry)
    if packages:
        compile_entry(CORE_ENTRY)
        _compile_apart(deque(packages.values()))


def _compile_apart(waiting: deque[list[str]]) -> None:
    """Each process ends with its lifeline, so also at a Ctrl-C."""
    running: list[subprocess.Popen[bytes]] = []
    with ExitStack() as lifelines:
        while (running := [process for process in running if process.poll() is None]) or waiting:
            if waiting and len(running) < default_threads():
                command = [sys.executable, "-P", "-m", __name__, *waiting.popleft()]
                running.append(lifelines.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE)))
            time.sleep(POLL_INTERVAL_S)


class _NotCached(BaseException):
    """Not an Exception, so that nothing in Numba swallows it."""


def likely_entries() -> Iterator[str]:
    """What a warm worker loads while it waits: each kind's first method, which most jobs use, and the reserves."""
    entries = [CORE_ENTRY]
    for family in FAMILIES.values():
        entries += [family.methods[0].entry, *family.reserves, *(e for m in family.methods for e in m.reserves)]
    return iter(dict.fromkeys(entries))


def load_if_cached(entry: str) -> bool:
    def refuse() -> None:
        raise _NotCached

    try:
        with on_compiling(refuse):
            load(entry)
    except _NotCached:
        return False
    return True


if __name__ == "__main__":
    Lifeline()
    choose_cache()
    for given in sys.argv[1:]:
        compile_entry(given)
    os._exit(0)  # the lifeline's thread would hold up a normal exit
