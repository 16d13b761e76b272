"""Running a recast `milp`: the engine sees its own kind, and the supervisor sees the milp's variables."""

from dataclasses import replace
from typing import Any

import numpy as np

from schemas.jobs import StopReason
from solvers.channel import Saved, Supervisor, Update
from solvers.core.archive import Solutions
from solvers.milp.recognition import Recast


def translate(recast: Recast, model: Any, supervisor: Supervisor, saved: Saved) -> tuple[Any, Supervisor, Saved]:
    axes = zip(model.axes, recast.steps, recast.constants, strict=True)
    model.axes = [replace(axis, step=axis.step * step, offset=constant) for axis, step, constant in axes]
    if recast.cells is None:  # a knapsack's solutions are the variables already
        return model, supervisor, saved
    rows, columns = np.array(recast.cells).T
    if saved.points:
        matchings, (which, variables) = (
            np.empty((len(saved.points.ids), model.height), np.int32),
            saved.points.solutions.nonzero(),
        )
        matchings[which, rows[variables]] = columns[variables]
        saved = replace(saved, points=replace(saved.points, solutions=matchings))
    return model, _InVariables(supervisor, rows, columns), saved


class _InVariables(Supervisor):
    def __init__(self, supervisor: Supervisor, rows: Any, columns: Any) -> None:
        self._supervisor, self._rows, self._columns = supervisor, rows, columns
        self.stop_flag, self.update_interval_s = supervisor.stop_flag, supervisor.update_interval_s

    @property
    def stop_reason(self) -> StopReason | None:  # type: ignore[override]
        return self._supervisor.stop_reason

    def receive(self, update: Update) -> None:
        added = replace(update.added, solutions=self._variables(update.added.solutions))
        alternatives = {point_id: self._variables(others) for point_id, others in update.alternatives.items()}
        self._supervisor.receive(replace(update, added=added, alternatives=alternatives))

    def _variables(self, matchings: Solutions) -> Solutions:
        return (matchings[:, self._rows] == self._columns).view(np.int8) if len(matchings) else matchings
