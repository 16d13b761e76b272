"""One region's share of the search. A task keeps nothing, so a lost one can simply be run again."""

import threading
import time
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from schemas.options import Options
from schemas.problems.base import Problem
from solvers.front.archive import Solutions
from solvers.front.frontier import Frontier
from solvers.front.goals.front import Goal
from solvers.front.zones import Zones
from solvers.kernels.jit import Flags, Floats2, Ints2
from solvers.preparation import prepare
from solvers.search.channel import Saved, Supervisor, Update
from solvers.search.endings import Ended
from solvers.search.run import Run


@dataclass(frozen=True)
class Knowledge:
    """Points, cuts and lessons. All hold for the whole problem, wherever they were found."""

    values: Ints2
    solutions: Solutions
    proven: Flags
    cuts: Floats2
    lessons: dict[type, Any]

    @classmethod
    def of(cls, run: Run, first_id: int = 0, first_cut: int = 0) -> "Knowledge":
        archive = run.frontier.archive
        positions = archive.positions()
        positions = positions[archive.ids[positions] >= first_id]
        cuts = run.frontier.cuts.table()[:, first_cut:].copy()
        return cls(
            archive.values[positions], archive.solutions[positions], archive.proven[positions], cuts, run.lessons
        )

    def add_to(self, run: Run) -> None:
        run.offer(self.values, self.solutions, self.proven)
        run.frontier.cuts.merge(self.cuts)
        run.lessons.update(self.lessons)


@dataclass(frozen=True)
class RegionResult:
    news: Knowledge | None  # None if the search met something that only a whole run can report, such as unboundedness
    seconds: float


class _Regional(Goal):
    """The part of the front that lies in some of the zones."""

    def __init__(self, frontier: Frontier, region: Ints2) -> None:
        super().__init__(frontier)
        self._region = Zones(len(frontier.axes))
        self._region.replace(region)

    def pending(self, corners: Ints2) -> Ints2:
        return corners[self._region.hold(corners)]


class _Unheard(Supervisor):
    update_interval_s = 1e9

    def receive(self, update: Update) -> None:
        """The result is taken from the frontier."""


def search_region(problem: Problem, options: Options, known: Knowledge, region: Ints2, seconds: float) -> RegionResult:
    supervisor = _Unheard()
    method, model, run = prepare(problem, replace(options, threads=1, all_solutions=False), supervisor, Saved())
    start, timer = time.monotonic(), threading.Timer(seconds, supervisor.stop, ["time_limit"])
    known.add_to(run)
    first_id, first_cut = run.frontier.archive.next_id, len(run.frontier.cuts)
    run.goal, is_sound = _Regional(run.frontier, region), True
    timer.start()
    try:
        with run:
            method(model, run)
    except Ended as ended:
        is_sound = ended.ending.stop_reason == "time_limit"
    finally:
        timer.cancel()
    news = Knowledge.of(run, first_id, first_cut) if is_sound and run.trusts_bounds else None
    return RegionResult(news, time.monotonic() - start)
