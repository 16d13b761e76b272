"""Exact values for the points whose rounded ones would be visibly wrong, as beside one huge entry in the data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schemas.problems.base import Problem
from solvers.front.axes import Axis
from solvers.judging import judge_of
from solvers.search.channel import Relay, Supervisor, Update

SAFE_RATIO = 1e4  # of a value to its largest possible error; recomputing every point would take longer than the search


class Recomputing(Relay):
    def __init__(self, supervisor: Supervisor, problem: Problem, axes: Sequence[Axis]) -> None:
        super().__init__(supervisor)
        self._judge = judge_of(problem)
        self._safe_sizes = SAFE_RATIO * np.array([axis.resolution for axis in axes[: len(problem.criteria())]])

    def receive(self, update: Update) -> None:
        judge, added, values = self._judge, update.added, update.added.values.copy()
        for row in np.flatnonzero((abs(values) < self._safe_sizes).any(axis=1)):
            values[row] = judge.assess(judge.problem.named(added.solutions[row].tolist())).values or values[row]
        self._supervisor.receive(replace(update, added=replace(added, values=values)))
