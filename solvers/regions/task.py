"""One region's share of the search. A task keeps nothing, so a lost one can simply be run again."""

import threading
import time
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from schemas.options import Options
from schemas.problems.base import Problem
from solvers.channel import Saved, Supervisor, Update
from solvers.core.archive import Solutions
from solvers.core.endings import Ended
from solvers.core.frontier import Frontier
from solvers.core.jit import Flags, Floats2, Ints2
from solvers.goals.front import Goal
from solvers.preparation import prepare


@dataclass(frozen=True)
class Region:
    """The zones that reach `low` on one axis, cut off at `high`."""

    axis: int
    low: int
    high: int


@dataclass(frozen=True)
class Knowledge:
    """Points and cuts. Both are true of the whole problem, wherever they were found."""

    values: Ints2
    solutions: Solutions
    proven: Flags
    cuts: Floats2

    @classmethod
    def of(cls, frontier: Frontier, first_id: int = 0, first_cut: int = 0) -> "Knowledge":
        archive, positions = frontier.archive, frontier.archive.positions()
        positions = positions[archive.ids[positions] >= first_id]
        cuts = frontier.cuts.table()[:, first_cut:].copy()
        return cls(archive.values[positions], archive.solutions[positions], archive.proven[positions], cuts)

    def add_to(self, frontier: Frontier) -> None:
        frontier.add(self.values, self.solutions, self.proven)
        frontier.cuts.merge(self.cuts)


@dataclass(frozen=True)
class Harvest:
    news: Knowledge | None  # None if the search met something that only a whole run can report, such as unboundedness
    seconds: float


class _Regional(Goal):
    def __init__(self, frontier: Frontier, region: Region) -> None:
        super().__init__(frontier)
        self._region = region

    def pending(self, corners: Ints2) -> Ints2:
        axis = self._region.axis
        boxes = corners[corners[:, axis] >= self._region.low]
        boxes[:, axis] = np.minimum(boxes[:, axis], self._region.high)
        return boxes[~self.frontier.cuts.close(boxes)]


class _Unheard(Supervisor):
    update_interval_s = 1e9

    def receive(self, update: Update) -> None:
        """The harvest is taken from the frontier."""


def search_region(problem: Problem, options: Options, known: Knowledge, region: Region, seconds: float) -> Harvest:
    supervisor = _Unheard()
    method, model, run = prepare(problem, replace(options, threads=1, all_solutions=False), supervisor, Saved())
    start, timer = time.monotonic(), threading.Timer(seconds, supervisor.stop, ["time_limit"])
    known.add_to(run.frontier)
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
    news = Knowledge.of(run.frontier, first_id, first_cut) if is_sound and run.trusts_bounds else None
    return Harvest(news, time.monotonic() - start)
