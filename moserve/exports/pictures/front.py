"""A front: its objectives in pairs, parallel coordinates, and the bound."""

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from moserve.exports.pictures.route_map import draw_routes
from moserve.exports.pictures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PLAIN,
    RED,
    Figures,
    label,
    new_picture,
    write_across,
)
from moserve.exports.result import FrontView, status_line, values_line
from schemas.gaps import amounts_of
from schemas.text import figure_rows

Array = NDArray[np.float64]

MOST_PAIRS = 6
MOST_LINES = 300
MOST_VECTOR_MARKS = 3000
PANEL_INCHES = {1: (7.2, 4.8), 2: (5.6, 4.6), 3: (4.0, 3.4)}  # by the panels in a row
MARGIN = 0.06  # of the range in view
FARTHEST_BOUND = 1.5  # ranges of the points that the view may grow by, to take in the bound


def front_picture(view: FrontView) -> Figure:
    job, shown = view.job, view.shown
    heading = [job.name, status_line(job), amounts_of(job) or ""]
    if not view.points or (len(shown) == 1 and not view.drawing):
        picture = new_picture(PANEL_INCHES[1][0], 1.5, heading)
        write_across(picture.subplots(), label(values_line(job, view.points[0])) if view.points else "No points")
        return picture
    if len(shown) == 1:
        heading.append(values_line(job, view.points[0]))
    pairs = list(combinations(shown, 2)) if len(shown) <= 4 else [(shown[0], k) for k in shown[1:]][:MOST_PAIRS]
    panels: list[Any] = [*map(str, range(len(pairs))), *(["map"] if view.drawing else [])]
    across = min(len(panels), 3)
    panels += ["."] * (-len(panels) % across)
    mosaic = [panels[start : start + across] for start in range(0, len(panels), across)]
    mosaic += [["lines"] * across] * (len(shown) > 2)
    picture = new_picture(PANEL_INCHES[across][0] * across, PANEL_INCHES[across][1] * len(mosaic), heading)
    axes, values = picture.subplot_mosaic(mosaic), np.array([point.values for point in view.points], np.float64)
    for i, pair in enumerate(pairs):
        _scatter(axes[str(i)], view, values, list(pair))
    if pairs:
        handles, names = axes["0"].get_legend_handles_labels()
        columns = len(names) if across > 1 or len(names) <= 4 else 3
        picture.legend(handles, names, loc="outside lower center", ncols=columns, frameon=False, fontsize="small")
    if len(shown) > 2:
        _parallel(axes["lines"], view, values)
    if view.drawing:
        draw_routes(axes["map"], view.drawing)
        axes["map"].set_title("The knee's routes", fontsize="medium")
    return picture


def _scatter(axes: Axes, view: FrontView, all_values: Array, pair: list[int]) -> None:
    values, proven = all_values[:, pair], np.array([point.proven for point in view.points])
    objectives = [view.job.objectives[k] for k in pair]
    style: dict[str, Any] = {
        "markersize": max(6.5 - 1.2 * np.log10(len(values)), 1.2),
        "rasterized": len(values) > MOST_VECTOR_MARKS,
    }
    for chosen, marker, colour, edge, name in ((~proven, "x", GREY, 0.9, "unproven"), (proven, "o", BLUE, 0, "proven")):
        if chosen.any():
            axes.plot(*values[chosen].T, marker, color=colour, markeredgewidth=edge, label=name, **style)
    knee = f"knee (point {view.points[view.knee].id})"
    axes.plot(*values[view.knee], "D", color=ORANGE, markeredgecolor="white", markersize=8, label=knee)
    if view.marked is not None:
        name = f"point {view.points[view.marked].id}"
        axes.plot(*values[view.marked], "o", color=RED, fillstyle="none", markersize=14, markeredgewidth=2, label=name)
    if view.bound:
        _shade(axes, values, np.array(view.bound)[:, pair], np.array([objective.sign for objective in objectives]))
    for axis, objective, column in zip((axes.xaxis, axes.yaxis), objectives, values.T, strict=True):
        axis.set_label_text(f"{label(objective.label(), 32)}, {objective.better_side()}", **PLAIN)
        count = 5 if axis is axes.xaxis and abs(column).max() >= 1e4 else 7
        axis.set_major_locator(
            MaxNLocator(count, steps=[1, 2, 2.5, 5, 10], integer=not (column % 1).any(), min_n_ticks=1)
        )
        axis.set_major_formatter(Figures())
    axes.tick_params(labelsize="small")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.2)


def _shade(axes: Axes, values: Array, bound: Array, signs: NDArray[np.int64]) -> None:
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


def _parallel(axes: Axes, view: FrontView, values: Array) -> None:
    objectives = [view.job.objectives[k] for k in view.shown]
    costs = values[:, view.shown] * [objective.sign for objective in objectives]
    spread = np.ptp(costs, axis=0)
    heights = 1 - (costs - costs.min(axis=0)) / np.where(spread > 0, spread, 1)
    sample = heights[:: len(heights) // MOST_LINES + 1]
    axes.plot(sample.T, color=BLUE, alpha=min(0.8, 3 / np.sqrt(len(sample))), linewidth=0.7)
    axes.plot(heights[view.knee], "D-", color=ORANGE, linewidth=2)
    if view.marked is not None:
        axes.plot(heights[view.marked], "o--", color=RED, linewidth=2)
    names = [label(objective.label(), 120 // len(objectives)) for objective in objectives]
    axes.set_xticks(range(len(objectives)), names, **PLAIN)
    for k, objective in enumerate(objectives):
        (best,), (worst,) = figure_rows([[objective.best or 0], [objective.worst or 0]])
        axes.axvline(k, 0.08, 0.92, color="black", linewidth=0.8)
        axes.text(k, 1.04, f"best {best}", ha="center", fontsize="small")
        axes.text(k, -0.09, f"worst {worst}", ha="center", fontsize="small")
    axes.set(ylim=(-0.1, 1.1), yticks=[], frame_on=False)
