"""Loading the compiled kernels, and compiling them on first use."""

import hashlib
import os
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import solvers
from moserve.folders import cache_folder
from solvers.kernels.compiling import on_compiling
from solvers.kernels.threads import default_threads
from solvers.registry import FAMILIES, load

CORE_ENTRY = "solve:solve"
KERNEL_MARKS = (b"@kernel", b"@subroutine", b"@inline", b"@vectorised", b"import numba")


def choose_cache() -> None:
    """Call before importing Numba.

    Numba notices a change only in a kernel's own file, and by default caches in the install folder, which may be
    read-only. So the cache goes in the user's cache folder, under a hash of all that kernels are made from.
    """
    os.environ["NUMBA_CACHE_DIR"] = str(cache_folder() / "kernels" / kernel_hash(Path(solvers.__file__).parent))


def kernel_hash(folder: Path) -> str:
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for path in sorted(folder.rglob("*.py")):
        source = path.read_bytes()
        if path.name == "tolerances.py" or any(mark in source for mark in KERNEL_MARKS):
            digest.update(source)
    return digest.hexdigest()[:16]


def load_family(kind: str) -> None:
    for entry in _entries(kind):
        load(entry)


def compile_side_by_side() -> None:
    """Numba compiles on one core, so each package of solvers gets a process. What fails is left to be loaded later."""
    packages = defaultdict(list)
    for entry in dict.fromkeys(entry for kind in FAMILIES for entry in _entries(kind)):
        packages[tuple(entry.split(".")[:2])].append(entry)
    if not all(load_if_cached(entry) for entries in packages.values() for entry in entries):
        load(CORE_ENTRY)
        commands = ([sys.executable, "-P", "-m", __name__, *entries] for entries in packages.values())
        with ThreadPoolExecutor(default_threads()) as pool:
            pool.map(subprocess.run, commands)


def _entries(kind: str) -> list[str]:
    return [*(method.entry for method in FAMILIES[kind].methods), *FAMILIES[kind].reserves]


class _NotCached(BaseException):
    """Not an Exception, so that nothing in Numba swallows it."""


def likely_entries() -> Iterator[str]:
    """What a warm worker loads while it waits: each kind's first method, which most jobs use."""
    firsts = (entry for family in FAMILIES.values() for entry in (family.methods[0].entry, *family.reserves))
    return iter(dict.fromkeys([CORE_ENTRY, *firsts]))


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
    for given in sys.argv[1:]:
        load(given)
