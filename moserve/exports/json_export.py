"""The JSON export: the job's fields and every point with its solution, one point to a line."""

from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

import msgspec

from moserve.exports.result import Plan, Result
from schemas.jobs import Facet, Job, Point
from schemas.problems.base import Compact, Problem

FORMAT_VERSION = 1


def write_json(result: Result, file: BinaryIO) -> None:
    entries = (
        _entry(result.problem, point, solution, result.alternatives_of(point.id) if result.alternatives_of else None)
        for point, solution in result.entries()
    )
    _write(result.job, entries, file, result.list_facets())


def write_bare_json(job: Job, file: BinaryIO) -> None:
    """Of a job that ended before it had read its problem."""
    _write(job, [], file)


def write_plan_json(plan: Plan, file: BinaryIO) -> None:
    entry = _entry(plan.judge.problem, plan.point, plan.solution, plan.alternatives)
    _write(plan.job, [entry | {"details": plan.tables}], file)


def _entry(problem: Problem, point: Point, solution: Compact, alternatives: list[Compact] | None) -> dict[str, Any]:
    return {
        "id": point.id,
        **({} if point.target is None else {"target": point.target}),
        "values": point.values,
        "proven": point.proven,
        "solution": problem.named(solution),
        **({} if alternatives is None else {"alternatives": list(map(problem.named, alternatives))}),
    }


def _write(job: Job, entries: Iterable[dict[str, Any]], file: BinaryIO, facets: Sequence[Facet] = ()) -> None:
    encode = msgspec.json.Encoder().encode
    head = encode({"format_version": FORMAT_VERSION, **msgspec.to_builtins(job)})
    file.write(head.removesuffix(b"}"))
    for name, rows in ({"points": entries} | ({"facets": facets} if facets else {})).items():
        file.write(b"," + encode(name) + b":[")
        for i, row in enumerate(rows):
            file.write((b",\n" if i else b"\n") + encode(row))
        file.write(b"\n]")
    file.write(b"}\n")
