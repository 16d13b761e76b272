"""The folder of compiled kernels, and which solvers it holds. This needs no Numba, so the server can ask too."""

import contextlib
import hashlib
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from itertools import takewhile
from pathlib import Path

import solvers
from moserve.folders import cache_folder, home_folder

CACHE_VARIABLE = "NUMBA_CACHE_DIR"
SOURCES = Path(solvers.__file__).parent
KERNEL_MARKS = (b"@kernel", b"@subroutine", b"@inline", b"@vectorised", b"import numba")
CPU_FIELDS = ("model name", "flags", "CPU part", "Features")  # of /proc/cpuinfo, on x86 and on Arm
CPU_SETTINGS = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")


@cache
def kernel_folder() -> Path:
    """Numba notices a change only in a kernel's own file, and machines that share a home folder would overwrite each
    other's files. So the folder is named after the processor, and after all that kernels are made from."""
    name = f"{platform.machine()}-{_digest(_processor())[:8]}-{kernel_hash(SOURCES)}"
    given = Path(os.environ.get(CACHE_VARIABLE, "")).expanduser()
    choices = [cache_folder() / "kernels" / name, home_folder() / "kernels" / name]
    if given.name:
        choices.insert(0, given if given.name == name else given.absolute() / "moserve" / name)
    return next(filter(_is_writable, choices), None) or Path(tempfile.mkdtemp(prefix="moserve-"), name)


def kernel_hash(folder: Path) -> str:
    return _digest([os.environ.get("NUMBA_BOUNDSCHECK", ""), *_kernel_sources(folder).values()])


def is_compiled(entry: str) -> bool:
    """Only a hint: whoever loads the entry compiles what turns out to be missing."""
    return os.path.exists(_mark_of(entry))  # noqa: PTH110 (this is False where the folder cannot be read, too)


def mark_compiled(entry: str) -> None:
    with contextlib.suppress(OSError):
        _mark_of(entry).parent.mkdir(parents=True, exist_ok=True)
        _mark_of(entry).touch()


def _mark_of(entry: str) -> Path:
    return _marks_folder() / entry.partition(":")[0]


@cache
def _marks_folder() -> Path:
    """Numba keeps apart the kernels of each install, Python and Numba, and older ones go by a file's time."""
    numba = find_spec("numba")
    files = [*_kernel_sources(SOURCES), *([Path(numba.origin)] if numba and numba.origin else [])]
    return kernel_folder() / f"ready-{_digest([sys.version, *(f'{file} {file.stat().st_mtime}' for file in files)])}"


@cache
def _kernel_sources(folder: Path) -> dict[Path, bytes]:
    return {
        path: source
        for path in sorted(folder.rglob("*.py"))
        if (source := path.read_bytes())
        and (path.name == "tolerances.py" or any(mark in source for mark in KERNEL_MARKS))
    }


def _processor() -> list[str]:
    facts = [os.environ.get(setting, "") for setting in CPU_SETTINGS]
    with contextlib.suppress(OSError):
        if sys.platform == "darwin":
            return [*facts, subprocess.getoutput("/usr/sbin/sysctl -n machdep.cpu.brand_string")]
        with Path("/proc/cpuinfo").open(encoding="ascii", errors="replace") as cores:
            return [*facts, *(line for line in takewhile(str.strip, cores) if line.startswith(CPU_FIELDS))]
    return [*facts, platform.processor()]


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _digest(parts: Iterable[str | bytes]) -> str:
    joined = b"\0".join(part if isinstance(part, bytes) else os.fsencode(part) for part in parts)
    return hashlib.sha256(joined).hexdigest()[:16]
