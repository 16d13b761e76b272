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
MOST_DOTS = 1200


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
        width, height = self.size
        unproven = _one_per_cell(view, np.flatnonzero(~view.proven), width, height)
        proven = np.flatnonzero(view.proven)
        if is_dense:
            proven = _thinned(view, proven, width, height)
        self.marks(view.values[unproven, x], view.values[unproven, y], "second", "○")
        self.marks(view.values[proven, x], view.values[proven, y], "main", None if is_dense else "●")
        if view.row is not None:
            self.marks(view.values[[view.row], x], view.values[[view.row], y], "selected", "◆")

    def action_move(self, axis: int, direction: int) -> None:
        if (view := self.view) and (row := view.neighbour(view.axes[axis], direction, list(view.axes))) is not None:
            self.post_message(RowPicked(row))

    def on_click(self, click: Click) -> None:
        if self.view:
            self.post_message(RowPicked(self.view.nearest(np.array(self.coordinates_of(click)), list(self.view.axes))))


def _one_per_cell(view: View, rows: NDArray[np.intp], width: int, height: int) -> NDArray[np.intp]:
    plane = list(view.axes)
    cells = (view.scaled(view.values[rows][:, plane], plane) * (width, height)).astype(np.intp)
    grid = np.full((width + 1, height + 1), -1)
    grid[cells[:, 0], cells[:, 1]] = rows
    return grid[grid >= 0]


def _thinned(view: View, rows: NDArray[np.intp], width: int, height: int) -> NDArray[np.intp]:
    """The outline of the cloud, and a sample of its inside that stays the same from one frame to the next."""
    dots = _one_per_cell(view, rows, 2 * width, 4 * height)
    if len(dots) <= MOST_DOTS:
        return dots
    sample = rows[view.ids[rows] % -(-len(rows) // MOST_DOTS) == 0]
    return np.concatenate([_one_per_cell(view, dots, width, height), sample])
