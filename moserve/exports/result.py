"""What an export is made from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from moserve.jobs.solutions import StoredSolutions
from schemas.gaps import amounts_of, gap_of
from schemas.jobs import Facet, Job, Outline, Point
from schemas.problems.base import Compact, Drawing, Problem, Table
from schemas.text import amount, counted
from solvers.judging.base import Judge


@dataclass(frozen=True)
class Plan:
    """One point of a job, with its solution."""

    job: Job
    judge: Judge[Problem]
    point: Point
    solution: Compact
    alternatives: list[Compact] | None  # if the job listed them
    is_knee: bool

    @cached_property
    def tables(self) -> list[Table]:
        return self.judge.plan(self.solution, may_pivot=True)

    @cached_property
    def drawing(self) -> Drawing | None:
        return self.judge.problem.drawing(self.solution)

    def standing(self) -> str:
        """Which point it is, and what is known of it."""
        proof = "proven efficient" if self.point.proven else f"not proven efficient; {gap_of(self.job)}"
        return f"{point_name(self.point, self.is_knee)}: {proof}"


@dataclass(frozen=True)
class Result:
    """All of a job's points."""

    job: Job
    judge: Judge[Problem]
    points: list[Point]
    solutions: StoredSolutions
    alternatives_of: Callable[[int], list[Compact]] | None  # by point id, if the job listed them
    knee: int  # its position among the points
    bound: Outline | None
    list_facets: Callable[[], list[Facet]]  # only some formats hold them

    @property
    def problem(self) -> Problem:
        return self.judge.problem

    def entries(self) -> Iterator[tuple[Point, Compact]]:
        for point, solution in zip(self.points, self.solutions, strict=True):
            yield point, solution.tolist()

    def knee_plan(self) -> Plan | None:
        """A job without points has none, and nor has one with several fronts."""
        if not self.points or (point := self.points[self.knee]).target is not None:
            return None
        return Plan(self.job, self.judge, point, self.solutions[self.knee].tolist(), None, is_knee=True)


@dataclass(frozen=True)
class FrontView:
    """What a picture of a front shows."""

    job: Job
    points: list[Point]
    knee: int  # its position among the points
    bound: Outline | None
    shown: Sequence[int]  # the positions of the objectives
    marked: int | None = None  # the position of a point
    drawing: Drawing | None = None  # of the knee


def status_line(job: Job) -> str:
    proof = "proven" if job.status == "complete" else gap_of(job)
    goal = "" if job.goal == "front" else f" for the goal {job.goal}"  # or a part would pass for the whole front
    return f"{job.state()}: {counted(job.point_count, 'point')}{goal}{' within limits' * bool(job.scope)}, {proof}"


def facts_of(job: Job) -> list[tuple[str, str]]:
    """What someone who is handed a plan should know of its job, each under a heading."""
    facts = [
        ("Job", f"{job.job_id} ({job.kind}), {status_line(job)}"),
        ("Limits", job.scope),
        ("What if", job.summary),
        ("Gap", amounts_of(job)),
        ("Message", job.message),
        *(("Warning", warning) for warning in job.warnings),
    ]
    return [(heading, text) for heading, text in facts if text]


def point_name(point: Point, is_knee: bool) -> str:
    return f"Point {point.id}" + (", the knee" if is_knee else "" if point.target is None else f", to {point.target}")


def values_line(job: Job, point: Point) -> str:
    pairs = zip(job.objectives, point.values, strict=True)
    return "; ".join(f"{objective.name}: {amount(value, objective.unit)}" for objective, value in pairs)
