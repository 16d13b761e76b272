"""Exact values for the points whose rounded ones would be visibly wrong, as beside one huge entry in the data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schemas.problems.base import Problem
from solvers.front.axes import Axis
from solvers.front.tolerances import FEASIBILITY, RELATIVE_NOISE
from solvers.judging import judge_of
from solvers.search.channel import Relay, Supervisor, Update

SAFE_RATIO = 1e4  # of a value to its largest possible error; recomputing every point would take longer than the search


class Recomputing(Relay):
    def __init__(self, supervisor: Supervisor, problem: Problem, axes: Sequence[Axis]) -> None:
        super().__init__(supervisor)
        self._judge = judge_of(problem)
        self._safe_sizes = np.array([_safe_size(axis) for axis in axes[: len(problem.criteria())]])

    def receive(self, update: Update) -> None:
        judge, added, values = self._judge, update.added, update.added.values.copy()
        for row in np.flatnonzero((abs(values) < self._safe_sizes).any(axis=1)):
            values[row] = judge.values_at(added.solutions[row].tolist()) or values[row]
        self._supervisor.receive(replace(update, added=replace(added, values=values)))


def _safe_size(axis: Axis) -> float:
    """A smaller value is recomputed."""
    if axis.rounding:
        return SAFE_RATIO * axis.resolution
    step = abs(float(axis.step))
    return step / RELATIVE_NOISE if axis.tolerance and step > FEASIBILITY / 100 else 0.0
