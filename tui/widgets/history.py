"""A job's progress against time."""

import numpy as np
from numpy.typing import NDArray
from rich.text import Text
from textual_plot import HiResMode

from schemas.text import percent, printable
from tui.mirror import Mirror
from tui.widgets.chart import Chart

MOST_SAMPLES = 200
WIDEST_GAP_SHOWN = 1.0  # the first gaps are vast, and would flatten the rest


class HistoryChart(Chart):
    LABEL_ROOM = 7  # these labels keep changing, and each new margin lays out the whole screen twice
    mirror: Mirror | None = None

    def steps(self, field: str) -> NDArray[np.float64]:
        """Rows of time and value that trace a field of the samples as a staircase, up to the present."""
        if self.mirror is None:
            return np.empty((0, 2))
        history = self.mirror.history
        thinned = history[:: len(history) // MOST_SAMPLES + 1] + history[-1:]
        known = [(sample.elapsed_s, value) for sample in thinned if (value := getattr(sample, field)) is not None]
        if not known:
            return np.empty((0, 2))
        corners = np.repeat([*known, (max(self.mirror.job.elapsed_s, known[-1][0]), 0.0)], 2, axis=0)
        return np.column_stack([corners[1:-1, 0], corners[:-2, 1]])

    def trace(self, seconds: NDArray[np.float64], values: NDArray[np.float64]) -> None:
        self.line(seconds, values, "main")
        self.marks(seconds[-1:], values[-1:], "main", "●")

    def frame_time(self, low: float, high: float, suffix: str = "") -> None:
        self.frame((0, max(self.mirror.job.elapsed_s if self.mirror else 0, 0.01)), (low, high), " s", suffix)


class GapChart(HistoryChart):
    def draw(self) -> None:
        self.border_title = f"Certified gap: {percent(self.mirror.job.gap if self.mirror else None)}"
        seconds, gaps = self.steps("gap").T
        top = min(gaps.max(initial=0), max(WIDEST_GAP_SHOWN, 2 * gaps[-1])) if gaps.any() else 0.01
        self.frame_time(0, 100 * top, " %")
        self.trace(seconds, 100 * gaps.clip(max=top))


class CountChart(HistoryChart):
    def draw(self) -> None:
        self.border_title = f"Points: {self.mirror.job.point_count if self.mirror else 0:,}"
        seconds, counts = self.steps("point_count").T
        self.frame_time(0, counts.max(initial=5))
        self.trace(seconds, counts)


class BoundChart(HistoryChart, can_focus=True):
    """Stands in for the front when there is one objective."""

    BORDER_SUBTITLE = "▀▀ best found  ⠒⠒ bound"

    def draw(self) -> None:
        if self.mirror:
            self.border_title = Text(f"{printable(self.mirror.job.objectives[0].label())} against time")
        incumbents, bounds = self.steps("incumbent"), self.steps("bound")
        values = np.concatenate([incumbents[:, 1], bounds[:, 1]])
        self.frame_time(*((values.min(), values.max()) if len(values) else (0, 1)))
        self.line(bounds[:, 0], bounds[:, 1], "second")
        self.line(incumbents[:, 0], incumbents[:, 1], "main", HiResMode.QUADRANT)
