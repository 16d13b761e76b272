"""What do the good plans have in common?"""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moserve.jobs.front import Front, Positions, plain_rows
from moserve.jobs.record import JobRecord
from moserve.tools.context import Context, rereading
from moserve.tools.questions.tally import Floats, Tally
from moserve.tools.results import require_one_front
from schemas.errors import InputError
from schemas.explaining import ExplainArguments, Explanation, Range, Share
from schemas.options import validate_limits
from schemas.text import amount, counted, figure
from solvers.judging import Keys


@rereading
def what_is_common(context: Context, arguments: ExplainArguments) -> Explanation:
    record, front = context.library.job(arguments.job_id)
    validate_limits(arguments.limits, front.names)
    require_one_front(front)
    if not len(positions := front.within(arguments.limits)):
        place = "$.limits: no point is within them" if len(front) else f"$.job_id: the job is {record.status}"
        raise InputError(f"{place}, so there is no plan to explain.")
    solutions, owners = _solutions(context, record, front, positions)
    decisions, values = context.library.decisions(record), front.values[owners]
    tally, choices = Tally(decisions, solutions, values), decisions.choices()
    counts = tally.counts
    keys = np.union1d(np.flatnonzero(counts), choices)
    is_quantity = decisions.is_quantity(keys)
    flags, quantities = keys[~is_quantity], keys[is_quantity]
    sometimes = flags[(counts[flags] > 0) & (counts[flags] < len(values))]
    sometimes = sometimes[np.argsort(-counts[sometimes], kind="stable")]
    answer = Explanation(
        summary="",
        partial=record.status != "complete" or record.options.goal != "front",
        always=decisions.words(flags[counts[flags] == len(values)].tolist()),
        never=decisions.words(flags[counts[flags] == 0].tolist()),
        sometimes=list(_shares(front, values, tally, sometimes, decisions.words(sometimes.tolist()))),
        ranges=_ranges(tally, len(values), quantities, decisions.words(quantities.tolist())),
    )
    answer.summary = _summary(record, answer, len(values), bool(arguments.limits or record.options.limits))
    return answer


def _solutions(
    context: Context, record: JobRecord, front: Front, positions: Positions
) -> tuple[Iterator[NDArray[Any]], Positions]:
    """With any alternatives that the job has listed, and the position of each solution's point."""
    alternatives, owners = list[NDArray[Any]](), positions.tolist()
    for position in positions.tolist() if record.options.all_solutions else ():
        others = context.store.alternatives(record.job_id, int(front.ids[position]))
        alternatives += map(np.array, others)
        owners += [position] * len(others)
    return chain(context.store.solutions(record.job_id, front, positions), alternatives), np.array(owners)


def _ranges(tally: Tally, plan_count: int, keys: Keys, names: list[str]) -> list[Range]:
    """The largest first."""
    if not len(keys):
        return []
    least, greatest, may_be_zero = tally.least[0, keys], tally.greatest[0, keys], tally.counts[keys] < plan_count
    ends = np.where(may_be_zero, [least.clip(max=0), greatest.clip(min=0)], [least, greatest]).T
    rows = plain_rows(ends)
    return [Range(names[i], *rows[i]) for i in np.argsort(-abs(ends).max(axis=1), kind="stable").tolist()]


def _shares(front: Front, values: Floats, tally: Tally, keys: Keys, names: list[str]) -> Iterator[Share]:
    """Where a decision holds is told by the objective whose range of it takes in the fewest other plans."""
    ends, ordered = np.stack([tally.least[1:, keys], tally.greatest[1:, keys]], axis=1), np.sort(values.T, axis=1)
    firsts = np.array([row.searchsorted(least) for row, least in zip(ordered, ends[:, 0], strict=True)])
    lasts = np.array([row.searchsorted(most, "right") for row, most in zip(ordered, ends[:, 1], strict=True)])
    for i, (name, k) in enumerate(zip(names, (lasts - firsts).argmin(axis=0).tolist(), strict=True)):
        objective, ranges, count = front.objectives[k], plain_rows(ends[:, :, i]), int(tally.counts[keys[i]])
        low, high = ranges[k]
        if firsts[k, i] == 0 and lasts[k, i] == len(values):
            where = "all along the front"
        else:
            end = amount(low if lasts[k, i] == len(values) else high, objective.unit)
            span = f"at most {end}" if firsts[k, i] == 0 else f"{figure(low)} to {end}"
            span = end if low == high else f"at least {end}" if lasts[k, i] == len(values) else span
            where = f"{'exactly' if lasts[k, i] - firsts[k, i] == count else 'only'} where {objective.name} is {span}"
        yield Share(decision=name, share=count / len(values), where=where, ranges=ranges)


def _summary(record: JobRecord, answer: Explanation, count: int, is_limited: bool) -> str:
    always, never, sometimes = (len(entries or ()) for entries in (answer.always, answer.never, answer.sometimes))
    plans = counted(count, "plan") + " within the limits" * is_limited
    figures = f"Of the yes-or-no decisions in {plans}: {always:,} always, {sometimes:,} sometimes, {never:,} never."
    if not (always or sometimes or never):
        figures = f"There is no yes-or-no decision, so only the quantities' ranges over {plans} are given."
    if answer.partial:
        return f"{figures} The front is partial, so a plan that the job lacks may differ."
    if record.options.all_solutions:
        return f"{figures} The front is complete."
    return f"{figures} The front is complete. Another plan with the very same values as a point may differ."
