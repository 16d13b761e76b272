"""The tool that judges a user's own solution: is it feasible, and what beats it?"""

import numpy as np
from anyio import to_thread
from msgspec.structs import replace
from numpy.typing import NDArray

from moserve.formats.source import Loaded
from moserve.jobs.front import Front
from moserve.jobs.record import JobRecord
from moserve.tools.context import Context, Desk, rereading
from moserve.tools.fitting import fitted_evaluation
from moserve.tools.movement import changes_between, in_words
from moserve.tools.results import solution_at
from moserve.tools.side_jobs import side_job
from moserve.tools.sources import load_source
from schemas.errors import InputError
from schemas.noise import document_without_noise
from schemas.numbers import Number
from schemas.options import Limit, Options
from schemas.problems.base import Problem
from schemas.tools import EvaluateArguments, Evaluation, Improvement, Source
from solvers.front.tolerances import TINY
from solvers.judging import judge_of
from solvers.judging.base import Judge

Floats = NDArray[np.float64]

MOST_VIOLATIONS = 40
MOST_RECHECKED = 20
STEEPEST, WIDEST = 1e5, 100
TIE_SHARE = 0.01  # of an objective's precision: what beats a solution may be worse by no more than this


async def evaluate(context: Context, arguments: EvaluateArguments) -> Evaluation:
    evaluation = await _evaluation(context, arguments)
    return evaluation if arguments.whole else await to_thread.run_sync(fitted_evaluation, evaluation)


async def _evaluation(context: Context, arguments: EvaluateArguments) -> Evaluation:
    judge, name, job_id = await _subject(context, arguments)
    assessment = await to_thread.run_sync(judge.assess, document_without_noise(arguments.solution, {}))
    evaluation = Evaluation(
        feasible=not assessment.violations,
        violations=assessment.violations[:MOST_VIOLATIONS],
        objectives=[objective.name for objective in judge.problem.criteria()],
        values=assessment.values,
        efficient=None,
        dominated_by=None,
        details=assessment.details,
        verdict=f"It is not feasible: it breaks {len(assessment.violations)} of the rules.",
    )
    if assessment.violations or assessment.values is None:
        return evaluation
    noise = np.maximum(judge.precision(assessment.values), np.array(assessment.leeway or 0) / TIE_SHARE)
    rivals = judge.narrowed_to(arguments.solution)
    if job_id and rivals is judge.problem:  # otherwise the job's points cannot all be compared with it
        await to_thread.run_sync(_compare, context, job_id, evaluation, noise, False)
    if evaluation.efficient is None:
        # Where values are only estimates, as with uncertain weights, their precision is all the leeway that is known.
        ties = assessment.leeway or noise.tolist()
        await _search(context, Loaded(rivals, name, []), evaluation, noise, ties, arguments.time_limit_s)
    return evaluation


async def _subject(context: Context, arguments: EvaluateArguments) -> tuple[Judge[Problem], str, str | None]:
    """With the job whose points are solutions of that very problem, if there is one."""
    source = arguments.source()
    if arguments.job_id is not None:
        if [source.problem, source.path, source.from_job].count(None) < 3:
            raise InputError('Give "job_id" or a problem, not both.')
        record = await to_thread.run_sync(context.store.record, arguments.job_id)
        if not any(getattr(source, name) for name in Source.__struct_fields__):
            return await to_thread.run_sync(context.library.judge, record), record.name, record.job_id
        source = replace(source, from_job=record.job_id)
    problem, name = await context.do(_named_problem, source)
    return await to_thread.run_sync(judge_of, problem), name, None


def _named_problem(desk: Desk, source: Source) -> tuple[Problem, str]:
    loaded = load_source(desk, source)
    return loaded.problem, loaded.name


async def _search(
    context: Context, loaded: Loaded, evaluation: Evaluation, noise: Floats, ties: list[float], time_limit_s: float
) -> None:
    """Solve the part of the front that is no worse than the solution, in a job that is then removed."""
    pairs = list(zip(loaded.problem.criteria(), evaluation.values or [], strict=True))
    limits = [
        Limit(objective=o.name, max=value + (tie or 0))
        if o.sense == "min"
        else Limit(objective=o.name, min=value - (tie or 0))
        for (o, value), tie in zip(pairs, ties, strict=True)
    ]
    options = Options(limits=limits, time_limit_s=time_limit_s, name=f"Evaluating a solution of {loaded.name}")
    if not loaded.problem.has_infinite_front():
        weights = [float(f"{(1 if o.sense == 'min' else -1) / (abs(value) or 1):.1g}") for o, value in pairs]
        options.goal, options.preference = "best", {"sense": "min", "weights": weights}
    async with side_job(context, loaded, options) as job_id:
        await to_thread.run_sync(_compare, context, job_id, evaluation, noise, True)


@rereading
def _compare(context: Context, job_id: str, evaluation: Evaluation, noise: Floats, is_search: bool) -> None:
    record, front = context.library.job(job_id)
    own = np.array(evaluation.values, np.float64) * front.signs
    gains = own - front.costs
    better = np.flatnonzero(_beats(gains, noise))
    balance = (gains[better] / gains[better].max(axis=0, initial=0).clip(min=TINY)).sum(axis=1)
    ranked = better[np.argsort(-(balance + len(own) * front.proven[better]), kind="stable")[:MOST_RECHECKED]]
    candidates = (_improvement(context, record, front, int(i), evaluation.values or [], is_search) for i in ranked)
    improvement = next((c for c in candidates if _beats(own - np.array(c.values) * front.signs, noise)), None)
    if improvement:
        evaluation.efficient, evaluation.dominated_by = False, improvement
        evaluation.verdict = f"It is feasible, but another solution beats it. {improvement.summary}"
    elif front.proven[((gains >= -noise) & (gains <= _widened(gains, noise))).all(axis=1)].any():
        evaluation.efficient, evaluation.verdict = True, "It is feasible, and proven efficient: nothing beats it."
    else:
        why = record.message or "A larger time_limit_s may decide it."
        evaluation.verdict = f"It is feasible. Nothing that beats it was found, but that is not proven. {why}"


def _beats(gains: Floats, noise: Floats) -> NDArray[np.bool_]:
    return np.asarray((gains >= -2 * TIE_SHARE * noise).all(axis=-1) & (gains > _widened(gains, noise)).any(axis=-1))


def _widened(gains: Floats, noise: Floats) -> Floats:
    """On a steep front, a loss within the noise buys a gain beyond it, and that is only a trade-off."""
    losses = np.divide(-gains, noise, out=np.zeros_like(gains), where=noise > 0).clip(0, TIE_SHARE)
    return noise * np.minimum(1 + STEEPEST * losses.max(axis=-1, keepdims=True), WIDEST)


def _improvement(
    context: Context, record: JobRecord, front: Front, position: int, values: list[Number], is_search: bool
) -> Improvement:
    found = solution_at(context, record, front, position, is_whole=True)
    judge = context.library.judge(record)
    true_values = judge.assess(found.solution).values or found.values  # the job's may be rounded
    changes = changes_between(values, true_values)
    return Improvement(
        point_id=None if is_search else found.point_id,
        values=true_values,
        proven=found.proven,
        solution=found.solution,
        summary=in_words(front.objectives, changes),
    )
