"""Eight floats as one SIMD value, with the arithmetic of a float.

A bound has a lane for each weight vector. Loops over so few lanes are too short for the compiler to vectorise well.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import models, overload, register_model

from solvers.kernels.jit import or_in_python
from solvers.kernels.lanes import intrinsic

OCTET = 8

_VECTOR = ir.VectorType(ir.DoubleType(), OCTET)
_ONES = np.ones(OCTET)


class OctetType(numba.types.Type):  # type: ignore[misc]
    """Numba's name for the vector."""


_OCTET = OctetType("octet")


@register_model(OctetType)
class _OctetModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _widened(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    """A number stands for eight of itself."""
    if numba_type == _OCTET:
        return value
    number = context.cast(builder, value, numba_type, numba.types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), OCTET)(None))


def _operation(build: Callable[..., Any], result: Any = _OCTET) -> Callable[..., Any]:
    def typer(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = zip(arguments, signature.args, strict=True)
            return build(builder, *(_widened(context, builder, *operand) for operand in operands))

        return result(left, right), generate

    return intrinsic(typer)


def _overload(symbol: Callable[..., Any], instruction: str) -> None:
    operation = _operation(lambda builder, left, right: getattr(builder, instruction)(left, right, flags=["contract"]))

    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares this signature with the lambda's
        return (lambda left, right: operation(left, right)) if _OCTET in (left, right) else None

    overload(symbol, jit_options={"forceinline": True, "_nrt": False})(choose)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    given = zip(cgutils.unpack_tuple(builder, arguments[1]), index_type, strict=True)
    indices = [context.cast(builder, index, kind, numba.types.intp) for index, kind in given]
    return builder.bitcast(cgutils.get_item_pointer(context, builder, array_type, array, indices), _VECTOR.as_pointer())


def _window(view: Any, index: tuple[int, ...]) -> Any:
    return np.asarray(view)[index[:-1]][index[-1] : index[-1] + OCTET]


@or_in_python(lambda array, index: _window(array, index).copy())
@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The eight floats from this index tuple on. Nothing checks that they exist."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _OCTET(array, index), generate


@or_in_python(lambda array, index, value: np.copyto(_window(array, index), value))
@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return numba.types.void(array, index, _OCTET), generate


def _any_less(builder: Any, left: Any, right: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", left, right), ir.IntType(OCTET))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@or_in_python(lambda a, b: np.where(a < b, a, b) * _ONES)
@_operation
def least(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@or_in_python(lambda a, b: np.where(a > b, a, b) * _ONES)
@_operation
def most(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@or_in_python(lambda a, b: (a < b) * _ONES)
@_operation
def one_if_less(builder: Any, a: Any, b: Any) -> Any:
    return builder.uitofp(builder.fcmp_ordered("<", a, b), _VECTOR)


@or_in_python(lambda value: float(value.sum()))
@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of the lanes, in any order."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        number = ir.DoubleType()
        name, kind = f"llvm.vector.reduce.fadd.v{OCTET}f64", ir.FunctionType(number, [number, _VECTOR])
        reduce = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(reduce, [number(-0.0), arguments[0]], fastmath=["reassoc"])

    return numba.types.float64(_OCTET), generate


any_less = or_in_python(lambda a, b: bool(np.any(a < b)))(_operation(_any_less, numba.types.boolean))

for _symbol, _instruction in {
    operator.add: "fadd",
    operator.iadd: "fadd",
    operator.sub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
}.items():
    _overload(_symbol, _instruction)
