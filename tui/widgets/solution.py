"""The selected solution, in its own terms."""

from collections.abc import Sequence

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.containers import ScrollableContainer
from textual.content import Content
from textual.widgets import Static

from schemas.columns import columns_of, text_rows
from schemas.problems.base import Drawing
from schemas.problems.base import Table as Detail
from schemas.text import printable
from schemas.tools import TradeOff
from tui.terms import in_ui_terms
from tui.widgets.route_map import RouteMap

LONGEST_CELL = 200
MOST_ROWS = 500  # of one table: more would hold up a key


class SolutionPane(ScrollableContainer):
    BORDER_TITLE = "Solution"

    def compose(self) -> ComposeResult:
        yield Static(id="reasons")
        yield RouteMap()
        yield Static(id="tables")

    def show(
        self,
        point_id: int,
        details: list[Detail],
        drawing: Drawing | None,
        rule: str = "",
        offers: Sequence[TradeOff] = (),
    ) -> None:
        """A chosen point comes with the rule that chose it, and with what its neighbours offer."""
        self.border_title = f"Solution of point {point_id}"
        self.query_one(RouteMap).show(drawing)
        neighbours = dict.fromkeys(f"Point {offer.point_id}: {offer.summary}" for offer in offers)
        reasons = [f"Chosen as {in_ui_terms(rule)}.", *neighbours]
        self._fill("\n".join(map(printable, reasons)) if rule else "", Content("\n\n").join(map(_table, details)))

    def show_nothing(self) -> None:
        self.border_title = self.BORDER_TITLE
        self.query_one(RouteMap).show(None)
        self._fill("No point is selected.", Content())

    def _fill(self, reasons: str, tables: Content) -> None:
        """A new layout repaints the whole screen, so it is asked for only when the size has changed."""
        above, below = self.query_children(Static)
        if reasons or above.display:
            above.update(Content(reasons))
            above.display = bool(reasons)
        lines = tables.plain.split("\n")
        below.update(tables, layout=len(lines) != below.size.height or max(map(cell_len, lines)) > below.size.width)


def _table(detail: Detail) -> Content:
    """Aligned by hand, because a Rich table of this size takes longer to lay out than a key may wait."""
    more = len(detail.rows) - MOST_ROWS
    detail = Detail(detail.title, detail.columns, detail.rows[:MOST_ROWS])
    rows = [list(map(_shortened, row)) for row in (map(printable, detail.columns), *text_rows(detail))]
    for k, column in enumerate(columns_of(detail)):
        width = max(cell_len(row[k]) for row in rows)
        for row in rows:
            padding = " " * (width - cell_len(row[k]))
            row[k] = padding + row[k] if column.is_numeric else row[k] + padding
    header, *body = ("  ".join(row) for row in rows)
    table = Content.assemble((printable(detail.title), "bold"), "\n", (header, "dim underline"), "\n", "\n".join(body))
    return table + Content.styled(f"\nand {more:,} more, which e exports", "dim") if more > 0 else table


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST_CELL else f"{text[: LONGEST_CELL - 1]}…"
