"""What has been proven, and what follows from it for a zone.

A bound (box, weights, value) states that every solution whose point y lies in the box, and is not dominated or equalled
by a found point, obeys weights @ y >= value. Weighted-sum optima, searched slabs and empty boxes all give one.
Weights and values are whole numbers held in floats, so the tests below are exact while the sums stay under 2**53.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from solvers.front.scanning import Measure, scan
from solvers.front.tolerances import CONTRADICTING_TOLERANCES, HIGHS_OPTIMUM_ERROR
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Floats2, Ints, Ints2

# Finite stand-ins for infinity, so that 0 * ENDLESS and ENDLESS - ENDLESS are both 0.
ENDLESS = 1e40
EMPTY = 1e80  # the value for a box that holds nothing
OUT_OF_BOX = 1e200  # outweighs any sum of those, for a bound that does not apply

VALUE, EVIDENCE = -2, -1  # the last rows of the records


class Evidence(IntEnum):
    """What a bound rests on, from the best to the worst."""

    PROOF = 0  # our own arithmetic
    WORD = 1  # HiGHS's verdict, on numbers that it copes with
    GUESS = 2  # its verdict on others, which only steers the search


def extended(corners: Ints2) -> Floats2:
    return np.where(corners >= UNBOUNDED, ENDLESS, corners)


@dataclass
class EpsilonBound:
    """Every point below `level` on this axis is at most `slack` better than a found one. That closes no zone."""

    axis: int
    slack: Ints
    level: float


class Bounds:
    """The bounds of one run.

    No point of interest lies above `ceiling`. The solver cannot tell values apart that are within `tolerance`.
    """

    def __init__(self, ceiling: Ints, tolerance: Ints, threads: int) -> None:
        self._ceiling, self._tolerance, self._threads = extended(ceiling), tolerance, threads
        self._axis_count = len(ceiling)
        self._columns: Floats2 = np.empty((2 * len(ceiling) + 2, 64))  # box, weights, value, evidence
        self._count = 0
        self.weakest = Evidence.PROOF  # among those that stand
        self.epsilon_bounds: list[EpsilonBound] = []

    def __len__(self) -> int:
        return self._count

    def records(self) -> Floats2:
        """Every bound as a column of box, weights, value and evidence."""
        return self._columns[:, : self._count]

    def add(
        self,
        weights: Ints2,
        values: Floats | Ints,
        box: Ints | Ints2 | None = None,
        evidence: Evidence = Evidence.PROOF,
    ) -> Ints:
        """Add one bound for each row of weights, and return their indices."""
        boxes = extended(np.broadcast_to(UNBOUNDED if box is None else box, weights.shape))
        boxes = np.where(boxes >= self._ceiling, ENDLESS, boxes)
        return self.add_records(np.vstack([boxes.T, weights.T, values, np.full(len(weights), evidence)]))

    def add_empty(self, boxes: Ints2) -> None:
        """Record that these boxes hold nothing new."""
        self.add(np.ones_like(boxes), np.full(len(boxes), EMPTY), boxes)

    def add_records(self, records: Floats2) -> Ints:
        start, end = self._count, self._count + records.shape[1]
        if end > self._columns.shape[1]:
            self._columns = np.hstack([self._columns, np.empty((len(records), end))])
        self._columns[:, start:end], self._count = records, end
        self._note_evidence(records)
        return np.arange(start, end)

    def merge(self, records: Floats2) -> None:
        """Add another run's bounds, keeping the best of those that are alike. This changes the indices."""
        everything = np.hstack([self.records(), records])
        everything = everything[:, np.argsort(-everything[VALUE], kind="stable")]
        self._count = 0
        firsts = np.unique(np.delete(everything, VALUE, axis=0), axis=1, return_index=True)[1]
        self.add_records(everything[:, firsts])

    def withdraw(self, believed: Evidence) -> None:
        """Empty the bounds on weaker evidence of their meaning. The indices stay."""
        records = self.records()
        records[VALUE, records[EVIDENCE] > believed], self.weakest = -EMPTY, Evidence.PROOF
        self._note_evidence(records)

    def contradict(self, points: Ints2, indices: Ints | None = None) -> bool:
        """Whether a bound on HiGHS's word, among these or all, rules out one of these attained points."""
        records = self.records() if indices is None else self.records()[:, indices]
        records, count = records[:, records[EVIDENCE] == Evidence.WORD], self._axis_count
        noise = np.maximum(self._tolerance, HIGHS_OPTIMUM_ERROR * abs(points)) * (self._tolerance > 0)
        corners = points + CONTRADICTING_TOLERANCES * noise
        boxes, weights = np.ascontiguousarray(records[:count]), np.ascontiguousarray(records[count:VALUE])
        measure = Measure(boxes, np.ones(count), weights, records[VALUE] - 1, np.ones(records.shape[1]))
        return bool((scan(measure, corners, 0.0, self._threads)[0] <= 0).any())

    def known_values(self, weights: Ints2) -> Floats:
        """For each row of weights, the best bound that holds everywhere, or -EMPTY."""
        table = self._table()[:, (self._table()[: self._axis_count] == ENDLESS).all(axis=0)]
        table = table[self._axis_count :, np.argsort(table[-1])]
        known = {column[:-1].tobytes(): column[-1] for column in table.T}
        return np.array([known.get(row.tobytes(), -EMPTY) for row in weights.astype(np.float64)])

    def tighten(self, indices: Ints, values: Floats | Ints) -> None:
        self._columns[VALUE, indices] = np.maximum(self._columns[VALUE, indices], values)
        self._note_evidence(self._columns[:, indices])

    def close(self, corners: Ints2) -> Flags:
        """Whether each zone is proven to hold nothing new."""
        ones = np.ones(self._axis_count)
        measure = self._measure(ones, self._table()[-1] - 1, np.ones(self._count))
        clipped = np.minimum(extended(corners) - self._tolerance, self._ceiling)
        return scan(measure, clipped, 0.0, self._threads, too_much=0.0)[0] <= 0

    def gaps(self, corners: Ints2, scale: Floats, enough: float = 0.0, only_widest: bool = False) -> Floats:
        """For each zone u, a g such that no unfound point y has y + g * scale < u + 1.

        A point that is not within g of a found one has that property for some open zone, which makes the largest
        of these gaps a certificate. The corners are not clipped to the ceiling, as y + g * scale may exceed it.
        """
        weights = self._weights()
        measure = self._measure(1 / scale, self._table()[-1] - weights.sum(axis=0), 1 / (scale @ weights))
        gaps = scan(measure, extended(corners), enough, self._threads, only_widest and not self.epsilon_bounds)[0]
        for bound in self.epsilon_bounds:
            beyond = (extended(corners)[:, bound.axis] + 1 - bound.level) / scale[bound.axis]
            gaps = np.minimum(gaps, beyond.clip(min=(bound.slack / scale).max()))
        return gaps

    def least_sums(self, corners: Ints2, coefficients: Floats) -> tuple[Floats, Floats]:
        """For each zone, a bound on coefficients @ y over its unfound points, and the size of the terms behind it.

        Under one bound, the least sum spends all of the corner's slack on the axis where that pays best.
        """
        clipped, weights = np.minimum(extended(corners), self._ceiling), self._weights()
        with np.errstate(divide="ignore", invalid="ignore"):
            rates = np.where(coefficients[:, None] > 0, coefficients[:, None] / weights, 0).max(axis=0)
        is_useful = rates < np.inf
        offsets = np.where(is_useful, self._table()[-1], -EMPTY)
        measure = self._measure(np.full(self._axis_count, OUT_OF_BOX), offsets, np.where(is_useful, rates, 1))
        falls = scan(measure, clipped, 0.0, self._threads)[0]
        return clipped @ coefficients - falls, abs(clipped) @ abs(coefficients) + falls

    def least_value(self) -> float | None:
        """With one objective, the best bound on the unfound points."""
        box, weights, values = self._table()
        everywhere = box == ENDLESS
        return float((values / weights)[everywhere].max()) if everywhere.any() else None

    def _table(self) -> Floats2:
        return self.records()[:EVIDENCE]

    def _note_evidence(self, records: Floats2) -> None:
        self.weakest = Evidence(int(records[EVIDENCE, records[VALUE] > -EMPTY].max(initial=self.weakest)))

    def _weights(self) -> Floats2:
        return np.ascontiguousarray(self._table()[self._axis_count : -1])

    def _measure(self, axis_factors: Floats, offsets: Floats, factors: Floats) -> Measure:
        boxes = self._table()[: self._axis_count]
        boxes = np.ascontiguousarray(boxes if (boxes < ENDLESS).any() else boxes[:0])
        return Measure(boxes, axis_factors, self._weights(), offsets, factors)
