"""Loading the compiled kernels, and compiling them on first use."""

import hashlib
import os
from pathlib import Path

import solvers
from moserve.folders import cache_folder
from solvers.compiling import on_compiling
from solvers.registry import FAMILIES, load


def choose_cache() -> None:
    """Call before importing Numba.

    Numba notices a change only in a kernel's own file, and by default caches in the install folder, which may be
    read-only. So the cache goes in the user's cache folder, under a hash of every file that holds a kernel.
    """
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for path in sorted(Path(solvers.__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if any(mark in source for mark in (b"@kernel", b"@subroutine", b"@inline", b"@vectorised", b"import numba")):
            digest.update(source)
    os.environ["NUMBA_CACHE_DIR"] = str(cache_folder() / "kernels" / digest.hexdigest()[:16])


def load_family(kind: str) -> None:
    family = FAMILIES[kind]
    for entry in (*(method.entry for method in family.methods), *family.reserves):
        load(entry)


class _NotCached(BaseException):
    """Not an Exception, so that nothing in Numba swallows it."""


def likely_entries() -> list[str]:
    """What a warm worker loads while it waits: each kind's first method, which most jobs use."""
    return [
        "solve:solve",
        *(entry for family in FAMILIES.values() for entry in (family.methods[0].entry, *family.reserves)),
    ]


def load_if_cached(entry: str) -> None:
    def refuse() -> None:
        raise _NotCached

    try:
        with on_compiling(refuse):
            load(entry)
    except _NotCached:
        return
