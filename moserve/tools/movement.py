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
    if record.gap is None or record.gap_scale is None:
        return [None] * len(record.objectives)
    return [record.gap * size for size in record.gap_scale]


def movement(record: JobRecord, origin: Origin, front: Front) -> str:
    question = f"With {listing(origin.amendments, LONGEST_AMENDMENT)}." if origin.amendments else "With no change."
    if record.status == "infeasible":
        return f"{question} No plan is feasible."
    if not len(front):
        return f"{question} No plan {'is found yet' if record.is_active else 'was found'}."
    if origin.point:
        return f"{question} {_at_point(record, origin, front)}"
    if origin.objectives[0].best is None:
        return f"{question} There are plans now, where job {origin.job_id} has none."
    ranges, doubts = front.ranges(), doubts_of(record)
    moves = [
        _best_moved(origin.objectives[j], ranges[k], origin.doubts[j], doubts[k])
        if origin.is_comparable
        else _best_moved(origin.objectives[j], ranges[k], None, None, "")
        for j, k in origin.shared_with(ranges)
    ]
    caveat = [] if origin.is_comparable else ["The jobs differ in their goal or limits, which may be the cause."]
    return " ".join([question, *moves, *caveat])


def _best_moved(
    old: ObjectiveRange, new: ObjectiveRange, old_doubt: float | None, new_doubt: float | None, unproven: str = LUCK
) -> str:
    assert old.best is not None
    assert new.best is not None
    (change,) = changes_between([old.best], [new.best])
    is_gain, is_exact = change * new.sign < 0, old_doubt == new_doubt == 0
    if figure(change) == "0" or (abs(change) <= RELATIVE_NOISE * abs(old.best) and change % 1):
        verdict = "proven" if is_exact else unproven and "not proven"
        return f"The best {new.name} stays at {amount(new.best, new.unit)}{verdict and f' ({verdict})'}."
    doubt = old_doubt if is_gain else new_doubt
    is_certain = doubt is not None and abs(change) > doubt
    verdict = "proven" if is_exact else "its direction is proven" if is_certain else unproven
    way = f"{'better' if is_gain else 'worse'} by {amount(abs(change), new.unit)}"
    return f"The best {new.name} is {way}: {figure(new.best)}, from {figure(old.best)}{verdict and f' ({verdict})'}."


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
    if len(shared) < len(front.objectives):  # the last one is then the number of changes
        fewest = int(np.lexsort([shortfalls.max(axis=1), front.costs[:, -1]])[0])
        least = f"{figure(front.values[fewest, -1])}, at point {front.ids[fewest]}"
        sentences.append(f"The best {front.names[-1]} is {least}. {in_words(objectives, changes_at(fewest))}")
    is_proven = record.status == "complete" and origin.point.proven
    return " ".join([*sentences, "This is proven." if is_proven else f"This {LUCK}."])
