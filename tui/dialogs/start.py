"""Starting a job: pick a problem, see what it is, set the options."""

import asyncio
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rich.text import Text, TextType
from textual import on, work
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.widgets import DirectoryTree, Input, OptionList, Select, Static, TabbedContent, TabPane

from moserve.client import ServerGone, ToolError
from schemas.errors import InputError
from schemas.jobs import Job
from schemas.options import DEFAULT_TIME_LIMIT_S
from schemas.text import printable
from schemas.tools import Inspection, Named
from tui.dialogs.base import Dialog, field_row
from tui.dialogs.forms import StopFields
from tui.server import Server
from tui.widgets.examples import Examples

TYPING_PAUSE_S = 0.15


class Files(DirectoryTree):
    ICON_NODE, ICON_NODE_EXPANDED, ICON_FILE = "▸ ", "▾ ", "  "

    def filter_paths(self, paths: Iterable[Path]) -> Iterable[Path]:
        return [path for path in paths if not path.name.startswith((".", "__"))]

    def process_label(self, label: TextType) -> Text:
        return Text(printable(str(label)))


class StartForm(Dialog[Job]):
    AUTO_FOCUS = "Examples"

    def __init__(self, server: Server, examples: list[Named]) -> None:
        super().__init__("Solve a problem", "Solve")
        self._server, self._examples = server, examples
        self._stop = StopFields(DEFAULT_TIME_LIMIT_S)
        self._path = Input(placeholder="a file, or example:NAME", id="path", compact=True)
        self._settings = Input(placeholder="for a table: its kind, objectives and constraints", id="set", compact=True)
        self._goal = Select([(goal, goal) for goal in ("front", "supported", "nadir")], allow_blank=False, compact=True)
        self._method = Select([("auto", "auto")], allow_blank=False, compact=True)

    def body(self) -> ComposeResult:
        yield field_row("Problem", self._path)
        yield field_row("Settings (JSON)", self._settings)
        with Horizontal(id="columns"):
            with TabbedContent():
                yield TabPane("Examples", Examples())
                if self._server.is_local:
                    yield TabPane("Files", Files(Path.cwd()))
            with Vertical():
                yield VerticalScroll(Static(id="inspection"), can_focus=False)
                yield field_row("Goal", self._goal)
                yield field_row("Method", self._method)
                yield from self._stop.compose()

    def on_mount(self) -> None:
        self.query_one(Examples).show(self._examples)

    async def answer(self) -> Job:
        options: dict[str, Any] = {"goal": self._goal.value, "method": self._method.value, **self._stop.options()}
        try:
            return await self._server.call(Job, "solve", wait_s=0, **self._source(), **options)
        except (ToolError, ServerGone) as error:
            raise InputError(str(error)) from None

    def _source(self) -> dict[str, Any]:
        return {"path": self._path.value.strip(), "set": self._settings.value.strip() or None}

    @on(OptionList.OptionHighlighted, "Examples")
    def _take_example(self, event: OptionList.OptionHighlighted) -> None:
        self._path.value = event.option_id or ""

    def on_directory_tree_file_selected(self, event: DirectoryTree.FileSelected) -> None:
        self._path.value = str(event.path)
        self._go_to_solve()

    @on(OptionList.OptionSelected, "Examples")
    def _go_to_solve(self) -> None:
        self.query_one("#accept").focus()

    @on(Input.Changed, "#path, #set")
    @work(exclusive=True)
    async def _inspect(self) -> None:
        await asyncio.sleep(TYPING_PAUSE_S)
        self.complain("")
        report, methods = self.query_one("#inspection", Static), ["auto"]
        try:
            inspection = await self._server.call(Inspection, "inspect_problem", **self._source())
            report.update(_described(inspection))
            methods += inspection.methods
        except (ToolError, ServerGone) as error:
            report.update(Content.styled(printable(str(error).removeprefix("$.path: ")), "$text-error"))
        chosen = self._method.value
        self._method.set_options((Text(printable(method)), method) for method in methods)
        self._method.value = chosen if chosen in methods else "auto"


def _described(inspection: Inspection) -> Content:
    *facts, method = inspection.lines()
    lines = [
        (inspection.name, "bold"),
        *((fact, "") for fact in facts),
        (method, "dim"),
        *((f"Warning: {warning}", "$text-warning") for warning in inspection.warnings),
    ]
    return Content("\n").join(Content.styled(printable(text), style) for text, style in lines)
