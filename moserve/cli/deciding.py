"""The commands that call one tool, and print its result."""

import argparse
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import msgspec
from rich.console import Console, RenderableType

from moserve.cli.arguments import settings_of
from moserve.cli.call import read_object
from moserve.cli.report import detail_table, labelled_values, plain_console, point_table
from moserve.cli.status import OK
from moserve.client import Client
from schemas.exporting import Export
from schemas.jobs import Job
from schemas.problems.base import Table
from schemas.text import counted, duration, percent, printable
from schemas.tools import Choice, Comparison, Deletion, Evaluation, FrontPage, Inspection, JobList

T = TypeVar("T")


class _Printer:
    def __init__(self, client: Client, console: Console, arguments: argparse.Namespace) -> None:
        self.client, self.console, self.arguments = client, console, arguments

    def show(self, tool: str, shape: type[T], render: Callable[[T], list[RenderableType]], **given: Any) -> None:
        result = self.client.call(tool, given)
        if self.arguments.json:
            sys.stdout.buffer.write(msgspec.json.format(msgspec.json.encode(result)) + b"\n")
        else:
            for part in render(msgspec.convert(result, shape)):
                self.console.print(printable(part) if isinstance(part, str) else part)

    def job(self) -> Job:
        return msgspec.convert(self.client.get_job(self.arguments.job), Job)


def run_command(arguments: argparse.Namespace) -> int:
    with Client() as client:
        COMMANDS[arguments.command](_Printer(client, plain_console(), arguments), arguments)
    return OK


def _inspect(printer: _Printer, a: argparse.Namespace) -> None:
    def render(inspection: Inspection) -> list[RenderableType]:
        return [*inspection.lines(), *(f"Warning: {warning}" for warning in inspection.warnings)]

    printer.show("inspect_problem", Inspection, render, path=a.file, format=a.format, set=settings_of(a))


def _jobs(printer: _Printer, a: argparse.Namespace) -> None:
    def render(listing: JobList) -> list[RenderableType]:
        rows: list[list[Any]] = [
            [j.job_id, j.name, j.kind, j.state(), j.point_count, duration(j.elapsed_s)] for j in listing.jobs
        ]
        title = f"The newest {len(rows)} of {counted(listing.total, 'job')}"
        return [detail_table(Table(title, ["job", "name", "kind", "status", "points", "time"], rows))]

    printer.show("list_jobs", JobList, render, limit=a.count)


def _front(printer: _Printer, a: argparse.Namespace) -> None:
    options = {"spread": a.spread, "sort_by": a.sort_by, "limits": a.limits}
    printer.show("get_front", FrontPage, lambda page: [point_table(printer.job(), page)], job_id=a.job, **options)


def _choose(printer: _Printer, a: argparse.Namespace) -> None:
    def render(choice: Choice) -> list[RenderableType]:
        offers = [f"Point {offer.point_id}: {offer.summary}" for offer in choice.neighbours]
        heading = [f"Point {choice.point.id} is {choice.rule}.", labelled_values(printer.job(), choice.point.values)]
        return [*heading, *(part for detail in choice.details for part in ("", detail_table(detail))), "", *offers]

    rule = {"weights": a.weights, "target": a.target, "order": a.order, "limits": a.limits}
    printer.show("choose", Choice, render, job_id=a.job, whole=True, constraints=a.constraints, **rule)


def _evaluate(printer: _Printer, a: argparse.Namespace) -> None:
    def render(evaluation: Evaluation) -> list[RenderableType]:
        better = [msgspec.json.encode(evaluation.dominated_by.solution).decode()] if evaluation.dominated_by else []
        return [*evaluation.lines(), *better]

    is_job = any(job["job_id"] == a.subject for job in printer.client.list_jobs(limit=1000)["jobs"])
    subject = {"job_id": a.subject} if is_job else {"path": a.subject, "format": a.format, "set": settings_of(a)}
    printer.show("evaluate", Evaluation, render, solution=read_object(a.solution), **subject)


def _compare(printer: _Printer, a: argparse.Namespace) -> None:
    def render(comparison: Comparison) -> list[RenderableType]:
        rows: list[list[Any]] = [
            [job.job_id, job.method, job.point_count, *map(percent, (job.relative_hypervolume, job.epsilon, job.share))]
            for job in comparison.jobs
        ]
        title = f"Against the pooled front of {counted(comparison.pooled_count, 'point')}"
        return [detail_table(Table(title, ["job", "method", "points", "hypervolume", "epsilon", "share"], rows))]

    printer.show("compare", Comparison, render, job_ids=a.jobs)


def _export(printer: _Printer, a: argparse.Namespace) -> None:
    printer.show(
        "export", Export, lambda done: [f"Wrote {done.path}"], job_id=a.job, path=a.file, overwrite=a.overwrite
    )


def _cancel(printer: _Printer, a: argparse.Namespace) -> None:
    printer.show("cancel_job", Job, lambda job: [f"{job.state()}: {counted(job.point_count, 'point')}"], job_id=a.job)


def _delete(printer: _Printer, a: argparse.Namespace) -> None:
    printer.show("delete_job", Deletion, lambda done: [f"Deleted {done.job_id}"], job_id=a.job)


COMMANDS = {
    "inspect": _inspect,
    "jobs": _jobs,
    "front": _front,
    "choose": _choose,
    "evaluate": _evaluate,
    "compare": _compare,
    "export": _export,
    "cancel": _cancel,
    "delete": _delete,
}
