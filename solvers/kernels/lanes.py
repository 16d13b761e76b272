"""Objective vectors padded with zeros to four or eight lanes, so that kernels compare and add them as SIMD values."""

from collections.abc import Callable
from operator import ge
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic as _intrinsic

from solvers.kernels.jit import Ints, Ints2, inline, or_in_python

QUAD = 4

intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = _intrinsic


def lane_count(objective_count: int) -> int:
    return QUAD if objective_count <= QUAD else 2 * QUAD


def padded(rows: Ints2) -> Ints2:
    wide = np.zeros((*rows.shape[:-1], lane_count(rows.shape[-1])), np.int64)
    wide[..., : rows.shape[-1]] = rows
    return wide


def _quad_pointers(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """For arguments (array, ..., array, offset), a pointer to the four lanes at that offset in each array."""
    *arrays, offset = arguments
    quad = ir.VectorType(ir.IntType(64), QUAD).as_pointer()
    starts = (context.make_array(signature.args[i])(context, builder, array).data for i, array in enumerate(arrays))
    return [builder.bitcast(builder.gep(start, [offset]), quad) for start in starts]


@intrinsic
def _quad_covers(_: Any, upper: Any, lower: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = (builder.load(at, align=8) for at in _quad_pointers(context, builder, signature, arguments))
        failures = builder.bitcast(builder.icmp_signed("<", left, right), ir.IntType(QUAD))
        return builder.icmp_unsigned("==", failures, failures.type(0))

    return types.boolean(upper, lower, types.intp), generate


def _quad_add_in_python(total: Ints, left: Ints, right: Ints, offset: int) -> None:
    for lane in range(offset, offset + QUAD):
        total[lane] = left[lane] + right[lane]


@or_in_python(_quad_add_in_python)
@intrinsic
def _quad_add(_: Any, total: Any, left: Any, right: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target, *sources = _quad_pointers(context, builder, signature, arguments)
        builder.store(builder.add(*(builder.load(at, align=8) for at in sources)), target, align=8)
        return context.get_dummy_value()

    return types.void(total, left, right, types.intp), generate


@or_in_python(lambda flag: flag[0] != 0)
@intrinsic
def is_raised(_: Any, flag: Any) -> Any:
    """Read flag[0] afresh. A plain read would be hoisted out of a loop, and miss what another thread wrote."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        value = builder.load_atomic(address, "monotonic", align=8)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return types.boolean(flag), generate


@or_in_python(lambda upper, lower: all(map(ge, upper, lower)))
@inline
def covers(upper: Ints, lower: Ints) -> bool:
    """Whether upper >= lower in every lane."""
    if len(upper) == QUAD:
        return bool(_quad_covers(upper, lower, 0))
    return bool(_quad_covers(upper, lower, 0) & _quad_covers(upper, lower, QUAD))  # without a branch to mispredict


@inline
def add(total: Ints, left: Ints, right: Ints) -> None:
    _quad_add(total, left, right, 0)
    if len(total) > QUAD:
        _quad_add(total, left, right, QUAD)


@inline
def copy(target: Ints, source: Ints) -> None:
    for lane in range(QUAD):
        target[lane] = source[lane]
    if len(target) > QUAD:
        for lane in range(QUAD, 2 * QUAD):
            target[lane] = source[lane]
