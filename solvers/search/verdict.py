"""What a search that has ended by itself amounts to."""

from schemas.jobs import Ending
from schemas.options import MOST_ALTERNATIVES
from schemas.text import counted
from solvers.front.goals.front import Goal
from solvers.front.goals.supported import Supported
from solvers.kernels.jit import Ints2


def verdict(goal: Goal, pending: Ints2, target_gap: float, capped_points: int) -> Ending:
    frontier = goal.frontier
    coarse = [f"{axis.objective.name} ({axis.resolution:.1g})" for axis in frontier.axes if axis.is_coarsened]
    is_finite = sum(axis.is_continuous for axis in frontier.axes) <= 1 or len(frontier.archive) <= 1
    if not len(pending) and not coarse and (is_finite or isinstance(goal, Supported)):
        capped = f"The alternatives of {counted(capped_points, 'point')} stop at the cap of {MOST_ALTERNATIVES}."
        return Ending("complete", message=capped if capped_points else None)
    if target_gap and frontier.gap(pending, frontier.scale()) <= target_gap:
        return Ending("stopped", "gap")
    if coarse:
        message = (
            "The data span more digits than can be handled exactly, so values this close were taken as equal: "
            f"{', '.join(coarse)}. For a proof, round the data, and use no huge number as a stand-in."
        )
        return Ending("stopped", "numerics", message)
    return Ending("stopped", "numerics", "The front is resolved as finely as the solver's tolerances allow.")
