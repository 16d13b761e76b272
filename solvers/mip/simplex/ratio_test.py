"""Which variable enters. Those whose ratios come earlier flip to their other bounds (Koberstein, 2005)."""

import numpy as np

from solvers.front.tolerances import FEASIBILITY, SPARSE_FEASIBILITY, SPARSE_OPTIMALITY, SPARSE_PIVOT
from solvers.kernels.jit import inline, subroutine
from solvers.mip.simplex.workspace import Slots

NONE = -1
STRIDE = 8.0  # by which the step grows while it is only roughly sought
FAIR_PIVOT = 0.1  # of the largest one before it, or of 1; rather than take a smaller one, the step is cut short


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
    return start, repaired, next_step


@subroutine
def choose_entering(slots: Slots, count: int, excess: float) -> tuple[int, int]:
    """For a basic variable that is so far above its bounds, or below them if negative.

    Return the slot, or NONE if nothing can repair that; and how many of the first candidates flip.
    """
    candidates, end, sign, violation = slots.candidates, 0, np.sign(excess), abs(excess) - SPARSE_FEASIBILITY
    for slot in range(count):
        candidates[end] = slot
        end += sign * slots.sides[slot] * slots.pivot_row[slot] > SPARSE_PIVOT
    first_step = step = max(_pass_within(slots, 0, end, -np.inf)[2], 0.0)
    reached, left = 0, violation
    while left > 0 and reached < end:
        reached, repaired, step = _pass_within(slots, reached, end, STRIDE * step)
        left -= repaired
    if left > FEASIBILITY:
        return NONE, 0
    entering, flips, start, largest = NONE, 0, 0, 0.0
    left, step = violation, first_step
    while left > 0 and start < reached:
        group_end, repaired, step = _pass_within(slots, start, reached, step)
        best = candidates[start]
        for slot in candidates[start:group_end]:
            best = slot if abs(slots.pivot_row[slot]) > abs(slots.pivot_row[best]) else best
        size = abs(slots.pivot_row[best])
        if size >= FAIR_PIVOT * min(largest, 1.0):
            entering, flips = best, start
        start, left, largest = group_end, left - repaired, max(largest, size)
    return entering, flips
