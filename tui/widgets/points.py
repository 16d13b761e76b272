"""The table of points. It formats only the page in sight; a DataTable is too slow to refill at every key."""

from itertools import accumulate
from typing import ClassVar

from rich.cells import cell_len
from textual.binding import Binding
from textual.content import Content
from textual.events import Click, MouseScrollDown, MouseScrollUp
from textual.widget import Widget

from schemas.text import cell, figure_rows, printable
from tui.view import View
from tui.widgets.messages import RowPicked, SortRequested

LONGEST_HEADER = 18
WHEEL_ROWS = 3
FAR = 10**9


class PointTable(Widget, can_focus=True):
    BORDER_TITLE = "Points"
    ALLOW_SELECT = False
    BINDINGS: ClassVar = [
        Binding("up", "step(-1)", "Select the row above", show=False),
        Binding("down", "step(1)", "Select the row below", show=False),
        Binding("pageup", "page(-1)", "Go back a page", show=False),
        Binding("pagedown", "page(1)", "Go on a page", show=False),
        Binding("home", f"step({-FAR})", "Select the first row", show=False),
        Binding("end", f"step({FAR})", "Select the last row", show=False),
        Binding("left", "shift(-1)", "Scroll the objectives left", show=False),
        Binding("right", "shift(1)", "Scroll the objectives right", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.view: View | None = None
        self._skipped = 0  # objectives scrolled out of sight
        self._edges: list[int] = []  # where each column ends

    def redraw(self) -> None:
        if (view := self.view) is not None:
            hidden = len(view.mirror.ids) - len(view)
            place = f"{(view.row or 0) + 1:,} of {len(view):,}" if len(view) else "none"
            self.border_subtitle = place + (f", and {hidden:,} beyond the limits" if hidden else "")
            self.refresh()

    def render(self) -> Content:
        if (view := self.view) is None:
            return Content()
        rows, skipped = self._page(view), min(self._skipped, len(view.objectives) - 1)
        table = [["  point", *_headers(view)[skipped:], "proven"]]
        for row, figures in zip(rows, figure_rows(view.values[rows].tolist()), strict=True):
            mark = "◆" if row == view.row else "◇" if view.ids[row] == view.pinned_id else " "
            table.append([f"{mark} {view.label(row):>5}", *figures[skipped:], cell(bool(view.proven[row]))])
        widths = [max(map(cell_len, column)) + 2 * (k > 0) for k, column in enumerate(zip(*table, strict=True))]
        self._edges = list(accumulate(widths))
        lines = ("".join(" " * (w - cell_len(c)) + c for c, w in zip(line, widths, strict=True)) for line in table)
        styles = ["bold $text on $panel", *("bold $text on $primary 50%" if row == view.row else "" for row in rows)]
        return Content("\n").join(
            Content.styled(line.ljust(self.size.width), style) for line, style in zip(lines, styles, strict=True)
        )

    def action_step(self, rows: int) -> None:
        if view := self.view:
            self.post_message(RowPicked(min(max((view.row or 0) + rows, 0), len(view) - 1)))

    def action_page(self, pages: int) -> None:
        self.action_step(pages * self._page_size)

    def action_shift(self, columns: int) -> None:
        if self.view is not None and (columns < 0 or self._edges[-1] > self.size.width):
            self._skipped = min(max(self._skipped + columns, 0), len(self.view.objectives) - 1)
            self.refresh()

    def on_mouse_scroll_down(self, _: MouseScrollDown) -> None:
        self.action_step(WHEEL_ROWS)

    def on_mouse_scroll_up(self, _: MouseScrollUp) -> None:
        self.action_step(-WHEEL_ROWS)

    def on_click(self, click: Click) -> None:
        if not (view := self.view) or (spot := click.get_content_offset(self)) is None:
            return
        objective = self._skipped + sum(edge <= spot.x for edge in self._edges) - 1
        if 0 < spot.y <= len(self._page(view)):
            self.post_message(RowPicked(self._page(view)[spot.y - 1]))
        elif spot.y == 0 and self._skipped <= objective < len(view.objectives):
            self.post_message(SortRequested(objective))

    @property
    def _page_size(self) -> int:
        return max(self.size.height - 1, 1)

    def _page(self, view: View) -> range:
        first = (view.row or 0) // self._page_size * self._page_size
        return range(first, min(first + self._page_size, len(view)))


def _headers(view: View) -> list[str]:
    names = [printable(objective.name)[:LONGEST_HEADER] for objective in view.objectives]
    is_rising = (view.objectives[view.sorted_by].sense == "min") != view.is_worst_first
    names[view.sorted_by] += " ▲" if is_rising else " ▼"
    return names
