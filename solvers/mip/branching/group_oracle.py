"""Answers the queries that ask for every new point in a group of zones."""

import time

from solvers.front.bounds import EMPTY
from solvers.kernels.jit import Ints, Ints2
from solvers.mip.branching.groups import empty_group, search_group, start_group
from solvers.mip.branching.oracle import BranchingOracle
from solvers.mip.branching.tree import FINISHED, PAUSED
from solvers.mip.program import Program
from solvers.search.queries import Query

WORK_PER_SLICE = 2_000_000  # some 1 ms


class GroupOracle(BranchingOracle):
    def __init__(self, program: Program, stop_flag: Ints) -> None:
        super().__init__(program, stop_flag)
        self._group = empty_group(self._space.scales[len(program.rows) :], len(self._space.tree.origins))

    def exhaust(self, query: Query, zones: Ints2) -> None:
        program, space, tree, group = self._program, self._space, self._space.tree, self._group
        status = PAUSED if self._bound_variables(query, EMPTY) else FINISHED
        if status == PAUSED:
            if not self._start(query, query.weights @ program.objectives, EMPTY):
                return
            start_group(group, zones, query.weights * tree.cutoff[1])
        while status == PAUSED and not self._stop_flag[0] and time.monotonic() < query.deadline:
            status = search_group(tree, group, space.exact, space.candidates, WORK_PER_SLICE, self._stop_flag)
            if len(found := space.take_incumbents()):
                query.report(program.evaluate(found), found)
        if status == FINISHED:
            query.settle()
