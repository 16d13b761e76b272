"""Method `bbmoap`: the branch and bound of Satla (2025), started from the archive of `movns`.

For goal `best` it is the thesis's method CS: the preference leads, and each new incumbent is tested for efficiency.
"""

import numpy as np

from solvers.assignment.ideal_tree import new_tree, search
from solvers.assignment.model import AssignmentModel
from solvers.assignment.movns import improve
from solvers.core.boxtree import build_tree
from solvers.core.lanes import padded
from solvers.core.queries import Dispatcher
from solvers.core.run import Run
from solvers.core.zone_search import ZoneSearch
from solvers.linear.equivalents import list_equivalents
from solvers.linear.oracle import ModelOracle, Race
from solvers.slabs.net import WORK_LEFT, haul, new_net

WORK_PER_SLICE = 3_000_000
NET_CAPACITY = 4096


def solve(model: AssignmentModel, run: Run) -> None:
    model.check()
    improve(model, run)
    run.enter("branching")
    frontier, count, race = run.frontier, len(model.axes), Race()
    dispatcher = Dispatcher(run, lambda: ModelOracle(lambda _: model.formulation, race, run.stop_flag))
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
        net = new_net(zones, frontier.ceiling, NET_CAPACITY, model.height, run.stop_flag)
        net.state[WORK_LEFT] = WORK_PER_SLICE + 100 * len(boxes)
        is_exhausted = run.call(search, tree, net)
        catch = haul(net, count)
        run.offer(catch.values, model.solutions_of(catch.listed))
    list_equivalents(run, lambda _: model.formulation, race)
