"""The panes that show one job, kept in step with each other."""

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widgets import ContentSwitcher

from tui.view import View
from tui.widgets.history import BoundChart, CountChart, GapChart, HistoryChart
from tui.widgets.parallel import Parallel
from tui.widgets.points import PointTable
from tui.widgets.scatter import Scatter
from tui.widgets.solution import SolutionPane
from tui.widgets.status import SelectionLine


class Board(Vertical):
    wants_parallel = False

    def compose(self) -> ComposeResult:
        with Horizontal(id="plots"):
            with ContentSwitcher(id="front", initial="scatter"):
                yield Scatter(id="scatter")
                yield Parallel(id="parallel")
                yield BoundChart(id="bounds")
            with Vertical(id="progress"):
                yield GapChart()
                yield CountChart()
        yield SelectionLine()
        with Horizontal(id="details"):
            yield PointTable()
            yield SolutionPane()

    def show_points(self, view: View) -> None:
        switcher, count = self.query_one(ContentSwitcher), len(view.objectives)
        plot = "bounds" if count == 1 else "parallel" if self.wants_parallel and count > 2 else "scatter"
        if plot != switcher.current:
            had_focus, switcher.current = switcher.has_focus_within, plot
            if had_focus:
                self.focus_plot()
        if plot == "parallel":
            self.query_one(Parallel).show(view)
        for pane in (self.query_one(Scatter), self.query_one(PointTable)):
            pane.view = view
            pane.redraw()
        self.query_one(SelectionLine).show(view)

    def show_history(self, view: View) -> None:
        for chart in self.query(HistoryChart):
            chart.mirror = view.mirror
            chart.redraw()

    def focus_plot(self) -> None:
        shown = self.query_one(ContentSwitcher).current
        self.query_one("Lines" if shown == "parallel" else f"#{shown}").focus()
