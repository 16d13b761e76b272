"""The table of points. It holds only the page in sight, so its cost does not grow with the front."""

from typing import ClassVar

from rich.text import Text
from textual.binding import Binding
from textual.events import MouseScrollDown, MouseScrollUp
from textual.widgets import DataTable

from schemas.text import cell, printable
from tui.view import View
from tui.widgets.messages import RowPicked, SortRequested

LONGEST_HEADER = 18
WHEEL_ROWS = 3


class PointTable(DataTable[Text]):
    BORDER_TITLE = "Points"
    BINDINGS: ClassVar = [
        Binding("up", "step(-1)", "Select the row above", show=False),
        Binding("down", "step(1)", "Select the row below", show=False),
        Binding("pageup", "page(-1)", "Go back a page", show=False),
        Binding("pagedown", "page(1)", "Go on a page", show=False),
        Binding("home", "step(-1_000_000_000)", "Select the first row", show=False),
        Binding("end", "step(1_000_000_000)", "Select the last row", show=False),
    ]

    def __init__(self) -> None:
        super().__init__(cursor_type="row")
        self.view: View | None = None
        self._first = 0
        self._shown: list[list[str]] = []

    @property
    def _page_size(self) -> int:
        return max(self.scrollable_content_region.height - self.header_height, 1)

    def redraw(self) -> None:
        if (view := self.view) is None or not self.size.area:
            return
        selected = view.row or 0
        self._first = selected - selected % self._page_size
        rows = range(self._first, min(self._first + self._page_size, len(view)))
        table = [
            _headers(view),
            *([str(view.ids[i]), *map(cell, view.values[i].tolist()), cell(bool(view.proven[i]))] for i in rows),
        ]
        if table != self._shown:
            self._shown = table
            self.clear(columns=True)
            self.add_columns(*(Text(header, justify="right") for header in table[0]))
            self.add_rows([Text(entry, justify="right") for entry in row] for row in table[1:])
        self.move_cursor(row=selected - self._first, scroll=False)
        hidden = len(view.mirror.ids) - len(view)
        place = f"{selected + 1:,} of {len(view):,}" if len(view) else "none"
        self.border_subtitle = place + (f", and {hidden:,} beyond the limits" if hidden else "")

    def action_step(self, rows: int) -> None:
        if view := self.view:
            self.post_message(RowPicked(min(max((view.row or 0) + rows, 0), len(view) - 1)))

    def action_page(self, pages: int) -> None:
        self.action_step(pages * self._page_size)

    def on_resize(self) -> None:
        self.redraw()

    def on_show(self) -> None:
        self.redraw()

    def on_mouse_scroll_down(self, _: MouseScrollDown) -> None:
        self.action_step(WHEEL_ROWS)

    def on_mouse_scroll_up(self, _: MouseScrollUp) -> None:
        self.action_step(-WHEEL_ROWS)

    def on_click(self) -> None:
        self.call_next(self._pick_cursor)

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        if self.view is not None and 1 <= event.column_index <= len(self.view.objectives):
            self.post_message(SortRequested(event.column_index - 1))

    def _pick_cursor(self) -> None:
        if self.view and self._first + self.cursor_row != self.view.row:
            self.post_message(RowPicked(self._first + self.cursor_row))


def _headers(view: View) -> list[str]:
    names = [printable(objective.name)[:LONGEST_HEADER] for objective in view.objectives]
    is_rising = (view.objectives[view.sorted_by].sense == "min") != view.is_worst_first
    names[view.sorted_by] += " ▲" if is_rising else " ▼"
    return ["point", *names, "proven"]
