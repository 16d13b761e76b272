"""Care of the process itself: its standard streams, and its tie to its parent."""

import ctypes
import gc
import os
import signal
import sys
from typing import BinaryIO

PR_SET_PDEATHSIG = 1
NICENESS = 5

SWITCH_INTERVAL_S = 0.0002  # a thread that is back from a short kernel should not wait long for the GIL


def claim_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Take stdin and stdout for private use. For good: native code can write to descriptor 1 as late as exit."""
    incoming, outgoing = os.dup(0), os.dup(1)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    if sys.platform == "win32":
        import msvcrt

        for standard_handle, descriptor in ((-10, 0), (-11, 1)):
            ctypes.windll.kernel32.SetStdHandle(standard_handle, ctypes.c_void_p(msvcrt.get_osfhandle(descriptor)))
    return os.fdopen(incoming, "rb"), os.fdopen(outgoing, "wb")


def die_with_parent() -> None:
    """Backs up the lifeline pipe, which a process stuck in native code could not read."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


def leave_no_core_dump() -> None:
    """For a process whose abort is foreseen."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def leave_process_group() -> None:
    """Out of reach of the terminal's Ctrl-C. Not a new session: Linux compares niceness only within one."""
    if sys.platform != "win32":
        os.setpgid(0, 0)


def yield_to_people() -> None:
    """Solvers fill every core. At a lower priority they still do, but the server and the TUI answer first."""
    if sys.platform != "win32":
        os.nice(NICENESS)


def use_one_blas_thread() -> None:
    """Call before importing NumPy. Idle BLAS threads spin, and take cores from the solvers."""
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")


def resident_bytes(pid: int | None = None) -> int:
    """Of this process, or of another with its children. One that has ended has none."""
    import psutil  # not every process needs it

    try:
        process = psutil.Process(pid)
        return sum(each.memory_info().rss for each in [process, *(process.children(recursive=True) if pid else [])])
    except psutil.Error:
        return 0


def memory_limit_bytes(megabytes: int | None) -> int:
    """By default, half of the machine's."""
    import psutil

    return megabytes * 2**20 if megabytes else psutil.virtual_memory().total // 2


def release_memory() -> None:
    """Give back to the system what large work has left: cycles, and the free pages that glibc would hold on to."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
