"""From the options to the goal, and the frontier that it needs."""

from collections.abc import Sequence

from schemas.options import Options, by_objective
from schemas.priorities import ranking, read_tolerances
from solvers.front.axes import Axis
from solvers.front.frontier import Frontier
from solvers.front.goals.front import Goal
from solvers.front.goals.preference import BestByLastAxis, BestByWeights, Nadir
from solvers.front.goals.priorities import Priorities
from solvers.front.goals.supported import Supported
from solvers.front.goals.weighted_sum import WeightedSum
from solvers.front.lifted import LiftedFrontier
from solvers.kernels.jit import Ints


def goal_for(options: Options, axes: Sequence[Axis], worst: Ints | None, threads: int) -> Goal:
    preference = options.stated_preference()
    if preference and preference.weights is None:
        return BestByLastAxis(LiftedFrontier(axes, options.limits, worst, threads))
    frontier = Frontier(axes, options.limits, worst, threads)
    if preference and preference.weights is not None:
        weights = by_objective(preference.weights, [axis.objective.name for axis in axes], "$.preference.weights")
        best = WeightedSum if sum(axis.is_continuous for axis in axes) > 1 else BestByWeights
        return best(frontier, [weight or 0 for weight in weights], 1 if preference.sense == "min" else -1)
    if options.goal == "priorities":
        ranked = ranking([axis.objective for axis in axes], options.order)
        return Priorities(frontier, ranked, read_tolerances(options.tolerances or {}, ranked))
    return {"front": Goal, "nadir": Nadir, "supported": Supported}[options.goal](frontier)
