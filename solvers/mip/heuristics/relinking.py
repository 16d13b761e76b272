"""Paths from one solution of a packing to another. Each leaves the best point that it visits in `best`."""

import numpy as np

from solvers.kernels.jit import Bits, Ints, inline, kernel
from solvers.mip.heuristics.packing import Packing, fits, is_within, measure_slack, put


@inline
def _visit(packing: Packing, x: Bits, best: Bits, record: float) -> float:
    profit = 0.0
    for item in range(len(x)):
        profit += x[item] * packing.profits[item]
    if profit > record and is_within(packing.slacks[0]):
        for item in range(len(x)):
            best[item] = x[item]
        return profit
    return record


@kernel
def star_path(packing: Packing, x: Bits, end: Bits, order: Ints, best: Bits) -> None:
    """Flip the differing items in this order, stopping short of the end."""
    measure_slack(packing, x, packing.slacks[0])
    record, is_interior = -np.inf, False
    for item in order:
        if x[item] != end[item]:
            record = _visit(packing, x, best, record) if is_interior else record
            put(packing, x, packing.slacks[0], item, end[item])
            is_interior = True


@kernel
def relink(
    packing: Packing, x: Bits, end: Bits, by_profit: Ints, is_extended: bool, is_removed: Bits, best: Bits
) -> None:
    """Remove each item that the end lacks, and add the best of the end's that fits; or, extended, any that fit."""
    slack, queue, front, back, record = packing.slacks[0], packing.trials, 0, 0, -np.inf
    measure_slack(packing, x, slack)
    for item in range(len(x)):
        is_removed[item] = False
        if x[item] and not end[item]:
            queue[back], back = item, back + 1
    while front < back:
        put(packing, x, slack, queue[front], 0)
        is_removed[queue[front]], front = True, front + 1
        for item in by_profit:
            if (
                not x[item]
                and not is_removed[item]
                and (is_extended or end[item])
                and fits(packing.weights[item], slack)
            ):
                put(packing, x, slack, item, 1)
                if not end[item]:
                    queue[back], back = item, back + 1
                if not is_extended:
                    break
        if front < back or not is_extended:
            record = _visit(packing, x, best, record)
