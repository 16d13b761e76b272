"""How often, by how much and where on a front each decision is taken."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moserve.jobs.solutions import stacked
from schemas.problems.base import Problem
from solvers.judging import Decisions, Taken

ENTRIES_PER_BATCH = 2**17  # a large front's decisions would not fit in memory at once

Floats = NDArray[np.float64]


class Tally:
    """By key: the `counts` of plans, and the `least` and `greatest` of their amounts and then of each objective."""

    def __init__(self, decisions: Decisions[Problem], solutions: Iterable[NDArray[Any]], values: Floats) -> None:
        self.counts = np.zeros(0, np.int64)
        self.least = self.greatest = np.zeros((1 + values.shape[1], 0))
        self._make_room(int(decisions.choices().max(initial=0)))
        start = 0
        for batch in _batches(iter(solutions)):
            self._add(decisions.taken(batch), values[start : start + len(batch)])
            start += len(batch)

    def _add(self, taken: Taken, values: Floats) -> None:
        self._make_room(int(taken.keys.max(initial=0)))
        np.add.at(self.counts, taken.keys, 1)
        series = chain([taken.amounts], (column[taken.plans] for column in values.T))
        for least, greatest, numbers in zip(self.least, self.greatest, series, strict=True):
            np.minimum.at(least, taken.keys, numbers)
            np.maximum.at(greatest, taken.keys, numbers)

    def _make_room(self, key: int) -> None:
        if (more := key + 1 - len(self.counts)) > 0:
            self.counts = np.pad(self.counts, (0, more))
            self.least = np.pad(self.least, [(0, 0), (0, more)], constant_values=np.inf)
            self.greatest = np.pad(self.greatest, [(0, 0), (0, more)], constant_values=-np.inf)


def _batches(solutions: Iterator[NDArray[Any]]) -> Iterator[NDArray[Any]]:
    for first in solutions:
        yield stacked([first, *islice(solutions, ENTRIES_PER_BATCH // max(len(first), 1))])
