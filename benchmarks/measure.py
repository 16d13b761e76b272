"""Timing contenders, each in a fresh process, and printing the results side by side."""

import multiprocessing
import resource
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from moserve.jobs.kernels import choose_cache
from moserve.process import use_one_blas_thread

Json = dict[str, Any]
Point = tuple[float, ...]
Points = set[Point]


@dataclass(frozen=True)
class Outcome:
    points: Points
    seconds: float
    is_complete: bool
    gap: float | None = None
    peak_mb: float = 0.0
    found_at: dict[Point, float] = field(default_factory=dict)  # in seconds, also of points that were later dominated
    statistics: Json = field(default_factory=dict)


def isolated(contender: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """A process of its own gives a contender a peak memory of its own."""
    use_one_blas_thread()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, contender, *arguments).result()


def _with_peak(contender: Callable[..., Outcome], *arguments: Any) -> Outcome:
    return replace(contender(*arguments), peak_mb=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def moserve(document: Json, cap_s: float, options: Json | None = None) -> Outcome:
    """The solver's time, with its kernels loaded, from the problem to the last point and solution."""
    choose_cache()
    from schemas.options import Options
    from schemas.problems import decode_problem
    from solvers.registry import FAMILIES, choose, load
    from solvers.search.channel import Supervisor, Update
    from solvers.solve import solve

    changes: list[tuple[float, Any, Any, Any]] = []
    gaps: list[float | None] = [None]
    statistics: Json = {}

    def receive(update: Update) -> None:
        """The solutions are let go, as a worker's are once stored. The rest waits until the clock has stopped."""
        changes.append((time.perf_counter(), update.removed, update.added.ids, update.added.values))
        gaps.append(update.certificate.gap)
        statistics.update(update.statistics)

    supervisor = Supervisor()
    supervisor.receive = receive  # type: ignore[method-assign]
    problem, settings = decode_problem(document), Options(time_limit_s=cap_s, **options or {})
    choice = choose(problem, settings)
    for entry in (choice.method.entry, *FAMILIES[problem.kind()].reserves):
        load(entry)
    timer, start = threading.Timer(cap_s, supervisor.stop, ["time_limit"]), time.perf_counter()
    timer.start()
    ending = solve(choice, supervisor)
    seconds = time.perf_counter() - start
    timer.cancel()
    held: dict[int, Point] = {}
    found_at: dict[Point, float] = {}
    for moment, removed, ids, values in changes:
        for point_id in removed.tolist():
            del held[point_id]
        for point_id, point in zip(ids.tolist(), map(tuple, values.tolist()), strict=True):
            held[point_id] = point
            found_at.setdefault(point, moment - start)
    is_complete = ending.status == "complete"
    return Outcome(set(held.values()), seconds, is_complete, gaps[-1], found_at=found_at, statistics=statistics)


def percentage(share: float | None) -> str:
    return "none" if share is None else f"{100 * share:.2f} %"


def print_table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table = Table(*columns, box=box.MARKDOWN)
    for row in rows:
        table.add_row(*row)
    Console(width=200, markup=False).print(table)
