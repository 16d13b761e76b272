"""Which variable enters. Those whose ratios come earlier flip to their other bounds (Koberstein, 2005)."""

import numpy as np

from solvers.front.tolerances import FEASIBILITY, ROUNDOFF, SPARSE_FEASIBILITY, SPARSE_OPTIMALITY, SPARSE_PIVOT
from solvers.kernels.jit import inline, subroutine
from solvers.mip.simplex.workspace import Slots

NONE = -1
STRIDE = 8.0  # by which the step grows while it is only roughly sought
FAIR_PIVOT = 0.1  # of the largest one before it, or of 1; rather than take a smaller one, the step is cut short
FEW_CANDIDATES, SAMPLED_CANDIDATES = 64, 4


@inline
def _pass_within(slots: Slots, start: int, end: int, step: float) -> tuple[int, float, float]:
    """Move the candidates that this step reaches to the front.

    Return where the others start, how much of the violation their flips repair, and Harris's next step.
    """
    candidates, repaired, next_step = slots.candidates, 0.0, np.inf
    for k in range(start, end):
        slot = candidates[k]
        size, room = abs(slots.pivot_row[slot]), slots.sides[slot] * slots.reduced_costs[slot]
        if room <= step * size:
            candidates[k], candidates[start] = candidates[start], slot
            start, repaired = start + 1, repaired + size * slots.spans[slot]
        elif room + SPARSE_OPTIMALITY < next_step * size:
            next_step = (room + SPARSE_OPTIMALITY) / size
    return start, repaired, next_step * (1 + ROUNDOFF)  # or, with huge costs, it may be rounded to reach no candidate


@inline
def _largest_pivot(slots: Slots, start: int, end: int, stride: int) -> int:
    best = slots.candidates[start + stride // 2]
    for k in range(start + stride // 2, end, stride):
        best = slots.candidates[k] if abs(slots.pivot_row[slots.candidates[k]]) > abs(slots.pivot_row[best]) else best
    return int(best)


@subroutine
def _narrow(slots: Slots, end: int, left: float) -> tuple[int, int, float]:
    """Quickselect, since passing thousands of ratios one by one takes quadratic time.

    Return the stretch of candidates in which the step ends, and the violation that is left at its start. A stretch
    starts with a large pivot, on which the step can fall back.
    """
    start = 0
    while end - start > FEW_CANDIDATES:
        probe = _largest_pivot(slots, start, end, (end - start) // SAMPLED_CANDIDATES)
        size, room = abs(slots.pivot_row[probe]), slots.sides[probe] * slots.reduced_costs[probe]
        middle, repaired, _ = _pass_within(slots, start, end, (room - SPARSE_OPTIMALITY) / size)
        if not start < middle < end:
            break
        start, end, left = (start, middle, left) if repaired >= left else (middle, end, left - repaired)
    return start, end, left


@subroutine
def choose_entering(slots: Slots, count: int, excess: float) -> tuple[int, int]:
    """For a basic variable that is so far above its bounds, or below them if negative.

    Return the slot, or NONE if nothing can repair that; and how many of the first candidates flip.
    """
    candidates, end, sign, violation = slots.candidates, 0, np.sign(excess), abs(excess) - SPARSE_FEASIBILITY
    for slot in range(count):
        candidates[end] = slot
        end += sign * slots.sides[slot] * slots.pivot_row[slot] > SPARSE_PIVOT
    step = max(_pass_within(slots, 0, end, -np.inf)[2], 0.0)
    reached, left = 0, violation
    while left > 0 and reached < end:
        reached, repaired, step = _pass_within(slots, reached, end, STRIDE * step)
        left -= repaired
    if left > FEASIBILITY:
        return NONE, 0
    start, reached, left = _narrow(slots, reached, violation)
    entering, flips, largest, step = NONE, 0, 0.0, max(_pass_within(slots, start, reached, -np.inf)[2], 0.0)
    while left > 0 and start < reached:
        group_end, repaired, step = _pass_within(slots, start, reached, step)
        best = _largest_pivot(slots, start, group_end, 1)
        size = abs(slots.pivot_row[best])
        if size >= FAIR_PIVOT * min(largest, 1.0):
            entering, flips = best, start
        start, left, largest = group_end, left - repaired, max(largest, size)
    return entering, flips
