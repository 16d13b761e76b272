"""Differences between points, and between a what-if and the job that it was asked of, in words."""

from collections.abc import Sequence

import numpy as np

from moserve.jobs.front import Front
from moserve.jobs.origin import Origin
from moserve.jobs.record import JobRecord
from schemas.errors import listing
from schemas.jobs import ObjectiveRange
from schemas.numbers import Number, exact, plain
from schemas.text import amount, figure
from solvers.front.tolerances import RELATIVE_NOISE
from solvers.judging import CHANGES

LONGEST_AMENDMENT = 120
LUCK = "may be the search's luck"


def changes_between(before: Sequence[Number], after: Sequence[Number]) -> list[Number]:
    return [plain(exact(new) - exact(old)) for old, new in zip(before, after, strict=True)]


def in_words(objectives: Sequence[ObjectiveRange], changes: Sequence[Number]) -> str:
    gains: list[str] = []
    costs: list[str] = []
    for objective, change in zip(objectives, changes, strict=True):
        if figure(change) != "0":
            words = f"{objective.name} by {amount(abs(change), objective.unit)}"
            (gains if change * objective.sign < 0 else costs).append(words)
    return f"Better: {', '.join(gains) or 'nothing'}. Worse: {', '.join(costs) or 'nothing'}."


def doubts_of(record: JobRecord) -> list[float | None]:
    """By how much each objective's best value could yet be beaten, where that is certified."""
    if record.status == "complete":
        return [0.0] * len(record.objectives)
    if record.gap is None or record.gap_scale is None or record.options.goal != "front":
        return [None] * len(record.objectives)
    return [record.gap * size for size in record.gap_scale]


def movement(record: JobRecord, origin: Origin, front: Front) -> str:
    question = f"With {listing(origin.amendments, LONGEST_AMENDMENT)}." if origin.amendments else "With no change."
    if record.status == "infeasible":
        return f"{question} No plan is feasible."
    if not len(front) and record.status == "unbounded":
        return f"{question} An objective can improve without end."
    if not len(front):
        return f"{question} No plan {'is found yet' if record.is_active else 'was found'}."
    if front.fronts:
        return f"{question} Each target has a front of its own. Give a target to see how its best values move."
    if origin.point:
        return f"{question} {_at_point(record, origin, front)}"
    if origin.objectives[0].best is None:
        return f"{question} There are plans now, where job {origin.job_id} has none."
    ranges, doubts = front.ranges(), doubts_of(record)
    subject = "The plan's" if record.options.goal in ("best", "priorities") else "The best"
    moves = [
        f"{subject} {_moved(origin.objectives[j], ranges[k], origin.doubts[j], doubts[k], origin.is_comparable)}."
        for j, k in origin.shared_with(ranges)
    ]
    caveat = [] if origin.is_comparable else ["The jobs differ in their goal or limits, which may be the cause."]
    return " ".join([question, *moves, *caveat])


def _moved(
    old: ObjectiveRange, new: ObjectiveRange, old_doubt: float | None, new_doubt: float | None, is_comparable: bool
) -> str:
    assert old.best is not None
    assert new.best is not None
    (change,) = changes_between([old.best], [new.best])
    if figure(change) == "0" or (abs(change) <= RELATIVE_NOISE * abs(old.best) and change % 1):
        move, verdict = f"stays at {amount(new.best, new.unit)}", "not proven"
    else:
        way, doubt = ("better", old_doubt) if change * new.sign < 0 else ("worse", new_doubt)
        move = f"is {way} by {amount(abs(change), new.unit)}: {figure(new.best)}, from {figure(old.best)}"
        verdict = "its direction is proven" if doubt is not None and abs(change) > doubt else LUCK
    return f"{new.name} {move}" + f" ({'proven' if old_doubt == new_doubt == 0 else verdict})" * is_comparable


def _at_point(record: JobRecord, origin: Origin, front: Front) -> str:
    assert origin.point
    shared = origin.shared_with(front.objectives)
    objectives, before = [front.objectives[k] for _, k in shared], [origin.point.values[j] for j, _ in shared]

    def changes_at(position: int) -> list[Number]:
        return changes_between(before, [front.values[position, k].item() for _, k in shared])

    nearest = origin.nearest(front)
    sentences = [f"The nearest to point {origin.point.id} of job {origin.job_id} is point {front.ids[nearest]}."]
    sentences.append(in_words(objectives, changes_at(nearest)))
    shortfalls = origin.shortfalls(front.objectives, front.values)
    for i, objective in enumerate(objectives if len(objectives) > 1 else ()):
        keeps_others = np.flatnonzero((np.delete(shortfalls, i, axis=1) <= RELATIVE_NOISE).all(axis=1))
        if len(keeps_others) and (best := int(keeps_others[shortfalls[keeps_others, i].argmin()])) != nearest:
            change = changes_at(best)[i]
            way = f"{'better' if change * objective.sign < 0 else 'worse'} by {amount(abs(change), objective.unit)}"
            moved = "the same" if figure(change) == "0" else way
            sentences.append(f"With nothing else worse, {objective.name} is {moved}, at point {front.ids[best]}.")
    if front.names[-1] == CHANGES and len(shared) < len(front.objectives):
        fewest = int(np.lexsort([shortfalls.max(axis=1), front.costs[:, -1]])[0])
        sentences.append(f"The fewest changes are {figure(front.values[fewest, -1])}, at point {front.ids[fewest]}.")
        sentences += [in_words(objectives, changes_at(fewest))] * (fewest != nearest)
    is_proven = record.status == "complete" and origin.point.proven
    return " ".join([*sentences, "This is proven." if is_proven else f"This {LUCK}."])
