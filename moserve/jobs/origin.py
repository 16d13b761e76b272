"""Where a what-if comes from."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from moserve.jobs.front import SIGNIFICANT_DECIMALS, Front
from schemas.jobs import ObjectiveRange, Point


class Origin(Struct, kw_only=True):
    """What a what-if keeps of the job that it was asked of, which may be deleted later."""

    job_id: str
    amendments: list[str]
    objectives: list[ObjectiveRange]
    doubts: list[float | None]  # by how much each best value could yet be beaten, if that is certified
    is_comparable: bool  # whether both jobs were asked for the same goal within the same limits
    point: Point | None = None  # the plan that the question is about
    scale: list[float]  # of each objective, for distances from that plan

    def shortfalls(self, objectives: Sequence[ObjectiveRange], values: NDArray[np.float64]) -> NDArray[np.float64]:
        """How much worse than the point each row is, relative to the scale, on the objectives that both jobs have."""
        assert self.point
        shared = self.shared_with(objectives)
        own, other = ([pair[side] for pair in shared] for side in range(2))
        factors = [objectives[k].sign / self.scale[j] for j, k in shared]
        return (values[:, other] - np.array(self.point.values, np.float64)[own]) * factors

    def shared_with(self, objectives: Sequence[ObjectiveRange]) -> list[tuple[int, int]]:
        """The positions, here and there, of the objectives with the same name and sense."""
        theirs = {(o.name, o.sense): k for k, o in enumerate(objectives)}
        return [(j, theirs[o.name, o.sense]) for j, o in enumerate(self.objectives) if (o.name, o.sense) in theirs]

    def nearest(self, front: Front) -> int:
        """The position of the point whose worst shortfall is least, and then their sum."""
        shortfalls = self.shortfalls(front.objectives, front.values)
        return int(np.lexsort([shortfalls.sum(axis=1), shortfalls.max(axis=1).round(SIGNIFICANT_DECIMALS)])[0])
