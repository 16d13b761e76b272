"""What a search that has ended by itself amounts to."""

from schemas.errors import listing
from schemas.jobs import Ending
from schemas.options import MOST_ALTERNATIVES
from schemas.text import counted
from solvers.front.goals.front import Goal
from solvers.kernels.jit import Ints2

GENERAL_ADVICE = "For a proof, round the data, and use no huge number as a stand-in."


def verdict(goal: Goal, pending: Ints2, target_gap: float, capped_points: int) -> Ending:
    frontier = goal.frontier
    if goal.is_misled_by_tiers() or frontier.withholds_points():
        names = listing(axis.objective.name for axis in frontier.axes if axis.tiers)
        message = (
            f"Entries of {names} dwarf the others, so solutions that use them may be missing or misjudged. "
            "Forbid such a choice outright, as with null for a pair or an arc, or write a smaller number."
        )
        return Ending("stopped", "numerics", message)
    coarse = [axis for axis in frontier.axes if axis.is_coarsened]
    is_finite = sum(axis.is_continuous for axis in frontier.axes) <= 1 or len(frontier.archive) <= 1
    if not len(pending) and not coarse and (is_finite or goal.has_finite_answer):
        capped = f"The alternatives of {counted(capped_points, 'point')} stop at the cap of {MOST_ALTERNATIVES}."
        return Ending("complete", message=capped if capped_points else None)
    if target_gap and frontier.gap(pending, frontier.scale()) <= target_gap:
        return Ending("stopped", "gap")
    if coarse:
        resolutions = ", ".join(f"{axis.objective.name} ({axis.resolution:.1g})" for axis in coarse)
        advice = " ".join(dict.fromkeys(axis.advice or GENERAL_ADVICE for axis in coarse))
        if all(axis.cap for axis in coarse):
            return Ending("stopped", "numerics", advice)
        return Ending("stopped", "numerics", f"Values this close were taken as equal: {resolutions}. {advice}")
    return Ending("stopped", "numerics", "The front is resolved as finely as the solver's tolerances allow.")
