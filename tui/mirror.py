"""A local copy of a job, kept up to date from its changes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.jobs import Job, Outline, Sample
from schemas.tools import Changes


class Earlier(NamedTuple):
    """The job that a what-if was asked of, and points that represent its front."""

    job: Job
    values: NDArray[np.float64]


class Mirror:
    """The points are parallel arrays, in no particular order."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.cursor: str | None = None
        self.history: list[Sample] = []
        self.ids = np.empty(0, np.int64)
        self.values = np.empty((0, len(job.objectives)))
        self.proven = np.empty(0, np.bool_)
        self.targets: dict[int, str] = {}  # by id, where each node of a graph has a front of its own
        self.bound: Outline | None = None
        self.earlier: Earlier | None = None

    def apply(self, changes: Changes) -> bool:
        """Return whether the points or their bound have changed."""
        self.job, self.cursor = changes.job, changes.cursor
        self.history += changes.history
        bound, self.bound = self.bound, changes.bound
        if not changes.ids and not changes.removed:
            return bound != self.bound
        self.targets.update(zip(changes.ids, changes.targets or (), strict=False))
        ids = np.array(changes.ids, np.int64)
        kept = ~np.isin(self.ids, changes.removed + changes.ids)
        self.ids = np.concatenate([self.ids[kept], ids])
        self.values = np.concatenate([self.values[kept], np.reshape(changes.values, (-1, self.values.shape[1]))])
        self.proven = np.concatenate([self.proven[kept], np.isin(ids, changes.proven)])
        return True
