"""Tests on the first sixteen entries of a row at once. Each gives its answers as the bits of a word."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types

from solvers.kernels.jit import or_in_python
from solvers.kernels.lanes import intrinsic

BLOCK = 16


def _test(compare: Callable[..., Any]) -> Callable[..., Any]:
    def typer(_: Any, row: Any, operand: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            vector = ir.VectorType(context.get_value_type(row.dtype), BLOCK)
            start = context.make_array(row)(context, builder, arguments[0]).data
            entries = builder.load(builder.bitcast(start, vector.as_pointer()), align=8)
            first = builder.insert_element(vector(ir.Undefined), arguments[1], ir.IntType(32)(0))
            operands = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), BLOCK)(None))
            return builder.zext(builder.bitcast(compare(builder, entries, operands), ir.IntType(BLOCK)), ir.IntType(64))

        return types.int64(row, row.dtype), generate

    return intrinsic(typer)


@or_in_python(lambda row, limit: sum(1 << i for i, entry in enumerate(row[:BLOCK]) if entry <= limit))
@_test
def at_most(builder: Any, entries: Any, limits: Any) -> Any:
    is_float = isinstance(entries.type.element, ir.DoubleType)
    return (builder.fcmp_ordered if is_float else builder.icmp_signed)("<=", entries, limits)


@or_in_python(lambda row, word: sum(1 << i for i, entry in enumerate(row[:BLOCK]) if not entry & word))
@_test
def disjoint(builder: Any, entries: Any, words: Any) -> Any:
    return builder.icmp_signed("==", builder.and_(entries, words), entries.type(None))
