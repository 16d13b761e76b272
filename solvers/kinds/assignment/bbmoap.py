"""Method `bbmoap`: the branch and bound of Satla (2025), started from the archive of `movns`.

For goal `best` it is the thesis's method CS: the preference leads, and each new incumbent is tested for efficiency.
"""

import numpy as np

from solvers.front.goals.preference import BestByLastAxis
from solvers.front.goals.staged import Staged
from solvers.kernels.boxtree import build_tree
from solvers.kernels.lanes import padded
from solvers.kinds.assignment.ideal_tree import new_tree, search
from solvers.kinds.assignment.model import AssignmentModel
from solvers.kinds.assignment.movns import improve
from solvers.mip.exact.equivalents import list_equivalents
from solvers.mip.exact.oracle import ModelOracle
from solvers.search.run import Run
from solvers.search.zone_search import ZoneSearch
from solvers.slabs.sink import WORK_LEFT, drain, new_sink

WORK_PER_SLICE = 3_000_000


def solve(model: AssignmentModel, run: Run) -> None:
    model.check()
    improve(model, run)
    run.enter("branching")
    oracle = ModelOracle(lambda _: model.formulation, run)
    tester = ZoneSearch(run, oracle.solve, model.formulation.program.largest_weights())
    while len(run.pending_zones()):
        _branch(model, run, tester)
    list_equivalents(run, oracle.formulate)


def _branch(model: AssignmentModel, run: Run, tester: ZoneSearch) -> None:
    count, focus = len(model.axes), None
    tree = new_tree(model.costs, model.allowed, leading=count - 1 if isinstance(run.goal, BestByLastAxis) else 0)
    is_exhausted = False
    while True:
        # With proven incumbents the boxes only shrink, so what the tree has pruned stays pruned.
        tester.test_efficiency()
        boxes = run.goal.pending(run.open_zones())
        if isinstance(run.goal, Staged) and len(boxes):  # those of its later stages can grow
            focus = run.goal.focus(within=focus)
            boxes = np.unique(np.minimum(run.open_zones(), focus), axis=0)
            boxes = boxes[~run.is_empty(boxes)]
        if is_exhausted:
            run.offer_empty(boxes)
        if is_exhausted or not len(boxes) or (run.target_gap and not len(run.pending_zones())):
            break
        zones = build_tree(padded(boxes), np.zeros(len(boxes), np.int64), 0)
        sink = new_sink(zones, run, model.height)
        sink.state[WORK_LEFT] = WORK_PER_SLICE + 100 * len(boxes)
        is_exhausted = run.call(search, tree, sink)
        found = drain(sink, count)
        run.offer(found.values, model.solutions_of(found.listed))
