"""Searching neighbouring zones together. Where the front is dense, that is several times faster than one by one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats2, Ints, Ints2
from solvers.search.queries import Query, Solve
from solvers.search.run import Run

GROUP_SIZE = 32  # at most


class GroupSettings(NamedTuple):
    fewest_zones: int = 32
    time_share: float = 0.5  # of what its zones would take one by one, before a group is given up
    risked_share: float = 0.15  # of the time spent on single zones, which groups may lose


class GroupSearch:
    """Groups fail while their zones are wide, so they run on the time that they have saved, and a little more."""

    def __init__(self, run: Run, solve: Solve) -> None:
        self._run, self._solve, self._settings = run, solve, run.part(GroupSettings)
        self._zone_s = self._credit_s = 0.0

    def note_single_zones(self, queries: list[Query]) -> None:
        seconds = sum(query.seconds for query in queries)
        self._zone_s, self._credit_s = seconds / len(queries), self._credit_s + self._settings.risked_share * seconds

    def search(self, corners: Ints2, weights: Ints) -> bool:
        """Go once over the zones, while the credit lasts. Return whether that saved time."""
        before = self._credit_s
        if len(corners) >= self._settings.fewest_zones and before > 0:
            running: list[Query] = []
            self._solve(self._queries(corners, weights, running))
            self._settle_accounts(running)
        return self._credit_s > before

    def _queries(self, corners: Ints2, weights: Ints, running: list[Query]) -> Iterator[Query]:
        for group in _groups(corners, corners / self._run.scale()):
            self._settle_accounts(running)
            if self._credit_s < 0:
                return
            box, patience_s = group.max(axis=0), self._settings.time_share * self._zone_s * len(group)
            running.append(Query(weights * (box < UNBOUNDED), box, patience_s=patience_s, zones=group))
            yield running[-1]

    def _settle_accounts(self, running: list[Query]) -> None:
        for query in [query for query in running if query.seconds]:
            running.remove(query)
            self._credit_s += query.is_settled * query.patience_s / self._settings.time_share - query.seconds


def _groups(corners: Ints2, places: Floats2) -> list[Ints2]:
    """The leaves of a k-d tree, in a fixed shuffle. The zones of a group are unbounded on the same axes."""
    patterns = (corners >= UNBOUNDED) @ (1 << np.arange(corners.shape[1]))
    parts, groups = [np.flatnonzero(patterns == pattern) for pattern in np.unique(patterns)], []
    while parts:
        if len(part := parts.pop()) > GROUP_SIZE:
            widest = np.ptp(places[part], axis=0).argmax()
            parts += np.array_split(part[np.argsort(places[part, widest], kind="stable")], 2)
        elif len(part) > 1:
            groups.append(corners[part])
    return [groups[i] for i in np.random.default_rng(0).permutation(len(groups))]
