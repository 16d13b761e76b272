"""Shares the open zones among a cluster's workers, round by round, and merges what they find as it comes.

Nothing rests on how the zones were shared out: the run closes its own zones with the bounds that come back.
"""

import time
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np

from solvers.cluster.task import Region, RegionResult
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Ints2
from solvers.search.knowledge import Knowledge
from solvers.search.run import TICK_S, Run

REGIONS_PER_WORKER = 3
LONGEST_ROUND_S = 60.0  # unless the zones need more
ROUND_SHARE = 0.1  # of the time limit: within a round, a task hears nothing of the others
SHORT_ROUND_SHARE = 0.15  # of the time so far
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

    def search(self, regions: list[Region]) -> list[Task]:
        """Have a `RegionSolver` start on each."""

    def news(self) -> list[Knowledge]:
        """What the tasks have reported since the last call, in order."""


def spread(run: Run, cluster: Cluster, is_randomised: bool = False) -> None:
    """Return when no zone is pending, or when the rest must be left to the method itself.

    A randomised method works on a region for as long as it is given, and several workers can share even one zone.
    """
    settings = run.part(SpreadSettings)
    seconds, longest = settings.first_round_s, min(LONGEST_ROUND_S, ROUND_SHARE * run.options.time_limit_s)
    first_id, worked_s, seeds = run.archive.next_id, 0.0, count(run.options.seed + run.archive.next_id)
    seconds *= GROWTH if is_randomised else 1  # each worker first sets up its relaxation
    run.enter("searching regions on the cluster")
    while len(corners := run.pending_zones()):
        workers = max(cluster.size, 1)
        if is_randomised:
            stretches = _stretches(corners, run, workers)
        else:
            stretches = _regions(corners, run.scale(), REGIONS_PER_WORKER * workers, settings.zones_per_region)
        allowed_s, parts = min(seconds, run.seconds_left()), list(run.parts.values())
        regions = [Region(part, Knowledge.around(run, part), allowed_s, next(seeds), parts) for part in stretches]
        before, start = (run.archive.next_id, len(corners)), time.monotonic()
        for result in _as_they_end(cluster.search(regions), cluster, run):
            if not result.is_sound:
                return
            run.parts.update(result.parts)
            worked_s += result.seconds
            run.count("regions")
            run.count("region_ms", round(1000 * result.seconds))
        if run.archive.next_id - first_id > settings.most_points_per_s * max(worked_s, 1):
            return
        is_stuck = before == (run.archive.next_id, len(run.pending_zones()))
        if is_stuck and (len(regions) == 1 or time.monotonic() - start < allowed_s / 2):
            return  # one hard zone gains nothing from being sent away again, nor do regions that seem done
        if is_stuck or (len(regions) == 1 and not is_randomised):
            seconds *= GROWTH
        elif is_randomised:  # the workers build on one another's points, so they must hear of them soon
            seconds = min(max(settings.first_round_s, SHORT_ROUND_SHARE * worked_s / workers), longest)
        else:
            seconds = max(seconds, min(GROWTH * seconds, longest))


def _as_they_end(tasks: list[Task], cluster: Cluster, run: Run) -> Iterator[RegionResult]:
    """Meanwhile their news goes into the run, also when that is stopped, and until no zone is pending."""
    while tasks:
        ended, news = [task for task in tasks if task.done()], cluster.news()
        if news:
            Knowledge.joined(news).add_to(run)
        run.tick()
        if news and not ended and not len(run.pending_zones()):
            return
        tasks = [task for task in tasks if task not in ended]
        yield from (task.result() for task in ended)
        time.sleep(0 if ended else TICK_S / 2)


def _stretches(corners: Ints2, run: Run, workers: int) -> list[Ints2]:
    """One for each worker. Half of the workers are dealt out by the gaps, so that wide stretches get several."""
    stretches = _regions(corners, run.scale(), min(max(workers // 2, 2), workers), 1)
    gaps = np.array([run.gaps(stretch).max() for stretch in stretches]).clip(max=1)
    claims = (gaps[:, None] ** 2 / np.arange(1, workers + 1)).ravel()  # highest averages, as for seats
    extras = np.argsort(-claims, kind="stable")[: workers - len(stretches)] // workers
    return stretches + [stretches[i] for i in extras.tolist()]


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
