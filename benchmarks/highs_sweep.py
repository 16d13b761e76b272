"""The epsilon-constraint sweep that a careful planner would script on HiGHS, for a model too hard to prove."""

import time
from collections.abc import Iterator
from itertools import count, product
from typing import Any

import highspy
import numpy as np

from benchmarks.arrays import Arrays, Floats
from benchmarks.measure import Json, Outcome, Point

SOLVES_PER_RUN = 10  # if each takes all the time that it may
RELATIVE_GAP = 1e-3
TIE_BREAK = 1e-3  # the weight of the limited objectives, each in its range
LEEWAY = 1e-7  # of a limit that a known solution must meet in spite of rounding


def highs_sweep(document: Json, cap_s: float, threads: int) -> Outcome:
    """The extremes first, then ever finer limits on all objectives but the first."""
    sweep = _Sweep(Arrays.of(document), cap_s, threads)
    size, turn_s = len(sweep.arrays.costs), cap_s / SOLVES_PER_RUN
    units = np.eye(size)
    for unit in units:
        sweep.minimise(unit, np.full(size, np.inf), turn_s)
    if sweep.front:
        for unit in units:  # an optimum of one objective can be needlessly bad in the others
            best, ranges = sweep.extent()
            sweep.minimise((1 - unit) / ranges, np.where(unit, best, np.inf), turn_s / 2)
        for shares in _coarse_to_fine(size - 1):
            if sweep.elapsed_s() >= cap_s:
                break
            best, ranges = sweep.extent()
            limits = np.append(np.inf, best[1:] + shares * ranges[1:])
            sweep.minimise(np.where(units[0], 1, TIE_BREAK) / ranges, limits, turn_s)
    points = {sweep.arrays.in_user_terms(np.array(costs)) for costs in sweep.front}
    return Outcome(points, sweep.elapsed_s(), is_complete=False, found_at=sweep.found_at)


def _coarse_to_fine(size: int) -> Iterator[Floats]:
    """The nodes of a grid on the unit cube that is halved again and again, each once."""
    for depth in count(1):
        nodes = product(range(1, 2**depth + 1), repeat=size)
        yield from (np.array(node) / 2**depth for node in nodes if any(place % 2 for place in node))


class _Sweep:
    def __init__(self, arrays: Arrays, cap_s: float, threads: int) -> None:
        self.arrays, self._cap_s, self._threads, self._start = arrays, cap_s, threads, time.perf_counter()
        self.front: dict[Point, Floats] = {}  # the solutions, by their costs
        self.found_at: dict[Point, float] = {}

    def elapsed_s(self) -> float:
        return time.perf_counter() - self._start

    def extent(self) -> tuple[Floats, Floats]:
        """The front's best costs, and its ranges. While it is flat, sizes stand in for those."""
        costs = np.array(list(self.front))
        best, ranges = costs.min(axis=0), np.ptp(costs, axis=0)
        return best, np.where(ranges > 0, ranges, abs(best) + 1)

    def minimise(self, weights: Floats, limits: Floats, turn_s: float) -> None:
        """From the best known solution within the limits. Until there is any solution, a turn does not end."""
        if (left_s := self._cap_s - self.elapsed_s()) <= 0:
            return
        limits, turn_ends = limits + LEEWAY * abs(limits), self.elapsed_s() + turn_s
        highs = self._loaded(weights / weights.max(), limits)
        highs.setOptionValue("time_limit", min(turn_s, left_s) if self.front else left_s)
        if within := [costs for costs in self.front if (costs <= limits).all()]:
            start = self.front[min(within, key=weights.dot)]
            highs.setSolution(len(start), np.arange(len(start)), start)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._keep(event.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(self.front) and self.elapsed_s() > turn_ends))
        highs.run()
        if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            self._keep(highs.getSolution().col_value)

    def _loaded(self, weights: Floats, limits: Floats) -> highspy.Highs:
        arrays, highs = self.arrays, highspy.Highs()
        for option, value in {"output_flag": False, "threads": self._threads, "mip_rel_gap": RELATIVE_GAP}.items():
            highs.setOptionValue(option, value)
        matrix, width = arrays.matrix, len(arrays.lower)
        highs.addVars(width, arrays.lower, arrays.upper)
        highs.changeColsCost(width, np.arange(width), weights @ arrays.costs)
        highs.changeColsIntegrality(width, np.arange(width), arrays.is_integer.astype(np.uint8))
        entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        highs.addRows(matrix.shape[0], arrays.row_lower, arrays.row_upper, *entries)
        for costs, limit in zip(arrays.costs, limits, strict=True):
            if limit < np.inf:
                columns = np.flatnonzero(costs)
                highs.addRow(-np.inf, limit, len(columns), columns, costs[columns])
        return highs

    def _keep(self, values: Any) -> None:
        solution = np.where(self.arrays.is_integer, np.rint(values), values)
        costs = self.arrays.costs @ solution
        if not any((known <= costs).all() for known in self.front):
            self.front = {known: x for known, x in self.front.items() if not (costs <= known).all()}
            self.front[tuple(costs.tolist())] = solution
            self.found_at[self.arrays.in_user_terms(costs)] = self.elapsed_s()
