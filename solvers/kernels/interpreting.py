"""Running kernels in Python, which is some tens of times slower but needs no wait for the compiler.

Where Python cannot do as the compiled kernel would, it raises rather than goes on: a view refuses a value that does not
fit its type. Any such error ends the interpretation, and the work is left to the compiled kernels.
"""

import os
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from solvers.kernels.translating import plain, translate
from solvers.kernels.views import RowViews, view_of

F = TypeVar("F", bound=Callable[..., Any])

SWITCH = "NUMBA_DISABLE_JIT"

_untranslated: list[Callable[..., Any]] = []
_translating = threading.Lock()


class NeedsCompiling(BaseException):
    """Not an Exception, so that no solver takes it for a finding."""


def is_interpreting() -> bool:
    return os.environ.get(SWITCH, "0") not in ("", "0")


def interpreted_subroutine(function: F) -> F:
    _untranslated.append(function)
    return function


def interpreted_kernel(function: F) -> F:
    """Its arguments and results are converted as a compiled kernel's are."""
    hints = [hint for name, hint in function.__annotations__.items() if name != "return"]
    conversions = [hint if hint in (int, float, bool) else _viewed for hint in hints]

    @wraps(interpreted_subroutine(function))
    def call(*arguments: Any) -> Any:
        try:
            if _untranslated:
                _translate_all()
            with np.errstate(all="ignore"):
                return plain(function(*(convert(given) for convert, given in zip(conversions, arguments, strict=True))))
        except Exception as error:
            raise NeedsCompiling(f"{function.__name__}: {error!r}") from error

    return cast(F, call)


def _translate_all() -> None:
    with _translating:
        while _untranslated:
            translate(_untranslated[0])
            del _untranslated[0]  # only now, or another thread could call it too early


def _viewed(argument: Any) -> Any:
    if isinstance(argument, np.ndarray):
        return view_of(argument)
    if isinstance(argument, tuple) and not _is_viewed(argument[0]):
        return tuple.__new__(type(argument), map(_viewed, argument))
    return plain(argument)


def _is_viewed(field: Any) -> bool:
    """It is where one kernel calls another."""
    return type(field) in (memoryview, RowViews)
