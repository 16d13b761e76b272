"""What one more unit of a tight limit would gain, with the whole-number decisions fixed.

A dual value is only the slope at the start of that unit, and at a degenerate vertex not even that. So the duals just
rule out the limits that gain nothing, and the program is solved again for each of the others.
"""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from schemas.numbers import Number
from schemas.problems.base import Sense
from solvers.front.tolerances import ACCUMULATED_ERROR, FLOAT_MARGIN
from solvers.kernels.jit import Floats, Floats2, Ints
from solvers.mip.highs import Highs, Status
from solvers.mip.program import Program
from solvers.mip.rows import Rows, unit_scales
from solvers.rational.elastic import Elastic
from solvers.rational.reduction import system_of

Gains = dict[str, list[float]]


def unit_gains(elastic: Elastic, senses: Sequence[Sense], solution: Sequence[Number], seconds: float) -> Gains:
    """By constraint, the gain on each objective with the others no worse. Those that time left open are missing."""
    costs = np.zeros((len(senses), len(elastic.variables)))
    for row, sense, objective in zip(costs, senses, elastic.objectives, strict=True):
        row[list(objective.terms)] = [float(c if sense == "min" else -c) for c in objective.terms.values()]
    columns = np.array([stretch.column for stretch in elastic.stretches], np.int64)
    probe, gains = _Probe(elastic, costs, columns, seconds), np.full((len(columns), len(senses)), np.nan)
    if probe.settle_on(np.array(solution[: elastic.decision_count], np.float64)):
        for k in range(len(senses)):
            for i, gain in probe.gains(k, seconds / len(senses)):
                gains[i, k] = gain
    by_name: dict[str, Floats] = {}
    for stretch, row in zip(elastic.stretches, gains, strict=True):
        by_name[stretch.constraint] = np.maximum(by_name.get(stretch.constraint, row), row)
    return {name: row.tolist() for name, row in by_name.items() if not np.isnan(row).any()}


class _Probe:
    def __init__(self, elastic: Elastic, costs: Floats2, columns: Ints, seconds: float) -> None:
        self._program = program = Program.aimless(system_of(elastic.variables, elastic.rows), ())
        self._scales = unit_scales(abs(costs).max(axis=1))
        self._costs, self._columns = costs * self._scales[:, None], columns
        self._rows = program.rows.followed_by(Rows.at_most(self._costs, np.full(len(costs), np.inf)))
        self._highs = Highs().load(program.lower, program.upper, self._rows)
        self._highs.deadline = time.monotonic() + 2 * seconds

    def settle_on(self, decisions: Floats) -> bool:
        """Find the helpers' values, keep the objectives to theirs, and then free the amounts."""
        program, highs = self._program, self._highs
        lower, upper = program.lower.copy(), program.upper.copy()
        upper[self._columns] = 0
        leeway = np.where(program.is_integer[: len(decisions)], 0, FLOAT_MARGIN * abs(decisions))
        near = [lower.copy(), upper.copy()]
        near[0][: len(decisions)], near[1][: len(decisions)] = decisions - leeway, decisions + leeway
        highs.set_bounds(*near)
        highs.set_integers(program.is_integer)
        highs.set_costs(self._costs.sum(axis=0))
        if highs.solve() is not Status.OPTIMAL:
            return False
        x = highs.values()
        highs.set_integers(np.zeros_like(program.is_integer))
        highs.set_bounds(*(np.where(program.is_integer, np.rint(x), bounds) for bounds in (lower, upper)))
        self._limits = self._costs @ x + FLOAT_MARGIN * abs(self._costs) @ abs(x)
        return True

    def gains(self, objective: int, seconds: float) -> Iterator[tuple[int, float]]:
        """By the stretch's position, the steepest first."""
        highs, rows, deadline = self._highs, self._rows, time.monotonic() + seconds
        highs.set_costs(self._costs[objective])
        highs.set_limits(
            len(self._program.rows), np.where(np.arange(len(self._limits)) == objective, np.inf, self._limits)
        )
        if highs.solve() is not Status.OPTIMAL:
            return
        base, weighted = highs.objective(), rows.coefficients * highs.duals()[rows.row_of_entry]
        slopes = np.bincount(rows.columns, weighted, len(self._program.lower))[self._columns]
        yield from ((i, 0.0) for i in np.flatnonzero(slopes <= FLOAT_MARGIN).tolist())
        for i in np.argsort(-slopes)[: np.count_nonzero(slopes > FLOAT_MARGIN)].tolist():
            if time.monotonic() > deadline:
                return
            highs.set_range(column := int(self._columns[i]), 0, 1)
            if highs.solve() is Status.OPTIMAL:
                gain = base - highs.objective()
                yield i, gain / self._scales[objective] if gain > ACCUMULATED_ERROR * max(abs(base), 1) else 0.0
            highs.set_range(column, 0, 0)
