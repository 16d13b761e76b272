"""Small forms about the job in view."""

from collections.abc import Sequence
from typing import Any

from textual import on
from textual.app import ComposeResult
from textual.widgets import Input, Select

from schemas.errors import InputError
from schemas.exporting import Export
from schemas.jobs import Job, ObjectiveRange
from schemas.options import Limit
from schemas.text import cell
from tui.dialogs.base import Dialog
from tui.dialogs.fields import NumberField, choice_field, field_row, hint
from tui.dialogs.options import StopFields
from tui.server import Server


class LimitsForm(Dialog[list[Limit]]):
    def __init__(self, objectives: Sequence[ObjectiveRange], limits: Sequence[Limit]) -> None:
        super().__init__("Narrow the front", "Apply")
        current = {limit.objective: limit for limit in limits}
        self._fields = {}
        for objective in objectives:
            limit = current.get(objective.name, Limit(objective=objective.name))
            low, high = (objective.best, objective.worst)[:: objective.sign]
            self._fields[objective.name] = (
                NumberField(objective.name, limit.min, f"from {cell(low)}"),
                NumberField(objective.name, limit.max, f"to {cell(high)}"),
            )

    def body(self) -> ComposeResult:
        yield hint("Show only the points within these values. An empty field is no limit.")
        for name, fields in self._fields.items():
            yield field_row(name, *fields)

    async def answer(self) -> list[Limit]:
        limits = []
        for name, fields in self._fields.items():
            low, high = (field.number() for field in fields)
            if low is not None and high is not None and low > high:
                raise InputError(f"{name}: {cell(low)} is above {cell(high)}. Swap them.")
            if low is not None or high is not None:
                limits.append(Limit(objective=name, min=low, max=high))
        return limits


class ResumeForm(Dialog[dict[str, Any]]):
    def __init__(self, job: Job) -> None:
        super().__init__("Resume the job", "Resume")
        self._stop = StopFields(job.time_limit_s, job.goal)

    def body(self) -> ComposeResult:
        yield hint("It goes on from the points it has.")
        yield self._stop

    async def answer(self) -> dict[str, Any]:
        return self._stop.options()


class ExportForm(Dialog[Export]):
    def __init__(self, server: Server, job: Job, point_id: int | None) -> None:
        super().__init__("Export", "Export")
        self._server, self._job_id, self._point_id = server, job.job_id, point_id
        self._names = {"front": f"front-{job.job_id}", "plan": f"plan-{job.job_id}-{point_id}"}
        plan = [] if point_id is None else [(f"the plan of point {point_id} alone, ready to print", "plan")]
        self._what = choice_field([("the front: every point, with its solution", "front"), *plan], "what")
        self._path = Input(f"{self._names['front']}.xlsx", compact=True)
        self._overwrite = choice_field([("keep it", False), ("overwrite it", True)], "overwrite")

    def body(self) -> ComposeResult:
        where = "" if self._server.is_local else " The path is on the server's machine."
        yield hint(f"End the name in .xlsx (a workbook), .html, .csv, .json, .svg or .png.{where}")
        yield field_row("File", self._path)
        yield field_row("What", self._what)
        yield field_row("If it exists", self._overwrite)

    @on(Select.Changed, "#what")
    def _suit_name(self, event: Select.Changed) -> None:
        stem, dot, ending = self._path.value.rpartition(".")
        if stem in self._names.values():
            self._path.value = self._names[str(event.value)] + dot + ending

    async def answer(self) -> Export:
        file = {"path": self._path.value.strip(), "overwrite": self._overwrite.value}
        point_id = self._point_id if self._what.value == "plan" else None
        return await self._server.call(Export, "export", job_id=self._job_id, point_id=point_id, **file)
