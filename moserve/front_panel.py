"""One Matplotlib panel of a front, alike in the server's pictures and in `Result.plot`.

It takes plain numbers and texts, since `moserve.api` must not import `schemas`.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, MaxNLocator
from numpy.typing import NDArray

from moserve.senses import better_side

Array = NDArray[np.float64]

BLUE, GREY, ORANGE, RED, GREEN, INK = "#1f6fb2", "#767676", "#d9730d", "#c2255c", "#2b8a6e", "#222222"
KNEE_LOOK: dict[str, Any] = {"marker": "D", "color": ORANGE, "markeredgecolor": "white", "markersize": 8}
RING_LOOK: dict[str, Any] = {"marker": "o", "color": RED, "fillstyle": "none", "markersize": 14, "markeredgewidth": 2}
PANEL_INCHES = {1: (7.2, 4.8), 2: (5.6, 4.6), 3: (4.0, 3.4)}  # by the panels in a row
TITLE_LETTERS = 38
MOST_VECTOR_MARKS = 3000
MARGIN = 0.06  # of the range in view
FARTHEST_BOUND = 1.5  # ranges of the points that the view may grow by, to take in the bound
TICK_ERROR = 0.002  # of the distance between ticks, that a label may be off by
MOST_TICK_DECIMALS, LONGEST_TICK = 15, 1e16


class Mark(NamedTuple):
    point_id: int
    values: Sequence[float]
    is_knee: bool


@dataclass(frozen=True)
class Cloud:
    """A front, with a column for each objective."""

    labels: Sequence[str]
    senses: Sequence[str]
    values: Array
    proven: NDArray[np.bool_]
    bound: Sequence[Sequence[float]] | None
    marks: Sequence[Mark]


class Figures(Formatter):
    """Ticks as people write numbers, with no offset or power of ten in a corner."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:z,.10g}"

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        if len(values) > 1 and max(map(abs, values)) < LONGEST_TICK:
            for decimals in range(MOST_TICK_DECIMALS):
                if np.allclose(np.round(values, decimals), values, rtol=0, atol=TICK_ERROR * np.diff(values).min()):
                    return [f"{value:z,.{decimals}f}" for value in values]
        return list(map(self, values))


def draw_panel(axes: Axes, cloud: Cloud, shown: Sequence[int]) -> None:
    """Two objectives, given by their positions, or one along a line."""
    pair = list(shown)

    def plot(rows: Array, name: str, **look: Any) -> None:
        if len(rows):
            heights = rows[:, pair[1]] if len(pair) == 2 else np.zeros(len(rows))
            axes.plot(rows[:, pair[0]], heights, linestyle="none", label=name, **look)

    count = len(cloud.values)
    look = {"markersize": max(6.5 - 1.2 * np.log10(count or 1), 1.2), "rasterized": count > MOST_VECTOR_MARKS}
    plot(cloud.values[~cloud.proven], "unproven", marker="x", color=GREY, markeredgewidth=0.9, **look)
    plot(cloud.values[cloud.proven], "proven", marker="o", color=BLUE, markeredgewidth=0, **look)
    for point_id, values, is_knee in cloud.marks:
        name = f"knee (point {point_id})" if is_knee else f"point {point_id}"
        plot(np.array([values], np.float64), name, **(KNEE_LOOK if is_knee else RING_LOOK))
    if cloud.bound and count and len(pair) == 2:
        signs = np.array([1.0 if cloud.senses[k] == "min" else -1.0 for k in pair])
        _shade(axes, cloud.values[:, pair], np.array(cloud.bound)[:, pair], signs)
    _dress(axes, cloud, pair)


def _shade(axes: Axes, values: Array, bound: Array, signs: Array) -> None:
    """Between the bound and what the points dominate. Both lines run on out of view."""
    costs, edge = values * signs, bound * signs
    costs, edge = costs[costs[:, 0].argsort()], edge if (edge[0] - edge[-1]) @ [1, -1] <= 0 else edge[::-1]
    spread = np.ptp(costs, axis=0)
    reach = np.where(spread > 0, FARTHEST_BOUND * spread, np.inf)
    low, high = np.maximum(edge.min(axis=0), costs.min(axis=0) - reach), costs.max(axis=0)
    margin = MARGIN * np.where(high > low, high - low, np.maximum(abs(high), 1))
    low, high = low - margin, high + margin
    far = np.maximum(high, edge.max(axis=0))
    stairs = np.column_stack([costs[:, 0].repeat(2)[1:], costs[:, 1].repeat(2)[:-1]])
    stairs, edge = (np.vstack([[line[0, 0], far[1]], line, [far[0], line[-1, 1]]]) * signs for line in (stairs, edge))
    axes.fill(
        *np.vstack([edge, stairs[::-1]]).T,
        color=GREEN,
        alpha=0.2,
        linewidth=0,
        label="a better plan may lie here",
        rasterized=len(values) > MOST_VECTOR_MARKS,
    )
    axes.plot(*edge.T, color=GREEN, linewidth=1, label="bound", zorder=1.5)
    xlim, ylim = np.sort([low * signs, high * signs], axis=0).T
    axes.set(xlim=xlim, ylim=ylim)


def _title(name: str, side: str) -> str:
    line = f"{name}, {side}"
    return line if len(line) <= TITLE_LETTERS else f"{textwrap.fill(name, TITLE_LETTERS)}\n{side}"


def _dress(axes: Axes, cloud: Cloud, pair: list[int]) -> None:
    for axis, k in zip((axes.xaxis, axes.yaxis), pair, strict=False):
        axis.set_label_text(_title(cloud.labels[k], better_side(cloud.senses[k])), parse_math=False)
        column = cloud.values[:, k]
        count = 5 if axis is axes.xaxis and abs(column).max(initial=0) >= 1e4 else 7
        is_whole = not (column % 1).any()
        axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 2.5, 5, 10], integer=is_whole, min_n_ticks=1))
        axis.set_major_formatter(Figures())
    if len(pair) == 1:
        axes.set_yticks([])
    axes.tick_params(labelsize="small")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.2)
