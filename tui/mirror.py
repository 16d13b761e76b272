"""A local copy of a job, kept up to date from its changes."""

import numpy as np

from schemas.jobs import Job, Sample
from schemas.tools import Changes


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

    def apply(self, changes: Changes) -> bool:
        """Return whether the points have changed."""
        self.job, self.cursor = changes.job, changes.cursor
        self.history += changes.history
        if not changes.ids and not changes.removed:
            return False
        self.targets.update(zip(changes.ids, changes.targets or (), strict=False))
        ids = np.array(changes.ids, np.int64)
        kept = ~np.isin(self.ids, changes.removed + changes.ids)
        self.ids = np.concatenate([self.ids[kept], ids])
        self.values = np.concatenate([self.values[kept], np.reshape(changes.values, (-1, self.values.shape[1]))])
        self.proven = np.concatenate([self.proven[kept], np.isin(ids, changes.proven)])
        return True
