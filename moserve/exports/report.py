"""The HTML report: one file that needs nothing else. Users' text reaches the page as data, never as markup."""

import base64
import html
import io
import math
import time
from pathlib import Path
from string import Template
from typing import BinaryIO

import msgspec

from moserve.exports.figure import headline, knee_of, write_svg
from moserve.exports.result import Result
from schemas.gaps import amounts_of
from schemas.text import duration, printable

MOST_EXPLAINED = 500  # the others have their solution, without the tables that explain it
EXPLAINING_S = 20  # each plan of a model takes a run of its text


def write_html(result: Result, file: BinaryIO) -> None:
    job, problem, picture = result.job, result.problem, io.BytesIO()
    write_svg(result, picture)
    knee, stride = knee_of(result) if result.points else 0, len(result.points) // MOST_EXPLAINED + 1
    judge, points = result.judge, []
    deadline = time.monotonic() + (EXPLAINING_S if judge.has_plans else math.inf)
    for i, (point, solution) in enumerate(result.entries()):
        points.append({"id": point.id, "values": point.values, "proven": point.proven})
        points[-1]["solution"] = problem.named(solution)
        if i == knee or (i % stride == 0 and time.monotonic() < deadline):
            points[-1] |= {"details": judge.plan(solution, may_pivot=True), "drawing": problem.drawing(solution)}
    objectives = [{"label": objective.label(), "sign": objective.sign} for objective in job.objectives]
    data = msgspec.json.encode({"objectives": objectives, "points": points, "knee": knee}).decode()
    facts = f"{job.kind}, method {job.method}, {duration(job.elapsed_s)}, job {job.job_id}"
    page = Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8")).substitute(
        name=html.escape(printable(job.name)),
        headline=html.escape(printable(". ".join(filter(None, [headline(result), amounts_of(job)])))),
        facts=html.escape(printable(" · ".join(filter(None, [facts, job.message, *job.warnings])))),
        picture=base64.b64encode(picture.getvalue()).decode(),
        data=data.replace("<", "\\u003c"),
        script=Path(__file__).with_name("report.js").read_text(encoding="utf-8"),
    )
    file.write(page.encode())
