"""The fields that amend a problem, and the arguments that their text means."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import cycle
from typing import Any

import msgspec
from textual import work
from textual.app import ComposeResult
from textual.containers import VerticalGroup

from schemas.errors import quote
from schemas.explaining import Explanation
from schemas.jobs import Job
from schemas.text import printable
from tui.dialogs.base import REFUSALS
from tui.dialogs.fields import LinesField, field_row, ungrouped
from tui.server import Server

KEYS = "One entry a line: ctrl+j starts another, → completes a decision."

_CHANGES = {
    "model": "data.NAME = +10%  or  tables.FILE.ROW.COLUMN = 4",
    "assignment": "objectives.NAME.values.ROW.COLUMN = +10%",
    "path": "arcs.FROM > TO.OBJECTIVE = +10%",
    **dict.fromkeys(["milp", "knapsack"], "constraints.NAME.max = +10%"),
    **dict.fromkeys(["stochastic_knapsack", "two_stage_knapsack"], "capacity = +10%"),
    "vrptw": "stops.NAME.due = 12:00",
}
_ADDITIONS = {  # the other kinds have no list of constraints
    "model": "sum(opened[s] for s in sites) <= 3",
    "milp": "x + 2 y <= 10",
    "knapsack": '{"name": "staff", "weights": [2, 1, 3], "max": 4}',
}


class ConditionFields(VerticalGroup):
    """`add`, `keep` and `avoid`, and for a what-if `change`. `draft` holds their text by id, and is kept up to date."""

    def __init__(self, server: Server, job: Job, draft: dict[str, str], has_change: bool) -> None:
        super().__init__()
        self._server, self._job, self._draft = server, job, draft
        examples = {
            "Change": _CHANGES.get(job.kind, "FIELD.NAME.PART = +10%") if has_change else None,
            "Keep": None if job.kind == "path" else "decisions that every plan must take",
            "Avoid": "decisions that no plan may take",
            "Add": f"such as {_ADDITIONS[job.kind]}" if job.kind in _ADDITIONS else None,
        }
        self._fields = {
            label.lower(): LinesField(label, draft.get(label.lower(), ""), example)
            for label, example in examples.items()
            if example
        }

    def compose(self) -> ComposeResult:
        for field in self._fields.values():
            yield field_row(field.name or "", field)

    def on_mount(self) -> None:
        self._learn_decisions()

    def on_text_area_changed(self, event: LinesField.Changed) -> None:
        self._draft[str(event.text_area.id)] = event.text_area.text

    def arguments(self) -> dict[str, Any]:
        """Those of the fields that are filled. Each may also hold its argument as JSON."""
        readers = {"change": _edits, "add": _additions, "keep": _decisions, "avoid": _decisions}
        return {name: readers[name](field) for name, field in self._filled().items()}

    def in_words(self) -> str:
        filled = self._filled().items()
        return "; ".join(f"{name} " * (name != "change") + ", ".join(field.lines()) for name, field in filled)

    def _filled(self) -> Mapping[str, LinesField]:
        return {name: field for name, field in self._fields.items() if field.lines()}

    @work
    async def _learn_decisions(self) -> None:
        if not self._job.point_count:
            return
        with suppress(*REFUSALS):  # the fields work without
            known = await self._server.call(Explanation, "explain", job_id=self._job.job_id, whole=True)
            open_ones = [share.decision for share in known.sometimes or ()]
            words = [w for w in (*open_ones, *(known.never or ()), *(known.always or ())) if w == printable(w)]
            fields = [self._fields[name] for name in ("keep", "avoid") if name in self._fields]
            for field, example in zip(fields, cycle(words)):
                field.words = words
                field.show_example(f"a decision, such as {example}")


def _decisions(field: LinesField) -> Any:
    return field.json() or {"decisions": field.lines()}


def _additions(field: LinesField) -> Any:
    return field.json() or field.text.strip("\n")


def _edits(field: LinesField) -> Any:
    if given := field.json():
        return given
    edits = {}
    for line in field.lines():
        path, _, value = (part.strip() for part in line.partition("="))
        if not path or not value:
            raise field.fault(f"expected a path, = and the new value, as in capacity = +10%; got {quote(line)}.")
        if path in edits:
            raise field.fault(f"{quote(path)} is given twice. Leave one out.")
        edits[path] = _value(ungrouped(value))
    return edits


def _value(text: str) -> Any:
    """Text needs no quotes."""
    try:
        return msgspec.json.decode(text)
    except (ValueError, RecursionError):
        return text
