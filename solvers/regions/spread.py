"""Shares the open zones among a cluster's workers, round by round, and merges what they find.

Nothing rests on how the zones were shared out: the run closes its own zones with the cuts that come back.
"""

import time
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from solvers.core.jit import Ints2
from solvers.core.run import TICK_S, Run
from solvers.core.zones import UNBOUNDED
from solvers.regions.task import Harvest, Knowledge, Region

REGIONS_PER_WORKER = 3
ZONES_PER_REGION = 4  # at least
FIRST_ROUND_S = 0.5
LONGEST_ROUND_S = 60.0  # unless the zones need more
GROWTH = 3


class Task(Protocol):
    def done(self) -> bool: ...

    def result(self) -> Harvest: ...


class Cluster(Protocol):
    @property
    def size(self) -> int:
        """How many tasks it runs at once."""

    def search(self, known: Knowledge, regions: list[Region], seconds: float) -> list[Task]:
        """Start `search_region` for each."""


def spread(run: Run, cluster: Cluster) -> None:
    """Return when no zone is pending, or when the rest must be left to the method itself."""
    seconds = FIRST_ROUND_S
    run.enter("searching regions on the cluster")
    while len(corners := run.pending_zones()):
        regions = _regions(corners, REGIONS_PER_WORKER * max(cluster.size, 1))
        before = run.frontier.archive.next_id, len(corners)
        for harvest in _as_they_end(cluster.search(Knowledge.of(run.frontier), regions, seconds), run.tick):
            if harvest.news is None:
                return
            harvest.news.add_to(run.frontier)
            run.count("regions")
            run.count("region_ms", round(1000 * harvest.seconds))
        is_stuck = before == (run.frontier.archive.next_id, len(run.pending_zones()))
        if is_stuck and len(regions) == 1:
            return  # one hard zone gains nothing from being sent away again
        is_too_short = is_stuck or len(regions) == 1
        seconds = GROWTH * seconds if is_too_short else max(seconds, min(GROWTH * seconds, LONGEST_ROUND_S))


def _as_they_end(tasks: list[Task], tick: Callable[[], None]) -> Iterator[Harvest]:
    while tasks:
        tick()
        if ended := next((task for task in tasks if task.done()), None):
            tasks.remove(ended)
            yield ended.result()
        else:
            time.sleep(TICK_S / 5)


def _regions(corners: Ints2, count: int) -> list[Region]:
    """Bands with about as many zones each, across the axis that tells the zones apart best."""
    axis = int(np.argmax([len(np.unique(column)) for column in corners.T]))
    count = min(count, len(corners) // ZONES_PER_REGION + 1)
    edges = np.unique(np.sort(corners[:, axis])[len(corners) * np.arange(1, count) // count])
    edges = edges[(edges > corners[:, axis].min()) & (edges < UNBOUNDED)].tolist()
    return [
        Region(axis, low, high - 1) for low, high in zip([-UNBOUNDED, *edges], [*edges, UNBOUNDED + 1], strict=True)
    ]
