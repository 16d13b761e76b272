"""Why a program is infeasible: a small set of rows that cannot hold together."""

from dataclasses import replace

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Ints
from solvers.mip.highs_oracle import HighsOracle
from solvers.mip.program import Program
from solvers.search.endings import Stopped
from solvers.search.queries import Query


def is_proven_infeasible(program: Program, stop_flag: Ints) -> bool:
    count = len(program.objectives)
    query = Query(np.zeros(count, np.int64), np.full(count, UNBOUNDED))
    aimless = replace(program, objectives=np.zeros_like(program.objectives))
    HighsOracle(aimless, stop_flag).minimise(query)
    return query.bound == EMPTY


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
