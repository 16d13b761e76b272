"""Failures that nobody foresaw become errors that can be answered, so that none of them ends the server."""

import traceback
from asyncio import CancelledError
from collections.abc import Iterator
from contextlib import contextmanager

from schemas.effort import TooHeavy
from schemas.errors import InputError

_STOPS = (CancelledError, GeneratorExit, KeyboardInterrupt, SystemExit, TooHeavy)


@contextmanager
def failures_as_refusals() -> Iterator[None]:
    """Only an InputError, a cancellation or an exit gets out. A panic in Rust, for one, is not even an Exception."""
    try:
        yield
    except InputError:
        raise
    except MemoryError:
        raise InputError("there is not enough memory to read it. Close other programs, or make it smaller.") from None
    except RecursionError:
        raise InputError("it is nested too deeply to be read.") from None
    except BaseException as error:
        if is_stop(error):
            raise
        raise InputError(f"it could not be read. {report_bug(error)}") from None


def is_stop(error: BaseException) -> bool:
    """Whether it asks for the work to end, and is no failure."""
    return all(map(is_stop, error.exceptions)) if isinstance(error, BaseExceptionGroup) else isinstance(error, _STOPS)


def report_bug(error: BaseException) -> str:
    """Print its traceback, and give the words for the client."""
    traceback.print_exception(error)
    return f"A bug in moserve ({type(error).__name__}); the details are on the server's stderr."
