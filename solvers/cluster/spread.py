"""Shares the open zones among a cluster's workers, round by round, and merges what they find.

Nothing rests on how the zones were shared out: the run closes its own zones with the bounds that come back.
"""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from solvers.cluster.task import RegionResult
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Ints2
from solvers.search.knowledge import Knowledge
from solvers.search.run import TICK_S, Run

REGIONS_PER_WORKER = 3
LONGEST_ROUND_S = 60.0  # unless the zones need more
RISKED_SHARE = 0.1  # of the time limit: what running tasks have found is lost when the job stops
GROWTH = 3


class SpreadSettings(NamedTuple):
    zones_per_region: int = 4  # at least
    first_round_s: float = 0.5
    most_points_per_s: float = 2000  # every task is sent every point, so faster ones are best found in one place


class Task(Protocol):
    def done(self) -> bool: ...

    def result(self) -> RegionResult: ...


class Cluster(Protocol):
    @property
    def size(self) -> int:
        """How many tasks it runs at once."""

    def search(self, known: Knowledge, regions: list[Ints2], seconds: float) -> list[Task]:
        """Start `solve_region` for each."""


def spread(run: Run, cluster: Cluster) -> None:
    """Return when no zone is pending, or when the rest must be left to the method itself."""
    settings = run.part(SpreadSettings)
    seconds, longest = settings.first_round_s, min(LONGEST_ROUND_S, RISKED_SHARE * run.options.time_limit_s)
    first_id, worked_s = run.archive.next_id, 0.0
    run.enter("searching regions on the cluster")
    while len(corners := run.pending_zones()):
        regions = _regions(corners, run.scale(), REGIONS_PER_WORKER * max(cluster.size, 1), settings.zones_per_region)
        before = run.archive.next_id, len(corners)
        for result in _as_they_end(cluster.search(Knowledge.of(run), regions, seconds), run.tick):
            if result.news is None:
                return
            result.news.add_to(run)
            worked_s += result.seconds
            run.count("regions")
            run.count("region_ms", round(1000 * result.seconds))
        if run.archive.next_id - first_id > settings.most_points_per_s * max(worked_s, 1):
            return
        is_stuck = before == (run.archive.next_id, len(run.pending_zones()))
        if is_stuck and len(regions) == 1:
            return  # one hard zone gains nothing from being sent away again
        is_too_short = is_stuck or len(regions) == 1
        seconds = GROWTH * seconds if is_too_short else max(seconds, min(GROWTH * seconds, longest))


def _as_they_end(tasks: list[Task], tick: Callable[[], None]) -> Iterator[RegionResult]:
    while tasks:
        tick()
        if ended := next((task for task in tasks if task.done()), None):
            tasks.remove(ended)
            yield ended.result()
        else:
            time.sleep(TICK_S / 5)


def _regions(corners: Ints2, scale: Floats, count: int, fewest: int) -> list[Ints2]:
    """Neighbouring zones, about as many in each region."""
    count = min(count, len(corners) // fewest)
    if count <= 1:
        return [corners]
    places = np.minimum(corners, np.where(corners < UNBOUNDED, corners, -UNBOUNDED).max(axis=0)) / scale
    corners = corners[np.argsort(places[:, np.ptp(places, axis=0).argmax()], kind="stable")]
    middle = len(corners) * (count // 2) // count
    lower = _regions(corners[:middle], scale, count // 2, fewest)
    return lower + _regions(corners[middle:], scale, count - count // 2, fewest)
