"""One region's share of the search. A task keeps nothing, so a lost one can simply be run again."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from solvers.front.zones import Zones
from solvers.kernels.jit import Ints2
from solvers.search.channel import Supervisor, Update
from solvers.search.endings import Ended
from solvers.search.knowledge import Knowledge, Newsfeed
from solvers.search.refitting import Refit
from solvers.search.run import Run

Prepare = Callable[[Supervisor], tuple[Run, Callable[[Run], None]]]
"""Makes a run, and the method to call on it."""

Report = Callable[[Knowledge], bool]
"""Sends news to the job, and returns whether the job still wants more."""


@dataclass(frozen=True)
class Region:
    corners: Ints2
    known: Knowledge
    seconds: float
    seed: int
    parts: list[object]


@dataclass(frozen=True)
class RegionResult:
    is_sound: bool  # False if the search met something that only a whole run can report, such as unboundedness
    seconds: float
    parts: dict[type, Any] = field(default_factory=dict)  # with what they have learnt of their own pace


class _Reporter(Supervisor):
    def __init__(self, report: Report, seconds: float) -> None:
        super().__init__()
        self._report, self._end = report, time.monotonic() + seconds
        self.newsfeed: Newsfeed | None = None

    def seconds_left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def receive(self, update: Update) -> None:
        self.send_news()

    def send_news(self) -> None:
        if self.newsfeed and (news := self.newsfeed.latest()) and not self._report(news):
            self.stop("cancelled")


def search_region(prepare: Prepare, region: Region, report: Report) -> RegionResult:
    start, reporter = time.monotonic(), _Reporter(report, region.seconds)
    run, search = prepare(reporter)
    timer, is_sound = threading.Timer(reporter.seconds_left(), reporter.stop, ["time_limit"]), True
    region.known.add_to(run)
    reporter.newsfeed, run.region = Newsfeed(run), Zones(len(run.ceiling))
    run.region.replace(region.corners)
    timer.start()
    try:
        with run:
            search(run)
    except Ended as ended:
        is_sound = ended.ending.stop_reason in ("time_limit", "cancelled")
    except Refit:
        is_sound = False
    finally:
        timer.cancel()
    reporter.send_news()
    is_sound &= run.trust.can_certify and not run.trust.was_contradicted
    return RegionResult(is_sound, time.monotonic() - start, run.parts)
