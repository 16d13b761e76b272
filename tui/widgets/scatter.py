"""The front as a scatter plot on two of its objectives."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from rich.text import Text
from textual.binding import Binding
from textual.events import Click

from schemas.text import printable
from tui.view import View
from tui.widgets.chart import Chart
from tui.widgets.messages import RowPicked

MOST_LARGE_MARKS = 250
MOST_DOTS = 8000


class Scatter(Chart, can_focus=True):
    BINDINGS: ClassVar = [
        Binding("left", "move(0, -1)", "Select the next point to the left", show=False),
        Binding("right", "move(0, 1)", "Select the next point to the right", show=False),
        Binding("up", "move(1, 1)", "Select the next point above", show=False),
        Binding("down", "move(1, -1)", "Select the next point below", show=False),
    ]
    view: View | None = None

    def draw(self) -> None:
        if (view := self.view) is None:
            return
        (x, y), is_dense = view.axes, len(view) > MOST_LARGE_MARKS
        across, up = (printable(view.objectives[k].label()) for k in view.axes)
        self.border_title = Text(f"↑ {up}   → {across}")
        self.border_subtitle = f"{'⠪' if is_dense else '●'} proven  ○ unproven  ◆ selected"
        if not len(view):
            self.frame((0, 1), (0, 1))
            return
        self.frame((view.low[x], view.high[x]), (view.low[y], view.high[y]))
        shown = _thinned(view)
        for is_proven, part, marker in ((False, "second", "○"), (True, "main", None if is_dense else "●")):
            rows = shown[view.proven[shown] == is_proven]
            self.marks(view.values[rows, x], view.values[rows, y], part, marker)
        if view.row is not None:
            self.marks(view.values[[view.row], x], view.values[[view.row], y], "selected", "◆")

    def action_move(self, axis: int, direction: int) -> None:
        if (view := self.view) and (row := view.neighbour(view.axes[axis], direction, list(view.axes))) is not None:
            self.post_message(RowPicked(row))

    def on_click(self, click: Click) -> None:
        if self.view:
            self.post_message(RowPicked(self.view.nearest(np.array(self.coordinates_of(click)), list(self.view.axes))))


def _thinned(view: View) -> NDArray[np.intp]:
    """The extremes, and a sample that changes little from one frame to the next."""
    stride = 1 << (len(view) // MOST_DOTS).bit_length()
    return np.r_[np.flatnonzero(view.ids & (stride - 1) == 0), view.values.argmin(axis=0), view.values.argmax(axis=0)]
