"""Method `bbmoap`: the branch and bound of Satla (2025), started from the archive of `movns`.

For goal `best` it is the thesis's method CS: the preference leads, and each new incumbent is tested for efficiency.
"""

import numpy as np

from solvers.kernels.boxtree import build_tree
from solvers.kernels.lanes import padded
from solvers.kinds.assignment.ideal_tree import new_tree, search
from solvers.kinds.assignment.model import AssignmentModel
from solvers.kinds.assignment.movns import improve
from solvers.mip.exact.equivalents import list_equivalents
from solvers.mip.exact.oracle import ModelOracle, Portfolio
from solvers.search.queries import Dispatcher
from solvers.search.run import Run
from solvers.search.zone_search import ZoneSearch
from solvers.slabs.sink import WORK_LEFT, drain, new_sink

WORK_PER_SLICE = 3_000_000
SINK_CAPACITY = 4096


def solve(model: AssignmentModel, run: Run) -> None:
    model.check()
    improve(model, run)
    run.enter("branching")
    frontier, count, portfolio = run.frontier, len(model.axes), Portfolio()
    dispatcher = Dispatcher(run, lambda: ModelOracle(lambda _: model.formulation, portfolio, run.stop_flag))
    tester = ZoneSearch(run, dispatcher, model.formulation.program.largest_weights())
    tree = new_tree(model.costs, model.allowed, leading=count - 1 if frontier.objective_count < count else 0)
    is_exhausted = False
    while True:
        # With proven incumbents the boxes only shrink, so what the tree has pruned stays pruned.
        tester.test_efficiency()
        boxes = run.goal.pending(frontier.drop_closed_zones())
        if is_exhausted:
            frontier.cuts.add_empty(boxes)
        if is_exhausted or not len(boxes) or (run.target_gap and not len(run.pending_zones())):
            break
        zones = build_tree(padded(boxes), np.zeros(len(boxes), np.int64), 0)
        sink = new_sink(zones, frontier.ceiling, SINK_CAPACITY, model.height, run.stop_flag)
        sink.state[WORK_LEFT] = WORK_PER_SLICE + 100 * len(boxes)
        is_exhausted = run.call(search, tree, sink)
        found = drain(sink, count)
        run.offer(found.values, model.solutions_of(found.listed))
    list_equivalents(run, lambda _: model.formulation, portfolio)
