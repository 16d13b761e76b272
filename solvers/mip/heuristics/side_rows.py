"""What every solution better than the incumbent obeys: a range for its number of ones, and values for some variables.

Both come from probing: a range of a variable is ruled out if the linear relaxation within it is no better.
"""

import math
import time
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.kernels.jit import Floats
from solvers.mip.heuristics.search import Search
from solvers.mip.program import Program
from solvers.mip.rows import Rows

COUNT = -1  # the variable that sums the 0-1 ones
MOST_FAILED_PROBES = 8  # in a row; the likeliest go first


class SideRows:
    def __init__(self, search: Search) -> None:
        self._search, counted = search, search.program.counted()
        self._lower, self._upper = counted.lower, counted.upper
        self._relaxation = search.relaxation_of(counted)
        self._best, self._deadline = EMPTY, math.inf
        self.program = search.program  # with all that is known

    def tighten(self) -> bool:
        """Probe again if the incumbent has improved. Return whether it has."""
        search = self._search
        if search.incumbent is None or search.best >= self._best or search.is_over:
            return False
        self._best, self._deadline = search.best, min(search.query.deadline, time.monotonic() + search.face_s)
        self._narrow_count()
        self._fix_variables(search.incumbent)
        self.program = self._with_sides()
        return True

    def _narrow_count(self) -> None:
        counts = range(int(self._lower[COUNT]), int(self._upper[COUNT]) + 1)
        most = bisect_left(counts, True, lo=1, key=lambda count: self._is_ruled_out(COUNT, count, counts[-1])) - 1
        self._upper[COUNT], counts = counts[most], counts[most::-1]
        least = bisect_left(counts, True, lo=1, key=lambda count: self._is_ruled_out(COUNT, counts[-1], count)) - 1
        self._lower[COUNT] = counts[least]

    def _fix_variables(self, incumbent: Floats) -> None:
        """Each is tried against its value in the incumbent. For most, the reduced cost is enough to rule that out."""
        self._relaxation.restrict(self._lower, self._upper)
        free = np.flatnonzero(self._search.is_binary & (self._lower < self._upper)[:COUNT])
        others = (incumbent[free] < 0.5).astype(np.int64)
        bounds, failures = self._relaxation.step_bounds(self._deadline)[others, free], 0
        for bound, variable, other in sorted(zip(bounds, free.tolist(), others.tolist(), strict=True), reverse=True):
            if bound >= self._best or self._is_ruled_out(variable, other, other):
                self._lower[variable] = self._upper[variable] = 1 - other
                failures = 0
            elif (failures := failures + 1) == MOST_FAILED_PROBES:
                return

    def _is_ruled_out(self, variable: int, low: int, high: int) -> bool:
        if time.monotonic() > self._deadline:
            return False
        lower, upper = self._lower.copy(), self._upper.copy()
        lower[variable], upper[variable] = low, high
        self._relaxation.restrict(lower, upper)
        return self._relaxation.solve(self._deadline).bound >= self._best

    def _with_sides(self) -> Program:
        program = self._search.program
        count = Rows.at_most(program.is_integer[None].astype(np.int64), self._upper[COUNT:])
        rows = program.rows.followed_by(replace(count, lower=self._lower[COUNT:].copy()))
        return replace(program, lower=self._lower[:COUNT].copy(), upper=self._upper[:COUNT].copy(), rows=rows)
