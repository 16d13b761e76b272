"""A job's current points, folded from its log of batches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moserve.jobs.batches import Batch, Ids
from schemas.errors import InputError
from schemas.jobs import ObjectiveRange, Point
from schemas.numbers import LARGEST_EXACT_INTEGER, Number
from schemas.options import Limit
from schemas.problems.base import Fronts
from solvers.front.tolerances import TINY, WEIGHT_EPSILON

Positions = NDArray[np.intp]

SIGNIFICANT_DECIMALS = 12  # of a score: points that tie on paper must tie here


@dataclass(frozen=True)
class Front:
    """Parallel arrays, in order of id."""

    objectives: Sequence[ObjectiveRange]
    revision: int
    ids: Ids
    values: NDArray[np.float64]
    proven: NDArray[np.bool_]
    locations: NDArray[np.int64]  # of each solution: its batch's revision, and its row there
    groups: Ids | None = None  # where a problem has several fronts, the position of each point's among them
    fronts: Fronts | None = None

    @classmethod
    def empty(cls, objectives: Sequence[ObjectiveRange]) -> "Front":
        ids = np.empty(0, np.int64)
        return cls(
            objectives, 0, ids, np.empty((0, len(objectives))), np.empty(0, np.bool_), np.empty((0, 2), np.int64)
        )

    def __len__(self) -> int:
        return len(self.ids)

    def advanced(self, batches: list[Batch]) -> "Front":
        """The front after these later batches. A point may come back after its removal: it is unproven then."""
        if not batches:
            return self
        ids = np.concatenate([self.ids, *(batch.added for batch in batches)])
        values = np.concatenate([self.values, *(batch.values for batch in batches)])
        places = (np.column_stack([np.full(len(b.added), b.revision), np.arange(len(b.added))]) for b in batches)
        locations = np.concatenate([self.locations, *places])
        mentioned = (ids, *(b.removed for b in batches), *(b.proven for b in batches))
        removed_at, proven_at = np.zeros((2, max(part.max(initial=0) for part in mentioned) + 1), np.int64)
        proven_at[self.ids[self.proven]] = self.revision
        for batch in batches:
            removed_at[batch.removed], proven_at[batch.proven] = batch.revision, batch.revision
        kept = np.flatnonzero(locations[:, 0] > removed_at[ids])
        kept = kept[np.argsort(ids[kept], kind="stable")]
        proven = (proven_at > removed_at)[ids[kept]]
        groups = [part for part in (self.groups, *(batch.groups for batch in batches)) if part is not None]
        return replace(
            self,
            revision=batches[-1].revision,
            ids=ids[kept],
            values=values[kept],
            proven=proven,
            locations=locations[kept],
            groups=np.concatenate(groups)[kept] if groups else None,
        )

    @property
    def names(self) -> list[str]:
        return [objective.name for objective in self.objectives]

    @property
    def signs(self) -> list[int]:
        return [objective.sign for objective in self.objectives]

    @cached_property
    def costs(self) -> NDArray[np.float64]:
        """The values with every objective turned to be minimised."""
        return self.values * self.signs

    def position_of(self, point_id: int) -> int | None:
        found = np.flatnonzero(self.ids == point_id)
        return int(found[0]) if len(found) else None

    def require_position(self, point_id: int, place: str = "$.point_id") -> int:
        if (position := self.position_of(point_id)) is None:
            raise InputError(
                f"{place}: the job has no point {point_id}; a better one may have replaced it. "
                "get_front lists the points."
            )
        return position

    def scaled(self, positions: Positions) -> NDArray[np.float64]:
        """From 0, the best value among these points, to 1."""
        costs = self.costs[positions]
        span = np.ptp(costs, axis=0)
        return (costs - costs.min(axis=0)) / np.where(span == 0, 1, span)

    def knee(self, positions: Positions, scores: Sequence[NDArray[Any]] = ()) -> int:
        """The position of the balanced compromise, among the points that are least by each of the scores in turn.

        Its scaled values have the least sum, and then the least largest. Ties beyond that go by the objectives' order.
        """
        scaled, tied = self.scaled(positions), np.arange(len(positions))
        for score in (*scores, scaled.sum(axis=1), scaled.max(axis=1)):
            rounded = score[tied].round(SIGNIFICANT_DECIMALS)
            tied = tied[rounded == rounded.min()]
        return int(self.sorted(positions[tied])[0])

    def within(self, limits: Sequence[Limit]) -> Positions:
        inside = np.ones(len(self), np.bool_)
        for limit in limits:
            inside &= limit.admits(self.values[:, self.names.index(limit.objective)])
        return np.flatnonzero(inside)

    def sorted(self, positions: Positions, objective: int = 0) -> Positions:
        """Best first on the objective, with ties broken by the others in order. Several fronts are kept apart."""
        costs, groups = self.costs[positions], [] if self.groups is None else [self.groups[positions]]
        return positions[np.lexsort([*costs.T[::-1], costs[:, objective], *groups])]

    def spread(self, positions: Positions, count: int) -> Positions:
        """Points that represent these: the best for each objective, then always the one farthest from all so far."""
        if len(positions) <= count:
            return positions
        costs = self.costs[positions]
        scaled = np.ascontiguousarray(((costs - costs.min(axis=0)) / np.ptp(costs, axis=0).clip(min=TINY)).T)
        extremes = list(dict.fromkeys((scaled + WEIGHT_EPSILON * scaled.sum(axis=0)).argmin(axis=1).tolist()))
        chosen: list[int] = []
        distances = np.full(len(positions), np.inf)
        while len(chosen) < count:
            chosen.append(extremes[len(chosen)] if len(chosen) < len(extremes) else int(distances.argmax()))
            np.minimum(distances, sum((row - row[chosen[-1]]) ** 2 for row in scaled), out=distances)
            distances[chosen[-1]] = -1
        return positions[chosen]

    def ranges(self) -> list[ObjectiveRange]:
        if not len(self):
            return list(self.objectives)
        best, worst = (
            plain_rows(self.values[rows, range(len(rows))][None])[0]
            for rows in (self.costs.argmin(0), self.costs.argmax(0))
        )
        return [
            ObjectiveRange(
                name=objective.name, sense=objective.sense, unit=objective.unit, best=best[k], worst=worst[k]
            )
            for k, objective in enumerate(self.objectives)
        ]

    def points(self, positions: Positions) -> list[Point]:
        ids, proven = self.ids[positions].tolist(), self.proven[positions].tolist()
        points = list(map(Point, ids, plain_rows(self.values[positions]), proven))
        for point, target in zip(points, self.front_names_at(positions) or (), strict=False):
            point.target = target
        return points

    def front_names_at(self, positions: Positions) -> list[str] | None:
        if self.groups is None or self.fronts is None:
            return None
        return [self.fronts.names[i] for i in self.groups[positions].tolist()]


def plain_rows(values: NDArray[np.float64]) -> list[list[Number]]:
    """Rows for JSON, in which whole values carry no decimal point."""
    is_whole = (values == np.rint(values)) & (abs(values) < LARGEST_EXACT_INTEGER)
    rows = np.where(is_whole, values, 0).astype(np.int64)
    if not is_whole.all():
        rows = np.where(is_whole, rows.astype(object), values.astype(object))
    return rows.tolist()
