"""What holds this plan back?"""

import re
from collections import Counter

import anyio
import numpy as np
from anyio import to_thread

from moserve.jobs.errands import GainsErrand
from moserve.jobs.record import JobRecord
from moserve.tools.context import Context, rereading
from moserve.tools.jobs import OVERDUE_S
from schemas.explaining import ExplainArguments, Explanation, Usage
from schemas.numbers import Number, plain
from schemas.text import counted

DEFAULT_PRICING_S = 0.3
GAIN_DIGITS = 8


async def what_binds(context: Context, arguments: ExplainArguments) -> Explanation:
    record, solution, answer = await to_thread.run_sync(_measured, context, arguments)
    tight, names = answer.binding or [], [objective.name for objective in record.objectives]
    if tight and context.library.decisions(record).has_amounts():
        seconds = arguments.time_limit_s or DEFAULT_PRICING_S
        gains = await _gains(
            context, GainsErrand(record.job_id, solution, [u.constraint for u in tight], seconds), seconds
        )
    else:
        gains = {usage.constraint: [0.0] * len(names) for usage in tight}
    for usage in (usage for usage in tight if usage.constraint in gains):
        usage.gains = {
            name: plain(float(f"{g:.{GAIN_DIGITS}g}")) for name, g in zip(names, gains[usage.constraint], strict=True)
        }
    answer.binding = _most_telling_first(tight, names)
    answer.summary = _summary(record, answer)
    return answer


@rereading
def _measured(context: Context, arguments: ExplainArguments) -> tuple[JobRecord, list[Number], Explanation]:
    assert arguments.point_id is not None
    record, front = context.library.job(arguments.job_id)
    positions = np.array([front.require_position(arguments.point_id)])
    solution = context.store.solutions(record.job_id, front, positions)[0].tolist()
    decisions = context.library.decisions(record)
    usages = decisions.usages(solution)
    loose = sorted((u for u in usages if u.slack > 0), key=lambda u: u.slack / (abs(u.limit) + abs(u.value) or 1))
    tight = [usage for usage in usages if usage.slack <= 0]
    breakdown = decisions.breakdown(solution)
    return record, solution, Explanation(summary="", binding=tight, slack=_interleaved(loose), breakdown=breakdown)


async def _gains(context: Context, errand: GainsErrand, seconds: float) -> dict[str, list[float]]:
    context.progress("pricing the tight limits", seconds)
    with anyio.move_on_after(seconds + OVERDUE_S):
        return await context.scheduler.run_errand(errand) or {}
    return {}


def _most_telling_first(tight: list[Usage], names: list[str]) -> list[Usage]:
    """By gain. Among those with none, an equation says little, and 0 <= 0 the least."""
    gains = np.array([[(usage.gains or {}).get(name, 0) for name in names] for usage in tight]).reshape(-1, len(names))
    worths = (gains / np.where(gains.any(axis=0), gains.max(axis=0, initial=0), 1)).sum(axis=1)
    gaining = [tight[i] for i in np.argsort(-worths, kind="stable").tolist() if worths[i]]
    rest = [usage for usage, worth in zip(tight, worths, strict=True) if not worth]
    return gaining + sorted(_interleaved(rest), key=lambda usage: (usage.limit == 0, usage.relation == "=="))


def _interleaved(usages: list[Usage]) -> list[Usage]:
    """One of each family in turn, so that none crowds the others out of a short answer."""
    seen, turns = Counter[str](), []
    for family in (re.sub(r" ?[(\[].*|\d+", "", usage.constraint) for usage in usages):
        turns.append(seen[family])
        seen[family] += 1
    return [usages[i] for i in np.argsort(turns, kind="stable").tolist()]


def _summary(record: JobRecord, answer: Explanation) -> str:
    tight, loose = answer.binding or [], answer.slack or []
    if not tight and not loose:
        return "The problem states no limit that a plan could use up."
    if not tight:
        return f"It meets no limit exactly, and has room in {len(loose):,}."
    counts = f"It meets {counted(len(tight), 'limit')} exactly, and has room in {len(loose):,}."
    unknown = sum(usage.gains is None for usage in tight)
    lacking = f" There was no time to price {unknown:,} of them; time_limit_s allows more." * bool(unknown)
    if not any((tight[0].gains or {}).values()):
        remark = "While the whole-number decisions stay, one more unit of a limit gains nothing"
        return f"{counts}{lacking}" if unknown else f"{counts} {remark}: solve with from_job and change frees them."
    offers = tight[0].gains_in_words(record.objectives)
    return f"{counts} One more unit of {tight[0].constraint} would gain {offers}, with nothing else worse.{lacking}"
