"""Keeping the cheapest first stages that a search meets."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Bits, Bits2, Floats, Ints, inline, subroutine


class Cheapest(NamedTuple):
    """The cheapest first stages so far, in a heap with the dearest on top. Rows that are free cost infinity."""

    stages: Bits2
    rows: Ints  # by place in the heap
    costs: Floats  # likewise
    threshold: Floats  # one number: first stages that cost this much or more are not wanted
    margin: float  # it is at most so far above the cheapest
    leeway: float  # a bound that passes the threshold by more leaves nothing to list


def new_cheapest(size: int, most: int, threshold: float, margin: float, leeway: float) -> Cheapest:
    stages = np.empty((most, size), np.int8)
    return Cheapest(stages, np.arange(most), np.full(most, np.inf), np.array([threshold]), margin, leeway)


def pool(heaps: list[Cheapest]) -> Bits2:
    """Give them all the lowest of their thresholds. Return their first stages up to it, the cheapest first."""
    threshold = min(heap.threshold[0] for heap in heaps)
    for heap in heaps:
        heap.threshold[0] = threshold
    costs = np.concatenate([heap.costs[heap.costs <= threshold] for heap in heaps])
    return np.vstack([heap.stages[heap.rows[heap.costs <= threshold]] for heap in heaps])[costs.argsort()]


@inline
def ceiling_of(cheapest: Cheapest) -> float:
    return float(cheapest.threshold[0] + cheapest.leeway)


@subroutine
def admit(cheapest: Cheapest, bags: Bits, cost: float) -> None:
    """If the heap is full, the dearest goes, and sets the threshold."""
    costs, rows, place, row = cheapest.costs, cheapest.rows, 0, cheapest.rows[0]
    cheapest.threshold[0] = min(cheapest.threshold[0], cost + cheapest.margin, max(costs[0], cost))
    if cost >= costs[0]:
        return
    for item in range(len(bags)):
        cheapest.stages[row, item] = bags[item]
    while 2 * place + 1 < len(costs):
        child = 2 * place + 1
        child += child + 1 < len(costs) and costs[child + 1] > costs[child]
        if costs[child] <= cost:
            break
        costs[place], rows[place], place = costs[child], rows[child], child
    costs[place], rows[place] = cost, row
