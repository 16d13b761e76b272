"""Small forms about the job in view."""

from collections.abc import Sequence
from typing import Any

from textual.app import ComposeResult
from textual.widgets import Input, Select, Static

from moserve.client import ServerGone, ToolError
from schemas.errors import InputError
from schemas.exporting import Export
from schemas.jobs import Job, ObjectiveRange
from schemas.options import Limit
from schemas.text import cell
from tui.dialogs.base import Dialog, NumberField, field_row
from tui.server import Server

SHORTEST_TIME_LIMIT_S = 0.01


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
        yield Static("Show only the points within these values. An empty field is no limit.", classes="hint")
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


class WeightsForm(Dialog[list[float]]):
    def __init__(self, objectives: Sequence[ObjectiveRange], weights: Sequence[float]) -> None:
        super().__init__("Choose by weights", "Choose")
        self._fields = [NumberField(o.name, weight, "0") for o, weight in zip(objectives, weights, strict=True)]

    def body(self) -> ComposeResult:
        yield Static("How much does each objective matter? Each is first scaled to its range.", classes="hint")
        for field in self._fields:
            yield field_row(field.name or "", field)

    async def answer(self) -> list[float]:
        weights = [field.number(least=0) or 0.0 for field in self._fields]
        if not any(weights):
            raise InputError("Give at least one objective a weight above 0.")
        return weights


class StopFields:
    """The options that say when a job stops."""

    def __init__(self, time_limit_s: float) -> None:
        self._time_limit = NumberField("Time limit", time_limit_s, id="time-limit")
        self._gap = NumberField("Gap", placeholder="none", id="gap")

    def compose(self) -> ComposeResult:
        yield field_row("Time limit (s)", self._time_limit)
        yield field_row("Stop at gap (%)", self._gap)

    def options(self) -> dict[str, Any]:
        time_limit_s, gap = self._time_limit.number(SHORTEST_TIME_LIMIT_S), self._gap.number(least=0)
        return {"time_limit_s": time_limit_s, "gap": None if gap is None else gap / 100}


class ResumeForm(Dialog[dict[str, Any]]):
    def __init__(self, job: Job) -> None:
        super().__init__("Resume the job", "Resume")
        self._stop = StopFields(job.time_limit_s)

    def body(self) -> ComposeResult:
        yield Static("It goes on from the points it has.", classes="hint")
        yield from self._stop.compose()

    async def answer(self) -> dict[str, Any]:
        return self._stop.options()


class ExportForm(Dialog[Export]):
    def __init__(self, server: Server, job: Job) -> None:
        super().__init__("Export the front", "Export")
        self._server, self._job_id = server, job.job_id

    def body(self) -> ComposeResult:
        where = "" if self._server.is_local else " The path is on the server's machine."
        yield Static(
            f"Every point, with its solution. The ending may be .csv, .json, .html, .svg or .png.{where}",
            classes="hint",
        )
        yield field_row("File", Input(f"front-{self._job_id}.csv", compact=True))
        yield field_row(
            "If it exists", Select([("keep it", False), ("overwrite it", True)], allow_blank=False, compact=True)
        )

    async def answer(self) -> Export:
        path, overwrite = self.query_one(Input).value.strip(), self.query_one(Select).value
        try:
            return await self._server.call(Export, "export", job_id=self._job_id, path=path, overwrite=overwrite)
        except (ToolError, ServerGone) as error:
            raise InputError(str(error).removeprefix("$.path: ")) from None
