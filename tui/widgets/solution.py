"""The selected solution, in its own terms."""

from collections.abc import Sequence

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from schemas.problems.base import Table as Detail
from schemas.text import cell, printable
from schemas.tools import TradeOff


class SolutionPane(VerticalScroll):
    BORDER_TITLE = "Solution"

    def compose(self) -> ComposeResult:
        yield Static()

    def show(self, point_id: int, details: list[Detail], rule: str = "", offers: Sequence[TradeOff] = ()) -> None:
        """A chosen point comes with the rule that chose it, and with what its neighbours offer."""
        self.border_title = f"Solution of point {point_id}"
        parts: list[RenderableType] = [*map(_table, details)]
        if rule:
            neighbours = [Text(f"Point {offer.point_id}: {printable(offer.summary)}", "dim") for offer in offers]
            parts = [Text(f"Chosen as {printable(rule)}."), *neighbours, "", *parts]
        self.query_one(Static).update(Group(*parts))

    def show_nothing(self) -> None:
        self.border_title = self.BORDER_TITLE
        self.query_one(Static).update(Text("No point is selected.", "dim"))


def _table(detail: Detail) -> Group:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for k, name in enumerate(detail.columns):
        is_text = any(isinstance(row[k], str) for row in detail.rows)
        table.add_column(Text(printable(name)), justify="left" if is_text else "right", overflow="fold")
    for row in detail.rows:
        table.add_row(*(Text(cell(entry)) for entry in row))
    return Group(Text(printable(detail.title), "bold"), table, "")
