"""From the options to the goal, and the frontier that it needs."""

from collections.abc import Sequence

from schemas.options import Options, by_objective
from solvers.core.axes import Axis
from solvers.core.frontier import Frontier
from solvers.core.jit import Ints
from solvers.core.lifted import LiftedFrontier
from solvers.goals.front import Goal
from solvers.goals.preference import BestByLastAxis, BestByWeights, Nadir
from solvers.goals.supported import Supported


def goal_for(options: Options, axes: Sequence[Axis], worst: Ints | None, threads: int) -> Goal:
    preference = options.stated_preference()
    if preference and preference.weights is None:
        return BestByLastAxis(LiftedFrontier(axes, options.limits, worst, threads))
    frontier = Frontier(axes, options.limits, worst, threads)
    if preference and preference.weights is not None:
        weights = by_objective(preference.weights, [axis.objective.name for axis in axes], "$.preference.weights")
        return BestByWeights(frontier, [weight or 0 for weight in weights], 1 if preference.sense == "min" else -1)
    return {"front": Goal, "nadir": Nadir, "supported": Supported}[options.goal](frontier)
