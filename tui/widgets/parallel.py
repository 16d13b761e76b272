"""The front in parallel coordinates: an axis for each objective, best at the top, and a line for each point."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.events import Click
from textual.widgets import Static
from textual_plot import HiResMode

from schemas.text import figure, printable
from tui.view import View
from tui.widgets.chart import Chart
from tui.widgets.messages import RowPicked

ROWS_PER_LINE = 2  # more lines than this would fill the plot


class Lines(Chart, can_focus=True):
    BINDINGS: ClassVar = [
        Binding("left", "turn(-1)", "Go to the axis on the left", show=False),
        Binding("right", "turn(1)", "Go to the axis on the right", show=False),
        Binding("up", "move(-1)", "Select the nearest point that is better on this axis", show=False),
        Binding("down", "move(1)", "Select the nearest point that is worse on this axis", show=False),
    ]
    view: View | None = None
    axis = 0

    def draw(self) -> None:
        if not (view := self.view):
            return
        count = len(view.objectives)
        self.axis %= count
        self.frame_bare((-0.5, count - 0.5), (-0.03, 1.03))
        for k in range(count):
            self.line([k, k], [0, 1], "second")
        spread = np.linspace(0, len(view) - 1, self.size.height // ROWS_PER_LINE).astype(np.intp)
        for row in np.unique([*spread, *view.values.argmin(axis=0), *view.values.argmax(axis=0)]):
            self.line(range(count), self._heights(view, view.values[row]), "main")
        if view.row is not None:
            heights = self._heights(view, view.values[view.row])
            self.line(range(count), heights, "selected", HiResMode.QUADRANT)
            self.marks(np.array([self.axis], np.float64), heights[[self.axis]], "selected", "◆")

    def action_turn(self, step: int) -> None:
        self.axis += step
        self.redraw()

    def action_move(self, worse: int) -> None:
        if view := self.view:
            everything = list(range(len(view.objectives)))
            if (row := view.neighbour(self.axis, worse * view.objectives[self.axis].sign, everything)) is not None:
                self.post_message(RowPicked(row))

    def on_click(self, click: Click) -> None:
        if view := self.view:
            across, height = self.coordinates_of(click)
            self.axis = min(max(round(across), 0), len(view.objectives) - 1)
            self.post_message(RowPicked(int(abs(self._heights(view, view.values)[:, self.axis] - height).argmin())))

    @staticmethod
    def _heights(view: View, values: NDArray[np.float64]) -> NDArray[np.float64]:
        scaled = view.scaled(values, list(range(len(view.objectives))))
        return np.where([objective.sense == "min" for objective in view.objectives], 1 - scaled, scaled)


class Parallel(Vertical):
    BORDER_TITLE = "Parallel coordinates, best at the top"
    BORDER_SUBTITLE = "⠒⠒ a spread sample  ▀▀ selected"

    def compose(self) -> ComposeResult:
        yield Static(id="best")
        yield Lines()
        yield Static(id="worst")

    def show(self, view: View) -> None:
        lines = self.query_one(Lines)
        lines.view = view
        lines.redraw()
        best, worst = Table.grid(expand=True), Table.grid(expand=True)
        for grid in (best, worst):
            for _ in view.objectives:
                grid.add_column(justify="center", ratio=1, no_wrap=True)
        best.add_row(*(Text(printable(objective.label()), "bold") for objective in view.objectives))
        if len(view):
            ends = [(view.low[k], view.high[k])[:: objective.sign] for k, objective in enumerate(view.objectives)]
            best.add_row(*(figure(pair[0]) for pair in ends))
            worst.add_row(*(figure(pair[1]) for pair in ends))
        self.query_one("#best", Static).update(best)
        self.query_one("#worst", Static).update(worst)
