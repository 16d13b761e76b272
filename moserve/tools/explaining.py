"""The tool that answers the questions which follow a front. Its arguments say which is asked."""

from anyio import to_thread

from moserve.tools.context import Context
from moserve.tools.fitting import how_many_fit, size_of
from moserve.tools.questions.binding import what_binds
from moserve.tools.questions.common import what_is_common
from moserve.tools.questions.difference import what_differs
from moserve.tools.questions.repairs import what_must_give
from moserve.tools.questions.why_not import why_not
from schemas.errors import InputError
from schemas.explaining import ExplainArguments, Explanation

ANSWER_BYTES = 7000
_LISTS = ("always", "never", "sometimes", "ranges", "binding", "slack", "added", "removed", "changed", "conflict")
_CONDITIONS = ("add", "keep", "avoid")


async def explain(context: Context, arguments: ExplainArguments) -> Explanation:
    record = await to_thread.run_sync(context.scheduler.current_record, arguments.job_id)
    if record.status == "infeasible":
        _refuse_all_but(arguments, "an infeasible job has no plans", "time_limit_s")
        answer = await what_must_give(context, record, arguments)
    elif arguments.point_id is None:
        _refuse_all_but(arguments, 'it is about one plan, and needs "point_id"', "limits")
        answer = await to_thread.run_sync(what_is_common, context, arguments)
    elif arguments.other_point_id is not None:
        _refuse_all_but(arguments, "two plans are compared as they are", "point_id", "other_point_id")
        answer = await to_thread.run_sync(what_differs, context, arguments)
    elif arguments.has_conditions():
        _refuse_all_but(arguments, "a why-not looks at all plans", "point_id", "time_limit_s", *_CONDITIONS)
        answer = await why_not(context, arguments)
    else:
        _refuse_all_but(arguments, "it is for the whole front, and point_id names one plan", "point_id", "time_limit_s")
        answer = await what_binds(context, arguments)
    return answer if arguments.whole else await to_thread.run_sync(_fitted, answer)


def _refuse_all_but(arguments: ExplainArguments, reason: str, *allowed: str) -> None:
    for name in ExplainArguments.__struct_fields__:
        if name not in ("job_id", "whole", *allowed) and getattr(arguments, name) not in (None, [], {}, ""):
            why = "this question needs no search" if name == "time_limit_s" else reason
            raise InputError(f"$.{name}: it does not apply, as {why}. Leave it out.")


def _fitted(answer: Explanation) -> Explanation:
    """The lists share the room. Each has its most telling entries first."""
    omitted = {}
    if answer.point and size_of(answer.point) > ANSWER_BYTES // 2:
        answer.point.solution, omitted["point.solution"] = {}, 1
    for repair in answer.repairs or ():
        count = how_many_fit(repair.relax, ANSWER_BYTES // 6)
        omitted["repairs"] = omitted.get("repairs", 0) + len(repair.relax) - count
        del repair.relax[count:]
    lists = {name: entries for name in _LISTS if (entries := getattr(answer, name))}
    for name in lists:
        setattr(answer, name, [])
    for rank, name in enumerate(
        sorted(lists, key=lambda name: how_many_fit(lists[name], ANSWER_BYTES) < len(lists[name]))
    ):
        count = how_many_fit(lists[name], (ANSWER_BYTES - size_of(answer)) // (len(lists) - rank))
        setattr(answer, name, lists[name][:count])
        omitted[name] = len(lists[name]) - count
    if omitted := {name: count for name, count in omitted.items() if count}:
        answer.omitted, answer.summary = omitted, f'{answer.summary} "whole": true gives what is omitted.'
    return answer
