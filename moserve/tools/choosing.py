"""The tool that picks one point of a front, and says what its neighbours offer."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from anyio import to_thread
from numpy.typing import NDArray

from moserve.jobs.front import SIGNIFICANT_DECIMALS, Front, Positions
from moserve.jobs.record import Refinement
from moserve.tools.context import Context, rereading
from moserve.tools.fitting import fitted_choice
from moserve.tools.jobs import refine
from moserve.tools.movement import changes_between, in_words
from moserve.tools.results import require_one_front, solution_at
from schemas.errors import InputError, listing
from schemas.numbers import Number, exact, require_moderate
from schemas.options import by_objective, position_of, validate_limits
from schemas.priorities import Tolerance, own_tolerances, ranking, read_tolerances
from schemas.problems.base import Objective
from schemas.text import counted
from schemas.tools import Choice, ChooseArguments, ChosenPoint, TradeOff

Array = NDArray[np.float64]


async def choose(context: Context, arguments: ChooseArguments) -> Choice:
    choice = await to_thread.run_sync(_choose, context, arguments)
    if arguments.refine_s is None:
        return choice
    if await refine(context, arguments.job_id, Refinement(choice.point.id, arguments.refine_s)):
        return await to_thread.run_sync(_choose, context, arguments)
    choice.rule += " (the job is proven, so there was nothing to refine)"
    return choice


@rereading
def _choose(context: Context, arguments: ChooseArguments) -> Choice:
    record, front = context.library.job(arguments.job_id)
    validate_limits(arguments.limits, front.names)
    require_one_front(front)
    candidates = front.within(arguments.limits)
    if not len(candidates):
        raise InputError(
            "$.limits: no point is within them. get_job shows each objective's best and worst value."
            if len(front)
            else f"$.job_id: the job is {record.status}, and has no point to choose."
        )
    scaled = front.scaled(candidates)
    rule, scores = _scores(arguments, front, candidates, context.library.judge(record).problem.criteria())
    chosen = int(candidates.searchsorted(front.knee(candidates, scores)))
    sums = scaled.sum(axis=1).round(SIGNIFICANT_DECIMALS)
    if not scores and (tied := int((sums == sums[chosen]).sum())) > 1:
        rule += f" ({tied} points tie; weights would decide)"
    if record.status != "complete":
        rule += f", among the {counted(len(candidates), 'point')} found so far"
        rule += " (refine_s searches on around it)" * (arguments.refine_s is None)
    solution = solution_at(context, record, front, int(candidates[chosen]), arguments.whole, arguments.constraints)
    choice = Choice(
        point=ChosenPoint(
            solution.point_id, solution.values, solution.proven, solution.solution, target=solution.target
        ),
        rule=rule,
        neighbours=_trade_offs(front, candidates, scaled, chosen),
        details=solution.details,
        drawing=solution.drawing,
        abridged=solution.abridged,
    )
    return choice if arguments.whole or arguments.constraints else fitted_choice(choice)


def _scores(
    arguments: ChooseArguments, front: Front, candidates: Positions, objectives: Sequence[Objective]
) -> tuple[str, list[NDArray[Any]]]:
    """The rule in words, and the scores to minimise in turn."""
    costs, scaled = front.costs[candidates], front.scaled(candidates)
    given = [name for name in ("weights", "target", "order") if getattr(arguments, name)]
    if len(given) > 1:
        raise InputError(f"$: {' and '.join(given)} are different ways to choose. Give one, or none for the knee.")
    if arguments.tolerances and not arguments.order:
        raise InputError('$.tolerances: they go with "order". Give the objectives\' names by priority.')
    if arguments.weights:
        weights = np.nan_to_num(_by_objective(arguments.weights, front.names, "$.weights"))
        if weights.min() < 0 or weights.max() == 0:
            raise InputError("$.weights: give weights of at least 0, not all 0. Each objective keeps its own sense.")
        score = scaled @ (weights / weights.max())
        return "the best weighted sum, each objective scaled to its range", [score]
    if arguments.target:
        target, span = _by_objective(arguments.target, front.names, "$.target") * front.signs, np.ptp(costs, axis=0)
        if np.isnan(target).all():
            raise InputError("$.target: it has no value. Give one for at least one objective.")
        score = np.nanmax((costs - target) / np.where(span == 0, 1, span), axis=1)
        return "the smallest worst shortfall from the target, relative to each range", [score]
    if arguments.order:
        rule = f"the best by {listing(arguments.order)}, in that order"
        if arguments.tolerances is None:
            return rule, _ranks(costs, [position_of(name, front.names, "$.order") for name in arguments.order])
        ranked = ranking(objectives, arguments.order)
        tolerances = own_tolerances(objectives) | read_tolerances(arguments.tolerances, ranked)
        columns = list(map(front.names.index, ranked))
        is_out = _beyond_tolerances(costs[:, columns], [tolerances.get(name, Tolerance()) for name in ranked[:-1]])
        return f"{rule} and within the tolerances", [is_out.astype(int), *_ranks(costs, columns[-1:] + columns)]
    return "the knee: the best sum of the objectives, each scaled to its range", []


def _ranks(costs: Array, columns: list[int]) -> list[NDArray[Any]]:
    return [np.unique(costs[:, k], return_inverse=True)[1] for k in columns]


def _beyond_tolerances(costs: Array, tolerances: list[Tolerance]) -> NDArray[np.bool_]:
    """Each level's best is taken among the points that the levels before it allow, as with the goal priorities."""
    is_out = np.zeros(len(costs), np.bool_)
    for column, tolerance in zip(costs.T, tolerances, strict=False):
        best = exact(column[~is_out].min().item())
        is_out |= column > float(best + tolerance.around(best))
    return is_out


def _by_objective(given: Sequence[Number | None] | Mapping[str, Number | None], names: list[str], place: str) -> Array:
    """One number for each objective, with NaN for those left out."""
    numbers = by_objective(given, names, place)
    require_moderate(numbers, place)
    return np.array(numbers, np.float64)


def _trade_offs(front: Front, candidates: Positions, scaled: Array, chosen: int) -> list[TradeOff]:
    distances, here = ((scaled - scaled[chosen]) ** 2).sum(axis=1), front.values[candidates[chosen]].tolist()
    offers = []
    for k, name in enumerate(front.names):
        if len(better := np.flatnonzero(scaled[:, k] < scaled[chosen, k])):
            position = candidates[better[distances[better].argmin()]]
            changes = changes_between(here, front.values[position].tolist())
            summary = in_words(front.objectives, changes)
            offers.append(TradeOff(improves=name, point_id=int(front.ids[position]), changes=changes, summary=summary))
    return offers
