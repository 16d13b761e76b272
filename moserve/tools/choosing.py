"""The tool that picks one point of a front, and says what its neighbours offer."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moserve.jobs.front import SIGNIFICANT_DECIMALS, Front, Positions
from moserve.tools.context import Context, rereading
from moserve.tools.results import require_one_front, solution_at
from schemas.errors import InputError, listing
from schemas.jobs import ObjectiveRange
from schemas.numbers import Number, exact, plain, require_moderate
from schemas.options import by_objective, position_of, validate_limits
from schemas.text import counted, figure
from schemas.tools import Choice, ChooseArguments, ChosenPoint, TradeOff

Array = NDArray[np.float64]


@rereading
def choose(context: Context, arguments: ChooseArguments) -> Choice:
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
    costs, scaled = front.costs[candidates], front.scaled(candidates)
    span = np.ptp(costs, axis=0)
    rule, scores = _scores(arguments, front, scaled, costs.min(axis=0), np.where(span == 0, 1, span))
    chosen = int(candidates.searchsorted(front.knee(candidates, scores)))
    sums = scaled.sum(axis=1).round(SIGNIFICANT_DECIMALS)
    if not scores and (tied := int((sums == sums[chosen]).sum())) > 1:
        rule += f" ({tied} points tie; weights would decide)"
    if record.status != "complete":
        rule += f", among the {counted(len(candidates), 'point')} found so far (solve with limits for a finer choice)"
    solution = solution_at(context, record, front, int(candidates[chosen]), arguments.whole, arguments.constraints)
    return Choice(
        point=ChosenPoint(
            solution.point_id, solution.values, solution.proven, solution.solution, target=solution.target
        ),
        rule=rule,
        neighbours=_trade_offs(front, candidates, scaled, chosen),
        details=solution.details,
        drawing=solution.drawing,
        abridged=solution.abridged,
    )


def _scores(
    arguments: ChooseArguments, front: Front, scaled: Array, ideal: Array, span: Array
) -> tuple[str, list[NDArray[Any]]]:
    """The rule in words, and the scores to minimise in turn. `scaled` runs from 0, the best value, to 1."""
    given = [name for name in ("weights", "target", "order") if getattr(arguments, name)]
    if len(given) > 1:
        raise InputError(f"$: {' and '.join(given)} are different ways to choose. Give one, or none for the knee.")
    if arguments.weights:
        weights = np.nan_to_num(_by_objective(arguments.weights, front.names, "$.weights"))
        if weights.min() < 0 or weights.max() == 0:
            raise InputError("$.weights: give weights of at least 0, not all 0. Each objective keeps its own sense.")
        score = scaled @ (weights / weights.max())
        return "the best weighted sum, each objective scaled to its range", [score]
    if arguments.target:
        target = (_by_objective(arguments.target, front.names, "$.target") * front.signs - ideal) / span
        if np.isnan(target).all():
            raise InputError("$.target: it has no value. Give one for at least one objective.")
        score = np.nanmax(scaled - target, axis=1)
        return "the smallest worst shortfall from the target, relative to each range", [score]
    if arguments.order:
        columns = [position_of(name, front.names, "$.order") for name in arguments.order]
        ranks = [np.unique(scaled[:, k], return_inverse=True)[1] for k in columns]
        return f"the best by {listing(arguments.order)}, in that order", ranks
    return "the knee: the best sum of the objectives, each scaled to its range", []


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
            changes = [plain(exact(a) - exact(b)) for a, b in zip(front.values[position].tolist(), here, strict=True)]
            summary = in_words(front.objectives, changes)
            offers.append(TradeOff(improves=name, point_id=int(front.ids[position]), changes=changes, summary=summary))
    return offers


def in_words(objectives: Sequence[ObjectiveRange], changes: list[Number]) -> str:
    gains: list[str] = []
    costs: list[str] = []
    for objective, change in zip(objectives, changes, strict=True):
        if change:
            words = f"{objective.name} by {figure(abs(change))} {objective.unit}".rstrip()
            (gains if (change < 0) == (objective.sense == "min") else costs).append(words)
    return f"Better: {', '.join(gains)}. Worse: {', '.join(costs) or 'nothing'}."
