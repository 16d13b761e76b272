"""The commands that call one tool, and print its result."""

import argparse
from collections.abc import Callable
from typing import Any, TypeVar

import msgspec

from moserve.cli.call import read_object
from moserve.cli.explanation import ExplanationPage
from moserve.cli.flags import AMENDMENTS, CONDITIONS, given
from moserve.cli.follow import call_with_progress
from moserve.cli.output import (
    Parts,
    detail_table,
    labelled_values,
    point_table,
    print_json,
    print_parts,
    spaced,
    text_table,
)
from moserve.cli.plot import plot
from moserve.cli.points import job_of, point_id_of, values_of
from moserve.cli.status import OK
from moserve.cli.streams import legible_json
from moserve.cli.terms import in_shell_terms
from moserve.client import Client, ToolError
from schemas.explaining import Explanation
from schemas.exporting import Export
from schemas.jobs import Job
from schemas.text import counted, duration, figure, percent
from schemas.tools import Choice, Comparison, Deletion, Evaluation, FrontPage, Inspection, JobList, Solution

T = TypeVar("T")


class _Printer:
    def __init__(self, client: Client, arguments: argparse.Namespace) -> None:
        self.client, self.arguments = client, arguments

    def show(self, tool: str, shape: type[T], render: Callable[[T], Parts], **arguments: Any) -> None:
        result = call_with_progress(self.client, tool, arguments)
        if self.arguments.json:
            print_json(result)
        else:
            print_parts(render(msgspec.convert(result, shape)))

    def job(self) -> Job:
        return job_of(self.client, self.arguments.job)

    def point_id(self, point: int | str | None) -> int | None:
        return point_id_of(self.client, self.arguments.job, point)


def run_command(arguments: argparse.Namespace) -> int:
    with Client() as client:
        COMMANDS[arguments.command](_Printer(client, arguments), arguments)
    return OK


def _inspect(printer: _Printer, a: argparse.Namespace) -> None:
    def render(inspection: Inspection) -> Parts:
        return [*inspection.lines(), *(f"Warning: {in_shell_terms(warning)}" for warning in inspection.warnings)]

    printer.show("inspect_problem", Inspection, render, path=a.file, from_job=a.from_job, **given(a, AMENDMENTS))


def _jobs(printer: _Printer, a: argparse.Namespace) -> None:
    def render(listing: JobList) -> Parts:
        rows = [
            [j.job_id, j.name, j.kind, j.state(), figure(j.point_count), duration(j.elapsed_s)] for j in listing.jobs
        ]
        title = f"The newest {len(rows)} of {counted(listing.total, 'job')}"
        return [text_table(title, ["job", "name", "kind", "status", "points", "time"], rows, [4, 5])]

    printer.show("list_jobs", JobList, render, limit=a.count)


def _front(printer: _Printer, a: argparse.Namespace) -> None:
    options = given(a, ("spread", "sort_by", "limits"))
    printer.show("get_front", FrontPage, lambda page: [point_table(printer.job(), page)], job_id=a.job, **options)


def _choose(printer: _Printer, a: argparse.Namespace) -> None:
    def render(choice: Choice) -> Parts:
        heading = f"Point {choice.point.id} is {in_shell_terms(choice.rule)}."
        offers = dict.fromkeys(f"Point {offer.point_id}: {offer.summary}" for offer in choice.neighbours)
        tables = spaced(map(detail_table, choice.details))
        return [heading, labelled_values(printer.job(), choice.point.values), *tables, *[""] * bool(offers), *offers]

    rule = given(a, ("weights", "target", "order", "tolerances", "limits", "refine_s"))
    printer.show("choose", Choice, render, job_id=a.job, whole=True, constraints=a.constraints, **rule)


def _plan(printer: _Printer, a: argparse.Namespace) -> None:
    def render(plan: Solution) -> Parts:
        name = f"Point {plan.point_id}" + (f", to {plan.target}," if plan.target else "")
        heading = f"{name} is {'' if plan.proven else 'not '}proven efficient."
        return [heading, labelled_values(printer.job(), plan.values), *spaced(map(detail_table, plan.details))]

    point = {"job_id": a.job, "point_id": printer.point_id(a.point_id)}
    printer.show("get_solution", Solution, render, whole=True, constraints=a.constraints, **point)


def _explain(printer: _Printer, a: argparse.Namespace) -> None:
    points = {name: printer.point_id(getattr(a, name)) for name in ("point_id", "other_point_id")}

    def render(answer: Explanation) -> Parts:
        ids = [point_id for point_id in points.values() if point_id is not None and any(answer.changes or ())]
        plans = {f"point {point_id}": values_of(printer.client, a.job, point_id) for point_id in ids}
        if plans and answer.point:
            plans["nearest"] = answer.point.values
        return ExplanationPage(printer.job(), answer, a.all).parts(plans)

    question = points | given(a, ("limits", "time_limit_s", *CONDITIONS))
    printer.show("explain", Explanation, render, job_id=a.job, whole=True, **question)


def _evaluate(printer: _Printer, a: argparse.Namespace) -> None:
    def render(evaluation: Evaluation) -> Parts:
        rival = evaluation.dominated_by
        better = [legible_json(msgspec.json.encode(rival.solution).decode())] if rival else []
        evaluation.verdict = in_shell_terms(evaluation.verdict)
        return [*evaluation.lines(), *better]

    job_id = a.from_job or (a.file if _is_job(printer.client, a.file) else None)
    subject = {"job_id": job_id} if job_id else {"path": a.file}
    subject |= given(a, (*AMENDMENTS, "time_limit_s"))
    printer.show("evaluate", Evaluation, render, solution=read_object(a.solution), **subject)


def _is_job(client: Client, subject: str) -> bool:
    try:
        return bool(client.get_job(subject))
    except ToolError:
        return False


def _compare(printer: _Printer, a: argparse.Namespace) -> None:
    def render(comparison: Comparison) -> Parts:
        rows = [
            [j.job_id, j.method, figure(j.point_count), *map(percent, (j.relative_hypervolume, j.epsilon, j.share))]
            for j in comparison.jobs
        ]
        title = f"Against the pooled front of {counted(comparison.pooled_count, 'point')}"
        return [text_table(title, ["job", "method", "points", "hypervolume", "epsilon", "share"], rows, range(2, 6))]

    printer.show("compare", Comparison, render, job_ids=a.jobs)


def _export(printer: _Printer, a: argparse.Namespace) -> None:
    options = {"path": a.file, "point_id": printer.point_id(a.point_id), "overwrite": a.overwrite}
    printer.show("export", Export, lambda done: [f"Wrote {done.path}"], job_id=a.job, **options)


def _cancel(printer: _Printer, a: argparse.Namespace) -> None:
    printer.show("cancel_job", Job, lambda job: [f"{job.state()}: {counted(job.point_count, 'point')}"], job_id=a.job)


def _delete(printer: _Printer, a: argparse.Namespace) -> None:
    printer.show("delete_job", Deletion, lambda done: [f"Deleted {done.job_id}"], job_id=a.job)


COMMANDS: dict[str, Callable[[_Printer, argparse.Namespace], None]] = {
    "inspect": _inspect,
    "jobs": _jobs,
    "front": _front,
    "choose": _choose,
    "plan": _plan,
    "explain": _explain,
    "evaluate": _evaluate,
    "compare": _compare,
    "plot": lambda printer, arguments: plot(printer.client, arguments),
    "export": _export,
    "cancel": _cancel,
    "delete": _delete,
}
