"""What an export is made from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from moserve.jobs.solutions import StoredSolutions
from schemas.jobs import Job, Outline, Point
from schemas.problems.base import Compact, Problem
from solvers.judging.base import Judge


@dataclass(frozen=True)
class Result:
    job: Job
    judge: Judge[Problem]
    points: list[Point]
    solutions: StoredSolutions
    alternatives_of: Callable[[int], list[Compact]] | None  # by point id, if the job listed them
    knee: int  # its position among the points
    bound: Outline | None

    @property
    def problem(self) -> Problem:
        return self.judge.problem

    def entries(self) -> Iterator[tuple[Point, Compact]]:
        for point, solution in zip(self.points, self.solutions, strict=True):
            yield point, solution.tolist()
