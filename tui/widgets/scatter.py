"""The front as a scatter plot on two of its objectives."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from rich.text import Text
from textual.binding import Binding
from textual.events import Click

from moserve.senses import better_side
from schemas.jobs import ObjectiveRange
from schemas.text import printable
from tui.bound import Bound
from tui.view import View
from tui.widgets.chart import Chart
from tui.widgets.messages import RowPicked

MOST_LARGE_MARKS = 250
MOST_DOTS = 8000


class Scatter(Chart, can_focus=True):
    COMPONENT_CLASSES: ClassVar = {"chart--bound", "chart--open", "chart--earlier"}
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
        across, up = (view.objectives[k] for k in view.axes)
        self.border_title, self.border_subtitle = self._axis_title("↑", up), self._axis_title("→", across)
        self._entries: list[tuple[str, str, str]] = []
        self.are_whole = (_is_whole(view, 0), _is_whole(view, 1))
        self._draw_backdrop(view)
        if len(view):
            self._draw_points(view)
        self.explain_marks(reversed(self._entries))

    def action_move(self, axis: int, direction: int) -> None:
        if (view := self.view) and (row := view.neighbour(view.axes[axis], direction, list(view.axes))) is not None:
            self.post_message(RowPicked(row))

    def on_click(self, click: Click) -> None:
        if self.view:
            self.post_message(RowPicked(self.view.nearest(np.array(self.coordinates_of(click)), list(self.view.axes))))

    def _axis_title(self, arrow: str, objective: ObjectiveRange) -> Text:
        """A long name gives way to the direction."""
        label, side = Text(f"{arrow} {printable(objective.label())}"), f", {better_side(objective.sense)}"
        label.truncate(max(self.size.width - len(side) - 4, 8), overflow="ellipsis")
        return label.append(side)

    def _draw_backdrop(self, view: View) -> None:
        """Frame the points with what lies behind them: the bound, and the front before a what-if."""
        axes = list(view.axes)
        earlier = view.earlier_values()[:, axes] if view.shows_backdrop else np.empty((0, 2))
        earlier = earlier[~np.isnan(earlier).any(axis=1)]
        framed, signs = earlier, np.array([view.objectives[k].sign for k in axes])
        bound = None
        if len(view):
            framed = np.r_[framed, [view.low[axes], view.high[axes]]]
            if view.shows_backdrop and view.mirror.bound:
                bound = Bound(np.array(view.mirror.bound)[:, axes] * signs, view.mirror.values[:, axes] * signs)
                low, high = np.sort(framed[-2:] * signs, axis=0)
                framed = np.r_[framed, [bound.least_within(low, high) * signs]]
        x, y = ((ends.min(), ends.max()) if len(ends) else (0, 1) for ends in framed.T)
        self.frame(x, y)
        if bound:
            across, up = (values * sign for values, sign in zip(self.grid(), signs, strict=True))
            places = np.stack(np.meshgrid(across, up[::2]), axis=-1).reshape(-1, 2)
            self._layer(bound.open_among(places) * signs, "open", "░", "may hold better")
            self._layer(bound.line(across, up) * signs, "bound", None, "bound")
        self._layer(earlier, "earlier", "+", "before")

    def _draw_points(self, view: View) -> None:
        shown, values = _thinned(view), view.values[:, list(view.axes)]
        is_proven = view.proven[shown]
        self._layer(values[shown[~is_proven]], "second", "○", "unproven")
        self._layer(values[shown[is_proven]], "main", None if len(view) > MOST_LARGE_MARKS else "●", "proven")
        if view.pinned_id is not None:
            self._layer(values[view.ids == view.pinned_id], "selected", "◇", "pinned")
        if view.row is not None:
            self._layer(values[[view.row]], "selected", "◆", "selected")

    def _layer(self, places: NDArray[np.float64], part: str, marker: str | None, meaning: str) -> None:
        if len(places):
            self.marks(places[:, 0], places[:, 1], part, marker)
            self._entries.append((marker or "⠪", part, meaning))


def _is_whole(view: View, axis: int) -> bool:
    column = view.values[:, view.axes[axis]]
    return bool((column == column.round()).all())


def _thinned(view: View) -> NDArray[np.intp]:
    """The extremes, and a sample that changes little from one frame to the next."""
    stride = 1 << (len(view) // MOST_DOTS).bit_length()
    return np.r_[np.flatnonzero(view.ids & (stride - 1) == 0), view.values.argmin(axis=0), view.values.argmax(axis=0)]
