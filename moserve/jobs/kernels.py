"""Loading the compiled kernels, and compiling them. As a program, it compiles the entries that it is given."""

import os
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from moserve.jobs.cache import CACHE_VARIABLE, is_compiled, kernel_folder, mark_compiled
from moserve.jobs.lifeline import Lifeline
from solvers.kernels.compiling import on_compiling
from solvers.kernels.interpreting import is_interpreting
from solvers.kernels.threads import default_threads
from solvers.registry import CORE_ENTRY, FAMILIES, all_entries, entries_of, load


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
        with ThreadPoolExecutor(default_threads()) as pool:
            pool.map(_compile_apart, packages.values())


def _compile_apart(entries: list[str]) -> None:
    with subprocess.Popen([sys.executable, "-P", "-m", __name__, *entries], stdin=subprocess.PIPE) as compiler:
        compiler.wait()  # before its lifeline closes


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
