"""Running a recast `milp`: the engine sees its own kind, and the supervisor sees the milp's variables."""

from dataclasses import replace
from typing import Any

import numpy as np

from solvers.front.archive import Solutions
from solvers.kinds.milp.recognition import Recast
from solvers.search.channel import Relay, Saved, Supervisor, Update


def rescale(recast: Recast, model: Any) -> None:
    axes = zip(model.axes, recast.steps, recast.constants, strict=True)
    model.axes = [replace(axis, step=axis.step * step, offset=constant) for axis, step, constant in axes]


def translate(recast: Recast, model: Any, supervisor: Supervisor, saved: Saved) -> tuple[Supervisor, Saved]:
    if recast.cells is None:  # a knapsack's solutions are the variables already
        return supervisor, saved
    rows, columns = np.array(recast.cells).T
    if saved.points:
        matchings, (which, variables) = (
            np.empty((len(saved.points.ids), model.height), np.int32),
            saved.points.solutions.nonzero(),
        )
        matchings[which, rows[variables]] = columns[variables]
        saved = replace(saved, points=replace(saved.points, solutions=matchings))
    return _InVariables(supervisor, rows, columns), saved


class _InVariables(Relay):
    def __init__(self, supervisor: Supervisor, rows: Any, columns: Any) -> None:
        super().__init__(supervisor)
        self._rows, self._columns = rows, columns

    def receive(self, update: Update) -> None:
        added = replace(update.added, solutions=self._variables(update.added.solutions))
        alternatives = {point_id: self._variables(others) for point_id, others in update.alternatives.items()}
        self._supervisor.receive(replace(update, added=added, alternatives=alternatives))

    def _variables(self, matchings: Solutions) -> Solutions:
        return (matchings[:, self._rows] == self._columns).view(np.int8) if len(matchings) else matchings
