"""What differs between two plans?"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from moserve.tools.context import Context, rereading
from moserve.tools.movement import changes_between, in_words
from schemas.explaining import Difference, ExplainArguments, Explanation
from schemas.numbers import plain
from schemas.problems.base import Problem
from schemas.text import counted, figure
from solvers.judging import Decisions


@rereading
def what_differs(context: Context, arguments: ExplainArguments) -> Explanation:
    assert arguments.point_id is not None
    assert arguments.other_point_id is not None
    record, front = context.library.job(arguments.job_id)
    other = front.require_position(arguments.other_point_id, "$.other_point_id")
    positions = np.array([front.require_position(arguments.point_id), other])
    decisions, solutions = context.library.decisions(record), context.store.solutions(record.job_id, front, positions)
    answer = differences((decisions, solutions[0]), (decisions, solutions[1]))
    answer.changes = changes_between(*front.values[positions].tolist())
    moves = f"From point {arguments.point_id} to point {arguments.other_point_id}, {answer.summary}"
    answer.summary = f"{moves} {in_words(front.objectives, answer.changes)}"
    return answer


def differences(*plans: tuple[Decisions[Problem], NDArray[Any]]) -> Explanation:
    """From a first plan to a second, each with its own problem's decisions. The summary is half a sentence."""
    (old_flags, old), (new_flags, new) = (_in_words(*plan) for plan in plans)
    pairs = ((name, old.get(name, 0.0), new.get(name, 0.0)) for name in old | new)
    changed = [Difference(name, plain(a), plain(b)) for name, a, b in pairs if figure(b - a) != "0"]
    added, removed = [w for w in new_flags if w not in old_flags], [w for w in old_flags if w not in new_flags]
    return Explanation(
        summary=f"{counted(len(added), 'decision')} added, {len(removed):,} removed and {len(changed):,} changed.",
        added=added,
        removed=removed,
        changed=sorted(changed, key=lambda change: -abs(change.after - change.before)),
    )


def _in_words(decisions: Decisions[Problem], solution: NDArray[Any]) -> tuple[dict[str, None], dict[str, float]]:
    """The yes-or-no decisions that it takes, and its quantities."""
    _, keys, amounts = decisions.taken(solution[None])
    is_quantity = decisions.is_quantity(keys)
    flags, quantities = (decisions.words(keys[which].tolist()) for which in (~is_quantity, is_quantity))
    return dict.fromkeys(flags), dict(zip(quantities, amounts[is_quantity].tolist(), strict=True))
