"""Kernels: functions compiled at import, for the one signature that their annotations state.

Kernels cannot allocate. In return they carry no reference counts, which threads sharing an array would fight over.
"""

import pickle
import warnings
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from solvers.kernels.compiling import on_compiling
from solvers.kernels.interpreting import interpreted_kernel, interpreted_subroutine, is_interpreting

Ints = Annotated[NDArray[np.int64], types.int64[::1]]
Ints2 = Annotated[NDArray[np.int64], types.int64[:, ::1]]
Ints3 = Annotated[NDArray[np.int64], types.int64[:, :, ::1]]
Floats = Annotated[NDArray[np.float64], types.float64[::1]]
Floats2 = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Floats3 = Annotated[NDArray[np.float64], types.float64[:, :, ::1]]
Singles = Annotated[NDArray[np.float32], types.float32[::1]]
Singles2 = Annotated[NDArray[np.float32], types.float32[:, ::1]]
Singles3 = Annotated[NDArray[np.float32], types.float32[:, :, ::1]]
Bits = Annotated[NDArray[np.int8], types.int8[::1]]
Bits2 = Annotated[NDArray[np.int8], types.int8[:, ::1]]
Flags = Annotated[NDArray[np.bool_], types.boolean[::1]]
Flags2 = Annotated[NDArray[np.bool_], types.boolean[:, ::1]]
Indices = Annotated[NDArray[np.int32], types.int32[::1]]
Indices2 = Annotated[NDArray[np.int32], types.int32[:, ::1]]

F = TypeVar("F", bound=Callable[..., Any])

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

_waiting_subroutines: list[Any] = []


def kernel(function: F) -> F:
    """A kernel that Python may call. It releases the GIL."""
    if is_interpreting():
        return interpreted_kernel(function)
    dispatcher = numba.njit(**_OPTIONS)(function)
    with on_compiling(_compile_subroutines):
        _compile(dispatcher)
    return cast(F, dispatcher)


def subroutine(function: F, **options: Any) -> F:
    """A part of kernels. It is linked into them, so it is not even loaded once they are cached."""
    if is_interpreting():
        return interpreted_subroutine(function)
    _waiting_subroutines.append(numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function))
    return cast(F, _waiting_subroutines[-1])


def inline(function: F) -> F:
    """A subroutine so hot that passing its arguments would cost more than running it."""
    return subroutine(function, forceinline=True)


def vectorised(function: F) -> F:
    """An inline subroutine whose floats may be added in any order, so that its loops become SIMD."""
    return subroutine(function, forceinline=True, fastmath={"reassoc", "contract", "nsz", "nnan"})


def or_in_python(plain: Callable[..., Any]) -> Callable[[Any], Callable[..., Any]]:
    """What does the same, on views, where kernels are interpreted: for an intrinsic, or a loop that lives on SIMD."""
    return lambda compiled: plain if is_interpreting() else compiled


def _compile_subroutines() -> None:
    """Left to itself, Numba would compile a subroutine again for every constant that it is passed."""
    waiting = list(_waiting_subroutines)
    _waiting_subroutines.clear()
    for dispatcher in waiting:
        _compile(dispatcher)


def _compile(dispatcher: Any) -> None:
    signature = _signature(dispatcher.py_func)
    try:
        dispatcher.compile(signature)
    except (pickle.UnpicklingError, EOFError, ValueError, IndexError, OverflowError, MemoryError):
        warnings.warn("A compiled kernel in the cache is damaged, and is compiled again.", stacklevel=1)
        dispatcher.recompile()  # this empties its cache
        dispatcher.compile(signature)
    except OSError as error:
        if not dispatcher.signatures:
            raise
        warnings.warn(f"The compiled kernels cannot be cached: {error.strerror}.", stacklevel=1)
    dispatcher.disable_compile()


def _signature(function: Callable[..., Any]) -> tuple[Any, ...]:
    hints = get_type_hints(function, include_extras=True)
    return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")


def _numba_type(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        return get_args(hint)[1]
    if hint in _SCALARS:
        return _SCALARS[hint]
    fields = get_type_hints(hint, include_extras=True).values()
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
