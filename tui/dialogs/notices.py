"""Dialogs that tell or ask."""

from collections.abc import Iterable, Mapping

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import Static

from schemas.text import printable
from tui.dialogs.base import Dialog

TERMS = {
    "complete": "Proven: these are all the best trade-offs.",
    "proven": "No solution beats this point on every objective.",
    "gap": "Every best trade-off is matched by a point shown, to within this share of each objective's range.",
    "bound": "No plan lies beyond this line. A better one can lie only in the shaded area.",
    "decision": "Part of a plan, in your own words: Drains, Anna: Pump or opened[W7].",
}


class Notice(Dialog[bool]):
    """True if it is accepted."""

    def __init__(self, title: str, lines: Iterable[str], accept: str = "OK", decline: str | None = None) -> None:
        super().__init__(title, accept, decline)
        self.text = "\n".join(map(printable, lines))

    def body(self) -> ComposeResult:
        yield Static(Content(self.text))

    async def answer(self) -> bool:
        return True


class Report(Notice):
    def __init__(self, title: str, report: RenderableType) -> None:
        super().__init__(title, [])
        self._report = report

    def body(self) -> ComposeResult:
        yield Static(self._report)


class Help(Notice):
    def __init__(self, sections: Mapping[str, Iterable[Binding]]) -> None:
        super().__init__("Help", [], "Close")
        self._sections = sections

    def body(self) -> ComposeResult:
        table = Table.grid(padding=(0, 2))
        table.add_column(justify="right", style="bold")
        for title, bindings in self._sections.items():
            table.add_row("", Text(title, "bold underline"))
            for binding in bindings:
                table.add_row(Text(self.app.get_key_display(binding)), binding.tooltip or binding.description)
            table.add_row()
        for term, meaning in TERMS.items():
            table.add_row(term, meaning)
        yield Static(table)
