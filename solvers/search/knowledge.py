"""What one run can tell another of the same problem, wherever in objective space it has searched."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.front.archive import Solutions
from solvers.front.bounds import EVIDENCE, VALUE
from solvers.kernels.jit import Flags, Floats2, Ints, Ints2
from solvers.search.run import Run

MOST_SOLUTION_BYTES = 4 * 2**20  # beyond this, a region is told only of the points that matter to it


@dataclass(frozen=True)
class Knowledge:
    values: Ints2
    solutions: Solutions
    proven: Flags
    bounds: Floats2

    @classmethod
    def of(cls, run: Run, positions: Ints, bounds: Floats2) -> Self:
        archive = run.archive
        return cls(archive.values[positions], archive.solutions[positions], archive.proven[positions], bounds)

    @classmethod
    def around(cls, run: Run, corners: Ints2) -> Self:
        """For a search of these zones: at least the points that bound them, and those that set the scale."""
        archive, positions = run.archive, run.archive.positions()
        if len(positions) * archive.solutions[:1].nbytes > MOST_SOLUTION_BYTES:
            beyond = corners[:, None] + np.eye(corners.shape[1], dtype=np.int64)
            bounding = archive.one_within(beyond.reshape(-1, corners.shape[1]))
            positions = np.union1d(bounding[bounding >= 0], positions[archive.values[positions].argmin(axis=0)])
        return cls.of(run, positions, run.frontier.bounds.records().copy())

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Merging costs the same for one message as for a hundred."""
        found = [part for part in parts if len(part.values)] or parts[:1]
        values, solutions, proven = map(
            np.concatenate, zip(*((p.values, p.solutions, p.proven) for p in found), strict=True)
        )
        return cls(values, solutions, proven, np.hstack([part.bounds for part in parts]))

    def add_to(self, run: Run) -> None:
        """The sender may still believe what this run has seen contradicted."""
        run.offer(self.values, self.solutions, self.proven & (not run.trust.was_contradicted))
        if (bounds := self.bounds[:, self.bounds[EVIDENCE] <= run.trust.believed]).size:
            run.frontier.bounds.merge(bounds)
            run.trust.check(run.archive.points())


class Newsfeed:
    """What a run has found since it was last asked. A bound never goes out before the points that it rests on."""

    def __init__(self, run: Run) -> None:
        self._run, self._last_id = run, run.archive.next_id - 1
        self._values = run.frontier.bounds.records()[VALUE].copy()

    def latest(self) -> Knowledge | None:
        run, records = self._run, self._run.frontier.bounds.records()
        is_news = np.append(
            records[VALUE, : len(self._values)] > self._values, np.ones(records.shape[1] - len(self._values), np.bool_)
        )
        positions = run.archive.newer_than(self._last_id)
        bounds = records[:, is_news & (records[EVIDENCE] <= run.trust.believed)]
        self._last_id, self._values = run.archive.next_id - 1, records[VALUE].copy()
        return Knowledge.of(run, positions, bounds) if len(positions) or bounds.size else None
