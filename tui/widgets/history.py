"""A job's progress against time."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from rich.text import Text
from textual_plot import HiResMode

from moserve.senses import better_side
from schemas.gaps import USELESS_GAP, gap_figure
from schemas.jobs import Sample
from schemas.text import printable
from tui.gap_history import gaps_on_latest_scale
from tui.mirror import Mirror
from tui.widgets.chart import Chart

MOST_SAMPLES = 200


class HistoryChart(Chart):
    LABEL_ROOM = 7  # these labels keep changing, and each new margin lays out the whole screen twice
    mirror: Mirror | None = None

    @property
    def history(self) -> list[Sample]:
        return self.mirror.history if self.mirror else []

    def steps(self, values: Sequence[float | None]) -> NDArray[np.float64]:
        """Rows of time and value that trace one value for each sample as a staircase, up to the present."""
        timed = [(sample.elapsed_s, value) for sample, value in zip(self.history, values, strict=True)]
        thinned = timed[:: len(timed) // MOST_SAMPLES + 1] + timed[-1:]
        known = [(seconds, value) for seconds, value in thinned if value is not None]
        if self.mirror is None or not known:
            return np.empty((0, 2))
        corners = np.repeat([*known, (max(self.mirror.job.elapsed_s, known[-1][0]), 0.0)], 2, axis=0)
        return np.column_stack([corners[1:-1, 0], corners[:-2, 1]])

    def mark_last(self, seconds: NDArray[np.float64], values: NDArray[np.float64]) -> None:
        self.marks(seconds[-1:], values[-1:], "main", "●")

    def frame_time(self, low: float, high: float, suffix: str = "") -> None:
        self.frame((0, max(self.mirror.job.elapsed_s if self.mirror else 0, 0.01)), (low, high), " s", suffix)


class GapChart(HistoryChart):
    def draw(self) -> None:
        self.border_title = f"Certified gap: {gap_figure(self.mirror.job.gap if self.mirror else None)}"
        seconds, gaps = self.steps([math.nan if gap is None else gap for gap in gaps_on_latest_scale(self.history)]).T
        gaps, is_certified = 100 * gaps.clip(max=USELESS_GAP), ~np.isnan(gaps)  # vast gaps would flatten the rest
        self.frame_time(0, gaps[is_certified].max(initial=0) or 1, " %")
        for stretch in np.split(np.arange(len(gaps)), np.flatnonzero(np.diff(is_certified)) + 1):
            if is_certified[stretch].any():
                self.line(seconds[stretch], gaps[stretch], "main")
        if is_certified[-1:].any():
            self.mark_last(seconds, gaps)


class CountChart(HistoryChart):
    are_whole = (False, True)

    def draw(self) -> None:
        self.border_title = f"Points: {self.mirror.job.point_count if self.mirror else 0:,}"
        seconds, counts = self.steps([sample.point_count for sample in self.history]).T
        self.frame_time(0, counts.max(initial=5))
        self.line(seconds, counts, "main")
        self.mark_last(seconds, counts)


class BoundChart(HistoryChart, can_focus=True):
    """Stands in for the front when there is one objective."""

    BORDER_SUBTITLE = "▀▀ best found  ⠒⠒ bound"

    def draw(self) -> None:
        if self.mirror:
            objective = self.mirror.job.objectives[0]
            self.border_title = Text(f"{printable(objective.label())} against time, {better_side(objective.sense)}")
        incumbents = self.steps([sample.incumbent for sample in self.history])
        bounds = self.steps([sample.bound for sample in self.history])
        values = np.concatenate([incumbents[:, 1], bounds[:, 1]])
        self.frame_time(*((values.min(), values.max()) if len(values) else (0, 1)))
        self.line(bounds[:, 0], bounds[:, 1], "second")
        self.line(incumbents[:, 0], incumbents[:, 1], "main", HiResMode.QUADRANT)
