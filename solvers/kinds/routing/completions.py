"""The undominated paths between the depot and each node, cheapest first, and the two questions put to them."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.bit_sets import sum_over
from solvers.kernels.jit import Floats, Floats2, Ints, Ints3, inline, subroutine
from solvers.kinds.routing.network import Network

TIME, LOAD, REMEMBERED, TOUCHED = FIELDS = range(4)


class Completions(NamedTuple):
    """To a path in the opposite direction, their times are negated latest starts."""

    costs: Floats2
    labels: Ints3
    counts: Ints


def empty_completions(size: int, each: int) -> Completions:
    return Completions(np.empty((size, each)), np.empty((size, each, len(FIELDS)), np.int64), np.zeros(size, np.int64))


def free_completions(network: Network) -> Completions:
    """Bounds that rule nothing out."""
    size = len(network.due)
    labels = np.zeros((size, 1, len(FIELDS)), np.int64)
    labels[:, 0, TIME], labels[:, 0, LOAD] = -network.due, network.demand
    return Completions(np.zeros((size, 1)), labels, np.ones(size, np.int64))


@inline
def keep(kept: Completions, node: int, label: Ints, cost: float) -> None:
    costs, labels, hole = kept.costs[node], kept.labels[node], kept.counts[node]
    while hole and costs[hole - 1] > cost:
        costs[hole] = costs[hole - 1]
        for field in range(TOUCHED + 1):
            labels[hole, field] = labels[hole - 1, field]
        hole -= 1
    costs[hole] = cost
    for field in range(TOUCHED + 1):
        labels[hole, field] = label[field]
    kept.counts[node] += 1


@subroutine
def narrow(kept: Completions, time: int, load: int) -> None:
    """Forget the paths beyond this time or load."""
    for node in range(len(kept.counts)):
        costs, labels, count = kept.costs[node], kept.labels[node], 0
        for i in range(kept.counts[node]):
            costs[count] = costs[i]
            for field in range(TOUCHED + 1):
                labels[count, field] = labels[i, field]
            count += (labels[i, TIME] <= time) & (labels[i, LOAD] <= load)
        kept.counts[node] = count


@inline
def holds_one(
    kept: Completions, node: int, time: int, load: int, taboo: int, charged: int, rewards: Floats, budget: float
) -> bool:
    """Whether a path within this time and load, which remembers nothing taboo, fits the budget once it has given
    back its rewards among `charged`. That tests dominance and, with paths in the opposite direction, completion."""
    costs, labels, ruinous, dearest = kept.costs[node], kept.labels[node], 0, 0
    for i in range(kept.counts[node]):
        slack = budget - costs[i]
        if slack < 0:
            break
        while dearest < len(rewards) and rewards[dearest] > slack:  # the rewards are sorted, the largest first
            ruinous |= charged & 1 << dearest
            dearest += 1
        clash = labels[i, REMEMBERED] & taboo | labels[i, TOUCHED] & ruinous
        fits = (clash == 0) & (labels[i, TIME] <= time) & (labels[i, LOAD] <= load)
        if fits and sum_over(labels[i, TOUCHED] & charged, rewards) <= slack:
            return True
    return False


@inline
def is_outdone(kept: Completions, node: int, time: int, load: int, cost: float, rivals: int) -> bool:
    """Whether so many paths are cheaper within this time and load, whatever they have visited."""
    costs, labels = kept.costs[node], kept.labels[node]
    for i in range(kept.counts[node]):
        if costs[i] > cost or rivals == 0:
            break
        rivals -= (labels[i, TIME] <= time) & (labels[i, LOAD] <= load)
    return rivals == 0
