"""Why a program is infeasible: a small set of rows that cannot hold together."""

from dataclasses import replace

import numpy as np

from solvers.core.archive import Solutions
from solvers.core.cuts import EMPTY
from solvers.core.endings import Stopped
from solvers.core.jit import Ints, Ints2
from solvers.core.queries import Query
from solvers.core.zones import UNBOUNDED
from solvers.linear.highs import HighsOracle
from solvers.linear.program import Program


class _Verdict:
    is_infeasible = False

    def found(self, values: Ints2, solutions: Solutions) -> None:
        """Which solution shows feasibility does not matter."""

    def bounded(self, bound: float) -> None:
        self.is_infeasible = bound >= EMPTY


def is_proven_infeasible(program: Program, stop_flag: Ints) -> bool:
    verdict, count = _Verdict(), len(program.objectives)
    HighsOracle(program, stop_flag).minimise(Query(np.zeros(count, np.int64), np.full(count, UNBOUNDED)), verdict)
    return verdict.is_infeasible


def conflicting_rows(program: Program, stop_flag: Ints) -> Ints:
    """Drop rows from an infeasible program, in ever smaller blocks, as long as it stays infeasible.

    What is left always conflicts. It is irreducible unless the flag was raised.
    """
    kept, block = np.arange(len(program.rows)), len(program.rows)
    while block > 0 and not stop_flag[0]:
        start = 0
        while start < len(kept) and not stop_flag[0]:
            rest = np.delete(kept, slice(start, start + block))
            try:
                still_conflicts = is_proven_infeasible(replace(program, rows=program.rows.relaxed(rest)), stop_flag)
            except Stopped:
                still_conflicts = False
            kept, start = (rest, start) if still_conflicts else (kept, start + block)
        block //= 2
    return kept
