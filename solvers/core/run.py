"""The one object that a method is given: it offers points and cuts to it, and asks it what is left to do."""

import os
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from schemas.jobs import Ending
from schemas.options import Options
from solvers.channel import Saved, Supervisor
from solvers.core.archive import Solutions
from solvers.core.axes import Axis
from solvers.core.checkpoint import restore_checkpoint
from solvers.core.endings import Stopped
from solvers.core.frontier import FLOAT_MARGIN, Frontier
from solvers.core.jit import Flags, Ints, Ints2
from solvers.core.publisher import Publisher

MOST_DEFAULT_THREADS = 8


class Model(Protocol):
    """A problem turned into integers to minimise."""

    @property
    def axes(self) -> Sequence[Axis]: ...

    @property
    def worst(self) -> Ints | None:
        """A point that no solution is worse than, if one is known."""

    @property
    def solution_type(self) -> type[np.generic]: ...

    def evaluate(self, solutions: Solutions) -> Ints2: ...


class Run:
    """Not thread-safe: a method's threads hand their results to the thread that was given the run."""

    def __init__(self, model: Model, options: Options, target_gap: float, supervisor: Supervisor, saved: Saved) -> None:
        self.options, self.target_gap, self.stop_flag = options, target_gap, supervisor.stop_flag
        self.threads = options.threads or min(_usable_cores(), MOST_DEFAULT_THREADS)
        self.frontier = Frontier(model.axes, options.limits, model.worst)
        self.working_gap = 0.0  # zones this narrow are left alone
        self._supervisor = supervisor
        self._publisher = Publisher(self.frontier, supervisor, saved)
        self._doubt: str | None = None
        self._restore(model, saved)

    def offer(self, values: Ints2, solutions: Solutions, proven: Flags | None = None) -> int:
        """Offer feasible solutions, flagging those known to be non-dominated. Return how many were new."""
        return self.frontier.add(values, solutions, np.zeros(len(values), np.bool_) if proven is None else proven)

    def enter(self, phase: str) -> None:
        self._publisher.phase = phase

    def count(self, statistic: str, amount: int = 1) -> None:
        self._publisher.statistics[statistic] = self._publisher.statistics.get(statistic, 0) + amount

    def distrust_bounds(self, reason: str) -> None:
        """From here on the run finds feasible points, but certifies nothing."""
        self._doubt, self._publisher.trusts_bounds = reason, False

    def tick(self) -> None:
        """Call this often. It reports progress, and raises Stopped when the run must end."""
        self._publisher.publish_if_due()
        if self._supervisor.stop_reason:
            raise Stopped(self._supervisor.stop_reason)

    def pending_zones(self) -> Ints2:
        """The corners of the zones that still need work. The method is done when there are none."""
        frontier = self.frontier
        corners = frontier.drop_closed_zones()
        if not self.target_gap or not len(corners) or not len(frontier.visible()):
            return corners
        scale = frontier.scale()
        gap = frontier.gap(corners, scale)
        if gap <= self.target_gap:
            return corners[:0]
        self.working_gap = max(self.target_gap / FLOAT_MARGIN**2 - frontier.blur(scale), 0.0)
        corners = corners[(corners >= frontier.floor).all(axis=1)] if frontier.has_floor else corners
        gaps = frontier.cuts.gaps(corners, scale, enough=self.working_gap)
        while len(gaps) and self.working_gap > 0 and gaps.max() <= self.working_gap:  # hidden points widen the gap
            self.working_gap = gaps.max() / 2
            gaps = frontier.cuts.gaps(corners, scale, enough=self.working_gap)
        return corners[gaps > self.working_gap] if self.working_gap else corners

    def finish(self, interruption: Ending | None) -> Ending:
        """Publish the final state, and say what it amounts to."""
        if interruption and interruption.status != "stopped":
            self._publisher.withdraw()
            return interruption
        corners = self.frontier.open_corners()
        ending = (
            interruption
            if interruption and (len(corners) or not len(self.frontier.archive))
            else self._verdict(corners)
        )
        self._publisher.certify(corners, is_complete=ending.status == "complete")
        self._publisher.conclude(with_checkpoint=ending.status != "complete")
        return ending

    def _verdict(self, corners: Ints2) -> Ending:
        frontier = self.frontier
        if self._doubt:
            return Ending("stopped", "numerics", self._doubt)
        coarse = [axis.objective.name for axis in frontier.axes if axis.is_coarsened]
        is_finite = sum(axis.is_continuous for axis in frontier.axes) <= 1 or len(frontier.archive) <= 1
        if not len(corners) and not coarse and is_finite:
            return Ending("complete")
        if self.target_gap and frontier.gap(corners, frontier.scale()) <= self.target_gap:
            return Ending("stopped", "gap")
        if coarse:
            message = f"{', '.join(coarse)}: the data have more digits than can be handled exactly, so nearly equal "
            return Ending("stopped", "numerics", message + "values were taken as equal. Round the data for a proof.")
        return Ending("stopped", "numerics", "The front is resolved as finely as the solver's tolerances allow.")

    def _restore(self, model: Model, saved: Saved) -> None:
        self.frontier.archive.next_id = saved.next_id
        if points := saved.points:
            proven = np.isin(points.ids, saved.proven)
            solutions = points.solutions.astype(model.solution_type)
            self.frontier.add(model.evaluate(solutions), solutions, proven, points.ids)
        if saved.checkpoint and len(hidden := restore_checkpoint(self.frontier, saved.checkpoint)):
            self.offer(model.evaluate(hidden), hidden)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
